// Finds the instructions that use allocas. A call of the C API for each operand
// would take longer than SSA construction.

#include "slots.h"
#include "prefetch.h"
#include "rust/mem2reg/shim.h"

#include <llvm/IR/IntrinsicInst.h>

using namespace llvm;
using rust::AddressRange;
using rust::SlotUser;
using rust::UserKind;

namespace {

bool isAlloca(const Value *value, AddressRange allocas) {
  const auto address = reinterpret_cast<uintptr_t>(value);
  return address >= allocas.min && address <= allocas.max &&
         isa<AllocaInst>(value);
}

bool isLoadOfAlloca(const Value *value, AddressRange allocas) {
  const auto *load = dyn_cast<LoadInst>(value);
  return load && isAlloca(load->getPointerOperand(), allocas);
}

bool isSlotUser(const Instruction &instruction, AddressRange allocas) {
  if (isa<LoadInst>(instruction))
    return isLoadOfAlloca(&instruction, allocas);
  for (const Value *operand : instruction.operands())
    if (isAlloca(operand, allocas))
      return true;
  return isa<AllocaInst>(instruction);
}

SlotUser decode(Instruction &instruction, AddressRange allocas) {
  SlotUser user{};
  user.instruction = &instruction;
  user.next = instruction.getNextNode();
  if (auto *load = dyn_cast<LoadInst>(&instruction)) {
    user.kind = UserKind::Load;
    user.address = load->getPointerOperand();
    user.ty = load->getType();
    user.is_volatile = load->isVolatile();
  } else if (auto *store = dyn_cast<StoreInst>(&instruction)) {
    user.kind = UserKind::Store;
    user.address = store->getPointerOperand();
    user.stored_value = store->getValueOperand();
    user.ty = user.stored_value->getType();
    user.is_volatile = store->isVolatile();
    user.stores_alloca = isAlloca(user.stored_value, allocas);
    user.stores_load = isLoadOfAlloca(user.stored_value, allocas);
  } else if (auto *slot = dyn_cast<AllocaInst>(&instruction)) {
    user.kind = UserKind::Alloca;
    user.ty = slot->getAllocatedType();
    user.is_pinned = isPinned(*slot);
    user.has_debug_info = hasDebugInfo(*slot);
  } else if (auto *marker = dyn_cast<LifetimeIntrinsic>(&instruction);
             marker && !marker->hasOperandBundles()) {
    user.kind = UserKind::LifetimeMarker;
    user.address = marker->getArgOperand(0);
  } else {
    user.kind = isAlias(&instruction) ? UserKind::Alias : UserKind::Other;
  }
  return user;
}

} // namespace

SlotUser rust::ssa_find_slot_user(Instruction *start, AddressRange allocas) {
  for (Instruction *next = start; next; next = next->getNextNode()) {
    prefetchPast(next);
    if (isSlotUser(*next, allocas))
      return decode(*next, allocas);
  }
  return {};
}

Instruction *rust::ssa_create_phi(Type *type, uint32_t inputCount) {
  return PHINode::Create(type, inputCount);
}
