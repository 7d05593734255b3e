// Says which calls may be inlined, and does the copying.

#include "facts.h"
#include "managers.h"
#include "rust/program/shim.h"

#include <llvm/Analysis/InlineCost.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/Cloning.h>

using namespace llvm;

namespace {

constexpr const char *passName = "ssa-inline";

// Whether the instruction depends on its function having a frame of its own.
bool needsOwnFrame(const Instruction &instruction) {
  if (const auto *slot = dyn_cast<AllocaInst>(&instruction))
    return !slot->isStaticAlloca();
  const auto *call = dyn_cast<CallBase>(&instruction);
  return call &&
         (call->cannotDuplicate() || findsFrame(*call) || returnsTwice(*call));
}

} // namespace

rust::Verdict rust::ssa_inline_verdict(void *managers,
                                       Instruction *instruction) {
  FunctionAnalysisManager &analyses = Managers::at(managers).onFunctions;
  CallBase &call = *cast<CallBase>(instruction);
  Function &callee = *call.getCalledFunction();
  auto library = [&](Function &function) -> const TargetLibraryInfo & {
    return analyses.getResult<TargetLibraryAnalysis>(function);
  };
  // This knows the attributes: noinline, optnone, always_inline, a linkage that
  // lets the linker replace the callee, target features and sanitizers.
  const std::optional<InlineResult> verdict = getAttributeBasedInliningDecision(
      call, &callee, analyses.getResult<TargetIRAnalysis>(callee), library);
  if (!verdict)
    return Verdict::Open;
  return verdict->isSuccess() ? Verdict::Demanded : Verdict::Forbidden;
}

bool rust::ssa_can_share_frame(Function *callee) {
  return !callee->isVarArg() && !callee->hasFnAttribute(Attribute::Naked) &&
         !callee->hasFnAttribute(Attribute::ReturnsTwice) &&
         isInlineViable(*callee).isSuccess() &&
         none_of(instructions(*callee), needsOwnFrame);
}

uint64_t rust::ssa_largest_inlined_frame(Instruction *call) {
  return call->getFunction()->getFnAttributeAsParsedInteger(
      InlineConstants::MaxInlineStackSizeAttributeName, UINT64_MAX);
}

bool rust::ssa_inline(void *managers, Instruction *instruction, void *newCalls,
                      bool withRemark) {
  CallBase &call = *cast<CallBase>(instruction);
  Function &caller = *call.getCaller(), &callee = *call.getCalledFunction();
  std::optional<OptimizationRemark> remark;
  if (withRemark)
    remark.emplace(passName, "Inlined", &call)
        << "'" << callee.getName() << "' inlined into '" << caller.getName()
        << "'";
  InlineFunctionInfo info;
  // LLVM would elide the copy of a byval argument if the callee only reads. The
  // original's address would then escape, compare equal, and be accessed with
  // the copy's TBAA type. `ssa-copies` removes the copies that are not needed.
  const AttributeList attributes = callee.getAttributes();
  if (call.hasByValArgument())
    callee.removeFnAttr(Attribute::Memory);
  const InlineResult result =
      InlineFunction(call, info, /*MergeAttributes=*/true);
  callee.setAttributes(attributes);
  if (!result.isSuccess())
    return false;
  if (remark)
    caller.getContext().diagnose(*remark);
  for (CallBase *copy : info.InlinedCallSites)
    ssa_push_call(newCalls, ssa_call(copy));
  // Its calls would count as uses. The declaration is erased later.
  if (&callee != &caller && callee.use_empty() && goesIfUnused(callee)) {
    Managers::at(managers).onFunctions.clear(callee, callee.getName());
    callee.deleteBody();
    callee.setComdat(nullptr);
  }
  return true;
}

void rust::ssa_remark_not_inlined(Instruction *call, const char *why,
                                  size_t size) {
  call->getContext().diagnose(
      OptimizationRemarkMissed(passName, "NotInlined", call)
      << "'" << cast<CallBase>(call)->getCalledFunction()->getName()
      << "' stays a call: " << StringRef(why, size));
}

void rust::ssa_forget_analyses(void *managers, Function *function) {
  Managers::at(managers).onFunctions.invalidate(*function,
                                                PreservedAnalyses::none());
}
