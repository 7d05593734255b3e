// A variable in a slot is described once, by its address. In SSA form it needs
// a #dbg_value wherever its value changes: at each store and each join.

#include "debug.h"
#include "rust/function/shim.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/DataLayout.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/DebugProgramInstruction.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Transforms/Utils/Local.h>

using namespace llvm;
using rust::Part;

namespace {

// Through how many dead instructions a variable's value is followed. Each step
// makes a new expression, so following a long chain would be quadratic.
constexpr unsigned deepestSalvage = 3;
// How many instructions are searched for other records of a variable.
constexpr unsigned longestSearch = 4096;

// Whether a #dbg_value says that the variable is behind its one operand.
bool looksThroughAddress(const DbgVariableRecord &record) {
  return record.isDbgValue() && !record.hasArgList() &&
         record.getExpression()->startsWithDeref();
}

// Such a record holds only until the next one for its variable, so it stands
// for a declaration only if no other says anything else.
bool isUncontested(DbgVariableRecord &record) {
  unsigned left = longestSearch;
  for (const Instruction &instruction : instructions(record.getFunction())) {
    for (const DbgVariableRecord &other :
         filterDbgVars(instruction.getDbgRecordRange()))
      if (DebugVariableAggregate(&other) == DebugVariableAggregate(&record) &&
          other.getExpression()->fragmentsOverlap(record.getExpression()) &&
          (other.getRawLocation() != record.getRawLocation() ||
           other.getExpression() != record.getExpression()))
        return false;
    if (--left == 0)
      return false;
  }
  return true;
}

// The records that say that a variable lives in `slot`.
SmallVector<DbgVariableRecord *, 2> residentsOf(AllocaInst &slot) {
  auto residents = to_vector<2>(findDVRDeclares(&slot));
  append_range(residents, at::getDVRAssignmentMarkers(&slot));
  return residents;
}

// How to get the variable from the slot's address, as a declaration has it.
// Null if the record does not say.
DIExpression *fromAddress(const DbgVariableRecord &resident) {
  DIExpression *expression = resident.getExpression();
  if (resident.isDbgAssign() &&
      resident.getAddressExpression()->getNumElements() > 0)
    return nullptr;
  if (resident.isDbgValue())
    return DIExpression::get(expression->getContext(),
                             expression->getElements().drop_front());
  return expression;
}

// The fragment of the variable that is in `part` of its slot, with the size
// that it has there. Null if there is none, or the slot holds no plain
// variable.
DIExpression *fragmentIn(const DbgVariableRecord &resident, Part part) {
  DIExpression *expression = fromAddress(resident);
  const uint64_t whole = resident.getFragmentSizeInBits().value_or(0);
  const uint64_t start = 8 * uint64_t{part.offset};
  const uint64_t size = 8 * uint64_t{part.size};
  if (!expression || expression->isComplex() || start + size > whole)
    return nullptr;
  if (size == whole)
    return expression;
  return DIExpression::createFragmentExpression(expression, start, size)
      .value_or(nullptr);
}

// How to get the variable from a value of `type` that all of its slot held.
// Null if that value is not all of it.
DIExpression *fromValue(const DbgVariableRecord &resident, Type *type,
                        const DataLayout &layout) {
  DIExpression *expression = fromAddress(resident);
  if (!expression)
    return nullptr;
  // The slot held the way to the variable's address, as for a C++ reference.
  if (!resident.isDbgAssign() && expression->startsWithDeref()) {
    auto *rest = DIExpression::get(type->getContext(),
                                   expression->getElements().drop_front());
    return DIExpression::append(rest, {dwarf::DW_OP_deref});
  }
  const auto size =
      TypeSize::getFixed(resident.getFragmentSizeInBits().value_or(0));
  const bool isWhole =
      !expression->isComplex() &&
      TypeSize::isKnownGE(layout.getTypeAllocSizeInBits(type), size);
  return isWhole ? expression : nullptr;
}

void describe(const DbgVariableRecord &resident, Part part, Value *value,
              BasicBlock::iterator before) {
  Type *type = value->getType();
  DIExpression *expression =
      part.size > 0 ? fragmentIn(resident, part)
                    : fromValue(resident, type, before->getDataLayout());
  if (!expression && part.size > 0)
    return;
  DbgVariableRecord *record =
      expression ? valueRecord(resident, value, expression)
                 : valueRecord(resident, PoisonValue::get(type),
                               resident.getExpression());
  before->getParent()->insertDbgRecordBefore(record, before);
}

// A variable that ends up with no location is left out of the debug info unless
// its function lists it, and a debugger would then find an outer one of its
// name. A front end lists them only when it optimises.
void retain(ArrayRef<DILocalVariable *> variables) {
  SmallMapVector<DISubprogram *, SmallSetVector<Metadata *, 16>, 1> lists;
  for (DILocalVariable *variable : variables) {
    DISubprogram *owner = variable->getScope()->getSubprogram();
    if (owner->isOptimized() || !owner->isDistinct())
      continue;
    auto [entry, isFirst] = lists.try_emplace(owner);
    if (isFirst)
      entry->second.insert_range(owner->getRetainedNodes());
    entry->second.insert(variable);
  }
  for (auto &[owner, nodes] : lists)
    owner->replaceRetainedNodes(
        MDTuple::get(owner->getContext(), nodes.getArrayRef()));
}

// Drops the records that place a variable in a slot that is about to go.
void forgetAddresses(AllocaInst &slot,
                     SmallVectorImpl<DILocalVariable *> &variables) {
  for (DbgVariableRecord *resident : residentsOf(slot)) {
    variables.push_back(resident->getVariable());
    resident->eraseFromParent();
  }
  SmallVector<DbgVariableRecord *> users;
  findDbgUsers(&slot, users);
  for (DbgVariableRecord *user : users) {
    if (looksThroughAddress(*user) && isUncontested(*user)) {
      user->eraseFromParent();
    } else if (user->isDbgAssign() && user->getAddress() == &slot) {
      auto *record = new DbgVariableRecord(
          user->getRawLocation(), user->getVariable(), user->getExpression(),
          user->getDebugLoc().get());
      record->insertBefore(user);
      user->eraseFromParent();
    }
  }
}

} // namespace

// Line 0: the record is no statement, and no place for a debugger to stop.
DbgVariableRecord *valueRecord(const DbgVariableRecord &like, Value *value,
                               DIExpression *expression) {
  const DebugLoc place = like.getDebugLoc();
  return DbgVariableRecord::createDbgVariableRecord(
      value, like.getVariable(), expression,
      DILocation::get(value->getContext(), 0, 0, place.getScope(),
                      place.getInlinedAt()));
}

SmallVector<DbgVariableRecord *, 2> recordsOfAddress(AllocaInst &slot) {
  auto records = to_vector<2>(findDVRDeclares(&slot));
  SmallDenseSet<DebugVariable> seen;
  for (DbgVariableRecord *record : findDVRValues(&slot))
    if (looksThroughAddress(*record) &&
        seen.insert(DebugVariable(record)).second)
      records.push_back(record);
  return records;
}

void describeValue(const DbgVariableRecord &resident, Value *value,
                   Instruction &before) {
  describe(resident, Part{}, value, before.getIterator());
}

// Returns how many there are, and lists those that it has room for.
size_t rust::ssa_residents(Instruction *slot, DbgRecord **out,
                           size_t capacity) {
  auto residents = residentsOf(*cast<AllocaInst>(slot));
  for (DbgVariableRecord *record : findDVRValues(slot))
    if (looksThroughAddress(*record) && isUncontested(*record))
      residents.push_back(record);
  std::copy_n(residents.begin(), std::min(capacity, residents.size()), out);
  return residents.size();
}

void rust::ssa_describe_store(Instruction *store, DbgRecord *record, Part part,
                              Value *value) {
  const auto *resident = cast<DbgVariableRecord>(record);
  // A #dbg_assign of the store's own has the value already.
  auto isOfResident = [&](const DbgVariableRecord *assignment) {
    return DebugVariable(assignment) == DebugVariable(resident);
  };
  if (none_of(at::getDVRAssignmentMarkers(store), isOfResident))
    describe(*resident, part, value, store->getIterator());
}

// Ahead of the block's own records, which are newer.
void rust::ssa_describe_join(BasicBlock *block, DbgRecord *resident, Part part,
                             Value *value) {
  if (const auto start = block->getFirstInsertionPt(); start != block->end())
    describe(*cast<DbgVariableRecord>(resident), part, value, start);
}

// A declaration would hide the values of the variable's other fragments.
void rust::ssa_describe_piece(Instruction *piece, DbgRecord *record,
                              Part part) {
  const auto *resident = cast<DbgVariableRecord>(record);
  if (DIExpression *fragment = fragmentIn(*resident, part))
    valueRecord(*resident, piece,
                DIExpression::prepend(fragment, DIExpression::DerefBefore))
        ->insertAfter(record);
}

void salvageVariables(ArrayRef<Instruction *> dead) {
  const SmallPtrSet<Value *, 32> isDoomed(from_range, dead);
  auto doomedOperand = [&](const DbgVariableRecord &record) -> Instruction * {
    for (Value *operand : record.location_ops())
      if (isDoomed.contains(operand))
        return cast<Instruction>(operand);
    return nullptr;
  };
  SmallSetVector<BasicBlock *, 4> losingStores;
  for (Instruction *instruction : dead)
    if (auto *store = dyn_cast<StoreInst>(instruction))
      if (Value *slot = getUnderlyingObject(store->getPointerOperand());
          isa<AllocaInst>(slot) && !isDoomed.contains(slot))
        losingStores.insert(store->getParent());
  for (BasicBlock *block : losingStores)
    describeOverwrittenStores(*block);
  SmallVector<DbgVariableRecord *> records;
  for (Instruction *instruction : dead) {
    if (isa<AllocaInst>(instruction) || !instruction->isUsedByMetadata())
      continue;
    records.clear();
    findDbgUsers(instruction, records);
    for (DbgVariableRecord *record : records) {
      Instruction *next = instruction;
      for (unsigned depth = 0; next && depth < deepestSalvage; ++depth) {
        if (isa<AllocaInst>(next) || !next->getParent())
          break;
        salvageDebugInfoForDbgValues(*next, record);
        next = doomedOperand(*record);
      }
      if (next && !(record->isDbgDeclare() && isa<AllocaInst>(next)))
        record->setKillLocation();
    }
  }
  SmallVector<DILocalVariable *> variables;
  for (Instruction *instruction : reverse(dead))
    if (auto *slot = dyn_cast<AllocaInst>(instruction))
      forgetAddresses(*slot, variables);
  retain(variables);
}
