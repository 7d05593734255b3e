// What attributes and metadata say about an operation, an object or a loop.

#include "hints.h"
#include "library.h"
#include "rust/function/read_attributes.h"
#include "types.h"
#include "unescaped.h"

#include <llvm/ADT/Hashing.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

using namespace llvm;
using rust::OperationFields;

namespace {

// What decides the result besides the operands and the type. Equal tags may
// still differ, which ssa_can_merge finds out. No address goes into the hash,
// so that every run gives the same output.
uint32_t tagOf(const Instruction &instruction) {
  hash_code detail(0);
  if (const auto *compare = dyn_cast<CmpInst>(&instruction))
    detail = hash_value(compare->getPredicate());
  else if (const auto *shuffle = dyn_cast<ShuffleVectorInst>(&instruction))
    detail = hash_value(shuffle->getShuffleMask());
  else if (const auto *extract = dyn_cast<ExtractValueInst>(&instruction))
    detail = hash_value(extract->getIndices());
  else if (const auto *insert = dyn_cast<InsertValueInst>(&instruction))
    detail = hash_value(insert->getIndices());
  return static_cast<uint32_t>(detail << 8) | instruction.getOpcode();
}

// After a suspend, a coroutine goes on from elsewhere, perhaps on another
// thread.
bool mayReturnTwice(const CallBase &call) {
  return call.hasFnAttr(Attribute::ReturnsTwice) ||
         call.getIntrinsicID() == Intrinsic::eh_sjlj_setjmp ||
         call.getFunction()->isPresplitCoroutine();
}

// Whether a φ could stand for the parameter, or a copy could overwrite it.
bool canBeAssigned(const Argument &parameter) {
  if (!parameter.hasByValAttr())
    return !parameter.hasPassPointeeByValueCopyAttr() &&
           !parameter.hasSwiftErrorAttr();
  const DataLayout &layout = parameter.getParent()->getDataLayout();
  return !parameter.onlyReadsMemory() &&
         parameter.getPassPointeeByValueCopySize(layout) < offsetLimit;
}

void readTailCall(const CallBase &call, OperationFields &fields) {
  const Function &caller = *call.getFunction();
  fields.is_must_tail = call.isMustTailCall();
  fields.is_tail =
      call.isTailCall() && !call.hasOperandBundles() &&
      !caller.getFnAttribute("disable-tail-calls").getValueAsBool();
  // The linker may give the name to another body.
  fields.is_self_call = fields.is_tail && call.getCalledFunction() == &caller &&
                        !caller.isInterposable() &&
                        all_of(caller.args(), canBeAssigned);
}

void readMemoryEffects(const CallBase &call, OperationFields &fields) {
  const MemoryEffects effects = call.getMemoryEffects();
  // The target's own state is inaccessible too.
  const MemoryEffects inaccessible =
      effects.getWithoutLoc(IRMemLocation::ArgMem)
          .getWithoutLoc(IRMemLocation::ErrnoMem)
          .getWithoutLoc(IRMemLocation::Other);
  const std::array kinds{effects.getModRef(IRMemLocation::ArgMem),
                         effects.getModRef(IRMemLocation::ErrnoMem),
                         inaccessible.getModRef(),
                         effects.getModRef(IRMemLocation::Other)};
  transform(kinds, fields.memory, [](ModRefInfo kind) {
    return (isRefSet(kind) ? 1 : 0) | (isModSet(kind) ? 2 : 0);
  });
  const Function *callee = call.getCalledFunction();
  auto hasSomewhere = [&](Attribute::AttrKind kind) {
    return call.getAttributes().hasAttrSomewhere(kind) ||
           (callee && callee->getAttributes().hasAttrSomewhere(kind));
  };
  // An argument in the caller's frame is read before the callee's effects
  // begin.
  if (hasSomewhere(Attribute::InAlloca) ||
      hasSomewhere(Attribute::Preallocated))
    fields.memory[0] |= 1;
  if (hasSomewhere(Attribute::Captures) || hasSomewhere(Attribute::ByVal) ||
      hasSomewhere(Attribute::StructRet))
    fields.parameter_count = call.arg_size();
}

void readCall(CallBase &call, OperationFields &fields) {
  const Intrinsic::ID intrinsic = call.getIntrinsicID();
  const auto *assembly = dyn_cast<InlineAsm>(call.getCalledOperand());
  const Function *callee = call.getCalledFunction();
  readMemoryEffects(call, fields);
  readTailCall(call, fields);
  const bool isPinned =
      fields.is_must_tail || (assembly && assembly->hasSideEffects());
  const StringRef name = libraryNameOf(call);
  fields.library_name = name.bytes_begin();
  fields.library_name_size = name.size();
  fields.is_plain_call = !isa<CallBrInst>(call) && !call.hasOperandBundles();
  fields.is_hint = isOnlyAHint(call);
  fields.will_return &= !isPinned;
  fields.is_speculatable =
      isa<CallInst>(call) && call.hasFnAttr(Attribute::Speculatable);
  fields.is_cheap =
      is_contained({Intrinsic::smin, Intrinsic::smax, Intrinsic::umin,
                    Intrinsic::umax, Intrinsic::abs},
                   intrinsic) &&
      !call.hasOperandBundles();
  fields.returns_twice = mayReturnTwice(call);
  fields.returns_no_alias = call.hasRetAttr(Attribute::NoAlias);
  const bool isTiedToItsPlace = fields.returns_twice || call.isConvergent();
  fields.is_duplicable &=
      !isTiedToItsPlace && !fields.is_must_tail && !call.cannotDuplicate();
  fields.is_unique |= isTiedToItsPlace || isPinned || call.cannotMerge() ||
                      call.isStrictFP() || fields.returns_no_alias;
  // Attributes are intersected by position, so they must not change places.
  fields.is_commutative = intrinsic && call.isCommutative() &&
                          !call.getParamAttributes(0).hasAttributes() &&
                          !call.getParamAttributes(1).hasAttributes();
  // The verifier has rules for where the edges of an intrinsic lead.
  fields.has_fixed_edges = isa<CallBrInst>(call) && !assembly;
  fields.is_never_inlined = callee &&
                            !call.hasFnAttr(Attribute::AlwaysInline) &&
                            (callee->isDeclaration() ||
                             callee->isInterposable() || call.isNoInline());
  fields.is_assumption = intrinsic == Intrinsic::assume;
  fields.is_marker =
      call.isLifetimeStartOrEnd() || intrinsic == Intrinsic::fake_use;
}

uint64_t sizeOf(Type *type, const DataLayout &layout) {
  return type->isSized() && !type->isScalableTy()
             ? layout.getTypeAllocSize(type).getFixedValue()
             : 0;
}

// The type of the memory that is the function's own for as long as it runs.
Type *ownedBy(const Argument &argument) {
  if (argument.hasByValAttr())
    return argument.getParamByValType();
  const bool isOwn = argument.hasNoAliasAttr() &&
                     argument.hasAttribute(Attribute::Writable) &&
                     argument.hasAttribute(Attribute::DeadOnUnwind);
  return isOwn ? argument.getParamStructRetType() : nullptr;
}

void readArgument(const Argument &argument, rust::ObjectFields &fields) {
  const Function &function = *argument.getParent();
  fields.is_non_null = argument.hasNonNullAttr();
  Type *type = ownedBy(argument);
  if (!type)
    return;
  fields.size = sizeOf(type, function.getDataLayout());
  fields.is_fresh = argument.hasByValAttr();
  fields.may_be_read =
      isRefSet(function.getMemoryEffects().getModRef(IRMemLocation::ArgMem)) &&
      !argument.hasAttribute(Attribute::WriteOnly) &&
      !argument.hasAttribute(Attribute::Initializes);
  fields.may_be_captured = !argument.hasAttribute(Attribute::Captures);
}

void readLoopProperty(const MDNode &node, rust::LoopFields &found) {
  const auto *text = dyn_cast_or_null<MDString>(node.getOperand(0));
  StringRef name = text ? text->getString() : "";
  const auto *argument =
      node.getNumOperands() > 1
          ? mdconst::dyn_extract_or_null<ConstantInt>(node.getOperand(1))
          : nullptr;
  const uint64_t number = argument ? argument->getLimitedValue(UINT32_MAX) : 1;
  if (!name.consume_front("llvm.loop."))
    return;
  if (name == "mustprogress")
    found.must_progress = true;
  else if (name == "unroll.disable" || name == "disable_nonforced")
    found.forbids_unrolling = true;
  else if (name == "unroll.enable" || name == "unroll.full")
    found.unroll_up_to = UINT32_MAX;
  else if (name == "unroll.count")
    found.unroll_up_to = number;
  else if (name.ends_with(".enable"))
    found.has_other_request |= number > 0;
  else if (name.ends_with(".count") || name.ends_with(".width"))
    found.has_other_request |= number > 1;
}

} // namespace

OperationFields rust::ssa_read_operation(Instruction *instruction) {
  OperationFields fields{};
  fields.tag = tagOf(*instruction);
  fields.library_name = StringRef("").bytes_begin();
  // A token stays, even if it is unused.
  fields.is_unique = instruction->getType()->isTokenTy();
  fields.will_return = !fields.is_unique &&
                       isGuaranteedToTransferExecutionToSuccessor(instruction);
  fields.is_duplicable = !instruction->getType()->isTokenLikeTy();
  if (auto *call = dyn_cast<CallBase>(instruction)) {
    readCall(*call, fields);
    return fields;
  }
  fields.is_eh_pad = instruction->isEHPad();
  const bool writes = instruction->mayWriteToMemory() || fields.is_eh_pad;
  fill(fields.memory,
       (instruction->mayReadFromMemory() ? 1 : 0) | (writes ? 2 : 0));
  fields.is_speculatable = isSafeToSpeculativelyExecute(instruction);
  fields.is_cheap = isa<ExtractValueInst, InsertValueInst, ExtractElementInst,
                        InsertElementInst>(instruction);
  fields.has_fixed_edges = isa<IndirectBrInst>(instruction);
  fields.is_pointer_cast = isa<AddrSpaceCastInst>(instruction);
  return fields;
}

rust::ParameterFields rust::ssa_read_parameter(Instruction *instruction,
                                               uint32_t index) {
  const auto &call = *cast<CallBase>(instruction);
  ParameterFields fields{UINT64_MAX, 0, false, true, false};
  if (!call.getArgOperand(index)->getType()->isPointerTy())
    return fields;
  if (call.isByValArgument(index)) {
    fields.byval_size =
        sizeOf(call.getParamByValType(index), call.getDataLayout());
    // The argument of a `musttail` call must stay as it is.
    const MaybeAlign alignment = call.getParamAlign(index);
    fields.alignment =
        alignment && !call.isMustTailCall() ? alignment->value() : 0;
  } else if (!call.isMustTailCall() &&
             !call.isPassPointeeByValueArgument(index)) {
    fields.is_struct_return = call.paramHasAttr(index, Attribute::StructRet);
    fields.captures = !call.doesNotCapture(index);
    fields.only_reads = !fields.captures &&
                        (call.onlyReadsMemory(index) || call.onlyReadsMemory());
  }
  return fields;
}

rust::ObjectFields rust::ssa_read_object(Function *function, Value *address) {
  const DataLayout &layout = function->getDataLayout();
  ObjectFields fields{};
  fields.allocation_size = UINT64_MAX;
  if (const auto *slot = dyn_cast<AllocaInst>(address)) {
    if (const auto size = slot->getAllocationSize(layout);
        size && size->isFixed() && slot->isStaticAlloca() &&
        !slot->isSwiftError()) {
      fields.size = size->getFixedValue();
      fields.allocation_size =
          fields.size < offsetLimit ? fields.size : UINT64_MAX;
    }
  } else if (const auto *global = dyn_cast<GlobalVariable>(address)) {
    if (!global->hasExternalWeakLinkage() && !global->isThreadLocal() &&
        !global->isAbsoluteSymbolRef())
      fields.size = sizeOf(global->getValueType(), layout);
    fields.is_constant = global->isConstant();
    fields.is_unescaped = isUnescaped(global);
  } else {
    readArgument(*cast<Argument>(address), fields);
  }
  // Tagged memory traps on accesses that are otherwise harmless.
  if (function->hasFnAttribute(Attribute::SanitizeMemTag))
    fields.size = 0;
  if (fields.size > 0)
    fields.alignment = address->getPointerAlignment(layout).value();
  return fields;
}

rust::LoopFields rust::ssa_read_loop(Instruction *latch) {
  LoopFields found{};
  for (const MDOperand &item :
       drop_begin(latch->getMetadata(LLVMContext::MD_loop)->operands()))
    if (const auto *node = dyn_cast_or_null<MDTuple>(item.get());
        node && node->getNumOperands() > 0)
      readLoopProperty(*node, found);
  return found;
}
