// Properties of allocas and their addresses, which both readers need.

#ifndef SSA_LLVM_SHIM_MEM2REG_SLOTS_H
#define SSA_LLVM_SHIM_MEM2REG_SLOTS_H

#include "function/metadata.h"

#include <llvm/IR/Instructions.h>

inline bool hasDebugInfo(const llvm::AllocaInst &slot) {
  return slot.isUsedByMetadata() ||
         slot.hasMetadata(llvm::LLVMContext::MD_DIAssignID);
}

// Promotion could need a φ, which a token-like type cannot have.
inline bool isPinned(const llvm::AllocaInst &slot) {
  const llvm::Type *type = slot.getAllocatedType();
  return (type->isTargetExtTy() && type->isTokenLikeTy()) ||
         (slot.hasMetadataOtherThanDebugLoc() && mustStayInMemory(slot));
}

// Whether `value` is the same address as its first operand.
inline bool isAlias(const llvm::Value *value) {
  const auto *gep = llvm::dyn_cast<llvm::GetElementPtrInst>(value);
  return gep ? gep->hasAllZeroIndices()
             : llvm::isa<llvm::BitCastInst, llvm::AddrSpaceCastInst>(value);
}

#endif
