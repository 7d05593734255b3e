// What `check` asks about values beyond LLVM's C API. The passes use none of
// it.

#include "rust/inspect/function.h"
#include "rust/inspect/instruction.h"
#include "rust/inspect/layout.h"
#include "rust/inspect/value.h"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

using namespace llvm;

namespace {

/// Whether the call only computes its result, from its operands and memory.
bool onlyComputes(const CallInst &call) {
  return isa<AssumeInst>(call) ||
         !(call.mayHaveSideEffects() || call.isConvergent() ||
           call.isMustTailCall() || call.isStrictFP() ||
           call.getType()->isTokenTy() ||
           call.getFunction()->isPresplitCoroutine());
}

rust::Role roleOf(const Instruction &instruction) {
  using rust::Role;
  if (isa<PHINode>(instruction))
    return Role::Phi;
  if (const auto *slot = dyn_cast<AllocaInst>(&instruction))
    return slot->isStaticAlloca() ? Role::Slot : Role::Effect;
  if (const auto *load = dyn_cast<LoadInst>(&instruction))
    return load->isSimple() ? Role::Guarded : Role::Effect;
  if (const auto *call = dyn_cast<CallInst>(&instruction))
    return onlyComputes(*call) ? Role::Guarded : Role::Effect;
  if (instruction.isIntDivRem())
    return Role::Guarded;
  bool isPure =
      isa<BinaryOperator, UnaryOperator, CastInst, CmpInst, SelectInst,
          GetElementPtrInst, ExtractElementInst, InsertElementInst,
          ShuffleVectorInst, ExtractValueInst, InsertValueInst>(instruction);
  return isPure ? Role::Pure : Role::Effect;
}

uint64_t accessedBytes(const Instruction &instruction) {
  const auto *store = dyn_cast<StoreInst>(&instruction);
  if (!isa<LoadInst>(instruction) && !(store && store->isSimple()))
    return 0;
  TypeSize size = instruction.getDataLayout().getTypeStoreSize(
      getLoadStoreType(&instruction));
  return size.isScalable() ? 0 : size.getFixedValue();
}

} // namespace

rust::Traits rust::ssa_inspect_traits(Instruction *instruction) {
  Traits traits;
  traits.role = roleOf(*instruction);
  traits.reads = instruction->mayReadFromMemory();
  traits.writes = instruction->mayWriteToMemory();
  if (isa<AssumeInst>(instruction))
    traits.reads = traits.writes = false;
  traits.commutes = instruction->isCommutative();
  traits.creates_poison = instruction->getType()->isVoidTy() ||
                          canCreatePoison(cast<Operator>(instruction));
  traits.marks_lifetime = isa<LifetimeIntrinsic>(instruction);
  traits.accessed_bytes = accessedBytes(*instruction);
  return traits;
}

bool rust::ssa_inspect_strides(Instruction *instruction, Stride *strides) {
  auto *address = dyn_cast<GetElementPtrInst>(instruction);
  if (!address)
    return false;
  const DataLayout &layout = instruction->getDataLayout();
  for (auto step = gep_type_begin(address), end = gep_type_end(address);
       step != end; ++step) {
    StructType *fields = step.getStructTypeOrNull();
    TypeSize size = fields ? layout.getStructLayout(fields)->getElementOffset(
                                 cast<Constant>(step.getOperand())
                                     ->getUniqueInteger()
                                     .getZExtValue())
                           : step.getSequentialElementStride(layout);
    if (size.isScalable())
      return false;
    uint64_t bytes = size.getFixedValue();
    *strides++ = fields ? Stride{0, bytes} : Stride{bytes, 0};
  }
  return true;
}

bool rust::ssa_inspect_has_fixed_size(Type *ty) {
  return ty->isSized() && !ty->isScalableTy();
}

bool rust::ssa_inspect_never_poison(Value *value) {
  return !value->getType()->isVoidTy() && isGuaranteedNotToBePoison(value);
}

Value *rust::ssa_inspect_global(Value *value, int64_t *offset) {
  auto *global = dyn_cast<GlobalObject>(getUnderlyingObject(value));
  if (!global || !value->getType()->isPointerTy())
    return nullptr;
  Value *base =
      GetPointerBaseWithConstantOffset(value, *offset, global->getDataLayout());
  return base == global ? global : nullptr;
}

char *rust::ssa_inspect_text(Value *value, Value *user) {
  std::string text;
  raw_string_ostream out(text);
  value->printAsOperand(out, /*PrintType=*/false,
                        cast<GlobalValue>(user)->getParent());
  return LLVMCreateMessage(text.c_str());
}

void rust::ssa_inspect_subtrees(Function *function, Subtree *subtrees) {
  DominatorTree tree(*function);
  tree.updateDFSNumbers();
  for (BasicBlock &block : *function) {
    if (DomTreeNode *node = tree.getNode(&block))
      *subtrees = {node->getDFSNumIn(), node->getDFSNumOut()};
    ++subtrees;
  }
}

bool rust::ssa_inspect_has_address(BasicBlock *block) {
  return block->hasAddressTaken();
}
