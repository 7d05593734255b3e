// Questions about target triples.

#include "rust/target.h"
#include "layout.h"
#include "sink.h"

#include <llvm/IR/Module.h>

using namespace llvm;

bool rust::ssa_target_is_known(const char *name) {
  return Triple(name).getArch() != Triple::UnknownArch;
}

static bool samePointers(const DataLayout &one, const DataLayout &other) {
  return one.isBigEndian() == other.isBigEndian() &&
         one.getPointerSize() == other.getPointerSize();
}

// Whether `module` follows the ABI of `name`. The vendor and the
// versions do not matter, nor do the parts that `name` leaves out.
bool rust::ssa_target_suits(const char *name, Module *module) {
  const Triple requested(name);
  if (module->getTargetTriple().empty()) {
    auto layout = layoutOf(requested);
    return !layout ||
           samePointers(DataLayout(*layout), module->getDataLayout());
  }
  Triple made(Triple::normalize(module->getTargetTriple().str()));
  if (made.isOSLinux() && !made.hasEnvironment())
    made.setEnvironment(Triple::GNU);
  bool sameSystem = requested.getOS() == made.getOS() ||
                    (requested.isMacOSX() && made.isMacOSX());
  return requested.getArch() == made.getArch() &&
         (sameSystem || requested.getOSName().empty()) &&
         (requested.getEnvironment() == made.getEnvironment() ||
          !requested.hasEnvironment());
}

void rust::ssa_target_normalize(const char *name, SinkRef sink) {
  SinkStream(sink) << Triple::normalize(name);
}
