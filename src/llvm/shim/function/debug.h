// What the files on debug records offer to the rest of the shim.

#ifndef SSA_LLVM_SHIM_FUNCTION_DEBUG_H
#define SSA_LLVM_SHIM_FUNCTION_DEBUG_H

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/SmallVector.h>

namespace llvm {
class AllocaInst;
class BasicBlock;
class DbgVariableRecord;
class DIExpression;
class Instruction;
class Value;
} // namespace llvm

// A #dbg_value of the same variable as `like`.
llvm::DbgVariableRecord *valueRecord(const llvm::DbgVariableRecord &like,
                                     llvm::Value *value,
                                     llvm::DIExpression *expression);

// The records that say that a variable lives in `slot`, for good or for now.
llvm::SmallVector<llvm::DbgVariableRecord *, 2>
recordsOfAddress(llvm::AllocaInst &slot);

// From `before` on, the variable of `resident` is `value`, which fills its
// slot.
void describeValue(const llvm::DbgVariableRecord &resident, llvm::Value *value,
                   llvm::Instruction &before);

// Lets a debugger look past the slots whose stores `block` overwrites.
void describeOverwrittenStores(llvm::BasicBlock &block);

// Lets no debug record depend on instructions that are about to go.
void salvageVariables(llvm::ArrayRef<llvm::Instruction *> doomed);

// For an instruction that now runs on paths where the source does not get to
// it.
void hideFromDebugger(llvm::Instruction &instruction);

#endif
