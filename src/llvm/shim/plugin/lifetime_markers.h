// Prepares a function's lifetime markers for the code generator.

#ifndef SSA_LLVM_SHIM_PLUGIN_LIFETIME_MARKERS_H
#define SSA_LLVM_SHIM_PLUGIN_LIFETIME_MARKERS_H

#include <llvm/IR/Function.h>

// Makes every marker survive FastISel.
//
// FastISel drops the markers that it selects, but SelectionDAG keeps those in
// the code that FastISel leaves to it. Given only some of a slot's markers,
// stack colouring overlaps live slots; given none, it shares no slots.
void preserveLifetimeMarkers(llvm::Function &function);

// Shortens the chains of llvm.lifetime.end blocks that early returns create.
// Stack colouring and branch folding take quadratic time on such a chain.
//
// Sound because a slot loses all of its markers or none, and a slot without
// markers is live throughout the function.
void collapseLifetimeEndChains(llvm::Function &function);

#endif
