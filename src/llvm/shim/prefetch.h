// Prefetching for a sweep over a function's instructions.

#ifndef SSA_LLVM_SHIM_PREFETCH_H
#define SSA_LLVM_SHIM_PREFETCH_H

#include <llvm/IR/Instruction.h>

// Instructions mostly lie in memory in the order of their creation. Following
// the list from one cache miss to the next would take most of a pass's time.
inline void prefetchPast(const llvm::Instruction *instruction) {
  const char *ahead = reinterpret_cast<const char *>(instruction) + 3072;
  for (size_t line = 0; line < 3; ++line)
    __builtin_prefetch(ahead + 64 * line);
}

#endif
