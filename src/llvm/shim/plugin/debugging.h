// Updates debug records just before code generation.

#ifndef SSA_LLVM_SHIM_PLUGIN_DEBUGGING_H
#define SSA_LLVM_SHIM_PLUGIN_DEBUGGING_H

#include <llvm/IR/PassManager.h>

// Describes the variables whose stores the code generator may drop.
struct DescribeStoresPass : llvm::PassInfoMixin<DescribeStoresPass> {
  llvm::PreservedAnalyses run(llvm::Function &function,
                              llvm::FunctionAnalysisManager &);
  static llvm::StringRef name() { return "ssa-describe-stores"; }
  static bool isRequired() { return true; }
};

#endif
