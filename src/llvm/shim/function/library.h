// What library.cpp offers to the rest of the shim.

#ifndef SSA_LLVM_SHIM_FUNCTION_LIBRARY_H
#define SSA_LLVM_SHIM_FUNCTION_LIBRARY_H

#include <llvm/Analysis/TargetLibraryInfo.h>

const llvm::TargetLibraryInfoImpl &libraryOf(const llvm::Module &module);

// The name of the C library's function that `call` calls, or "".
llvm::StringRef libraryNameOf(llvm::CallBase &call);

#endif
