// Adapts one of our passes to LLVM's pass manager.

#ifndef SSA_LLVM_SHIM_PLUGIN_PASS_H
#define SSA_LLVM_SHIM_PLUGIN_PASS_H

#include "program/managers.h"
#include "rust/plugin/pass.h"

class SsaPass {
public:
  // The text is as in -passes: "name", or "name<parameter;parameter>".
  SsaPass(llvm::StringRef text, bool isModulePass)
      : text(text),
        pass(rust::ssa_plugin_pass_new(this->text.c_str(), isModulePass),
             rust::ssa_plugin_pass_free) {}

  bool isValid() const { return pass != nullptr; }

  // A pipeline of only this function pass, instrumented under its own name.
  llvm::FunctionPassManager wrapInNamedPass() &&;

  llvm::PreservedAnalyses run(llvm::Function &function,
                              llvm::FunctionAnalysisManager &analyses);
  llvm::PreservedAnalyses run(llvm::Module &module,
                              llvm::ModuleAnalysisManager &analyses);

  void printPipeline(llvm::raw_ostream &out,
                     llvm::function_ref<llvm::StringRef(llvm::StringRef)>) {
    out << text;
  }
  // LLVM's instrumentation ignores adaptors. A level reports its own passes.
  static llvm::StringRef name() { return "SsaPassAdaptor"; }
  // Otherwise the pass manager would skip all that clang -O0 emits.
  static bool isRequired() { return true; }

private:
  std::string text;
  std::unique_ptr<rust::PluginPass, void (*)(rust::PluginPass *)> pass;
};

#endif
