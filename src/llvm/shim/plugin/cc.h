// Replaces LLVM's optimiser with cc's passes.

#ifndef SSA_LLVM_SHIM_PLUGIN_CC_H
#define SSA_LLVM_SHIM_PLUGIN_CC_H

#include <llvm/Passes/PassBuilder.h>

// Called as clang starts to build its pipeline.
void replaceOptimiser(llvm::PassBuilder &builder,
                      llvm::OptimizationLevel level);

#endif
