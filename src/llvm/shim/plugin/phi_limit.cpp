#include "phi_limit.h"

#include <llvm/IR/CFG.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

using namespace llvm;

namespace {

// The limit applies to a join with this many predecessors and this many φs.
constexpr unsigned minJoinSize = 32;
// A variable with more accesses, such as an interpreter's state, is promoted.
constexpr unsigned maxAccessCount = 16;

// Whether the value that `store` writes to `slot` merges with others at `join`,
// given that `join` is in the store's dominance frontier. Approximates
// liveness: the slot is in scope there, and the store does not cover all loads.
bool needsPhi(const AllocaInst &slot, const StoreInst &store,
              const BasicBlock &join, const DominatorTree &dominators) {
  auto isScopedOutside = [&](const User *user) {
    const auto *marker = dyn_cast<LifetimeIntrinsic>(user);
    return marker && marker->getIntrinsicID() == Intrinsic::lifetime_start &&
           !dominators.dominates(marker->getParent(), &join);
  };
  auto isUncoveredLoad = [&](const User *user) {
    const auto *load = dyn_cast<LoadInst>(user);
    return load && !dominators.dominates(store.getParent(), load->getParent());
  };
  return none_of(slot.users(), isScopedOutside) &&
         any_of(slot.users(), isUncoveredLoad);
}

// The rarely accessed slots that promotion would give a φ at `join`.
SmallPtrSet<AllocaInst *, 8> collectPhiSlots(BasicBlock &join,
                                             const DominatorTree &dominators) {
  SmallPtrSet<AllocaInst *, 8> slots;
  SmallPtrSet<const DomTreeNode *, 32> visited{dominators[&join]->getIDom()};
  // These are the blocks that have `join` in their dominance frontier.
  for (const BasicBlock *predecessor : predecessors(&join))
    for (const DomTreeNode *node = dominators[predecessor];
         node && visited.insert(node).second; node = node->getIDom())
      for (Instruction &instruction : *node->getBlock()) {
        auto *store = dyn_cast<StoreInst>(&instruction);
        auto *slot =
            store ? dyn_cast<AllocaInst>(store->getPointerOperand()) : nullptr;
        if (slot && !slot->hasNUsesOrMore(maxAccessCount + 1) &&
            isAllocaPromotable(slot) &&
            needsPhi(*slot, *store, join, dominators))
          slots.insert(slot);
      }
  return slots;
}

void makeAccessesVolatile(AllocaInst *slot) {
  for (User *user : slot->users())
    if (auto *load = dyn_cast<LoadInst>(user))
      load->setVolatile(true);
    else if (auto *store = dyn_cast<StoreInst>(user))
      store->setVolatile(true);
}

} // namespace

PreservedAnalyses LimitPhisPass::run(Function &function,
                                     FunctionAnalysisManager &analyses) {
  PreservedAnalyses preserved = PreservedAnalyses::all();
  for (BasicBlock &block : function) {
    if (!block.hasNPredecessorsOrMore(minJoinSize))
      continue;
    const auto &dominators =
        analyses.getResult<DominatorTreeAnalysis>(function);
    if (!dominators.isReachableFromEntry(&block))
      continue;
    const auto slots = collectPhiSlots(block, dominators);
    if (slots.size() >= minJoinSize) {
      for_each(slots, makeAccessesVolatile);
      preserved = PreservedAnalyses::allInSet<CFGAnalyses>();
    }
  }
  return preserved;
}
