// What layout.cpp offers to the rest of the shim.

#ifndef SSA_LLVM_SHIM_LAYOUT_H
#define SSA_LLVM_SHIM_LAYOUT_H

#include <llvm/TargetParser/Triple.h>

#include <optional>
#include <string>

// The data layout that opt gives to `triple`, if LLVM knows one.
std::optional<std::string> layoutOf(const llvm::Triple &triple);

#endif
