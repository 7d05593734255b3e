#include "pass.h"

#include <llvm/IR/Module.h>

using namespace llvm;

namespace {

// LLVM names a pass by its class, so each index in Rust's list has a class.
constexpr size_t maxPassCount = 40;

template <size_t index> struct IndexedPass : SsaPass {
  static StringRef name() { return rust::ssa_plugin_get_pass_name(index); }
};

template <size_t index = 0>
void addNamedPass(StringRef name, FunctionPassManager &passes, SsaPass &&pass) {
  if constexpr (index == maxPassCount)
    report_fatal_error("ssa-llvm has more passes than `maxPassCount`");
  else if (name == IndexedPass<index>::name())
    passes.addPass(IndexedPass<index>{std::move(pass)});
  else
    addNamedPass<index + 1>(name, passes, std::move(pass));
}

} // namespace

FunctionPassManager SsaPass::wrapInNamedPass() && {
  FunctionPassManager passes;
  const std::string name = text.substr(0, text.find('<'));
  addNamedPass(name, passes, std::move(*this));
  return passes;
}

PreservedAnalyses SsaPass::run(Function &function,
                               FunctionAnalysisManager &analyses) {
  Managers managers{*function.getParent(), analyses};
  rust::ssa_plugin_pass_run(pass.get(), &managers, &managers.module, &function);
  return std::move(managers.preserved);
}

PreservedAnalyses SsaPass::run(Module &module,
                               ModuleAnalysisManager &analyses) {
  auto &proxy = analyses.getResult<FunctionAnalysisManagerModuleProxy>(module);
  Managers managers{module, proxy.getManager(), &analyses};
  rust::ssa_plugin_pass_run(pass.get(), &managers, &module, nullptr);
  return std::move(managers.preserved);
}

void rust::ssa_plugin_fail(Module *module, const char *message, size_t size) {
  module->getContext().emitError(StringRef(message, size));
}
