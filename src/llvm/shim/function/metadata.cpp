// What each kind of metadata means, and so what promoting, merging, copying,
// speculating and dropping a store do with it. Nothing else in the shim decides
// that.
//
// Call attributes need no table. LLVM knows how each one intersects, and two
// calls whose attributes do not are never merged.

#include "metadata.h"
#include "rust/function/shim.h"

#include <llvm/IR/AttributeMask.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Operator.h>

using namespace llvm;

namespace {

enum class Meaning : uint8_t {
  // Advice, or a note for a tool. It is never wrong, so it always stays.
  Hint,
  // A claim about the result. A survivor keeps what both claimed, and it goes
  // with its instruction.
  Result,
  // A claim about the access or the call. A survivor keeps what both claimed,
  // and a store gives way only to an access that claims the same.
  Access,
  // Part of the operation: instructions that differ in it are different.
  Operation,
  // Says where a slot must be, so the slot stays.
  Placement,
  // Dropped from a survivor, and a store gives way only to its like.
  Unknown,
};

Meaning meaningOf(unsigned kind) {
  switch (kind) {
  case LLVMContext::MD_prof:
  case LLVMContext::MD_unpredictable:
  case LLVMContext::MD_annotation:
  case LLVMContext::MD_DIAssignID:
  case LLVMContext::MD_irr_loop:
  case LLVMContext::MD_loop:
    return Meaning::Hint;
  case LLVMContext::MD_range:
  case LLVMContext::MD_nonnull:
  case LLVMContext::MD_align:
  case LLVMContext::MD_noundef:
  case LLVMContext::MD_dereferenceable:
  case LLVMContext::MD_dereferenceable_or_null:
  case LLVMContext::MD_nofree:
  case LLVMContext::MD_fpmath:
    return Meaning::Result;
  case LLVMContext::MD_tbaa:
  case LLVMContext::MD_tbaa_struct:
  case LLVMContext::MD_alias_scope:
  case LLVMContext::MD_noalias:
  case LLVMContext::MD_noalias_addrspace:
  case LLVMContext::MD_invariant_load:
  case LLVMContext::MD_invariant_group:
  case LLVMContext::MD_captures:
  case LLVMContext::MD_nontemporal:
  case LLVMContext::MD_access_group:
  case LLVMContext::MD_mem_parallel_loop_access:
  case LLVMContext::MD_mmra:
  case LLVMContext::MD_nosanitize:
  case LLVMContext::MD_pcsections:
  case LLVMContext::MD_make_implicit:
  case LLVMContext::MD_callees:
  case LLVMContext::MD_callee_type:
  case LLVMContext::MD_memprof:
  case LLVMContext::MD_callsite:
  case LLVMContext::MD_alloc_token:
    return Meaning::Access;
  case LLVMContext::MD_preserve_access_index:
    return Meaning::Operation;
  case LLVMContext::MD_coro_outside_frame:
    return Meaning::Placement;
  default:
    // LLVM's other fixed kinds belong on functions and global variables.
    return Meaning::Unknown;
  }
}

// The strongest claim that follows from each of the two, or null.
MDNode *commonClaim(unsigned kind, MDNode *one, MDNode *other) {
  if (one == other || !other)
    return other;
  switch (kind) {
  case LLVMContext::MD_range:
    return MDNode::getMostGenericRange(one, other);
  case LLVMContext::MD_align:
  case LLVMContext::MD_dereferenceable:
  case LLVMContext::MD_dereferenceable_or_null:
    return MDNode::getMostGenericAlignmentOrDereferenceable(one, other);
  case LLVMContext::MD_fpmath:
    return MDNode::getMostGenericFPMath(one, other);
  case LLVMContext::MD_tbaa:
    return MDNode::getMostGenericTBAA(one, other);
  case LLVMContext::MD_alias_scope:
    return MDNode::getMostGenericAliasScope(one, other);
  case LLVMContext::MD_noalias:
    return MDNode::intersect(one, other);
  default:
    return nullptr;
  }
}

auto metadataOf(const Instruction &instruction) {
  SmallVector<std::pair<unsigned, MDNode *>, 4> all;
  instruction.getAllMetadataOtherThanDebugLoc(all);
  return all;
}

bool agreeIn(const Instruction &one, const Instruction &other,
             std::initializer_list<Meaning> meanings) {
  auto isSharedWith = [&](const Instruction &partner) {
    return [&](const std::pair<unsigned, MDNode *> &entry) {
      return !is_contained(meanings, meaningOf(entry.first)) ||
             partner.getMetadata(entry.first) == entry.second;
    };
  };
  return all_of(metadataOf(one), isSharedWith(other)) &&
         all_of(metadataOf(other), isSharedWith(one));
}

void drop(Instruction &instruction, std::initializer_list<Meaning> meanings) {
  for (const auto &[kind, node] : metadataOf(instruction))
    if (is_contained(meanings, meaningOf(kind)))
      instruction.setMetadata(kind, nullptr);
}

} // namespace

// Once promoted, the value would be kept in the coroutine's frame, which may be
// freed before it is read. After the split, the mark means nothing.
bool mustStayInMemory(const AllocaInst &slot) {
  auto isPlacement = [](const std::pair<unsigned, MDNode *> &entry) {
    return meaningOf(entry.first) == Meaning::Placement;
  };
  return slot.getFunction()->isPresplitCoroutine() &&
         any_of(metadataOf(slot), isPlacement);
}

bool meanTheSame(const Instruction &one, const Instruction &other) {
  return agreeIn(one, other, {Meaning::Operation});
}

AccessMetadata accessMetadataOf(const Instruction &access) {
  AccessMetadata found;
  for (const auto &[kind, node] : metadataOf(access))
    if (kind == LLVMContext::MD_tbaa)
      found.tbaa = node;
    else if (kind == LLVMContext::MD_nonnull)
      found.isNonNull = true;
    else if (kind == LLVMContext::MD_tbaa_struct)
      found.hasStructTypes = true;
    else if (!is_contained({Meaning::Hint, Meaning::Result}, meaningOf(kind)))
      found.hasAnnotations = true;
  return found;
}

void rust::ssa_merge(Instruction *survivor, Instruction *duplicate) {
  survivor->andIRFlags(duplicate);
  if (auto *call = dyn_cast<CallBase>(survivor))
    call->tryIntersectAttributes(cast<CallBase>(duplicate));
  if (!survivor->hasMetadataOtherThanDebugLoc())
    return;
  drop(*survivor, {Meaning::Unknown});
  for (const auto &[kind, node] : metadataOf(*survivor))
    if (is_contained({Meaning::Result, Meaning::Access}, meaningOf(kind)))
      survivor->setMetadata(
          kind, commonClaim(kind, node, duplicate->getMetadata(kind)));
}

void rust::ssa_weaken(Instruction *instruction) {
  instruction->dropPoisonGeneratingAnnotations();
  if (auto *call = dyn_cast<CallBase>(instruction))
    call->removeRetAttr(Attribute::NoFPClass);
  if (isa<FPMathOperator>(instruction))
    instruction->copyFastMathFlags(FastMathFlags());
  drop(*instruction, {Meaning::Result, Meaning::Access, Meaning::Unknown});
}

void prepareToSpeculate(Instruction &instruction) {
  drop(instruction, {Meaning::Result, Meaning::Access, Meaning::Unknown});
  if (auto *call = dyn_cast<CallBase>(&instruction)) {
    const AttributeMask undefining = AttributeFuncs::getUBImplyingAttributes();
    call->removeRetAttrs(undefining);
    for (unsigned index = 0; index < call->arg_size(); ++index)
      call->removeParamAttrs(index, undefining);
  }
}

void dropScopes(Instruction &instruction) {
  instruction.setMetadata(LLVMContext::MD_alias_scope, nullptr);
  instruction.setMetadata(LLVMContext::MD_noalias, nullptr);
}

void prepareCopy(Instruction &instruction) {
  dropScopes(instruction);
  instruction.setMetadata(LLVMContext::MD_access_group, nullptr);
  instruction.setMetadata(LLVMContext::MD_DIAssignID, nullptr);
  instruction.setMetadata(LLVMContext::MD_loop, nullptr);
}

// The copy of a struct lists the types of its fields.
void takeTypeOfField(Instruction &access, const Instruction &copy,
                     size_t offset) {
  const AAMDNodes field = copy.getAAMetadata().adjustForAccess(
      offset, getLoadStoreType(&access), copy.getDataLayout());
  access.setMetadata(LLVMContext::MD_tbaa, field.TBAA);
}

// With -g every loop has the node, and that must not change what comes out.
bool hasLoopHints(const Instruction &terminator) {
  const MDNode *loop = terminator.getMetadata(LLVMContext::MD_loop);
  return loop &&
         any_of(drop_begin(loop->operands()), [](const MDOperand &item) {
           return !isa_and_nonnull<DILocation>(item.get());
         });
}
