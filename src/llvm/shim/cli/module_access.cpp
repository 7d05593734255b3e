// Operations on whole modules that LLVM's C API lacks.

#include "rust/module_access.h"
#include "sink.h"

#include <llvm/IR/Module.h>

using namespace llvm;

void rust::ssa_module_write_text(Module *module, SinkRef sink) {
  SinkStream out(sink);
  module->print(out, nullptr);
}
