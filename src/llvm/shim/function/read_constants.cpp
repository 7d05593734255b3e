// The fields of an argument or a constant.

#include "rust/function/read_constants.h"
#include "types.h"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>

using namespace llvm;
using rust::LeafKind;

namespace {

// An alias is left out: it may be any variable's other name.
LeafKind readGlobalOffset(Value *address, const DataLayout &layout,
                          rust::Leaf &leaf) {
  APInt offset(layout.getIndexTypeSizeInBits(address->getType()), 0);
  while (auto *step = dyn_cast<GEPOperator>(address)) {
    if (!step->accumulateConstantOffset(layout, offset))
      return LeafKind::OtherConstant;
    address = step->getPointerOperand();
  }
  leaf.variable = address;
  leaf.words[0] = offset.getLimitedValue();
  return isa<GlobalVariable>(address) && offset.getBitWidth() >= 32 &&
                 offset.isIntN(32)
             ? LeafKind::GlobalOffset
             : LeafKind::OtherConstant;
}

LeafKind readConstant(Constant &constant, const Function &function,
                      rust::Leaf &leaf) {
  const Constant *lane =
      leaf.ty->isVectorTy() ? constant.getSplatValue() : &constant;
  if (const auto *integer = dyn_cast_or_null<ConstantInt>(lane);
      integer && integer->getBitWidth() <= 128) {
    const APInt &bits = integer->getValue();
    std::copy_n(bits.getRawData(), bits.getNumWords(), leaf.words);
    return LeafKind::Integer;
  }
  if (isa<GlobalValue>(constant))
    return isa<GlobalVariable>(constant) ? LeafKind::GlobalVariable
                                         : LeafKind::OtherConstant;
  if (isa<ConstantPointerNull>(constant) &&
      !NullPointerIsDefined(&function, leaf.ty->getPointerAddressSpace()))
    return LeafKind::Null;
  if (isa<GEPOperator>(constant) && leaf.ty->isPointerTy())
    return readGlobalOffset(&constant, function.getDataLayout(), leaf);
  if (const auto *number = dyn_cast<ConstantFP>(&constant);
      number && isPlainFloat(leaf.ty)) {
    if (number->isNaN())
      return LeafKind::NotANumber;
    APFloat converted = number->getValue();
    bool isRounded = false;
    converted.convert(APFloat::IEEEdouble(), APFloat::rmNearestTiesToEven,
                      &isRounded);
    leaf.words[0] = converted.bitcastToAPInt().getZExtValue();
    // x87 has several encodings of some values.
    if (!isRounded &&
        ConstantFP::get(leaf.ty, converted.convertToDouble()) == number)
      return LeafKind::Float;
  }
  if (leaf.ty->isAggregateType() || isToken(leaf.ty))
    return LeafKind::OtherConstant;
  const auto *byte = dyn_cast_or_null<ConstantInt>(
      isBytewiseValue(&constant, function.getDataLayout()));
  leaf.words[0] = byte ? byte->getZExtValue() : 0;
  return byte ? LeafKind::RepeatedByte : LeafKind::OtherConstant;
}

} // namespace

rust::Leaf rust::ssa_read_leaf(Function *function, Value *value) {
  Leaf leaf{};
  leaf.ty = value->getType();
  if (const auto *argument = dyn_cast<Argument>(value)) {
    leaf.words[0] = argument->getArgNo();
    leaf.words[1] = argument->hasNoAliasAttr();
    leaf.kind =
        leaf.ty->isPointerTy() ? LeafKind::PointerArgument : LeafKind::Argument;
  } else if (isa<UndefValue>(value)) {
    leaf.kind = isa<PoisonValue>(value) ? LeafKind::Poison : LeafKind::Undef;
  } else if (auto *constant = dyn_cast<Constant>(value)) {
    leaf.kind = readConstant(*constant, *function, leaf);
  } else {
    leaf.kind =
        isa<Instruction>(value) ? LeafKind::Instruction : LeafKind::Input;
  }
  return leaf;
}
