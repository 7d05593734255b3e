#include "function_features.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

using namespace llvm;

namespace {

// Excludes a division that is a single shift or mask.
bool dividesByConstant(const Instruction &instruction) {
  if (!instruction.isIntDivRem())
    return false;
  const auto *divisor = dyn_cast<ConstantInt>(instruction.getOperand(1));
  const unsigned opcode = instruction.getOpcode();
  const bool roundsAsShift =
      opcode == Instruction::UDiv || opcode == Instruction::URem ||
      (opcode == Instruction::SDiv && instruction.isExact());
  return divisor && !(roundsAsShift && divisor->getValue().isPowerOf2());
}

bool isNonIntrinsicCall(const Instruction &instruction) {
  return isa<CallBase>(instruction) && !isa<IntrinsicInst>(instruction);
}

bool isCallFreeInnerLoop(const Loop *loop) {
  auto hasCall = [](const BasicBlock *block) {
    return any_of(*block, isNonIntrinsicCall);
  };
  return loop->isInnermost() && none_of(loop->blocks(), hasCall);
}

} // namespace

rust::FunctionFeatures collectFeatures(Function &function) {
  rust::FunctionFeatures features{};
  features.is_x86 = function.getParent()->getTargetTriple().isX86();
  features.optimizes_for_size = function.hasOptSize();
  for (const BasicBlock &block : function) {
    features.max_block_size = std::max(features.max_block_size, block.size());
    if (const auto *phi = dyn_cast<PHINode>(&block.front()))
      features.max_phi_inputs =
          std::max(features.max_phi_inputs, phi->getNumIncomingValues());
    if (const auto *jump = dyn_cast<IndirectBrInst>(block.getTerminator()))
      features.max_indirect_targets =
          std::max(features.max_indirect_targets, jump->getNumDestinations());
  }
  for (const Instruction &instruction : instructions(function)) {
    const auto *call = dyn_cast<CallBase>(&instruction);
    features.has_vectors |= instruction.getType()->isVectorTy();
    features.has_floating_point |= instruction.getType()->isFloatingPointTy();
    features.divides_by_constant |= dividesByConstant(instruction);
    features.has_nomerge_call |= call && call->cannotMerge();
    features.has_read_only_side_effect |=
        call && call->mayHaveSideEffects() && !call->mayWriteToMemory();
    features.instruction_count += 1;
    features.call_count += isNonIntrinsicCall(instruction);
    features.is_recursive |=
        is_contained(instruction.operand_values(), &function);
  }
  const LoopInfo loopInfo{DominatorTree(function)};
  const auto loops = loopInfo.getLoopsInPreorder();
  features.loop_count = loops.size();
  features.has_call_free_inner_loop = any_of(loops, isCallFreeInnerLoop);
  return features;
}
