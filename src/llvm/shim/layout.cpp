// The data layout that goes with a target triple.

#include "layout.h"
#include "rust/layout.h"
#include "sink.h"

#include <llvm/IR/Module.h>

using namespace llvm;

std::optional<std::string> layoutOf(const Triple &triple) {
  std::string layout = triple.computeDataLayout();
  return layout.empty() ? std::nullopt : std::optional(layout);
}

void rust::ssa_layout_missing(Module *module, SinkRef sink) {
  if (module->getDataLayout().isDefault())
    SinkStream(sink) << layoutOf(module->getTargetTriple()).value_or("");
}

// inkwell keeps a pointer to the text of the layout, and an empty one is stored
// in the object itself. Assigning would leave the text on the heap; a new
// object puts it back where that pointer leads.
void rust::ssa_layout_remove(Module *module) {
  auto *layout = const_cast<DataLayout *>(&module->getDataLayout());
  layout->~DataLayout();
  new (layout) DataLayout();
}
