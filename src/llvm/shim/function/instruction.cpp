// Questions about one instruction that LLVM's C API cannot answer.

#include "mem2reg/slots.h"
#include "metadata.h"
#include "rust/function/host.h"
#include "rust/function/shim.h"

#include <llvm/Analysis/ConstantFolding.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/DataLayout.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Operator.h>

using namespace llvm;
using rust::AddressUse;
using rust::Poison;

bool rust::ssa_can_merge(Instruction *survivor, Instruction *duplicate) {
  if (const auto *call = dyn_cast<CallBase>(survivor))
    if (call->getFunctionType() != cast<CallBase>(duplicate)->getFunctionType())
      return false;
  return meanTheSame(*survivor, *duplicate) &&
         survivor->hasSameSpecialState(duplicate, /*IgnoreAlignment=*/false,
                                       /*IntersectAttrs=*/true);
}

AddressUse rust::ssa_address_use(Instruction *user) {
  if (isa<AssumeInst>(user))
    return AddressUse::Assumption;
  if (const auto *call = dyn_cast<IntrinsicInst>(user)) {
    const bool isMarker = call->isLifetimeStartOrEnd() ||
                          call->getIntrinsicID() == Intrinsic::fake_use;
    return isMarker ? AddressUse::Marker : AddressUse::Escapes;
  }
  return isAlias(user) && all_of(user->users(), IsaPred<AssumeInst>)
             ? AddressUse::Marker
             : AddressUse::Escapes;
}

Poison rust::ssa_poison(Value *value) {
  if (isGuaranteedNotToBePoison(value))
    return Poison::Never;
  const bool onlyPassesItOn =
      isa<Instruction>(value) && !canCreatePoison(cast<Operator>(value));
  return onlyPassesItOn ? Poison::FromOperands : Poison::Possible;
}

static bool decidesBranch(const Instruction *instruction) {
  const Instruction *branch = instruction->getParent()->getTerminator();
  if (!isa<BranchInst, SwitchInst>(branch))
    return false;
  const auto *condition = dyn_cast<Instruction>(branch->getOperand(0));
  auto passesItOn = [&](const Use &operand) {
    return operand == instruction && propagatesPoison(operand);
  };
  return condition && (condition == instruction ||
                       any_of(condition->operands(), passesItOn));
}

// Claims no more than mem2reg sees once the load is gone, so that `check` can
// confirm the result: a branch that tests it, or a use close to its definition.
bool rust::ssa_shows_not_poison(Instruction *load, Value *value) {
  if (decidesBranch(load))
    return true;
  const BasicBlock *block = load->getParent();
  const auto *definition = dyn_cast_or_null<Instruction>(value);
  const bool isLocal =
      definition ? definition->getParent() == block
                 : isa_and_nonnull<Argument>(value) && block->isEntryBlock();
  return isLocal &&
         isGuaranteedToTransferExecutionToSuccessor(
             definition ? std::next(definition->getIterator()) : block->begin(),
             load->getIterator()) &&
         programUndefinedIfPoison(load);
}

Value *rust::ssa_fold(Function *function, Instruction *instruction,
                      Value *const *operands, size_t count) {
  const auto *call = dyn_cast<CallBase>(instruction);
  // There are no constants of the AMX type.
  if ((call && call->hasOperandBundles()) ||
      instruction->getType()->isX86_AMXTy())
    return nullptr;
  if (call && !isa<IntrinsicInst>(call))
    return ssa_fold_call(instruction, operands, count - 1);
  SmallVector<Constant *, 4> constants;
  // The IR keeps a field's number and an offset's bytes in the operation, so
  // an instruction that was made from it may have further constants.
  for (const Use &operand : instruction->operands())
    constants.push_back(cast<Constant>(operand.getOperandNo() < count
                                           ? operands[operand.getOperandNo()]
                                           : operand.get()));
  return ConstantFoldInstOperands(instruction, constants,
                                  function->getDataLayout(),
                                  /*TLI=*/nullptr,
                                  /*AllowNonDeterministic=*/false);
}

Value *rust::ssa_integer(Type *type, uint64_t low, uint64_t high) {
  const uint64_t words[] = {low, high};
  return ConstantInt::get(type, APInt(type->getScalarSizeInBits(), words));
}
