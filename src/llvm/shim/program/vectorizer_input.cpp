// Makes a function safe to give to LLVM's vectorisers.

#include "managers.h"
#include "rust/program/shim.h"

#include <llvm/ADT/SmallSet.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/ScalarEvolutionExpressions.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/LoopUtils.h>

using namespace llvm;

namespace {

// The vectoriser tests at run time that a loop's recurrences do not wrap. LLVM
// 22 takes the test of a wider recurrence to imply that of a narrower one, and
// so overruns `row` in:
//
//   for (unsigned i = 1; i <= n; i++) row[i & 7] = p[i];
//
// This collects the predicates that it would add for the trip count, the
// header's φs and the addresses, each on its own so that none is dropped.
bool hasMixedWrapPredicates(const Loop &loop, ScalarEvolution &evolution) {
  SmallVector<const SCEVPredicate *> predicates;
  evolution.getPredicatedBackedgeTakenCount(&loop, predicates);
  evolution.getPredicatedSymbolicMaxBackedgeTakenCount(&loop, predicates);
  for (BasicBlock *block : loop.blocks())
    for (Instruction &instruction : *block) {
      Value *value = isa<PHINode>(instruction)
                         ? &instruction
                         : getLoadStorePointerOperand(&instruction);
      if (value && evolution.isSCEVable(value->getType()))
        evolution.convertSCEVToAddRecWithPredicates(evolution.getSCEV(value),
                                                    &loop, predicates);
    }
  SmallSet<Type *, 2> types;
  for (const SCEVPredicate *predicate : predicates)
    if (const auto *noWrap = dyn_cast<SCEVWrapPredicate>(predicate))
      types.insert(noWrap->getExpr()->getType());
  return types.size() > 1;
}

void disableVectorization(Loop &loop) {
  const BasicBlock *header = loop.getHeader();
  if (hasVectorizeTransformation(&loop) == TM_ForcedByUser)
    header->getContext().diagnose(
        DiagnosticInfoOptimizationFailure("transform-warning",
                                          "FailedRequestedVectorization",
                                          loop.getStartLoc(), header)
        << "loop not vectorized: its counters may wrap at two widths");
  addStringMetadataToLoop(&loop, "llvm.loop.isvectorized", 1);
  addStringMetadataToLoop(&loop, "llvm.loop.distribute.enable", 0);
}

bool mayPointToSlot(const Value *value) {
  SmallVector<const Value *> objects;
  if (value->getType()->isPointerTy())
    getUnderlyingObjects(value, objects, nullptr, /*MaxLookup=*/0);
  return any_of(objects, IsaPred<AllocaInst>);
}

} // namespace

void rust::ssa_prepare_for_vectorizers(void *managers, Function *function) {
  for (Instruction &writer : instructions(*function)) {
    if (!writer.hasMetadataOtherThanDebugLoc() || !writer.mayWriteToMemory())
      continue;
    // A store may change the effective type of its memory, but LLVM would move
    // it past any access of another type.
    writer.setMetadata(LLVMContext::MD_tbaa, nullptr);
    // All iterations share the slot of a variable that is private to each.
    for (const unsigned kind : {LLVMContext::MD_access_group,
                                LLVMContext::MD_mem_parallel_loop_access})
      if (writer.hasMetadata(kind) && any_of(writer.operands(), mayPointToSlot))
        writer.setMetadata(kind, nullptr);
  }
  FunctionAnalysisManager &analyses = Managers::at(managers).onFunctions;
  for (Loop *loop :
       analyses.getResult<LoopAnalysis>(*function).getLoopsInPreorder())
    if (loop->isInnermost() &&
        hasMixedWrapPredicates(
            *loop, analyses.getResult<ScalarEvolutionAnalysis>(*function)))
      disableVectorization(*loop);
}
