// What tables.cpp offers to the rest of the shim.

#ifndef SSA_LLVM_SHIM_FUNCTION_TABLES_H
#define SSA_LLVM_SHIM_FUNCTION_TABLES_H

#include <llvm/IR/Module.h>

// The address of `entries[index]`, in a new table.
llvm::Instruction *createTableEntry(llvm::Module &module, llvm::Value *index,
                                    llvm::ArrayRef<llvm::Value *> entries);

// `entries[offset / 4]`, from a new table of their distances from its start.
llvm::Instruction *createRelativeLookup(llvm::Module &module,
                                        llvm::Value *offset,
                                        llvm::ArrayRef<llvm::Value *> entries);

#endif
