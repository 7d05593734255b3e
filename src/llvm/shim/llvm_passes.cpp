// Runs LLVM's own passes, and copies the module that they might break.

#include "rust/llvm_passes.h"
#include "error_collector.h"
#include "sink.h"

#include <llvm-c/Transforms/PassBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/Error.h>
#include <llvm/Transforms/Utils/Cloning.h>

using namespace llvm;

Module *rust::ssa_module_copy(Module *module, Function *only) {
  ValueToValueMapTy copies;
  auto keepsDefinition = [only](const GlobalValue *global) {
    return !only || global == only;
  };
  return CloneModule(*module, copies, keepsDefinition).release();
}

void rust::ssa_run_llvm_passes(Module *module, Function *only,
                               const char *passes, SinkRef sink) {
  SinkStream errors(sink);
  collectErrors(module->getContext(), errors, [&] {
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef error =
        only ? LLVMRunPassesOnFunction(wrap(only), passes, nullptr, options)
             : LLVMRunPasses(wrap(module), passes, nullptr, options);
    errors << toString(unwrap(error));
    LLVMDisposePassBuilderOptions(options);
  });
}
