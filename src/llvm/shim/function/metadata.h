// What metadata.cpp offers to the rest of the shim.

#ifndef SSA_LLVM_SHIM_FUNCTION_METADATA_H
#define SSA_LLVM_SHIM_FUNCTION_METADATA_H

#include <cstddef>

namespace llvm {
class AllocaInst;
class Instruction;
class MDNode;
} // namespace llvm

// Whether promoting or splitting the slot would lose what its metadata means.
bool mustStayInMemory(const llvm::AllocaInst &slot);

// Whether the two agree in the metadata that is part of what they compute.
bool meanTheSame(const llvm::Instruction &one, const llvm::Instruction &other);

struct AccessMetadata {
  llvm::MDNode *tbaa = nullptr;
  bool hasStructTypes = false;
  // Whether it has any other claim that removing a store would lose.
  bool isNonNull = false;
  bool hasAnnotations = false;
};

AccessMetadata accessMetadataOf(const llvm::Instruction &access);

// Drops what held only on the paths where the instruction ran.
void prepareToSpeculate(llvm::Instruction &instruction);

// Drops which other accesses the instruction is said not to alias.
void dropScopes(llvm::Instruction &instruction);

// Drops what may be said of only one instruction, or in one round of a loop.
void prepareCopy(llvm::Instruction &instruction);

// Gives a load or a store the type that a memcpy has for the bytes at `offset`.
void takeTypeOfField(llvm::Instruction &access, const llvm::Instruction &copy,
                     size_t offset);

// Whether a terminator's !llvm.loop has more than source locations.
bool hasLoopHints(const llvm::Instruction &terminator);

#endif
