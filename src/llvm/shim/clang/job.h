// One run of clang's compiler, `clang -cc1 ...`, in this process.

#ifndef SSA_LLVM_SHIM_CLANG_JOB_H
#define SSA_LLVM_SHIM_CLANG_JOB_H

#include <llvm/ADT/ArrayRef.h>

// EX_SOFTWARE, the status with which a job tells the driver that it has
// crashed.
constexpr int internalErrorStatus = 70;

// Whether all that the job needs is linked in. `arguments` follow -cc1.
bool canRunJob(llvm::ArrayRef<const char *> arguments);

// Runs such a job with our passes, and returns its exit status. A process can
// do so only once.
int runJob(llvm::ArrayRef<const char *> arguments);

#endif
