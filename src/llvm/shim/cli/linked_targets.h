// The code generators that are linked into the command.

#ifndef SSA_LLVM_SHIM_CLI_LINKED_TARGETS_H
#define SSA_LLVM_SHIM_CLI_LINKED_TARGETS_H

#include <llvm/Support/TargetSelect.h>
#include <llvm/TargetParser/Triple.h>

// False if that target's code generator is not linked in.
inline bool initialiseTarget(const llvm::Triple &target) {
  if (target.isX86()) {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    LLVMInitializeX86AsmParser();
  } else if (target.isAArch64()) {
    LLVMInitializeAArch64TargetInfo();
    LLVMInitializeAArch64Target();
    LLVMInitializeAArch64TargetMC();
    LLVMInitializeAArch64AsmPrinter();
    LLVMInitializeAArch64AsmParser();
  }
  return target.isX86() || target.isAArch64();
}

#endif
