// The verifier's extra rules for a call whose callee has become known.

#ifndef SSA_LLVM_SHIM_FUNCTION_DIRECT_CALLS_H
#define SSA_LLVM_SHIM_FUNCTION_DIRECT_CALLS_H

#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Instructions.h>

// Does nothing unless `user` is a direct call in a block.
inline void repairDirectCall(llvm::User *user) {
  using namespace llvm;
  auto *call = dyn_cast<CallBase>(user);
  auto *callee = call ? dyn_cast<Function>(call->getCalledOperand()) : nullptr;
  if (!callee || !call->getParent())
    return;
  DISubprogram *scope = call->getFunction()->getSubprogram();
  if (scope && callee->getSubprogram() && !call->getDebugLoc())
    call->setDebugLoc(DILocation::get(call->getContext(), 0, 0, scope));
  // A call that authenticates its callee must stay indirect.
  if (call->getOperandBundle(LLVMContext::OB_ptrauth))
    call->setCalledOperand(new FreezeInst(callee, "", call->getIterator()));
}

inline void replaceUsesAndRepairCalls(llvm::Value *old,
                                      llvm::Value *replacement) {
  llvm::SmallVector<llvm::User *> users;
  if (llvm::isa<llvm::Function>(replacement))
    llvm::append_range(users, old->users());
  old->replaceAllUsesWith(replacement);
  llvm::for_each(users, repairDirectCall);
}

#endif
