// What more than one file here asks about calls and symbols.

#ifndef SSA_LLVM_SHIM_PROGRAM_FACTS_H
#define SSA_LLVM_SHIM_PROGRAM_FACTS_H

#include <llvm/IR/Comdat.h>
#include <llvm/IR/IntrinsicInst.h>

inline bool returnsTwice(const llvm::Instruction &instruction) {
  const auto *call = llvm::dyn_cast<llvm::CallBase>(&instruction);
  // __builtin_setjmp lacks the attribute.
  return call && (call->hasFnAttr(llvm::Attribute::ReturnsTwice) ||
                  call->getIntrinsicID() == llvm::Intrinsic::eh_sjlj_setjmp);
}

// Whether the call gives an address in its function's frame, or tells where
// that function returns to.
inline bool findsFrame(const llvm::CallBase &call) {
  using namespace llvm::Intrinsic;
  return llvm::is_contained({returnaddress, addressofreturnaddress,
                             frameaddress, sponentry, eh_dwarf_cfa, vastart,
                             localescape},
                            call.getIntrinsicID());
}

// Whether only its uses in this module keep the symbol.
inline bool goesIfUnused(const llvm::GlobalObject &symbol) {
  const llvm::Comdat *group = symbol.getComdat();
  return symbol.isDiscardableIfUnused() &&
         (!group || group->getUsers().size() == 1);
}

#endif
