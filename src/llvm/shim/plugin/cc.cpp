#include "cc.h"
#include "rust/plugin/cc.h"

#include <llvm/ADT/StringSet.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/Transforms/IPO/GlobalDCE.h>

using namespace llvm;

namespace {

// The passes to skip: those of LLVM's default pipeline without extensions. An
// allowlist would have to name every sanitizer, profiler and plugin.
StringSet<> collectOptimiserPasses() {
  PipelineTuningOptions tuning;
  tuning.SLPVectorization = true;
  StringSet<> names;
  PassBuilder(nullptr, tuning)
      .buildPerModuleDefaultPipeline(OptimizationLevel::O3)
      .printPipeline(nulls(), [&](StringRef name) {
        names.insert(name);
        return name;
      });
  // The first two are added by other passes, and the last by clang.
  names.insert_range(std::array{
      ModuleInlinerWrapperPass::name(), StringRef("LoopSimplifyPass"),
      StringRef("LCSSAPass"), AssignmentTrackingPass::name()});
  // GlobalDCE removes the globals that become unused after the sanitizers.
  names.erase(GlobalDCEPass::name());
  return names;
}

// The extension points inside LLVM's inliner pipeline, which is skipped:
// -fsanitize=local-bounds, -fsanitize=kcfi, and passes of other plugins.
void addExtensions(PassBuilder &builder, ModulePassManager &passes,
                   OptimizationLevel level) {
  FunctionPassManager functionPasses;
  builder.invokePeepholeEPCallbacks(functionPasses, level);
  builder.invokeScalarOptimizerLateEPCallbacks(functionPasses, level);
  if (!functionPasses.isEmpty())
    passes.addPass(
        createModuleToFunctionPassAdaptor(std::move(functionPasses)));
  CGSCCPassManager sccPasses;
  builder.invokeCGSCCOptimizerLateEPCallbacks(sccPasses, level);
  if (!sccPasses.isEmpty())
    passes.addPass(
        createModuleToPostOrderCGSCCPassAdaptor(std::move(sccPasses)));
}

// A level may run any of LLVM's passes itself.
void skipOptimiser(PassInstrumentationCallbacks &callbacks) {
  const auto isInLevel = std::make_shared<bool>(false);
  auto isLevel = [](StringRef name) { return name.starts_with("ssa-O"); };
  callbacks.registerBeforeNonSkippedPassCallback(
      [=](StringRef name, const Any &) { *isInLevel |= isLevel(name); });
  callbacks.registerAfterPassCallback(
      [=](StringRef name, const Any &, const PreservedAnalyses &) {
        *isInLevel &= !isLevel(name);
      });
  callbacks.registerShouldRunOptionalPassCallback(
      [=, skipped = collectOptimiserPasses()](StringRef name, const Any &) {
        return *isInLevel || !skipped.contains(name);
      });
}

struct Pipeline {
  PassBuilder &builder;
  ModulePassManager &passes;
};

void extendPipeline(Pipeline pipeline, OptimizationLevel level,
                    rust::ExtensionPoint point) {
  rust::ssa_cc_extend_pipeline(&pipeline, level.getSpeedupLevel(),
                               level.getSizeLevel(), point);
}

} // namespace

void rust::ssa_cc_add_passes(void *address, const char *text) {
  const Pipeline &pipeline = *static_cast<Pipeline *>(address);
  cantFail(pipeline.builder.parsePassPipeline(pipeline.passes, text));
}

void replaceOptimiser(PassBuilder &builder, OptimizationLevel level) {
  // clang has added its sanitizers by now, so this comes after them.
  builder.registerOptimizerLastEPCallback(
      [&builder, level](ModulePassManager &passes, OptimizationLevel,
                        ThinOrFullLTOPhase) {
        extendPipeline({builder, passes}, level,
                       rust::ExtensionPoint::AfterSanitizers);
      });
  if (level == OptimizationLevel::O0)
    return;
  // This point is after coverage, and before always_inline and the sanitizers.
  builder.registerPipelineEarlySimplificationEPCallback(
      [&builder, level](ModulePassManager &passes, OptimizationLevel,
                        ThinOrFullLTOPhase) {
        extendPipeline({builder, passes}, level,
                       rust::ExtensionPoint::BeforeSanitizers);
        addExtensions(builder, passes, level);
      });
  skipOptimiser(*builder.getPassInstrumentationCallbacks());
}
