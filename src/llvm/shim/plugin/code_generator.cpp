// Every difference between cc's code generator and clang's starts in this file,
// and docs/cc.md lists them.

#include "code_generator.h"
#include "debug_records.h"
#include "function_features.h"
#include "lifetime_markers.h"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/OptBisect.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Transforms/Scalar.h>
#include <llvm/Transforms/Utils.h>

using namespace llvm;

namespace {

// By function name.
using CodeGenPlans = StringMap<rust::CodeGenPlan>;

// Acts as -mllvm -NAME=VALUE. Returns false if the user has set that option.
bool setDefaultOption(StringRef name, StringRef value) {
  cl::Option *option = cl::getRegisteredOptions().lookup(name);
  return option && option->getNumOccurrences() == 0 &&
         !option->addOccurrence(0, name, value);
}

bool usesAmxTiles(const Module &module) {
  auto isTile = [](const Type *type) { return type->isX86_AMXTy(); };
  return any_of(module, [&](const Function &function) {
    return any_of(function.getFunctionType()->subtypes(), isTile);
  });
}

// -fssa-passes selects the optimising code generator. That accepts any valid IR
// except AMX tiles, whose shapes only a level's passes make available early.
//
// Changing the level is sound here because no pass has been created yet.
void setLevelForPassList(const Module &module, TargetMachine &machine) {
  if (usesAmxTiles(module)) {
    machine.setOptLevel(CodeGenOptLevel::None);
  } else if (machine.getOptLevel() == CodeGenOptLevel::None) {
    machine.setOptLevel(CodeGenOptLevel::Default);
    machine.setFastISel(false);
    // Some targets, such as SPIR-V, have no other instruction selector.
    if (machine.getTargetTriple().isAArch64())
      machine.setGlobalISel(false);
  }
}

CodeGenPlans planFunctions(Module &module, const TargetMachine &machine) {
  const auto speedLevel = static_cast<unsigned>(machine.getOptLevel());
  CodeGenPlans plans;
  for (Function &function : module) {
    if (function.isDeclaration() || function.hasOptNone() ||
        !function.hasName())
      continue;
    const rust::FunctionFeatures features = collectFeatures(function);
    const rust::CodeGenPlan plan =
        rust::ssa_cc_plan_code_generation(&features, speedLevel);
    // FastISel drops nothing else that a later pass relies on: a missing
    // memory operand, flag or assumption only makes that pass conservative.
    if (plan.uses_fast_isel)
      preserveLifetimeMarkers(function);
    plans[function.getName()] = plan;
  }
  return plans;
}

// Runs loop strength reduction here, instead of in the code generator. A gate
// is not told which function a loop is in, and cannot skip the IVUsers
// analysis. Sound because these passes take any valid IR, as they do in opt.
void runStrengthReduction(Module &module, const TargetMachine &machine,
                          const CodeGenPlans &plans) {
  legacy::FunctionPassManager passes(&module);
  passes.add(new TargetLibraryInfoWrapperPass(machine.getTargetTriple()));
  passes.add(
      createTargetTransformInfoWrapperPass(machine.getTargetIRAnalysis()));
  passes.add(createCanonicalizeFreezeInLoopsPass());
  passes.add(createLoopStrengthReducePass());
  passes.doInitialization();
  for (Function &function : module)
    if (plans.lookup(function.getName()).runs_strength_reduction)
      passes.run(function);
  passes.doFinalization();
}

// LLVM consults the gate before each optional pass. A function without a plan
// gets all passes and does not use FastISel.
class PassGate final : public OptPassGate {
public:
  PassGate(TargetMachine &machine, CodeGenPlans plans)
      : machine(machine), plans(std::move(plans)) {}

  bool isEnabled() const override { return true; }

  bool shouldRunPass(StringRef pass, StringRef description) const override {
    if (!description.consume_front("function (") ||
        !description.consume_back(")"))
      return true;
    const auto entry = plans.find(description);
    const bool hasPlan = entry != plans.end();
    // Each function goes through all passes before the next one starts, so the
    // stack protector pass and instruction selection read the same setting.
    machine.setFastISel(hasPlan && entry->second.uses_fast_isel);
    return !hasPlan ||
           rust::ssa_cc_runs_pass(&entry->second, pass.data(), pass.size());
  }

private:
  TargetMachine &machine;
  CodeGenPlans plans;
};

} // namespace

void prepareCodeGenerator(Module &module, TargetMachine &machine) {
  if (rust::ssa_cc_has_pass_list())
    setLevelForPassList(module, machine);
  if (machine.getOptLevel() == CodeGenOptLevel::None)
    return;

  // Track variables by register, as LLVM does on most targets. Instruction
  // referencing can give a variable its value from the next iteration of a
  // rotated loop. This changes debug information only.
  setDefaultOption("experimental-debug-variable-locations", "false");
  for (Function &function : module) {
    collapseLifetimeEndChains(function);
    dropCostlyDebugRecords(function);
  }

  // Under -opt-bisect-limit the gate is the user's. Other targets run all
  // passes.
  const Triple &target = machine.getTargetTriple();
  LLVMContext &context = module.getContext();
  if (context.getOptPassGate().isEnabled() ||
      !(target.isX86() || target.isAArch64()))
    return;
  CodeGenPlans plans = planFunctions(module, machine);
  if (setDefaultOption("disable-lsr", "true"))
    runStrengthReduction(module, machine, plans);
  static std::optional<PassGate> gate;
  context.setOptPassGate(gate.emplace(machine, std::move(plans)));
}
