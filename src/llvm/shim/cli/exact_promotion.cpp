// The variants of mem2reg that `check` compares with. The passes use none of
// it.

#include "rust/inspect/module.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/ValueHandle.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

using namespace llvm;

namespace {

/// Runs mem2reg so that it refines no `undef` or `poison`: while it
/// runs, an instruction that it cannot see through stands in for them.
class ExactPromotion {
public:
  ExactPromotion(Function &function, rust::Promotion options)
      : function(function), tree(function), options(options) {}

  void run() {
    if (options.dead_code)
      blankUnreachableCode();
    for (Instruction &instruction : instructions(function))
      if (auto *store = dyn_cast<StoreInst>(&instruction))
        if (isa<UndefValue>(store->getValueOperand()))
          store->setOperand(0, disguise(store->getValueOperand()));
    while (promote() || (options.addresses &&
                         (eraseUnusedOffsets() || freeSlotsFromPhis()))) {
    }
    for (auto [undefined, mask] : masks) {
      mask->replaceAllUsesWith(undefined);
      mask->eraseFromParent();
    }
  }

private:
  void blankUnreachableCode() {
    for (Instruction &instruction : instructions(function))
      for (Use &operand : instruction.operands())
        if (!tree.isReachableFromEntry(operand) && isa<Instruction>(operand) &&
            operand->getType()->isPointerTy())
          blank(operand);
  }

  static void blank(Use &operand) {
    operand.set(PoisonValue::get(operand->getType()));
  }

  Value *disguise(Value *undefined) {
    Instruction *&mask = masks[undefined];
    if (!mask)
      mask = new FreezeInst(undefined, "", function.getEntryBlock().begin());
    return mask;
  }

  bool isUndefined(Value *value) const {
    auto *mask = dyn_cast<FreezeInst>(value);
    return isa<UndefValue>(value) ||
           (mask && masks.lookup(mask->getOperand(0)) == mask);
  }

  /// mem2reg overlooks the metadata, and so moves the value into a frame that
  /// may be freed before the value is read.
  bool mayPromote(AllocaInst *slot) const {
    return isAllocaPromotable(slot) &&
           !(function.isPresplitCoroutine() &&
             slot->hasMetadata(LLVMContext::MD_coro_outside_frame));
  }

  bool eraseUnusedOffsets() {
    bool changed = false;
    for (BasicBlock &block : reverse(function))
      for (Instruction &instruction : make_early_inc_range(reverse(block)))
        if (isa<GetElementPtrInst, BitCastInst, AddrSpaceCastInst>(
                instruction) &&
            instruction.use_empty()) {
          instruction.eraseFromParent();
          changed = true;
        }
    return changed;
  }

  bool promote() {
    SmallVector<AllocaInst *> slots;
    for (Instruction &instruction : function.getEntryBlock())
      if (auto *slot = dyn_cast<AllocaInst>(&instruction))
        if (mayPromote(slot))
          slots.push_back(slot);
    for (AllocaInst *slot : slots)
      prepare(slot);
    PromoteMemToReg(slots, tree);
    return !slots.empty();
  }

  void prepare(AllocaInst *slot) {
    SmallVector<Instruction *> undefinedAfter = {slot};
    for (User *user : slot->users()) {
      // mem2reg would add instructions to keep what the metadata says.
      if (auto *load = dyn_cast<LoadInst>(user))
        load->dropUnknownNonDebugMetadata();
      if (auto *marker = dyn_cast<LifetimeIntrinsic>(user))
        if (options.lifetimes)
          undefinedAfter.push_back(marker);
      // mem2reg leaves such a store, and so keeps the slot that it names.
      if (auto *store = dyn_cast<StoreInst>(user))
        if (options.addresses && !tree.isReachableFromEntry(store->getParent()))
          blank(store->getOperandUse(0));
    }
    Value *undefined = disguise(UndefValue::get(slot->getAllocatedType()));
    for (Instruction *place : undefinedAfter)
      IRBuilder<>(place->getNextNode()).CreateStore(undefined, slot);
  }

  /// Makes promotable the slots whose address only passes through phis that
  /// are dead, or that hold no other address. Returns whether anything changed.
  bool freeSlotsFromPhis() {
    bool changed = options.dead_code && eraseDeadPhis();
    MapVector<AllocaInst *, SmallSetVector<PHINode *, 4>> holders;
    DenseMap<Value *, Value *> held = heldAddresses();
    for (PHINode *phi : phis())
      if (auto *slot = dyn_cast_or_null<AllocaInst>(held.lookup(phi)))
        holders[slot].insert(phi);
    for (auto &[slot, slotHolders] : holders)
      changed |= bypassIfPromotable(slot, slotHolders);
    return changed;
  }

  SmallVector<PHINode *> phis() {
    SmallVector<PHINode *> all;
    for (BasicBlock &block : function)
      for (PHINode &phi : block.phis())
        all.push_back(&phi);
    return all;
  }

  bool eraseDeadPhis() {
    SmallVector<PHINode *> all = phis();
    SetVector<PHINode *> live;
    for (PHINode *phi : all)
      if (!all_of(phi->users(), IsaPred<PHINode>))
        live.insert(phi);
    for (size_t next = 0; next < live.size(); ++next)
      for (Value *input : live[next]->incoming_values())
        if (auto *phi = dyn_cast<PHINode>(input))
          live.insert(phi);
    for (PHINode *phi : all)
      if (!live.contains(phi)) {
        phi->replaceAllUsesWith(PoisonValue::get(phi->getType()));
        phi->eraseFromParent();
      }
    return live.size() < all.size();
  }

  /// For each phi, the one defined value that reaches it through phis, or the
  /// function itself, as a marker, if there are several.
  DenseMap<Value *, Value *> heldAddresses() {
    DenseMap<Value *, Value *> held;
    SmallVector<Use *> pending;
    for (PHINode *phi : phis())
      for (Use &input : phi->incoming_values())
        if (!isa<PHINode>(input) && !isUndefined(input))
          pending.push_back(&input);
    while (!pending.empty()) {
      Use *input = pending.pop_back_val();
      auto *phi = dyn_cast<PHINode>(input->getUser());
      if (!phi || !tree.isReachableFromEntry(phi->getIncomingBlock(*input)))
        continue;
      Value *value = isa<PHINode>(*input) ? held.lookup(*input) : input->get();
      Value *&known = held[phi];
      if (known == value || known == &function)
        continue;
      known = known ? &function : value;
      for (Use &use : phi->uses())
        pending.push_back(&use);
    }
    return held;
  }

  bool bypassIfPromotable(AllocaInst *slot,
                          const SmallSetVector<PHINode *, 4> &holders) {
    if (!slot->getParent()->isEntryBlock())
      return false;
    SmallVector<std::pair<Use *, Value *>> before;
    auto noteUses = [&](Value *value) {
      for (Use &use : value->uses())
        before.emplace_back(&use, value);
    };
    noteUses(slot);
    for_each(holders, noteUses);
    Value *nothing = PoisonValue::get(slot->getType());
    for (auto [use, value] : before)
      use->set(holders.contains(dyn_cast<PHINode>(use->getUser())) ? nothing
                                                                   : slot);
    if (mayPromote(slot))
      return true;
    for (auto [use, value] : before)
      use->set(value);
    return false;
  }

  Function &function;
  DominatorTree tree;
  rust::Promotion options;
  MapVector<Value *, Instruction *> masks;
};

} // namespace

void rust::ssa_promote_exactly(Function *function, Promotion options,
                               Value **never_poison) {
  SmallVector<WeakVH> handles;
  for (Instruction &instruction : instructions(function))
    if (!instruction.getType()->isVoidTy() &&
        isGuaranteedNotToBePoison(&instruction))
      handles.emplace_back(&instruction);
  ExactPromotion(*function, options).run();
  copy(handles, never_poison);
}

void rust::ssa_discard_body(Function *function) {
  if (none_of(*function, std::mem_fn(&BasicBlock::hasAddressTaken)))
    function->deleteBody();
}
