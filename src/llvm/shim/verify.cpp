// Verifies a function that a client has built, and perhaps not finished.

#include "rust/verify.h"
#include "sink.h"

#include <llvm/IR/Function.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Verifier.h>

using namespace llvm;

// Whether `value` is local to anything but `function`: to another function, or
// to none.
static bool isForeign(const Value *value, const Function *function) {
  if (const auto *instruction = dyn_cast<Instruction>(value))
    return !instruction->getParent() || instruction->getFunction() != function;
  if (const auto *block = dyn_cast<BasicBlock>(value))
    return block->getParent() != function;
  if (const auto *argument = dyn_cast<Argument>(value))
    return argument->getParent() != function;
  return false;
}

// What is wrong with the links of `block`, or null.
static const char *brokenLink(const BasicBlock &block) {
  auto isOutside = [&block](const Value *value) {
    return !value || isForeign(value, block.getParent());
  };
  if (!block.getTerminator())
    return "has no terminator";
  if (any_of(block.users(), isOutside))
    return "is used outside the function";
  for (const Instruction &instruction : block) {
    const auto *phi = dyn_cast<PHINode>(&instruction);
    if (any_of(instruction.operand_values(), isOutside) ||
        (phi && any_of(phi->blocks(), isOutside)))
      return "uses a value or a block that is not in the function";
    if (any_of(instruction.users(), isOutside))
      return "defines a value that is used outside the function";
  }
  return nullptr;
}

void rust::ssa_verify_links(Function *function, SinkRef complaints) {
  for (const BasicBlock &block : *function) {
    if (const char *fault = brokenLink(block)) {
      SinkStream out(complaints);
      out << "block ";
      // Numbering the blocks would walk the links that are broken.
      if (block.hasName())
        out << '%' << block.getName();
      else
        out << "number " << block.getNumber();
      out << ' ' << fault;
      return;
    }
  }
}

void rust::ssa_verify_function(Function *function, SinkRef complaints) {
  SinkStream out(complaints);
  verifyFunction(*function, &out);
}
