// Records the compiler's version in the object file.

#ifndef SSA_LLVM_SHIM_PLUGIN_IDENT_H
#define SSA_LLVM_SHIM_PLUGIN_IDENT_H

#include <llvm/IR/PassManager.h>

// Adds our name and version to clang's, which become the section .comment.
struct IdentPass : llvm::PassInfoMixin<IdentPass> {
  static llvm::StringRef name() { return "ssa-ident"; }
  static bool isRequired() { return true; }
  static llvm::PreservedAnalyses run(llvm::Module &module,
                                     llvm::ModuleAnalysisManager &);
};

#endif
