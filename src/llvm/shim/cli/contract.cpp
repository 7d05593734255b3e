// Reads what attributes, metadata and linkage promise, for `check`'s
// interpreter.

#include "rust/inspect/contract.h"
#include "rust/inspect/access.h"
#include "rust/inspect/symbol.h"

#include <llvm/Analysis/AliasAnalysis.h>
#include <llvm/Analysis/ScopedNoAliasAA.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TypeBasedAliasAnalysis.h>
#include <llvm/IR/ConstantRange.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/GlobalStatus.h>

using namespace llvm;

namespace {

AttributeList attributesOf(const Value *holder) {
  if (const auto *function = dyn_cast<Function>(holder))
    return function->getAttributes();
  const auto *call = dyn_cast<CallBase>(holder);
  return call ? call->getAttributes() : AttributeList();
}

void addRange(rust::ValueAttributes &attributes, const APInt &low,
              const APInt &high) {
  if (low.getBitWidth() > 64) {
    attributes.has_other_ranges = true;
    return;
  }
  attributes.range[0] = low.getZExtValue();
  attributes.range[1] = high.getZExtValue();
}

void addMetadata(rust::ValueAttributes &attributes,
                 const Instruction &instruction) {
  auto number = [](const MDNode *node, unsigned index) -> const APInt & {
    return mdconst::extract<ConstantInt>(node->getOperand(index))->getValue();
  };
  attributes.no_undef |= instruction.hasMetadata(LLVMContext::MD_noundef);
  attributes.non_null |=
      instruction.hasMetadata(LLVMContext::MD_nonnull) ||
      instruction.hasMetadata(LLVMContext::MD_dereferenceable);
  if (const MDNode *node = instruction.getMetadata(LLVMContext::MD_range)) {
    addRange(attributes, number(node, 0), number(node, 1));
    attributes.has_other_ranges |= node->getNumOperands() > 2;
  }
  if (const MDNode *node = instruction.getMetadata(LLVMContext::MD_align))
    attributes.alignment = number(node, 0).getZExtValue();
  for (unsigned kind : {LLVMContext::MD_dereferenceable,
                        LLVMContext::MD_dereferenceable_or_null})
    if (const MDNode *node = instruction.getMetadata(kind))
      attributes.dereferenceable = number(node, 0).getZExtValue();
}

/// A bit for each of the bytes 0 to 63 that `ranges` cover.
uint64_t getByteMask(ArrayRef<ConstantRange> ranges) {
  uint64_t mask = 0;
  for (const ConstantRange &range : ranges)
    for (unsigned byte = 0; byte < 64; ++byte)
      if (range.contains(APInt(range.getBitWidth(), byte)))
        mask |= uint64_t{1} << byte;
  return mask;
}

void printAttributes(raw_ostream &out, StringRef position, AttributeSet set) {
  for (Attribute attribute : set)
    out << position << ' ' << attribute.getAsString() << '\n';
}

void printAnnotations(raw_ostream &out, const Instruction &instruction) {
  SmallVector<std::pair<unsigned, MDNode *>> attachments;
  instruction.getAllMetadata(attachments);
  SmallVector<StringRef> names;
  if (!attachments.empty())
    instruction.getContext().getMDKindNames(names);
  for (auto [kind, node] : attachments) {
    const bool hasIntervals =
        kind == LLVMContext::MD_range && node->getNumOperands() > 2;
    out << "metadata " << names[kind]
        << (hasIntervals ? " with several intervals\n" : "\n");
  }
  if (const auto *call = dyn_cast<CallBase>(&instruction))
    for (unsigned index = 0; index < call->getNumOperandBundles(); ++index)
      out << "bundle " << call->getOperandBundleAt(index).getTagName() << '\n';
}

/// What LLVM knows of the libraries of the module's target.
const TargetLibraryInfoImpl &libraries(const Module &module) {
  static const TargetLibraryInfoImpl known(module.getTargetTriple());
  return known;
}

} // namespace

rust::ValueAttributes rust::ssa_inspect_attributes(Value *holder,
                                                   int32_t position) {
  AttributeList all = attributesOf(holder);
  AttributeSet set =
      position < 0 ? all.getRetAttrs() : all.getParamAttrs(position);
  auto has = [set](Attribute::AttrKind kind) { return set.hasAttribute(kind); };
  ValueAttributes attributes{};
  attributes.no_undef = has(Attribute::NoUndef) ||
                        has(Attribute::Dereferenceable) ||
                        has(Attribute::DereferenceableOrNull);
  attributes.non_null = has(Attribute::NonNull) ||
                        has(Attribute::Dereferenceable) ||
                        has(Attribute::ByVal) || has(Attribute::StructRet);
  attributes.no_alias = has(Attribute::NoAlias);
  const CaptureInfo captures = set.getCaptureInfo();
  attributes.no_capture =
      !capturesFullProvenance(captures.getOtherComponents());
  attributes.no_provenance_capture =
      !capturesAnyProvenance(captures.getOtherComponents());
  attributes.no_result_capture =
      !capturesAnyProvenance(captures.getRetComponents());
  attributes.no_address_capture = !capturesAddress(CaptureComponents(captures));
  attributes.no_read = has(Attribute::ReadNone) || has(Attribute::WriteOnly);
  attributes.is_output =
      has(Attribute::Initializes) || has(Attribute::StructRet);
  attributes.is_writable = has(Attribute::Writable);
  attributes.dead_on_unwind = has(Attribute::DeadOnUnwind);
  attributes.sign_extends = has(Attribute::SExt);
  attributes.zero_extends = has(Attribute::ZExt);
  attributes.in_register = has(Attribute::InReg);
  if (has(Attribute::Initializes))
    attributes.initialized_bytes =
        getByteMask(set.getAttribute(Attribute::Initializes).getInitializes());
  attributes.no_write = has(Attribute::ReadNone) || has(Attribute::ReadOnly);
  attributes.is_returned = has(Attribute::Returned);
  attributes.dead_on_return = has(Attribute::DeadOnReturn);
  attributes.no_float_classes = set.getNoFPClass();
  attributes.alignment = set.getAlignment().valueOrOne().value();
  attributes.dereferenceable = std::max(set.getDereferenceableBytes(),
                                        set.getDereferenceableOrNullBytes());
  if (has(Attribute::Range)) {
    const ConstantRange &range = set.getAttribute(Attribute::Range).getRange();
    addRange(attributes, range.getLower(), range.getUpper());
  }
  const auto *instruction = dyn_cast<Instruction>(holder);
  if (Type *copied = set.getByValType()) {
    const DataLayout &layout = instruction
                                   ? instruction->getDataLayout()
                                   : cast<Function>(holder)->getDataLayout();
    attributes.byval_bytes = layout.getTypeAllocSize(copied).getKnownMinValue();
  }
  if (instruction && position < 0)
    addMetadata(attributes, *instruction);
  return attributes;
}

rust::Effects rust::ssa_inspect_effects(Value *holder) {
  AttributeList attributes = attributesOf(holder);
  MemoryEffects memory = attributes.getMemoryEffects();
  ModRefInfo arguments = memory.getModRef(IRMemLocation::ArgMem);
  ModRefInfo other = memory.getModRef(IRMemLocation::Other);
  Effects effects;
  effects.reads_arguments = isRefSet(arguments);
  effects.writes_arguments = isModSet(arguments);
  effects.reads_other = isRefSet(other);
  effects.writes_other = isModSet(other);
  effects.writes_inaccessible =
      isModSet(memory.getModRef(IRMemLocation::InaccessibleMem));
  effects.writes_errno = isModSet(memory.getModRef(IRMemLocation::ErrnoMem));
  effects.may_free =
      !attributes.hasFnAttr(Attribute::NoFree) && !memory.onlyReadsMemory();
  effects.may_synchronize =
      !attributes.hasFnAttr(Attribute::NoSync) && !memory.doesNotAccessMemory();
  effects.may_recurse = !attributes.hasFnAttr(Attribute::NoRecurse) &&
                        !attributes.hasFnAttr(Attribute::NoCallback);
  effects.must_progress = attributes.hasFnAttr(Attribute::MustProgress);
  effects.may_return = !attributes.hasFnAttr(Attribute::NoReturn);
  effects.may_unwind = !attributes.hasFnAttr(Attribute::NoUnwind);
  effects.may_diverge = !attributes.hasFnAttr(Attribute::WillReturn);
  effects.is_allocator = attributes.hasFnAttr(Attribute::AllocKind);
  return effects;
}

char *rust::ssa_inspect_annotations(Value *holder) {
  std::string text;
  raw_string_ostream out(text);
  const AttributeList attributes = attributesOf(holder);
  printAttributes(out, "function", attributes.getFnAttrs());
  printAttributes(out, "result", attributes.getRetAttrs());
  for (unsigned index = 0; index < attributes.getNumAttrSets(); ++index)
    printAttributes(out, "parameter", attributes.getParamAttrs(index));
  if (const auto *instruction = dyn_cast<Instruction>(holder))
    printAnnotations(out, *instruction);
  return LLVMCreateMessage(text.c_str());
}

rust::MemoryOrdering rust::ssa_inspect_ordering(Instruction *instruction) {
  MemoryOrdering result{};
  AtomicOrdering ordering = AtomicOrdering::NotAtomic;
  if (const auto *load = dyn_cast<LoadInst>(instruction))
    ordering = load->getOrdering();
  else if (const auto *store = dyn_cast<StoreInst>(instruction))
    ordering = store->getOrdering();
  else if (const auto *fence = dyn_cast<FenceInst>(instruction))
    ordering = fence->getOrdering();
  else if (const auto *update = dyn_cast<AtomicRMWInst>(instruction))
    ordering = update->getOrdering();
  else if (const auto *exchange = dyn_cast<AtomicCmpXchgInst>(instruction)) {
    ordering = exchange->getSuccessOrdering();
    result.acquires_on_failure =
        isAcquireOrStronger(exchange->getFailureOrdering());
  }
  result.is_volatile = instruction->isVolatile();
  result.is_atomic = isStrongerThanUnordered(ordering);
  result.acquires =
      isAcquireOrStronger(ordering) && !isa<StoreInst>(instruction);
  result.releases =
      isReleaseOrStronger(ordering) && !isa<LoadInst>(instruction);
  result.is_sequentially_consistent =
      ordering == AtomicOrdering::SequentiallyConsistent;
  result.is_between_threads =
      result.is_atomic &&
      getAtomicSyncScopeID(instruction) != SyncScope::SingleThread;
  return result;
}

bool rust::ssa_inspect_scopes_may_alias(Instruction *first,
                                        Instruction *second) {
  auto allows = [](const Instruction *scoped, const Instruction *other) {
    return ScopedNoAliasAAResult::mayAliasInScopes(
        scoped->getMetadata(LLVMContext::MD_alias_scope),
        other->getMetadata(LLVMContext::MD_noalias));
  };
  return allows(first, second) && allows(second, first);
}

bool rust::ssa_inspect_types_may_alias(Value *first, Value *second) {
  auto location = [](Value *tag) {
    AAMDNodes nodes;
    nodes.TBAA = cast<MDNode>(cast<MetadataAsValue>(tag)->getMetadata());
    Value *anywhere = PoisonValue::get(PointerType::get(tag->getContext(), 0));
    return MemoryLocation::getBeforeOrAfter(anywhere, nodes);
  };
  if (!isa<MetadataAsValue>(first) || !isa<MetadataAsValue>(second))
    return true;
  static const TargetLibraryInfoImpl noTarget{Triple()};
  TargetLibraryInfo library(noTarget);
  TypeBasedAAResult byType(/*UsingTypeSanitizer=*/false);
  AAResults analyses(library);
  analyses.addAAResult(byType);
  return !analyses.isNoAlias(location(first), location(second));
}

rust::SymbolTraits rust::ssa_inspect_symbol(Value *global) {
  const auto *object = cast<GlobalObject>(global);
  SymbolTraits traits{};
  traits.is_local = object->hasLocalLinkage();
  traits.is_mergeable = object->hasGlobalUnnamedAddr();
  if (const auto *function = dyn_cast<Function>(object)) {
    LibFunc known{};
    traits.is_constant = true;
    traits.is_definitive =
        !function->isDeclaration() && !function->isInterposable();
    traits.is_never_inlined = function->hasFnAttribute(Attribute::NoInline);
    traits.is_read = function->hasAddressTaken();
    traits.is_library =
        !traits.is_local && TargetLibraryInfo(libraries(*function->getParent()))
                                .getLibFunc(*function, known);
    return traits;
  }
  const auto *variable = cast<GlobalVariable>(object);
  GlobalStatus uses;
  traits.is_constant = variable->isConstant();
  traits.is_definitive = variable->hasDefinitiveInitializer();
  traits.is_read = GlobalStatus::analyzeGlobal(variable, uses) || uses.IsLoaded;
  return traits;
}

bool rust::ssa_inspect_bits(Value *constant, uint32_t offset, uint64_t *words) {
  APInt bits;
  if (const auto *integer = dyn_cast<ConstantInt>(constant))
    bits = integer->getValue();
  else if (const auto *number = dyn_cast<ConstantFP>(constant))
    bits = number->getValue().bitcastToAPInt();
  else
    return false;
  bits = bits.lshr(std::min(offset, bits.getBitWidth())).zextOrTrunc(128);
  words[0] = bits.extractBitsAsZExtValue(64, 0);
  words[1] = bits.extractBitsAsZExtValue(64, 64);
  return true;
}
