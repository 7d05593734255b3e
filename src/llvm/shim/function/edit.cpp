// The changes to a function that LLVM's C API cannot make, or not with the
// debug records in the right place.

#include "debug.h"
#include "direct_calls.h"
#include "metadata.h"
#include "rust/function/shim.h"

#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Function.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/ProfDataUtils.h>

using namespace llvm;

// Ahead of the debug records there, which may mention what is placed.
void rust::ssa_place(Instruction *instruction, BasicBlock *block,
                     Instruction *after) {
  auto place = after ? std::next(after->getIterator()) : block->begin();
  // The IR may not know of the φs that are there.
  if (!after && isa<PHINode>(instruction))
    place = block->getFirstNonPHIIt();
  place.setHeadBit(true);
  instruction->insertBefore(*block, place);
  repairDirectCall(instruction);
}

// Its debug records stay behind. A debugger should not stop at it elsewhere.
void rust::ssa_take_out(Instruction *instruction) {
  instruction->dropLocation();
  prepareCopy(*instruction);
  instruction->removeFromParent();
}

void rust::ssa_unscope(Instruction *instruction) { dropScopes(*instruction); }

void rust::ssa_speculate(Instruction *instruction) {
  prepareToSpeculate(*instruction);
  instruction->dropLocation();
}

void rust::ssa_place_last(Instruction *terminator, BasicBlock *block) {
  terminator->insertBefore(*block, block->end());
}

void rust::ssa_set_phi_inputs(Instruction *instruction, Value *const *values,
                              BasicBlock *const *blocks, size_t count) {
  auto *phi = cast<PHINode>(instruction);
  while (const unsigned left = phi->getNumIncomingValues())
    phi->removeIncomingValue(left - 1, /*DeletePHIIfEmpty=*/false);
  for (size_t index = 0; index < count; ++index)
    phi->addIncoming(values[index], blocks[index]);
}

// Returns the new block's jump.
Instruction *rust::ssa_add_block(BasicBlock *from, BasicBlock *to,
                                 bool closesLoop) {
  BasicBlock *block = BasicBlock::Create(
      from->getContext(), "", from->getParent(), from->getNextNode());
  if (from->hasName() && to->hasName())
    block->setName(from->getName() + ".to." + to->getName());
  BranchInst *jump = BranchInst::Create(to, block);
  jump->setDebugLoc(from->getTerminator()->getDebugLoc());
  if (closesLoop)
    ssa_copy_loop_hints(jump, from->getTerminator());
  return jump;
}

void rust::ssa_append_block(BasicBlock *block, BasicBlock *to,
                            bool isSpeculated) {
  if (isSpeculated)
    for (Instruction &instruction : *block) {
      prepareToSpeculate(instruction);
      hideFromDebugger(instruction);
    }
  to->splice(to->end(), block);
}

void rust::ssa_copy_loop_hints(Instruction *terminator, Instruction *from) {
  terminator->copyMetadata(*from, {LLVMContext::MD_loop});
}

// A loop is entered as often as it is left. If it goes round more often than
// that, it is taken to get past its first test each time.
void rust::ssa_scale_weights(Instruction *branch, size_t stays, bool isFirst) {
  SmallVector<uint32_t, 2> weights;
  if (!extractBranchWeights(*branch, weights) ||
      weights[stays] <= weights[1 - stays])
    return;
  const uint32_t entries = weights[1 - stays];
  constexpr uint32_t nearlyAlways = 127;
  weights[stays] = isFirst ? nearlyAlways : weights[stays] - entries;
  weights[1 - stays] = isFirst ? 1 : entries;
  setBranchWeights(*branch, weights, hasBranchWeightOrigin(*branch));
}

// The IR does not count blocks among the operands.
void rust::ssa_set_operand(Instruction *user, size_t position, Value *value) {
  // A call may now reach an object that it was said not to alias.
  if (isa<CallBase>(user) && value->getType()->isPointerTy())
    dropScopes(*user);
  if (user->isTerminator()) {
    for (Use &operand : user->operands())
      if (!isa<BasicBlock>(operand) && position-- == 0) {
        operand.set(value);
        break;
      }
  } else {
    user->setOperand(position, value);
  }
  repairDirectCall(user);
}

// Returns whether `old` is erased. One with debug records is left to ssa_erase.
bool rust::ssa_replace(Instruction *old, Value *replacement) {
  // Nearly every load has one use, and no metadata or handle that tracks it.
  if (old->hasOneUse() && !isa<Function>(replacement))
    old->use_begin()->set(replacement);
  if (!old->use_empty() || old->isUsedByMetadata() || old->hasValueHandle())
    replaceUsesAndRepairCalls(old, replacement);
  if (old->hasDbgRecords())
    return false;
  old->eraseFromParent();
  return true;
}

// Erasing passes debug records on to the next instruction, which would be
// quadratic from front to back. So each run of neighbours goes from its end.
static void eraseBackwards(ArrayRef<Instruction *> instructions) {
  SmallPtrSet<Instruction *, 32> left(from_range, instructions);
  for (Instruction *instruction : instructions) {
    if (!left.contains(instruction))
      continue;
    while (left.contains(instruction->getNextNode()))
      instruction = instruction->getNextNode();
    while (left.erase(instruction))
      std::exchange(instruction, instruction->getPrevNode())->eraseFromParent();
  }
}

void rust::ssa_erase(Function *function, Instruction *const *instructions,
                     size_t instructionCount, BasicBlock *const *blocks,
                     size_t blockCount) {
  const ArrayRef<Instruction *> dead(instructions, instructionCount);
  if (function->getSubprogram())
    salvageVariables(dead);
  for (BasicBlock *block : ArrayRef(blocks, blockCount))
    for (Instruction &instruction : *block)
      instruction.dropDbgRecords();
  SmallVector<Instruction *> withRecords;
  for (Instruction *instruction : dead) {
    if (!instruction->use_empty()) {
      instruction->dropDroppableUses();
      instruction->replaceAllUsesWith(PoisonValue::get(instruction->getType()));
    }
    if (instruction->hasDbgRecords())
      withRecords.push_back(instruction);
    else if (instruction->getParent())
      instruction->eraseFromParent();
    else
      instruction->deleteValue();
  }
  eraseBackwards(withRecords);
  for (BasicBlock *block : ArrayRef(blocks, blockCount))
    block->eraseFromParent();
}
