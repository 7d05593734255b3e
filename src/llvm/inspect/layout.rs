//! How the values of a type lie in memory.

use std::marker::PhantomData;

use llvm_sys::LLVMTypeKind::*;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMModuleRef, LLVMTypeRef};
use llvm_sys::target::*;

use super::instruction::Instruction;
use super::value::Value;

unsafe extern "C" {
    /// LLVM caches the answer in each struct type, so the time is linear in the type's depth.
    fn ssa_inspect_has_fixed_size(ty: LLVMTypeRef) -> bool;
}

/// The data layout of a module that is live for `'m`.
#[derive(Clone, Copy)]
pub(crate) struct DataLayout<'m>(LLVMTargetDataRef, PhantomData<&'m ()>);

/// A type of such a module.
#[derive(Clone, Copy)]
pub(crate) struct TypeLayout<'m> {
    raw: LLVMTypeRef,
    data: DataLayout<'m>,
}

/// A scalar has its width in bits, and any other type its number of elements.
#[derive(Clone, Copy)]
pub(crate) enum TypeClass {
    Integer(u32),
    /// `float` or `double`.
    Float(u32),
    OtherFloat(u32),
    Pointer(u32),
    Sequence(u64),
    Struct(u64),
    /// It has no size, or none that is fixed.
    Other,
}

impl<'m> DataLayout<'m> {
    /// # Safety
    /// `module` must be live for `'m`.
    pub(super) unsafe fn of(module: LLVMModuleRef) -> Self {
        // SAFETY: the caller vouches for the module, which owns its layout.
        Self(unsafe { LLVMGetModuleDataLayout(module) }, PhantomData)
    }

    pub(crate) fn is_little_endian(self) -> bool {
        // SAFETY: the layout is live.
        matches!(unsafe { LLVMByteOrder(self.0) }, LLVMByteOrdering::LLVMLittleEndian)
    }

    pub(crate) fn type_of(self, value: Value<'m>) -> TypeLayout<'m> {
        // SAFETY: the value is live.
        TypeLayout { raw: unsafe { LLVMTypeOf(value.raw()) }, data: self }
    }

    /// The type that an `alloca` has room for.
    pub(crate) fn allocated_by(self, slot: Instruction<'m>) -> TypeLayout<'m> {
        assert_eq!(slot.opcode(), inkwell::values::InstructionOpcode::Alloca);
        // SAFETY: it is a live `alloca`.
        TypeLayout { raw: unsafe { LLVMGetAllocatedType(slot.value().raw()) }, data: self }
    }
}

impl TypeLayout<'_> {
    pub(crate) fn class(self) -> TypeClass {
        let raw = self.raw;
        // SAFETY: the type is live, and is asked only for what its kind has.
        unsafe {
            let bits = || LLVMSizeOfTypeInBits(self.data.0, raw) as u32;
            match LLVMGetTypeKind(raw) {
                LLVMIntegerTypeKind => TypeClass::Integer(bits()),
                LLVMFloatTypeKind | LLVMDoubleTypeKind => TypeClass::Float(bits()),
                LLVMHalfTypeKind | LLVMBFloatTypeKind | LLVMX86_FP80TypeKind
                | LLVMFP128TypeKind => TypeClass::OtherFloat(bits()),
                LLVMPointerTypeKind => TypeClass::Pointer(bits()),
                LLVMVectorTypeKind => TypeClass::Sequence(LLVMGetVectorSize(raw).into()),
                LLVMArrayTypeKind if ssa_inspect_has_fixed_size(raw) => {
                    TypeClass::Sequence(LLVMGetArrayLength2(raw))
                }
                LLVMStructTypeKind if ssa_inspect_has_fixed_size(raw) => {
                    TypeClass::Struct(LLVMCountStructElementTypes(raw).into())
                }
                _ => TypeClass::Other,
            }
        }
    }

    /// In bytes, with the padding at its end.
    pub(crate) fn size(self) -> Option<u64> {
        // SAFETY: the type is live, and has a fixed size.
        (!matches!(self.class(), TypeClass::Other))
            .then(|| unsafe { LLVMABISizeOfType(self.data.0, self.raw) })
    }

    /// The offset in bits of an element of a sequence or a struct, and its type.
    pub(crate) fn element(self, index: u64) -> (u64, Self) {
        let (data, raw) = (self.data.0, self.raw);
        // SAFETY: the type is live and has a fixed size, and a struct has this field.
        unsafe {
            match self.class() {
                TypeClass::Struct(count) if index < count => (
                    LLVMOffsetOfElement(data, raw, index as u32).wrapping_mul(8),
                    Self { raw: LLVMStructGetTypeAtIndex(raw, index as u32), ..self },
                ),
                TypeClass::Sequence(_) if LLVMGetTypeKind(raw) == LLVMVectorTypeKind => {
                    (index * LLVMSizeOfTypeInBits(data, self.inner().raw), self.inner())
                }
                TypeClass::Sequence(_) => {
                    let stride = LLVMABISizeOfType(data, self.inner().raw).wrapping_mul(8);
                    (index.wrapping_mul(stride), self.inner())
                }
                _ => panic!("the type has no element {index}"),
            }
        }
    }

    /// # Safety
    /// The type must be an array or a vector.
    unsafe fn inner(self) -> Self {
        // SAFETY: the caller vouches for it.
        Self { raw: unsafe { LLVMGetElementType(self.raw) }, ..self }
    }
}
