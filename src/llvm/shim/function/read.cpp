// The fields of an instruction or a function, each in one call. The
// C API has them all, but a call for each would cost more than the passes.

#include "rust/function/read.h"
#include "mem2reg/slots.h"
#include "metadata.h"
#include "prefetch.h"
#include "rust/function/shim.h"
#include "types.h"

#include <llvm/IR/Constants.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>

#include <array>

using namespace llvm;
using rust::InstructionFields;
using rust::Variant;

namespace {

constexpr auto stableOpcodes = [] {
  std::array<uint8_t, Instruction::OtherOpsEnd> table{};
#define HANDLE_INST(number, name, Class) table[number] = LLVM##name;
#include <llvm/IR/Instruction.def>
  return table;
}();

uint32_t alignmentOf(Align alignment) {
  return std::min<uint64_t>(alignment.value(), 1U << 31);
}

[[gnu::noinline]] void readAccessMetadata(const Instruction &access,
                                          InstructionFields &out) {
  const AccessMetadata found = accessMetadataOf(access);
  out.is_non_null = found.isNonNull;
  out.has_annotations = found.hasAnnotations;
  if (isa<CallBase>(access))
    out.is_typed_copy = found.tbaa || found.hasStructTypes;
  // The type sanitizer is there to find the accesses that break the rule.
  else if (access.getFunction()->hasFnAttribute(Attribute::SanitizeType))
    out.has_annotations = true;
  else
    out.tbaa = wrap(found.tbaa);
}

void readAccess(const Instruction &access, Align first, Align second,
                InstructionFields &out) {
  out.alignments[0] = alignmentOf(first);
  out.alignments[1] = alignmentOf(second);
  out.tbaa = nullptr;
  out.is_typed_copy = out.is_non_null = out.has_annotations = false;
  if (access.hasMetadataOtherThanDebugLoc())
    readAccessMetadata(access, out);
}

template <typename Access>
void readLoadOrStore(const Access &access, InstructionFields &out) {
  out.flags.is_volatile = access.isVolatile();
  out.flags.is_atomic = access.getOrdering() != AtomicOrdering::NotAtomic;
  readAccess(access, access.getAlign(), access.getAlign(), out);
}

Variant readOffset(const GetElementPtrInst &gep, InstructionFields &out) {
  out.element_type = gep.getSourceElementType();
  out.flags.no_signed_wrap = cast<GEPOperator>(gep).isInBounds();
  const DataLayout &layout = gep.getDataLayout();
  const unsigned space = gep.getAddressSpace();
  const unsigned bits = layout.getIndexSizeInBits(space);
  // A sum below `offsetLimit` must not wrap around the address space.
  if (!gep.getType()->isPointerTy() || bits < 32 ||
      bits != layout.getPointerSizeInBits(space) ||
      gep.getNumIndices() > std::size(out.strides) ||
      out.element_type->isScalableTy())
    return Variant::Opaque;
  fill(out.strides, 0);
  uint64_t fieldBytes = 0, elementBytes = 0;
  uint32_t *stride = out.strides;
  for (auto step = gep_type_begin(gep), end = gep_type_end(gep); step != end;
       ++step, ++stride) {
    const auto *index = dyn_cast<ConstantInt>(step.getOperand());
    if (StructType *record = step.getStructTypeOrNull()) {
      fieldBytes += layout.getStructLayout(record)->getElementOffset(
          index->getZExtValue());
    } else if (step.isVector()) {
      return Variant::Opaque;
    } else if (!index || !index->isZero()) {
      const uint64_t size = step.getSequentialElementStride(layout);
      if (size >= offsetLimit)
        return Variant::Opaque;
      *stride = size;
      // A negative index may leave the object on the way, and so be poison
      // where the sum is not.
      elementBytes += index && !index->isNegative()
                          ? size * index->getLimitedValue(offsetLimit)
                          : offsetLimit;
      elementBytes = std::min(elementBytes, offsetLimit);
    }
  }
  if (fieldBytes + elementBytes < offsetLimit) {
    out.immediate = fieldBytes + elementBytes;
    return Variant::ConstantOffset;
  }
  out.immediate = fieldBytes;
  return fieldBytes < offsetLimit && space == 0 ? Variant::Plain
                                                : Variant::Opaque;
}

// Bytes that are copied may be a pointer that must not go through any other
// type.
bool hasOnlyIntegralPointers(const DataLayout &layout) {
  return none_of(layout.getNonStandardAddressSpaces(), [&](unsigned space) {
    return layout.isNonIntegralAddressSpace(space);
  });
}

Variant readMemoryIntrinsic(const MemIntrinsic &call, InstructionFields &out) {
  const auto *copy = dyn_cast<MemTransferInst>(&call);
  if (copy && !hasOnlyIntegralPointers(call.getDataLayout()))
    return Variant::Opaque;
  out.flags.is_volatile = call.isVolatile();
  readAccess(call, call.getDestAlign().valueOrOne(),
             copy ? copy->getSourceAlign().valueOrOne() : Align(), out);
  return copy ? Variant::CopyBytes : Variant::FillBytes;
}

Variant readIntrinsic(const IntrinsicInst &call, InstructionFields &out) {
  // The IR's opcodes have no attributes, and one such as `range` could make the
  // result poison. `noundef` is dropped like metadata.
  auto ifPlain = [&](Variant variant) {
    const AttributeList attributes = call.getAttributes().removeRetAttribute(
        call.getContext(), Attribute::NoUndef);
    return attributes.isEmpty() && !call.isMustTailCall() ? variant
                                                          : Variant::Opaque;
  };
  auto ifPlainInteger = [&](Variant variant) {
    const bool fits = call.getType()->isIntegerTy() &&
                      call.getType()->getIntegerBitWidth() <= 128;
    return fits ? ifPlain(variant) : Variant::Opaque;
  };
  switch (call.getIntrinsicID()) {
  case Intrinsic::lifetime_start:
    return Variant::LifetimeStart;
  case Intrinsic::lifetime_end:
    return Variant::LifetimeEnd;
  case Intrinsic::memset:
  case Intrinsic::memcpy:
  case Intrinsic::memmove:
    return readMemoryIntrinsic(cast<MemIntrinsic>(call), out);
  case Intrinsic::smin:
    return ifPlainInteger(Variant::SignedMin);
  case Intrinsic::smax:
    return ifPlainInteger(Variant::SignedMax);
  case Intrinsic::umin:
    return ifPlainInteger(Variant::UnsignedMin);
  case Intrinsic::umax:
    return ifPlainInteger(Variant::UnsignedMax);
  case Intrinsic::fabs:
    return ifPlain(Variant::FAbs);
  case Intrinsic::sqrt:
    return ifPlain(Variant::Sqrt);
  case Intrinsic::fma:
    return ifPlain(Variant::Fma);
  case Intrinsic::fmuladd:
    return ifPlain(Variant::FMulAdd);
  default:
    return Variant::Opaque;
  }
}

[[gnu::noinline]] Variant readCall(const CallInst &call,
                                   InstructionFields &out) {
  if (call.hasOperandBundles())
    return Variant::Opaque;
  // Whether an intrinsic returns may depend on an operand.
  const auto *intrinsic = dyn_cast<IntrinsicInst>(&call);
  const size_t kind = call.getCallingConv() << 3 | call.getTailCallKind() << 1 |
                      static_cast<size_t>(intrinsic && call.isVolatile());
  out.call_key[0] = reinterpret_cast<size_t>(call.getCalledOperand());
  out.call_key[1] =
      reinterpret_cast<size_t>(call.getAttributes().getRawPointer());
  out.call_key[2] = reinterpret_cast<size_t>(call.getFunctionType());
  out.call_key[3] = kind;
  return intrinsic ? readIntrinsic(*intrinsic, out) : Variant::Opaque;
}

Variant readIndex(ArrayRef<unsigned> indices, InstructionFields &out) {
  out.immediate = indices.front();
  return indices.size() == 1 ? Variant::Plain : Variant::Opaque;
}

Variant readLane(const Instruction &instruction, InstructionFields &out) {
  const auto *lane = dyn_cast<ConstantInt>(
      instruction.getOperand(instruction.getNumOperands() - 1));
  const ElementCount lanes =
      cast<VectorType>(instruction.getOperand(0)->getType())->getElementCount();
  if (!lane || lane->getValue().uge(lanes.getKnownMinValue()))
    return Variant::Opaque;
  out.immediate = lane->getZExtValue();
  return Variant::Plain;
}

// Tiles of x86's AMX are no bits that could be converted and back.
Variant readBitCast(const BitCastInst &cast) {
  if (cast.getSrcTy() == cast.getDestTy())
    return Variant::Copy;
  return isToken(cast.getSrcTy()) || isToken(cast.getDestTy()) ? Variant::Opaque
                                                               : Variant::Plain;
}

[[gnu::always_inline]] inline Variant readVariant(Instruction &instruction,
                                                  InstructionFields &out) {
  switch (instruction.getOpcode()) {
  case Instruction::Load:
    readLoadOrStore(cast<LoadInst>(instruction), out);
    return Variant::Plain;
  case Instruction::Store:
    readLoadOrStore(cast<StoreInst>(instruction), out);
    return Variant::Plain;
  case Instruction::GetElementPtr:
    return readOffset(cast<GetElementPtrInst>(instruction), out);
  case Instruction::Call:
    return readCall(cast<CallInst>(instruction), out);
  case Instruction::ICmp:
    out.immediate = cast<CmpInst>(instruction).getPredicate() -
                    CmpInst::FIRST_ICMP_PREDICATE;
    return Variant::Plain;
  case Instruction::FCmp:
    out.immediate = cast<CmpInst>(instruction).getPredicate();
    return Variant::Plain;
  case Instruction::Add:
  case Instruction::Sub:
  case Instruction::Mul:
  case Instruction::Shl: {
    const auto &arithmetic = cast<OverflowingBinaryOperator>(instruction);
    out.flags.no_signed_wrap = arithmetic.hasNoSignedWrap();
    out.flags.no_unsigned_wrap = arithmetic.hasNoUnsignedWrap();
    return Variant::Plain;
  }
  case Instruction::Alloca: {
    const auto &slot = cast<AllocaInst>(instruction);
    out.element_type = slot.getAllocatedType();
    out.flags.has_debug_info = hasDebugInfo(slot);
    out.flags.is_pinned = isPinned(slot);
    return Variant::Plain;
  }
  case Instruction::ExtractValue:
    return readIndex(cast<ExtractValueInst>(instruction).getIndices(), out);
  case Instruction::InsertValue:
    return readIndex(cast<InsertValueInst>(instruction).getIndices(), out);
  case Instruction::ExtractElement:
  case Instruction::InsertElement:
    return readLane(instruction, out);
  case Instruction::BitCast:
    return readBitCast(cast<BitCastInst>(instruction));
  default:
    return Variant::Plain;
  }
}

// The intrinsic that marks a loop's heart must come first in its block.
bool startsWithConvergenceControl(BasicBlock &block) {
  return block.getParent()->isConvergent() &&
         any_of(block, IsaPred<ConvergenceControlInst>);
}

// Counts every value that is added, and stores those that fit.
struct ValueList {
  MutableArrayRef<Value *> values;
  size_t count = 0;

  void add(Value *value) {
    if (count < values.size())
      values[count] = value;
    ++count;
  }

  void addBlock(BasicBlock *block) { add(reinterpret_cast<Value *>(block)); }
};

void readTerminator(Instruction &terminator, InstructionFields &out,
                    ValueList &list) {
  if (auto *branch = dyn_cast<BranchInst>(&terminator)) {
    if (branch->isConditional())
      list.add(branch->getCondition());
  } else if (auto *choice = dyn_cast<SwitchInst>(&terminator)) {
    list.add(choice->getCondition());
    for (const auto &option : choice->cases())
      list.add(option.getCaseValue());
  } else {
    for (Value *operand : terminator.operands())
      if (!isa<BasicBlock>(operand))
        list.add(operand);
  }
  out.operand_count = list.count;
  if (auto *branch = dyn_cast<BranchInst>(&terminator))
    for (unsigned index = 0; index < branch->getNumSuccessors(); ++index)
      list.addBlock(branch->getSuccessor(index));
  else
    for (BasicBlock *successor : successors(&terminator))
      list.addBlock(successor);
  BasicBlock &block = *terminator.getParent();
  out.flags.is_pinned =
      block.hasAddressTaken() || startsWithConvergenceControl(block);
  if (terminator.hasMetadataOtherThanDebugLoc()) {
    out.flags.is_weighted = terminator.hasMetadata(LLVMContext::MD_prof);
    out.flags.has_loop_hints = hasLoopHints(terminator);
  }
}

} // namespace

void rust::ssa_read_instruction(Instruction *instruction,
                                InstructionFields *fields, Value **values,
                                size_t capacity) {
  InstructionFields &out = *fields;
  prefetchPast(instruction);
  out.next = instruction->getNextNode();
  out.ty = instruction->getType();
  out.opcode = static_cast<LLVMOpcode>(stableOpcodes[instruction->getOpcode()]);
  out.flags = {};
  fill(out.call_key, 0);
  out.variant = readVariant(*instruction, out);
  ValueList list{{values, capacity}};
  if (instruction->isTerminator()) {
    readTerminator(*instruction, out, list);
  } else {
    for (Value *operand : instruction->operands())
      list.add(operand);
    out.operand_count = list.count;
    if (auto *phi = dyn_cast<PHINode>(instruction))
      for (BasicBlock *source : phi->blocks())
        list.addBlock(source);
  }
  out.block_count = list.count - out.operand_count;
}

rust::FunctionFields rust::ssa_read_function(Function *function) {
  return {PointerType::getUnqual(function->getContext()),
          function->getDataLayout().isBigEndian(), function->mustProgress(),
          function->hasOptSize(), !NullPointerIsDefined(function)};
}

// Counting them would visit each.
size_t rust::ssa_most_blocks(Function *function) {
  return function->getMaxBlockNumber();
}
