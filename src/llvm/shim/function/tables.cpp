// The lookup tables that replace a switch.

#include "tables.h"
#include "rust/function/host.h"
#include "unescaped.h"

#include <llvm/ADT/SmallVectorExtras.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Instructions.h>

using namespace llvm;
using rust::Encoding;

namespace {

GlobalVariable *addTable(Module &module, Type *element, size_t count,
                         function_ref<Constant *(Constant *, size_t)> entry) {
  auto *type = ArrayType::get(element, count);
  auto *table =
      new GlobalVariable(module, type, /*isConstant=*/true,
                         GlobalValue::PrivateLinkage, nullptr, "switch.table");
  table->setInitializer(
      ConstantArray::get(type, map_to_vector(seq(count), [&](size_t index) {
                           return entry(table, index);
                         })));
  table->setUnnamedAddr(GlobalValue::UnnamedAddr::Global);
  table->setAlignment(Align(module.getDataLayout().getTypeAllocSize(element)));
  return table;
}

// Whether the linker can compute the distance to `symbol`, and that fits in 32
// bits. A variable that holds one address could become a GOT entry.
bool isWithinReach(const GlobalValue &symbol) {
  const Module &module = *symbol.getParent();
  const auto *variable = dyn_cast<GlobalVariable>(&symbol);
  const auto model = module.getCodeModel().value_or(CodeModel::Small);
  return variable && variable->hasLocalLinkage() && !variable->isTagged() &&
         !variable->getCodeModel() && variable->getAddressSpace() == 0 &&
         !variable->getValueType()->isPointerTy() &&
         model == CodeModel::Small &&
         module.getTargetTriple().isOSBinFormatELF() &&
         module.getDataLayout().getPointerSizeInBits() == 64 &&
         (module.getTargetTriple().isX86() ||
          module.getTargetTriple().isAArch64());
}

} // namespace

Instruction *createTableEntry(Module &module, Value *index,
                              ArrayRef<Value *> entries) {
  Type *type = entries.front()->getType();
  auto entry = [&](Constant *, size_t row) {
    return cast<Constant>(entries[row]);
  };
  return GetElementPtrInst::CreateInBounds(
      type, addTable(module, type, entries.size(), entry), index);
}

Instruction *createRelativeLookup(Module &module, Value *offset,
                                  ArrayRef<Value *> entries) {
  Type *narrow = offset->getType(),
       *wide = Type::getInt64Ty(module.getContext());
  auto distance = [&](Constant *table, size_t row) {
    return ConstantExpr::getTrunc(
        ConstantExpr::getSub(
            ConstantExpr::getPtrToInt(cast<Constant>(entries[row]), wide),
            ConstantExpr::getPtrToInt(table, wide)),
        narrow);
  };
  return CallInst::Create(
      Intrinsic::getOrInsertDeclaration(&module, Intrinsic::load_relative,
                                        narrow),
      {addTable(module, narrow, entries.size(), distance), offset});
}

// Other targets may keep constants in an address space of their own, or be
// unable to relocate a table of addresses.
bool rust::ssa_can_have_tables(Function *function) {
  const Triple &triple = function->getParent()->getTargetTriple();
  return (triple.isX86() || triple.isAArch64() || triple.isRISCV() ||
          triple.getArch() == Triple::UnknownArch) &&
         !function->getFnAttribute("no-jump-tables").getValueAsBool();
}

// Boot code runs before load-time relocations are applied, and a kernel rejects
// new references into the sections that it discards. An unescaped static would
// escape.
Encoding rust::ssa_table_encoding(Value *constant) {
  const auto *symbol =
      dyn_cast<GlobalValue>(constant->stripInBoundsConstantOffsets());
  if (!symbol)
    return isa<ConstantFP, ConstantPointerNull>(constant) ? Encoding::Absolute
                                                          : Encoding::None;
  if (symbol->hasSection() || symbol->isThreadLocal() ||
      symbol->hasDLLImportStorageClass() || isUnescaped(symbol))
    return Encoding::None;
  if (symbol->getParent()->getPICLevel() == PICLevel::NotPIC)
    return Encoding::Absolute;
  return isWithinReach(*symbol) ? Encoding::Relative : Encoding::None;
}
