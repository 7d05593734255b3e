#include "debug_records.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/InstIterator.h>

using namespace llvm;

namespace {

// The code generator's time is quadratic in the variables of one block.
constexpr size_t maxInlinedCallsPerBlock = 500;
// A join has a kill record for each variable that has no φ there, and tail
// duplication copies them into each predecessor.
constexpr size_t maxCopiedKillsPerBlock = 20000;
constexpr size_t minKillsPerBlock = 32;

// A lexical scope or a variable, and the call that it was inlined at, if any.
using InlinedNode = std::pair<const DINode *, const DILocation *>;
using InlinedNodeSet = DenseSet<InlinedNode>;

InlinedNode getVariable(const DbgVariableRecord &record) {
  return {record.getVariable(), record.getDebugLoc().getInlinedAt()};
}

InlinedNode getScope(const DbgVariableRecord &record) {
  return {record.getVariable()->getScope()->getNonLexicalBlockFileScope(),
          record.getDebugLoc().getInlinedAt()};
}

// Adds the scopes in which a debugger can stop while it is in `block`.
void collectScopes(const BasicBlock &block, InlinedNodeSet &scopes) {
  for (const Instruction &instruction : block) {
    if (instruction.isLifetimeStartOrEnd())
      continue;
    for (const DILocation *location = instruction.getDebugLoc(); location;
         location = location->getInlinedAt()) {
      const DIScope *scope = location->getScope();
      while (isa_and_nonnull<DILocalScope>(scope) &&
             scopes.insert({scope, location->getInlinedAt()}).second)
        scope = scope->getScope();
    }
  }
}

// A #dbg_declare applies to the whole function and costs nothing, so it stays.
template <typename Predicate>
void eraseValueRecords(BasicBlock &block, Predicate shouldErase) {
  for (Instruction &instruction : block)
    for (DbgVariableRecord &record :
         make_early_inc_range(filterDbgVars(instruction.getDbgRecordRange())))
      if (!record.isDbgDeclare() && shouldErase(record))
        record.eraseFromParent();
}

// A record has no effect unless code in its variable's scope can follow it.
// Only in an exit block is that cheap to decide exactly.
void eraseUnobservableRecords(Function &function) {
  InlinedNodeSet functionScopes;
  for (const BasicBlock &block : function)
    collectScopes(block, functionScopes);
  for (BasicBlock &block : function) {
    InlinedNodeSet blockScopes;
    if (succ_empty(&block))
      collectScopes(block, blockScopes);
    const auto &scopes = succ_empty(&block) ? blockScopes : functionScopes;
    eraseValueRecords(block, [&](const DbgVariableRecord &record) {
      return !scopes.contains(getScope(record));
    });
  }
}

void collectExcessVariables(const BasicBlock &block, InlinedNodeSet &excess) {
  const size_t predecessorCount = pred_size(&block);
  size_t killCount = 0;
  DenseSet<const DILocation *> calls;
  for (const Instruction &instruction : block)
    for (const DbgVariableRecord &record :
         filterDbgVars(instruction.getDbgRecordRange())) {
      const DILocation *call = record.getDebugLoc().getInlinedAt();
      if (call && calls.size() < maxInlinedCallsPerBlock)
        calls.insert(call);
      killCount += record.isKillLocation();
      const bool isCopiedTooOften =
          record.isKillLocation() && killCount > minKillsPerBlock &&
          killCount * predecessorCount > maxCopiedKillsPerBlock;
      if (isCopiedTooOften || (call && !calls.contains(call)))
        excess.insert(getVariable(record));
    }
}

} // namespace

void dropCostlyDebugRecords(Function &function) {
  if (!function.getSubprogram() || function.hasOptNone())
    return;
  eraseUnobservableRecords(function);
  InlinedNodeSet excessVariables;
  for (const BasicBlock &block : function)
    collectExcessVariables(block, excessVariables);
  if (excessVariables.empty())
    return;
  for (BasicBlock &block : function)
    eraseValueRecords(block, [&](const DbgVariableRecord &record) {
      return excessVariables.contains(getVariable(record));
    });
}
