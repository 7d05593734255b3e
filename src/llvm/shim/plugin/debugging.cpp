#include "debugging.h"
#include "function/debug.h"

#include <llvm/IR/Function.h>

using namespace llvm;

PreservedAnalyses DescribeStoresPass::run(Function &function,
                                          FunctionAnalysisManager &) {
  if (function.getSubprogram() && !function.hasOptNone())
    for_each(function, describeOverwrittenStores);
  return PreservedAnalyses::all();
}
