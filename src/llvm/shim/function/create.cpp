// Makes an instruction that is in no block, which LLVM's C API cannot.

#include "rust/function/create.h"
#include "library.h"
#include "metadata.h"
#include "tables.h"

#include <llvm/ADT/SmallVectorExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Transforms/Utils/BuildLibCalls.h>

#include <array>

using namespace llvm;
using rust::Callee;
using rust::Recipe;

namespace {

// LLVM's own number for each opcode of the C API.
constexpr auto nativeOpcodes = [] {
  std::array<uint8_t, 256> table{};
#define HANDLE_INST(number, name, Class) table[LLVM##name] = number;
#include <llvm/IR/Instruction.def>
  return table;
}();

Align alignmentOf(const Recipe &recipe, unsigned operand) {
  if (recipe.alignments[operand] > 0)
    return Align(recipe.alignments[operand]);
  const auto *slot = dyn_cast<AllocaInst>(recipe.operands[operand]);
  return slot ? slot->getAlign() : Align();
}

Instruction *createSlot(const Recipe &recipe) {
  const DataLayout &layout = recipe.function->getDataLayout();
  if (recipe.alignments[0] > 0)
    return new AllocaInst(
        recipe.ty, cast<AllocaInst>(recipe.origin)->getAddressSpace(), nullptr,
        std::max(Align(recipe.alignments[0]),
                 layout.getABITypeAlign(recipe.ty)));
  return new AllocaInst(recipe.ty, layout.getAllocaAddrSpace(), nullptr,
                        layout.getPrefTypeAlign(recipe.ty));
}

auto typesOf(ArrayRef<Value *> values) {
  return map_to_vector(values, std::mem_fn(&Value::getType));
}

// LLVM applies the module's conventions, such as -mregparm.
Instruction *createLibraryCall(const Recipe &recipe,
                               ArrayRef<Value *> arguments) {
  Module &module = *recipe.function->getParent();
  const TargetLibraryInfo library(libraryOf(module));
  LibFunc function = NotLibFunc;
  library.getLibFunc(toStringRef(ArrayRef(recipe.name, recipe.name_size)),
                     function);
  FunctionCallee callee = getOrInsertLibFunc(
      &module, library, function,
      FunctionType::get(recipe.ty, typesOf(arguments), /*isVarArg=*/false));
  CallInst *call = CallInst::Create(callee, arguments);
  call->setCallingConv(cast<Function>(callee.getCallee())->getCallingConv());
  call->setDoesNotThrow();
  return call;
}

Instruction *createCall(const Recipe &recipe, ArrayRef<Value *> operands) {
  Module &module = *recipe.function->getParent();
  Value *x = operands.front(), *no = ConstantInt::getFalse(module.getContext());
  auto overloadedCall = [&](Intrinsic::ID id, ArrayRef<Value *> overloaded,
                            ArrayRef<Value *> arguments) {
    return CallInst::Create(
        Intrinsic::getOrInsertDeclaration(&module, id, typesOf(overloaded)),
        arguments);
  };
  auto call = [&](Intrinsic::ID id) { return overloadedCall(id, x, operands); };
  auto memoryCall = [&](Intrinsic::ID id, ArrayRef<Value *> overloaded) {
    CallInst *created =
        overloadedCall(id, overloaded, {x, operands[1], operands[2], no});
    cast<MemIntrinsic>(created)->setDestAlignment(alignmentOf(recipe, 0));
    if (auto *copy = dyn_cast<MemTransferInst>(created))
      copy->setSourceAlignment(alignmentOf(recipe, 1));
    return created;
  };
  switch (recipe.callee) {
  case Callee::CopyBytes:
    return memoryCall(Intrinsic::memcpy, operands);
  case Callee::MoveBytes:
    return memoryCall(Intrinsic::memmove, operands);
  case Callee::FillBytes:
    return memoryCall(Intrinsic::memset, {x, operands[2]});
  case Callee::LifetimeStart:
    return call(Intrinsic::lifetime_start);
  case Callee::LifetimeEnd:
    return call(Intrinsic::lifetime_end);
  case Callee::SignedMin:
    return call(Intrinsic::smin);
  case Callee::SignedMax:
    return call(Intrinsic::smax);
  case Callee::UnsignedMin:
    return call(Intrinsic::umin);
  case Callee::UnsignedMax:
    return call(Intrinsic::umax);
  case Callee::FAbs:
    return call(Intrinsic::fabs);
  case Callee::Sqrt:
    return call(Intrinsic::sqrt);
  case Callee::Abs:
    return overloadedCall(Intrinsic::abs, x, {x, no});
  case Callee::RotateLeft:
    return overloadedCall(Intrinsic::fshl, x, {x, x, operands[1]});
  case Callee::RotateRight:
    return overloadedCall(Intrinsic::fshr, x, {x, x, operands[1]});
  case Callee::TableEntry:
    return createTableEntry(module, x, operands.drop_front());
  case Callee::RelativeTableLookup:
    return createRelativeLookup(module, x, operands.drop_front());
  case Callee::Library:
    return createLibraryCall(recipe, operands);
  case Callee::None:
    break;
  }
  llvm_unreachable("a call has a callee");
}

Instruction *createSwitch(ArrayRef<Value *> operands) {
  const ArrayRef<Value *> targets = operands.drop_front(operands.size() / 2);
  SwitchInst *choice = SwitchInst::Create(
      operands[0], cast<BasicBlock>(targets[0]), targets.size() - 1);
  for (size_t index = 1; index < targets.size(); ++index)
    choice->addCase(cast<ConstantInt>(operands[index]),
                    cast<BasicBlock>(targets[index]));
  return choice;
}

Instruction *createBare(const Recipe &recipe) {
  const ArrayRef<Value *> operands(recipe.operands, recipe.operand_count);
  LLVMContext &context = recipe.function->getContext();
  auto immediateAs = [&](Type *type) {
    return ConstantInt::get(type, recipe.immediate);
  };
  const unsigned opcode = nativeOpcodes[recipe.opcode];
  switch (opcode) {
  case Instruction::PHI:
    return PHINode::Create(recipe.ty, recipe.immediate);
  case Instruction::Alloca:
    return createSlot(recipe);
  case Instruction::Load:
    return new LoadInst(recipe.ty, operands[0], "", /*isVolatile=*/false,
                        alignmentOf(recipe, 0));
  case Instruction::Store:
    return new StoreInst(operands[0], operands[1], /*isVolatile=*/false,
                         alignmentOf(recipe, 1));
  case Instruction::Call:
    return createCall(recipe, operands);
  case Instruction::GetElementPtr:
    return GetElementPtrInst::Create(
        Type::getInt8Ty(context), operands[0],
        operands.size() > 1
            ? operands[1]
            : immediateAs(
                  recipe.function->getDataLayout().getIndexType(recipe.ty)));
  case Instruction::ExtractValue:
    if (operands[0]->getType()->isVectorTy())
      return ExtractElementInst::Create(operands[0],
                                        immediateAs(Type::getInt64Ty(context)));
    return ExtractValueInst::Create(operands[0], recipe.immediate);
  case Instruction::InsertValue:
    if (recipe.ty->isVectorTy())
      return InsertElementInst::Create(operands[0], operands[1],
                                       immediateAs(Type::getInt64Ty(context)));
    return InsertValueInst::Create(operands[0], operands[1], recipe.immediate);
  case Instruction::ICmp:
    return new ICmpInst(static_cast<CmpInst::Predicate>(
                            CmpInst::FIRST_ICMP_PREDICATE + recipe.immediate),
                        operands[0], operands[1]);
  case Instruction::Select:
    return SelectInst::Create(operands[0], operands[1], operands[2]);
  case Instruction::Freeze:
    return new FreezeInst(operands[0]);
  case Instruction::Br:
    if (operands.size() == 1)
      return BranchInst::Create(cast<BasicBlock>(operands[0]));
    return BranchInst::Create(cast<BasicBlock>(operands[1]),
                              cast<BasicBlock>(operands[2]), operands[0]);
  case Instruction::Switch:
    return createSwitch(operands);
  case Instruction::Ret:
    return ReturnInst::Create(context,
                              operands.empty() ? nullptr : operands[0]);
  case Instruction::Unreachable:
    return new UnreachableInst(context);
  default:
    if (Instruction::isCast(opcode))
      return CastInst::Create(static_cast<Instruction::CastOps>(opcode),
                              operands[0], recipe.ty);
    return BinaryOperator::Create(static_cast<Instruction::BinaryOps>(opcode),
                                  operands[0], operands[1]);
  }
}

// The IR omits successors, and trailing operands such as memcpy's callee.
Instruction *createCopy(const Recipe &recipe) {
  Instruction *copy = recipe.original->clone();
  size_t index = 0;
  for (Use &operand : copy->operands())
    if (index < recipe.operand_count && !isa<BasicBlock>(operand))
      operand.set(recipe.operands[index++]);
  if (copy->getType()->isFloatingPointTy())
    copy->mutateType(recipe.ty);
  prepareCopy(*copy);
  return copy;
}

} // namespace

Instruction *rust::ssa_create(const Recipe *recipe) {
  Instruction *instruction =
      recipe->original ? createCopy(*recipe) : createBare(*recipe);
  if (isa<BinaryOperator>(instruction) &&
      isa<OverflowingBinaryOperator>(instruction)) {
    instruction->setHasNoSignedWrap(recipe->no_signed_wrap);
    instruction->setHasNoUnsignedWrap(recipe->no_unsigned_wrap);
  }
  const Instruction *origin = recipe->origin;
  if (origin && !isa<PHINode, AllocaInst>(origin) && !isa<PHINode>(instruction))
    instruction->setDebugLoc(origin->getDebugLoc());
  if (origin && recipe->is_part_of_copy)
    takeTypeOfField(*instruction, *origin, recipe->offset_in_copy);
  if (origin && recipe->takes_weights)
    instruction->copyMetadata(*origin, {LLVMContext::MD_prof});
  if (recipe->is_outside_frame && recipe->function->isPresplitCoroutine())
    instruction->setMetadata(LLVMContext::MD_coro_outside_frame,
                             MDNode::get(instruction->getContext(), {}));
  return instruction;
}
