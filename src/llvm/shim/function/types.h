// Properties of types, for the rest of the shim.

#ifndef SSA_LLVM_SHIM_FUNCTION_TYPES_H
#define SSA_LLVM_SHIM_FUNCTION_TYPES_H

#include <llvm/IR/Type.h>

// The IR's offsets and slot sizes are below this.
constexpr uint64_t offsetLimit = INT32_MAX;

// Whether no slot or φ can have the type. Tokens have no size. The verifier
// lets no slot hold an AMX tile, nor a target type that is not declared to fit
// in one, and no φ have a token-like type.
inline bool isToken(llvm::Type *type) {
  return !type->isSized() || type->isX86_AMXTy() || type->isTokenLikeTy() ||
         type->containsNonLocalTargetExtType();
}

// The two halves of a ppc_fp128 are in another order as an integer.
inline bool isPlainFloat(const llvm::Type *type) {
  return type->isFloatingPointTy() && !type->isPPC_FP128Ty();
}

#endif
