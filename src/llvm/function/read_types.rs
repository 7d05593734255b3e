//! Translating types between LLVM and the IR.

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef as LLVMFunctionRef};
use ssa_passes::{Fields, Function, Shape, Type, TypeInfo};

use super::value_map::ValueMap;

/// The fields of a larger or more deeply nested aggregate are left unknown, so it is never split.
const MAX_FIELDS: u64 = 128;
const MAX_DEPTH: u32 = 32;

#[repr(u8)]
#[expect(dead_code, reason = "only the shim makes these")]
enum TypeKind {
    Void,
    Integer,
    Pointer,
    Float,
    /// A float whose registers do not preserve every bit pattern.
    LossyFloat,
    Vector,
    Array,
    Struct,
    Opaque,
}

#[repr(C)]
struct TypeFields {
    kind: TypeKind,
    is_token: bool,
    /// The width of an integer, or of a vector's integer lanes; otherwise 0.
    bits: u32,
    /// `u64::MAX` if it is not a constant.
    size: u64,
    member_count: u64,
}

#[repr(C)]
struct Member {
    ty: LLVMTypeRef,
    offset: u64,
}

unsafe extern "C" {
    fn ssa_read_type(function: LLVMFunctionRef, ty: LLVMTypeRef) -> TypeFields;
    /// The index of an element or a lane need not be in bounds.
    fn ssa_read_member(function: LLVMFunctionRef, ty: LLVMTypeRef, index: u32) -> Member;
}

impl ValueMap {
    /// Adds `raw` to the IR's type table, unless it is there.
    ///
    /// # Safety
    /// `raw` must be live.
    #[inline(never)]
    pub(super) unsafe fn read_type(
        &mut self,
        ir: &mut Function,
        raw: LLVMTypeRef,
        depth: u32,
    ) -> Type {
        if let Some(known) = self.find_type(raw) {
            return known;
        }
        // SAFETY: the caller's promise.
        let TypeFields { kind, is_token, bits, size, member_count } =
            unsafe { ssa_read_type(self.function, raw) };
        let size = u32::try_from(size).ok();
        let mut member = |index: u32| {
            // SAFETY: only a type with members is asked for one, and a struct only for those it has.
            unsafe {
                let Member { ty, offset } = ssa_read_member(self.function, raw, index);
                (offset.min(u32::MAX.into()) as u32, self.read_type(ir, ty, depth + 1))
            }
        };
        let fields = match kind {
            _ if size.is_none() || depth == MAX_DEPTH => Fields::Unknown,
            TypeKind::Array | TypeKind::Vector => {
                let (stride, element) = member(1);
                u32::try_from(member_count).map_or(Fields::Unknown, |count| Fields::Repeated {
                    element,
                    stride,
                    count,
                })
            }
            TypeKind::Struct if member_count <= MAX_FIELDS => {
                Fields::Listed((0..member_count as u32).map(member).collect())
            }
            _ => Fields::Unknown,
        };
        let shape = match kind {
            TypeKind::Void => return Type::VOID,
            TypeKind::Integer => Shape::Integer,
            TypeKind::Pointer => Shape::Pointer,
            TypeKind::Float => Shape::Float { keeps_bits: true },
            TypeKind::LossyFloat => Shape::Float { keeps_bits: false },
            TypeKind::Vector if fields != Fields::Unknown => Shape::Vector,
            TypeKind::Array | TypeKind::Struct => Shape::Aggregate,
            TypeKind::Vector | TypeKind::Opaque => Shape::Opaque,
        };
        let is_byte = |ty: Type| {
            ty.bits() == Some(8) && ir.type_info(ty).is_some_and(|it| it.shape == Shape::Integer)
        };
        let ty = match (shape, &fields) {
            (Shape::Integer, _) if bits <= Type::MAX_BITS => ir.integer_type(bits),
            (Shape::Aggregate, &Fields::Repeated { element, count, .. }) if is_byte(element) => {
                ir.byte_array_type(count)
            }
            _ => ir.add_type(TypeInfo { shape, size, fields, is_token }, bits),
        };
        self.insert_type(ty, raw);
        ty
    }

    /// LLVM's type for one that a pass has added: an integer, or an array of bytes.
    pub(super) fn create_type(&self, ir: &Function, ty: Type) -> LLVMTypeRef {
        // SAFETY: the function is live, and so is its context.
        unsafe {
            let integer =
                |bits: u32| LLVMIntTypeInContext(LLVMGetValueContext(self.function), bits);
            match (ty.bits(), ir.type_info(ty).and_then(|info| info.size)) {
                (Some(bits), _) => integer(bits),
                (None, size) => {
                    LLVMArrayType2(integer(8), size.expect("an array has a size").into())
                }
            }
        }
    }
}
