// Runs the linked-in code generator with llc's default options.

#include "rust/native_code.h"
#include "error_collector.h"
#include "linked_targets.h"
#include "plugin/code_generator.h"
#include "sink.h"

#include <llvm/Analysis/RuntimeLibcallInfo.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/CodeGen/CommandFlags.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/MC/TargetRegistry.h>

using namespace llvm;

namespace {

std::unique_ptr<TargetMachine> createMachine(const Module &module,
                                             raw_ostream &errors) {
  const Triple &triple = module.getTargetTriple();
  std::string cause;
  const Target *target = TargetRegistry::lookupTarget(triple, cause);
  if (!target) {
    errors << cause;
    return nullptr;
  }
  // The defaults of TargetOptions are not llc's: they lack .init_array.
  static const codegen::RegisterCodeGenFlags flags;
  TargetOptions options = codegen::InitTargetOptionsFromCodeGenFlags(triple);
  options.MCOptions.AsmVerbose = true;
  return std::unique_ptr<TargetMachine>(target->createTargetMachine(
      triple, "", "", options, Reloc::PIC_, module.getCodeModel(),
      CodeGenOptLevel::Default));
}

} // namespace

bool rust::ssa_has_code_generator(Module *module) {
  return initialiseTarget(module->getTargetTriple());
}

void rust::ssa_generate_code(Module *module, bool isAssembly, SinkRef output,
                             SinkRef errors) {
  SinkStream errorStream(errors);
  const auto machine = createMachine(*module, errorStream);
  if (!machine)
    return;
  module->setDataLayout(machine->createDataLayout());
  // An object writer must be able to seek.
  SmallString<0> code;
  raw_svector_ostream stream(code);
  collectErrors(module->getContext(), errorStream, [&] {
    prepareCodeGenerator(*module, *machine);
    const TargetOptions &options = machine->Options;
    legacy::PassManager passes;
    passes.add(new TargetLibraryInfoWrapperPass(module->getTargetTriple()));
    passes.add(new RuntimeLibraryInfoWrapper(
        module->getTargetTriple(), options.ExceptionModel, options.FloatABIType,
        options.EABIVersion, options.MCOptions.ABIName, options.VecLib));
    const auto fileType = isAssembly ? CodeGenFileType::AssemblyFile
                                     : CodeGenFileType::ObjectFile;
    if (machine->addPassesToEmitFile(passes, stream, nullptr, fileType))
      errorStream << "the target does not support this type of file";
    else
      passes.run(*module);
  });
  SinkStream(output) << code;
}
