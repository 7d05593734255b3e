// The attribute of a global variable whose address is never stored, passed or
// returned. It lasts only while a level runs.

#ifndef SSA_LLVM_SHIM_UNESCAPED_H
#define SSA_LLVM_SHIM_UNESCAPED_H

#include <llvm/IR/GlobalVariable.h>

constexpr const char *unescapedAttribute = "ssa-unescaped";

inline bool isUnescaped(const llvm::Value *value) {
  const auto *variable = llvm::dyn_cast<llvm::GlobalVariable>(value);
  return variable && variable->hasAttribute(unescapedAttribute);
}

#endif
