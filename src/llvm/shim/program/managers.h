// What our passes need of LLVM's pass manager.

#ifndef SSA_LLVM_SHIM_PROGRAM_MANAGERS_H
#define SSA_LLVM_SHIM_PROGRAM_MANAGERS_H

#include <llvm/IR/PassManager.h>

struct Managers {
  llvm::Module &module;
  llvm::FunctionAnalysisManager &onFunctions;
  // Null in a function pass, which LLVM's pass manager announces and cleans up
  // after.
  llvm::ModuleAnalysisManager *onModule = nullptr;
  // What all the passes so far have preserved.
  llvm::PreservedAnalyses preserved = llvm::PreservedAnalyses::all();

  // Rust keeps only the address.
  static Managers &at(void *address) {
    return *static_cast<Managers *>(address);
  }
};

#endif
