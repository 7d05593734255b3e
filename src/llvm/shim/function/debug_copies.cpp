// Keeps debug records true where code is copied. The copy of a block starts
// with every variable that the block assigns unknown; see ssa_skip_block.

#include "debug.h"
#include "rust/function/shim.h"

#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/DebugProgramInstruction.h>
#include <llvm/IR/Instructions.h>

using namespace llvm;

// Whether the record is at the start of its block, and the only one there for
// its variable.
static bool holdsThroughoutBlock(DbgVariableRecord &record) {
  BasicBlock &block = *record.getParent();
  for (Instruction &instruction : block)
    for (DbgVariableRecord &other :
         filterDbgVars(instruction.getDbgRecordRange()))
      if (&other != &record &&
          DebugVariableAggregate(&other) == DebugVariableAggregate(&record) &&
          other.getExpression()->fragmentsOverlap(record.getExpression()))
        return false;
  return record.getInstruction() == &*block.getFirstNonPHIIt();
}

void rust::ssa_describe_like_phi(Instruction *phi, BasicBlock *block,
                                 Value *value) {
  for (DbgVariableRecord *record : findDVRValues(phi)) {
    if (record->getParent() == phi->getParent() && !record->hasArgList() &&
        holdsThroughoutBlock(*record))
      block->insertDbgRecordBefore(
          valueRecord(*record, value, record->getExpression()),
          block->getFirstInsertionPt());
  }
}

void rust::ssa_undescribe(Instruction *value, bool exceptInItsBlock) {
  if (isa<AllocaInst>(value) || !value->isUsedByMetadata())
    return;
  SmallVector<DbgVariableRecord *> records;
  findDbgUsers(value, records);
  for (DbgVariableRecord *record : records)
    if (!exceptInItsBlock || record->getParent() != value->getParent())
      record->setKillLocation();
}
