// How types lie in the target's memory.

#include "types.h"
#include "rust/function/read_types.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/DataLayout.h>
#include <llvm/IR/Module.h>

using namespace llvm;
using rust::TypeKind;

// Whether the processor widens each float that it loads, as the x87 does.
static bool widensFloats(const Function &function) {
  const Triple::ArchType arch =
      function.getParent()->getTargetTriple().getArch();
  if (arch != Triple::x86_64)
    return arch == Triple::x86 || arch == Triple::m68k;
  const Attribute features = function.getFnAttribute("target-features");
  return any_of(split(features.getValueAsString(), ','), [](StringRef feature) {
    return feature == "-sse" || feature == "-sse2";
  });
}

// Widening changes a signalling NaN, and may flush a subnormal to zero. Code
// generators hold 16-bit floats as 32-bit ones.
static bool keepsBits(const Function &function, const Type *type) {
  return !type->is16bitFPTy() && !type->isX86_FP80Ty() &&
         !widensFloats(function);
}

static TypeKind kindOf(const Function &function, Type *type) {
  const DataLayout &layout = function.getDataLayout();
  if (type->isIntegerTy())
    return TypeKind::Integer;
  if (type->isPointerTy())
    return layout.isNonIntegralPointerType(type) ||
                   !layout.typeSizeEqualsStoreSize(type)
               ? TypeKind::Opaque
               : TypeKind::Pointer;
  if (isPlainFloat(type))
    return keepsBits(function, type) ? TypeKind::Float : TypeKind::LossyFloat;
  if (auto *vector = dyn_cast<FixedVectorType>(type)) {
    Type *lane = vector->getElementType();
    const bool isPlain =
        isPlainFloat(lane) ? keepsBits(function, lane) : lane->isIntegerTy();
    return isPlain && layout.typeSizeEqualsStoreSize(lane) ? TypeKind::Vector
                                                           : TypeKind::Opaque;
  }
  if (type->isAggregateType())
    return type->isArrayTy() ? TypeKind::Array : TypeKind::Struct;
  return type->isVoidTy() ? TypeKind::Void : TypeKind::Opaque;
}

rust::TypeFields rust::ssa_read_type(Function *function, Type *type) {
  TypeFields fields{};
  fields.kind = kindOf(*function, type);
  fields.is_token = isToken(type);
  fields.bits = type->isIntOrIntVectorTy() ? type->getScalarSizeInBits() : 0;
  fields.size = type->isSized() && !type->isScalableTy()
                    ? function->getDataLayout().getTypeStoreSize(type)
                    : UINT64_MAX;
  if (const auto *vector = dyn_cast<FixedVectorType>(type))
    fields.member_count = vector->getNumElements();
  else if (type->isAggregateType())
    fields.member_count = type->isArrayTy() ? type->getArrayNumElements()
                                            : type->getStructNumElements();
  return fields;
}

rust::Member rust::ssa_read_member(Function *function, Type *type,
                                   uint32_t index) {
  const DataLayout &layout = function->getDataLayout();
  if (auto *record = dyn_cast<StructType>(type))
    return {record->getElementType(index),
            layout.getStructLayout(record)->getElementOffset(index)};
  // A vector has no padding between its lanes.
  Type *element = type->getContainedType(0);
  return {element,
          index * (type->isVectorTy() ? layout.getTypeStoreSize(element)
                                      : layout.getTypeAllocSize(element))};
}
