#include "ident.h"
#include "rust/plugin/build_id.h"

#include <llvm/IR/Module.h>

using namespace llvm;

PreservedAnalyses IdentPass::run(Module &module, ModuleAnalysisManager &) {
  LLVMContext &context = module.getContext();
  MDNode *ident = MDNode::get(
      context, MDString::get(context, rust::ssa_plugin_get_ident()));
  // With -fno-ident clang creates no llvm.ident, and neither does this pass.
  NamedMDNode *idents = module.getNamedMetadata("llvm.ident");
  if (idents && !is_contained(idents->operands(), ident))
    idents->addOperand(ident);
  return PreservedAnalyses::all();
}
