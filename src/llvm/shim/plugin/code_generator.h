// How cc sets up LLVM's code generator.

#ifndef SSA_LLVM_SHIM_PLUGIN_CODE_GENERATOR_H
#define SSA_LLVM_SHIM_PLUGIN_CODE_GENERATOR_H

#include <llvm/IR/Module.h>
#include <llvm/Target/TargetMachine.h>

// Called once the module is final, just before clang generates its code.
void prepareCodeGenerator(llvm::Module &module, llvm::TargetMachine &machine);

#endif
