// Calls that only tell the optimiser something.

#ifndef SSA_LLVM_SHIM_HINTS_H
#define SSA_LLVM_SHIM_HINTS_H

#include <llvm/IR/IntrinsicInst.h>

// These claim to write memory only so that nothing deletes them.
inline bool isOnlyAHint(const llvm::CallBase &call) {
  switch (call.getIntrinsicID()) {
  case llvm::Intrinsic::assume:
  case llvm::Intrinsic::experimental_noalias_scope_decl:
  case llvm::Intrinsic::pseudoprobe:
    return true;
  default:
    return false;
  }
}

#endif
