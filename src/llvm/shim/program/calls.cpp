// What the model leaves out about calls and other values, and the attributes
// that say what a call does.

#include "facts.h"
#include "hints.h"
#include "rust/program/shim.h"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/EHPersonalities.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/ProfDataUtils.h>
#include <llvm/Transforms/Utils/Local.h>

using namespace llvm;
using rust::ValueKind;

namespace {

uint64_t bitOf(unsigned argument) {
  return uint64_t{1} << std::min(argument, 63U);
}

// Whether an operand that only an immediate can satisfy is not a constant.
bool lacksImmediate(const CallBase &call) {
  const auto *code = dyn_cast<InlineAsm>(call.getCalledOperand());
  if (!code)
    return false;
  auto isImmediate = [](StringRef letter) {
    return letter.size() == 1 && StringRef("insEFIJKLMNOPeZ").contains(letter);
  };
  unsigned argument = 0;
  for (const InlineAsm::ConstraintInfo &operand : code->ParseConstraints())
    if (operand.hasArg() && !isa<Constant>(call.getArgOperand(argument++)) &&
        !operand.Codes.empty() && all_of(operand.Codes, isImmediate))
      return true;
  return false;
}

bool isTile(const Type *type) { return type->isX86_AMXTy(); }

void describe(const IntrinsicInst &call, rust::CallFacts &facts) {
  facts.is_intrinsic = true;
  facts.is_annotation = call.isAssumeLikeIntrinsic();
  facts.tests_constant = call.getIntrinsicID() == Intrinsic::is_constant;
  facts.uses_tiles = any_of(call.getFunctionType()->subtypes(), isTile);
  facts.passes_object_size = call.getIntrinsicID() == Intrinsic::objectsize &&
                             any_of(call.users(), IsaPred<CallBase>);
  facts.finds_frame = findsFrame(call);
}

ModRefInfo accessOf(bool reads, bool writes) {
  return (reads ? ModRefInfo::Ref : ModRefInfo::NoModRef) |
         (writes ? ModRefInfo::Mod : ModRefInfo::NoModRef);
}

void declare(Argument &parameter, const rust::Effects &effects) {
  const uint64_t bit = bitOf(parameter.getArgNo());
  if (effects.keeps_arguments & bit)
    return;
  const CaptureInfo captures(effects.compares_arguments & bit
                                 ? CaptureComponents::Address
                                 : CaptureComponents::None);
  parameter.addAttr(Attribute::getWithCaptureInfo(
      parameter.getContext(),
      captures & parameter.getAttributes().getCaptureInfo()));
  if (effects.writes_arguments & bit || parameter.onlyReadsMemory() ||
      parameter.hasAttribute(Attribute::WriteOnly))
    return;
  parameter.removeAttr(Attribute::Writable);
  parameter.addAttr(effects.reads_arguments & bit ? Attribute::ReadOnly
                                                  : Attribute::ReadNone);
}

} // namespace

rust::ValueFacts rust::ssa_value(Value *value) {
  if (isa<CallBase>(value))
    return {ValueKind::Call, 0};
  if (const auto *parameter = dyn_cast<Argument>(value))
    return {parameter->hasPassPointeeByValueCopyAttr()
                ? ValueKind::CopiedParameter
                : ValueKind::Plain,
            0};
  if (const auto *slot = dyn_cast<AllocaInst>(value)) {
    const auto size = slot->getAllocationSize(slot->getDataLayout());
    return {ValueKind::Slot, size ? size->getKnownMinValue() : 0};
  }
  if (const auto *end = dyn_cast<Instruction>(value)) {
    if (end->isTerminator() && hasValidBranchWeightMD(*end))
      return {ValueKind::Weighted, end->getNumSuccessors()};
    return {end->mayThrow() ? ValueKind::Unwinds : ValueKind::Plain, 0};
  }
  if (!value->getType()->isPointerTy())
    return {ValueKind::Plain, 0};
  if (isa<ConstantPointerNull>(value))
    return {ValueKind::Null, 0};
  const auto *variable = dyn_cast<GlobalVariable>(getUnderlyingObject(value));
  return {variable && variable->isConstant() ? ValueKind::ReadOnly
                                             : ValueKind::Plain,
          0};
}

void rust::ssa_weights(Instruction *terminator, uint32_t *weights) {
  SmallVector<uint32_t> found;
  extractBranchWeights(*terminator, found);
  copy(found, weights);
}

rust::CallFacts rust::ssa_call(Instruction *instruction) {
  const auto &call = *cast<CallBase>(instruction);
  CallFacts facts{};
  facts.instruction = instruction;
  facts.arguments = call.arg_size();
  facts.returns_twice = returnsTwice(call);
  facts.has_bundles = call.hasOperandBundles();
  if (const auto *intrinsic = dyn_cast<IntrinsicInst>(&call)) {
    describe(*intrinsic, facts);
    return facts;
  }
  Function *callee = call.getCalledFunction();
  if (callee && !callee->isDeclaration()) {
    facts.callee = callee;
    facts.is_forced = call.hasFnAttr(Attribute::AlwaysInline);
  }
  facts.is_cold = call.hasFnAttr(Attribute::Cold);
  // clang says where such a call is in the source, for the message.
  facts.is_diagnosed = call.hasMetadataOtherThanDebugLoc() && callee &&
                       (callee->hasFnAttribute("dontcall-error") ||
                        callee->hasFnAttribute("dontcall-warn"));
  facts.lacks_immediate = lacksImmediate(call);
  facts.has_inalloca = call.hasInAllocaArgument();
  for (unsigned number = 0; number < call.arg_size(); number++)
    if (call.getArgOperand(number)->getType()->isPointerTy() &&
        call.isByValArgument(number))
      facts.copied |= bitOf(number);
  const auto *plain = dyn_cast<CallInst>(&call);
  facts.can_be_marked_tail =
      plain && !plain->isNoTailCall() && !plain->isMustTailCall();
  return facts;
}

rust::Effects rust::ssa_call_effects(Instruction *instruction) {
  const auto &call = *cast<CallBase>(instruction);
  Effects effects{};
  if (isOnlyAHint(call))
    return effects;
  const auto *code = dyn_cast<InlineAsm>(call.getCalledOperand());
  const bool isOpaque = (code && code->hasSideEffects()) || call.isVolatile();
  const MemoryEffects memory =
      isOpaque ? MemoryEffects::unknown() : call.getMemoryEffects();
  const ModRefInfo ofArguments = memory.getModRef(IRMemLocation::ArgMem);
  const ModRefInfo ofOthers =
      memory.getWithoutLoc(IRMemLocation::ArgMem).getModRef();
  effects.reads_others = isRefSet(ofOthers);
  effects.writes_others = isModSet(ofOthers);
  effects.may_throw = !call.doesNotThrow();
  effects.may_not_return = isOpaque || !call.hasFnAttr(Attribute::WillReturn);
  for (unsigned number = 0; number < call.arg_size(); number++) {
    const Type *type = call.getArgOperand(number)->getType();
    if (type->isIntOrIntVectorTy() || type->isFPOrFPVectorTy())
      continue;
    const uint64_t bit = bitOf(number);
    // The copy of an argument is made before the callee's effects begin.
    if (call.isPassPointeeByValueArgument(number) ||
        (isRefSet(ofArguments) && !call.onlyWritesMemory(number)))
      effects.reads_arguments |= bit;
    if (isModSet(ofArguments) && !call.onlyReadsMemory(number))
      effects.writes_arguments |= bit;
    const CaptureComponents captures = call.getCaptureInfo(number);
    effects.keeps_arguments |= capturesAnyProvenance(captures) ? bit : 0;
    effects.compares_arguments |= capturesAnything(captures) ? bit : 0;
  }
  return effects;
}

bool rust::ssa_declare_effects(Function *function, Effects effects) {
  if (function->isDeclaration())
    return false;
  const AttributeList before = function->getAttributes();
  const MemoryEffects memory =
      function->getMemoryEffects() &
      MemoryEffects(accessOf(effects.reads_others, effects.writes_others))
          .getWithModRef(IRMemLocation::ArgMem,
                         accessOf(effects.reads_arguments != 0,
                                  effects.writes_arguments != 0));
  if (memory != MemoryEffects::unknown())
    function->setMemoryEffects(memory);
  if (!effects.may_throw)
    function->setDoesNotThrow();
  if (!effects.may_not_return)
    function->setWillReturn();
  for (Argument &parameter : function->args()) {
    // The verifier allows this only where arguments may be written.
    if (!isModSet(memory.getModRef(IRMemLocation::ArgMem)))
      parameter.removeAttr(Attribute::Writable);
    if (parameter.getType()->isPointerTy() && !parameter.hasByValAttr())
      declare(parameter, effects);
  }
  return function->getAttributes() != before;
}

bool rust::ssa_mark_tail_call(Instruction *instruction) {
  auto &call = *cast<CallInst>(instruction);
  const bool wasMarked = call.isTailCall();
  call.setTailCall();
  return !wasMarked;
}

bool rust::ssa_drop_needless_handlers(Function *function) {
  if (!function->hasPersonalityFn() || !canSimplifyInvokeNoUnwind(function))
    return false;
  bool hasDropped = false;
  for (BasicBlock &block : *function)
    if (auto *call = dyn_cast<InvokeInst>(block.getTerminator());
        call && call->doesNotThrow()) {
      changeToCall(call);
      hasDropped = true;
    }
  return hasDropped;
}

void rust::ssa_separate_entry(Function *function) {
  // The loop will overwrite the function's own copy of an argument.
  if (function->getAttributes().hasAttrSomewhere(Attribute::ByVal))
    function->setMemoryEffects(function->getMemoryEffects() |
                               MemoryEffects::argMemOnly());
  BasicBlock &entry = function->getEntryBlock();
  SmallVector<AllocaInst *> slots;
  for (Instruction &instruction : entry)
    if (auto *slot = dyn_cast<AllocaInst>(&instruction);
        slot && slot->isStaticAlloca())
      slots.push_back(slot);
  // With the head bit, the debug records at the start go along.
  BasicBlock *start = entry.splitBasicBlock(entry.begin());
  entry.getTerminator()->setDebugLoc(DebugLoc());
  for (AllocaInst *slot : slots)
    slot->moveBefore(entry.getTerminator()->getIterator());
  for (Argument &parameter : reverse(function->args()))
    if (!parameter.hasPassPointeeByValueCopyAttr() &&
        !parameter.hasSwiftErrorAttr()) {
      PHINode *phi =
          PHINode::Create(parameter.getType(), 2, "", start->begin());
      parameter.replaceAllUsesWith(phi);
      phi->addIncoming(&parameter, &entry);
    }
}

bool rust::ssa_calls_setjmp(Function *function) {
  return any_of(instructions(*function), returnsTwice);
}

void rust::ssa_mark_setjmp(Function *function) {
  for (Instruction &instruction : instructions(*function))
    if (returnsTwice(instruction))
      cast<CallBase>(instruction).addFnAttr(Attribute::ReturnsTwice);
}
