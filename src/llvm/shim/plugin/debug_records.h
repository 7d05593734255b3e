// Bounds the time that the code generator spends on debug records.

#ifndef SSA_LLVM_SHIM_PLUGIN_DEBUG_RECORDS_H
#define SSA_LLVM_SHIM_PLUGIN_DEBUG_RECORDS_H

#include <llvm/IR/Function.h>

// Drops the records that no debugger can observe, and all value records of the
// variables that exceed a limit. A debugger shows those as optimised out, never
// with a stale value. No instruction changes.
void dropCostlyDebugRecords(llvm::Function &function);

#endif
