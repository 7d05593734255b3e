#include "lifetime_markers.h"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/Local.h>

using namespace llvm;

namespace {

constexpr unsigned maxChainLength = 32;

// The first call of the intrinsic `id` in `block`, or null.
IntrinsicInst *findIntrinsic(BasicBlock &block, Intrinsic::ID id) {
  for (Instruction &instruction : block)
    if (auto *call = dyn_cast<IntrinsicInst>(&instruction);
        call && call->getIntrinsicID() == id)
      return call;
  return nullptr;
}

// No lifetime starts along a chain, so the slots that end on it are live
// together and could not share memory with each other.
bool isChainBlock(BasicBlock &block) {
  const auto *branch = dyn_cast<BranchInst>(block.getTerminator());
  return branch && branch->isUnconditional() && !block.isEntryBlock() &&
         !block.hasAddressTaken() &&
         !findIntrinsic(block, Intrinsic::lifetime_start);
}

// Erases the markers in `block`, and all other markers of the same slots.
void eraseLifetimeMarkers(BasicBlock &block) {
  while (IntrinsicInst *end = findIntrinsic(block, Intrinsic::lifetime_end)) {
    // The operand is an alloca or poison, which has no use list.
    auto *slot = dyn_cast<AllocaInst>(end->getArgOperand(0));
    end->eraseFromParent();
    if (slot)
      for (User *user : make_early_inc_range(slot->users()))
        if (auto *marker = dyn_cast<LifetimeIntrinsic>(user))
          marker->eraseFromParent();
  }
}

} // namespace

// FastISel leaves any call with an unknown operand bundle to SelectionDAG, and
// resumes after it. SelectionDAG ignores the bundles of these intrinsics.
void preserveLifetimeMarkers(Function &function) {
  const OperandBundleDef bundle("ssa-llvm.no-fast-isel", ArrayRef<Value *>());
  for (Instruction &instruction : make_early_inc_range(instructions(function)))
    if (auto *marker = dyn_cast<LifetimeIntrinsic>(&instruction)) {
      CallBase::Create(marker, bundle, marker->getIterator());
      marker->eraseFromParent();
    }
}

void collapseLifetimeEndChains(Function &function) {
  if (function.size() <= maxChainLength)
    return;
  // For each chain block, how many blocks from there on end a lifetime.
  DenseMap<const BasicBlock *, unsigned> distances;
  SmallVector<BasicBlock *> excessBlocks;
  for (BasicBlock *block : post_order(&function)) {
    if (!isChainBlock(*block))
      continue;
    const bool hasEnd = findIntrinsic(*block, Intrinsic::lifetime_end);
    const unsigned distance =
        distances.lookup(block->getSingleSuccessor()) + hasEnd;
    distances[block] = distance;
    if (hasEnd && distance > maxChainLength)
      excessBlocks.push_back(block);
  }
  // Removing every second block in each round redirects an edge only a
  // logarithmic number of times.
  llvm::sort(excessBlocks, [&](const BasicBlock *a, const BasicBlock *b) {
    return countr_zero(distances.at(a)) < countr_zero(distances.at(b));
  });
  for (BasicBlock *block : excessBlocks) {
    eraseLifetimeMarkers(*block);
    if (block->getFirstNonPHIIt()->isTerminator())
      TryToSimplifyUncondBranchFromEmptyBlock(block);
  }
}
