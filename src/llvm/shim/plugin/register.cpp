// Tells LLVM the names of our passes, and where they go in clang's pipeline.

#include "rust/plugin/register.h"
#include "cc.h"
#include "code_generator.h"
#include "debugging.h"
#include "ident.h"
#include "pass.h"
#include "phi_limit.h"

#include <llvm/Plugins/PassPlugin.h>

using namespace llvm;

namespace {

template <typename Pass>
void addFunctionPass(FunctionPassManager &passes, Pass pass) {
  passes.addPass(std::move(pass));
}

template <typename Pass>
void addFunctionPass(CGSCCPassManager &passes, Pass pass) {
  passes.addPass(createCGSCCToFunctionPassAdaptor(std::move(pass)));
}

template <typename Pass>
void addFunctionPass(ModulePassManager &passes, Pass pass) {
  passes.addPass(createModuleToFunctionPassAdaptor(std::move(pass)));
}

template <typename Manager>
bool parsePass(StringRef text, Manager &passes,
               ArrayRef<PassBuilder::PipelineElement> nested) {
  if (!nested.empty())
    return false;
  if constexpr (std::is_same_v<Manager, ModulePassManager>)
    if (SsaPass level(text, /*isModulePass=*/true); level.isValid()) {
      passes.addPass(std::move(level));
      return true;
    }
  // Like LLVM's own function passes, ours may follow a module pass unwrapped.
  // But accepting the first position would make the whole list one of module
  // passes.
  if (!std::is_same_v<Manager, FunctionPassManager> && passes.isEmpty())
    return false;
  if (text == DescribeStoresPass::name()) {
    addFunctionPass(passes, DescribeStoresPass());
    return true;
  }
  if (text == LimitPhisPass::name()) {
    addFunctionPass(passes, LimitPhisPass());
    return true;
  }
  SsaPass pass(text, /*isModulePass=*/false);
  if (!pass.isValid())
    return false;
  addFunctionPass(passes, std::move(pass).wrapInNamedPass());
  return true;
}

void registerNames(PassBuilder &builder) {
  builder.registerPipelineParsingCallback(parsePass<FunctionPassManager>);
  builder.registerPipelineParsingCallback(parsePass<CGSCCPassManager>);
  builder.registerPipelineParsingCallback(parsePass<ModulePassManager>);
  PassInstrumentationCallbacks *callbacks =
      builder.getPassInstrumentationCallbacks();
  if (!callbacks)
    return;
  for (size_t index = 0;
       const char *name = rust::ssa_plugin_get_pass_name(index); ++index)
    callbacks->addClassToPassName(name, name);
  for (const StringRef name :
       {DescribeStoresPass::name(), LimitPhisPass::name()})
    callbacks->addClassToPassName(name, name);
}

// A sanitizer checks only the accesses that are still there, and clang adds its
// sanitizers after a plugin has registered. So this is called later, while the
// pipeline is being built, and the pass comes after them.
void addAfterSanitizers(PassBuilder &builder, StringRef text) {
  builder.registerOptimizerLastEPCallback(
      [text](ModulePassManager &passes, OptimizationLevel, ThinOrFullLTOPhase) {
        addFunctionPass(
            passes, SsaPass(text, /*isModulePass=*/false).wrapInNamedPass());
      });
}

void registerForClang(PassBuilder &builder) {
  registerNames(builder);
  builder.registerPipelineStartEPCallback([&builder](ModulePassManager &passes,
                                                     OptimizationLevel level) {
    if (level != OptimizationLevel::O0)
      addFunctionPass(passes, SsaPass("ssa-gvn<keep-optnone;keep-sanitized>",
                                      /*isModulePass=*/false)
                                  .wrapInNamedPass());
    else // clang has marked every function optnone, so the attribute is
         // ignored.
      addAfterSanitizers(builder, "ssa-gvn<keep-setjmp>");
  });
}

void registerForCc(PassBuilder &builder) {
  registerNames(builder);
  builder.registerPipelineStartEPCallback(
      [&builder](ModulePassManager &passes, OptimizationLevel level) {
        passes.addPass(IdentPass());
        replaceOptimiser(builder, level);
      });
}

bool runBeforeCodeGeneration(Module &module, TargetMachine &machine,
                             CodeGenFileType, raw_pwrite_stream &) {
  prepareCodeGenerator(module, machine);
  return false; // clang still generates the code.
}

} // namespace

static_assert(sizeof(rust::PluginInfo) == sizeof(PassPluginLibraryInfo) &&
              alignof(rust::PluginInfo) == alignof(PassPluginLibraryInfo));

void rust::ssa_plugin_describe(PluginInfo *info, const char *version,
                               bool forCc) {
  new (info) PassPluginLibraryInfo{LLVM_PLUGIN_API_VERSION, "ssa-llvm", version,
                                   forCc ? registerForCc : registerForClang,
                                   forCc ? runBeforeCodeGeneration : nullptr};
}
