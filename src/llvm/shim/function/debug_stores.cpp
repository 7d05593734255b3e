// A store goes if the next overwrites it, in our passes or in the code
// generator. Between the two the slot is stale, so a debugger must not read it:
//
//   store i32 20, ptr %x      #dbg_value(i32 20)
//   ...
//   store i32 30, ptr %x      #dbg_value(ptr %x, DW_OP_deref)

#include "debug.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/MemoryLocation.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/DebugProgramInstruction.h>
#include <llvm/IR/IntrinsicInst.h>

using namespace llvm;

namespace {

// With how many earlier writes to its slot a write is compared.
constexpr size_t longestLookBack = 64;

// A write to a range of bytes. `slot` is null if it may be to any slot.
struct Write {
  Instruction *instruction;
  AllocaInst *slot;
  int64_t start = 0;
  int64_t end = INT64_MAX;
};

// The positions of the writes to one slot, and the stretch of all writes during
// which it may be stale.
struct History {
  SmallVector<size_t, 4> writes;
  size_t first = SIZE_MAX;
  size_t last = 0;
};

Write writeTo(Instruction &instruction, Value *address, LocationSize size) {
  Value *object = getUnderlyingObject(address);
  Write write{&instruction, dyn_cast<AllocaInst>(object)};
  int64_t offset = 0;
  if (size.hasValue() && !size.isScalable() &&
      GetPointerBaseWithConstantOffset(address, offset,
                                       instruction.getDataLayout()) == object) {
    write.start = offset;
    write.end = offset + static_cast<int64_t>(size.getValue().getFixedValue());
  }
  return write;
}

// The end of a slot's lifetime makes its last stores as needless as a write.
std::optional<Write> asWrite(Instruction &instruction) {
  if (auto *store = dyn_cast<StoreInst>(&instruction))
    return writeTo(instruction, store->getPointerOperand(),
                   MemoryLocation::get(store).Size);
  if (auto *bulk = dyn_cast<MemIntrinsic>(&instruction))
    return writeTo(instruction, bulk->getRawDest(),
                   MemoryLocation::getForDest(bulk).Size);
  if (auto *marker = dyn_cast<LifetimeIntrinsic>(&instruction);
      marker && marker->getIntrinsicID() == Intrinsic::lifetime_end)
    return writeTo(instruction, marker->getArgOperand(0),
                   LocationSize::afterPointer());
  return std::nullopt;
}

bool mayWriteToSlot(const Write &write, const AllocaInst &slot) {
  const auto *store = dyn_cast<StoreInst>(write.instruction);
  if (write.slot || !store)
    return !write.slot || write.slot == &slot;
  return !isa<Argument, GlobalValue>(
      getUnderlyingObject(store->getPointerOperand()));
}

// A declaration holds everywhere, and would hide the records of values. So it
// becomes a #dbg_value that looks through the address.
DbgVariableRecord &asValueRecord(DbgVariableRecord &resident,
                                 AllocaInst &slot) {
  if (!resident.isDbgDeclare())
    return resident;
  DbgVariableRecord *record =
      valueRecord(resident, &slot,
                  DIExpression::prepend(resident.getExpression(),
                                        DIExpression::DerefBefore));
  record->insertAfter(&resident);
  resident.eraseFromParent();
  return *record;
}

// `writes` starts with one that may go, and ends with one that stays.
void describeStretch(AllocaInst &slot, ArrayRef<Write> writes) {
  for (DbgVariableRecord *found : recordsOfAddress(slot)) {
    if (found->isDbgDeclare() && found->getExpression()->isComplex())
      continue;
    const DbgVariableRecord &resident = asValueRecord(*found, slot);
    Value *unknown = PoisonValue::get(slot.getType());
    for (const Write &write : writes.drop_back()) {
      auto *store = dyn_cast<StoreInst>(write.instruction);
      const bool isKnown = store && store->getPointerOperand() == &slot;
      if (mayWriteToSlot(write, slot))
        describeValue(resident, isKnown ? store->getValueOperand() : unknown,
                      *write.instruction->getNextNode());
    }
    Instruction *next = writes.back().instruction->getNextNode();
    next->getParent()->insertDbgRecordBefore(resident.clone(),
                                             next->getIterator());
  }
}

// Nothing between these writes needs memory to be up to date.
void describeRun(ArrayRef<Write> writes) {
  SmallMapVector<AllocaInst *, History, 4> histories;
  for (const auto &[position, write] : enumerate(writes)) {
    if (!write.slot || !write.slot->isUsedByMetadata())
      continue;
    History &history = histories[write.slot];
    for (const size_t earlier :
         ArrayRef(history.writes).take_back(longestLookBack))
      if (writes[earlier].start < write.end &&
          write.start < writes[earlier].end) {
        history.first = std::min(history.first, earlier);
        history.last = position;
      }
    history.writes.push_back(position);
  }
  for (const auto &[slot, history] : histories)
    if (history.first < history.last)
      describeStretch(
          *slot, writes.slice(history.first, history.last - history.first + 1));
}

} // namespace

void describeOverwrittenStores(BasicBlock &block) {
  SmallVector<Write> writes;
  for (Instruction &instruction : block) {
    if (const std::optional<Write> write = asWrite(instruction)) {
      writes.push_back(*write);
    } else if (isa<CallBase>(instruction) && !isa<IntrinsicInst>(instruction) &&
               instruction.mayWriteToMemory()) {
      describeRun(writes);
      writes.clear();
    }
  }
  describeRun(writes);
}
