// Keeps variables in memory where promotion would take quadratic space.

#ifndef SSA_LLVM_SHIM_PLUGIN_PHI_LIMIT_H
#define SSA_LLVM_SHIM_PLUGIN_PHI_LIMIT_H

#include <llvm/IR/PassManager.h>

// N resources that each `goto cleanup` on failure need N φs of N inputs, and
// register allocation and block placement then take cubic time. Most of those
// variables would be spilled anyway, so this pass makes their accesses
// volatile, which is always sound.
struct LimitPhisPass : llvm::PassInfoMixin<LimitPhisPass> {
  static llvm::PreservedAnalyses run(llvm::Function &function,
                                     llvm::FunctionAnalysisManager &analyses);
  static llvm::StringRef name() { return "ssa-limit-phis"; }
};

#endif
