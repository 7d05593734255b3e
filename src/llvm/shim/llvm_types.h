// What the names that the Rust side imports mean in C++. Every generated header
// rust/*.h begins with this one.

#ifndef SSA_LLVM_SHIM_LLVM_TYPES_H
#define SSA_LLVM_SHIM_LLVM_TYPES_H

#include <llvm-c/Core.h>

#include <cstddef>
#include <cstdint>

namespace llvm {
class BasicBlock;
class DataLayout;
class DbgRecord;
class Function;
class Instruction;
class LLVMContext;
class Module;
class Type;
class Value;
} // namespace llvm

namespace rust {

// A handle of LLVM's C API is the address of the object.
using LLVMBasicBlockRef = llvm::BasicBlock *;
using LLVMContextRef = llvm::LLVMContext *;
using LLVMDbgRecordRef = llvm::DbgRecord *;
using LLVMModuleRef = llvm::Module *;
using LLVMTargetDataRef = const llvm::DataLayout *;
using LLVMTypeRef = llvm::Type *;
using LLVMValueRef = llvm::Value *;

// Rust imports LLVMValueRef under these names where it knows more.
using LLVMFunctionRef = llvm::Function *;
using LLVMInstructionRef = llvm::Instruction *;

// As in rust/sink.h, which the compiler holds this against.
using SinkRef = void *;

} // namespace rust

#endif
