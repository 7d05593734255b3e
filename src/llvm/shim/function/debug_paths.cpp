// Keeps debug records true where paths change. A debugger may then show no
// value for a variable, but never one that the source did not give it on that
// path.

#include "debug.h"
#include "rust/function/shim.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/DebugProgramInstruction.h>
#include <llvm/IR/Instructions.h>

using namespace llvm;

namespace {

// For how many instructions a variable is followed in a φ's slot.
constexpr unsigned longestStay = 256;

// Says that the variable of `like` has no known value.
void endValue(const DbgVariableRecord &like, BasicBlock::iterator before) {
  LLVMContext &context = before->getContext();
  DIExpression *expression = DIExpression::get(context, {});
  if (const auto fragment = like.getFragment())
    expression = DIExpression::createFragmentExpression(
                     expression, fragment->OffsetInBits, fragment->SizeInBits)
                     .value_or(expression);
  Value *unknown = PoisonValue::get(PointerType::getUnqual(context));
  before->getParent()->insertDbgRecordBefore(
      valueRecord(like, unknown, expression), before);
}

bool writes(const Instruction &instruction, const Value *slot) {
  const auto *store = dyn_cast<StoreInst>(&instruction);
  return store && store->getPointerOperand() == slot;
}

// Whether nothing writes `slot` between the start of `block` and the record.
bool isBeforeAnyStore(DbgVariableRecord &record, const Value *slot,
                      const BasicBlock *block) {
  const BasicBlock *current = record.getParent();
  const Instruction *previous = record.getInstruction()->getPrevNode();
  for (unsigned steps = 0; current && steps < longestStay; ++steps) {
    if (previous && writes(*previous, slot))
      return false;
    if (!previous && current == block)
      return true;
    if (previous) {
      previous = previous->getPrevNode();
    } else {
      current = current->getSinglePredecessor();
      previous = current ? &current->back() : nullptr;
    }
  }
  return false;
}

// Ends the variable's stay in `slot` wherever that is written next, unless
// another record has ended it by then.
void endAtNextStores(DbgVariableRecord &record, const Value *slot) {
  auto isNewer = [&](const DbgVariableRecord &other) {
    return &other != &record && DebugVariable(&other) == DebugVariable(&record);
  };
  SmallVector<Instruction *> worklist{record.getMarker()->MarkedInstr};
  SmallPtrSet<const BasicBlock *, 8> entered;
  for (unsigned steps = 0; !worklist.empty(); ++steps) {
    Instruction *instruction = worklist.pop_back_val();
    if (steps > 0 &&
        any_of(filterDbgVars(instruction->getDbgRecordRange()), isNewer))
      continue;
    if (writes(*instruction, slot) || steps > longestStay) {
      endValue(record, instruction->getIterator());
    } else if (Instruction *next = instruction->getNextNode()) {
      worklist.push_back(next);
    } else {
      for (BasicBlock *successor : successors(instruction))
        if (const auto start = successor->getFirstInsertionPt();
            start != successor->end() && entered.insert(successor).second)
          worklist.push_back(&*start);
    }
  }
}

} // namespace

void hideFromDebugger(Instruction &instruction) {
  instruction.dropLocation();
  for (DbgRecord &record :
       make_early_inc_range(instruction.getDbgRecordRange()))
    if (auto *variable = dyn_cast<DbgVariableRecord>(&record); !variable)
      record.eraseFromParent();
    else if (!variable->isDbgDeclare())
      variable->setKillLocation();
}

// What `block` assigns is unknown as `to` starts, unless `to` says otherwise. A
// declaration holds everywhere, and must outlive the block.
void rust::ssa_skip_block(BasicBlock *block, BasicBlock *to) {
  if (!block->getParent()->getSubprogram())
    return;
  SmallDenseSet<DebugVariable> ended;
  for (Instruction &instruction : *block)
    for (DbgVariableRecord &record :
         make_early_inc_range(filterDbgVars(instruction.getDbgRecordRange()))) {
      const auto *address = dyn_cast_or_null<AllocaInst>(
          record.hasArgList() ? nullptr : record.getVariableLocationOp(0));
      if (record.isDbgDeclare() ||
          (address && record.getExpression()->startsWithDeref())) {
        record.removeFromParent();
        to->insertDbgRecordBefore(&record, to->getFirstInsertionPt());
      } else if (ended.insert(DebugVariable(&record)).second) {
        endValue(record, to->getFirstInsertionPt());
      }
    }
}

// A load that only debug records needed would make -g change the code.
void rust::ssa_describe_stored_phi(Instruction *phi, Instruction *slot,
                                   BasicBlock *block) {
  for (DbgVariableRecord *record : findDVRValues(phi)) {
    if (record->hasArgList() || !isBeforeAnyStore(*record, slot, block))
      continue;
    record->replaceVariableLocationOp(phi, slot);
    record->setExpression(DIExpression::prepend(record->getExpression(),
                                                DIExpression::DerefBefore));
    endAtNextStores(*record, slot);
  }
}
