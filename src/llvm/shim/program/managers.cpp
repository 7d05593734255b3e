#include "managers.h"
#include "rust/program/managers.h"

#include <llvm/IR/DiagnosticHandler.h>
#include <llvm/IR/OptBisect.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>

#include <mutex>

using namespace llvm;

namespace {

StringRef textOf(rust::PassText text) { return {text.start, text.size}; }

// All that the instrumentation asks of a pass.
struct NamedPass {
  StringRef passName;
  StringRef name() const { return passName; }
  static bool isRequired() { return true; }
};

void registerTargets() {
  LLVMInitializeX86TargetInfo();
  LLVMInitializeX86Target();
  LLVMInitializeX86TargetMC();
  LLVMInitializeAArch64TargetInfo();
  LLVMInitializeAArch64Target();
  LLVMInitializeAArch64TargetMC();
}

// Null for a target whose code generator is not at hand.
TargetMachine *machineFor(const Triple &triple) {
  static std::once_flag once;
  std::call_once(once, registerTargets);
  std::string whyNot;
  const Target *target = TargetRegistry::lookupTarget(triple, whyNot);
  return target ? target->createTargetMachine(triple, "", "", {}, std::nullopt)
                : nullptr;
}

// A base class, so that it is ready before the references to it are made.
struct Analyses {
  std::unique_ptr<TargetMachine> machine;
  LoopAnalysisManager loops;
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager components;
  ModuleAnalysisManager modules;
};

struct OwnManagers : Analyses, Managers {
  explicit OwnManagers(Module &module) : Managers{module, functions, &modules} {
    machine.reset(machineFor(module.getTargetTriple()));
    PassBuilder builder(machine.get());
    builder.registerLoopAnalyses(loops);
    builder.registerFunctionAnalyses(functions);
    builder.registerCGSCCAnalyses(components);
    builder.registerModuleAnalyses(modules);
    builder.crossRegisterProxies(loops, functions, components, modules);
    modules.getResult<FunctionAnalysisManagerModuleProxy>(module);
  }
};

PreservedAnalyses analysesOf(rust::Preserved preserved) {
  if (preserved == rust::Preserved::All)
    return PreservedAnalyses::all();
  if (preserved == rust::Preserved::Cfg)
    return PreservedAnalyses::allInSet<CFGAnalyses>();
  return PreservedAnalyses::none();
}

void invalidate(Managers &managers, Function *function,
                const PreservedAnalyses &preserved) {
  if (function)
    return managers.onFunctions.invalidate(*function, preserved);
  managers.onModule->invalidate(managers.module, preserved);
  // Without the proxy, the functions' analyses would hear of no later change.
  managers.onModule->getResult<FunctionAnalysisManagerModuleProxy>(
      managers.module);
}

// Calls `work` with the function, or else the module, and its manager.
template <typename Work>
auto withUnit(Managers &managers, Function *function, Work work) {
  return function ? work(*function, managers.onFunctions)
                  : work(managers.module, *managers.onModule);
}

} // namespace

void *rust::ssa_managers_new(Module *module) {
  return static_cast<Managers *>(new OwnManagers(*module));
}

void rust::ssa_managers_free(void *managers) {
  delete static_cast<OwnManagers *>(&Managers::at(managers));
}

bool rust::ssa_pass_is_allowed(void *managers, PassText name, Function *on) {
  const OptPassGate &gate =
      Managers::at(managers).module.getContext().getOptPassGate();
  return !gate.isEnabled() ||
         gate.shouldRunPass(textOf(name), on ? on->getName() : "[module]");
}

bool rust::ssa_pass_wants_remarks(void *managers, PassText name) {
  LLVMContext &context = Managers::at(managers).module.getContext();
  return context.getLLVMRemarkStreamer() ||
         context.getDiagHandlerPtr()->isAnyRemarkEnabled(textOf(name));
}

void rust::ssa_pass_begin(void *address, PassText name, Function *on) {
  Managers &managers = Managers::at(address);
  if (!managers.onModule)
    return;
  withUnit(managers, on, [&](auto &unit, auto &analyses) {
    analyses.template getResult<PassInstrumentationAnalysis>(unit)
        .runBeforePass(NamedPass{textOf(name)}, unit);
  });
}

void rust::ssa_pass_end(void *address, PassText name, Function *on,
                        Preserved kept) {
  Managers &managers = Managers::at(address);
  const PreservedAnalyses preserved = analysesOf(kept);
  managers.preserved.intersect(preserved);
  if (!managers.onModule)
    return;
  invalidate(managers, on, preserved);
  withUnit(managers, on, [&](auto &unit, auto &analyses) {
    analyses.template getResult<PassInstrumentationAnalysis>(unit).runAfterPass(
        NamedPass{textOf(name)}, unit, preserved);
  });
}

bool rust::ssa_managers_run(void *address, PassText text, Function *on) {
  Managers &managers = Managers::at(address);
  // Our module passes do not say what they change.
  invalidate(managers, on, PreservedAnalyses::none());
  return withUnit(managers, on, [&](auto &unit, auto &analyses) {
    PassManager<std::remove_reference_t<decltype(unit)>> passes;
    if (errorToBool(PassBuilder().parsePassPipeline(passes, textOf(text))))
      return false;
    passes.run(unit, analyses);
    invalidate(managers, on, PreservedAnalyses::none());
    return true;
  });
}
