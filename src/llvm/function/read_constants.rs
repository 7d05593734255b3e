//! Adding arguments and constants to the IR when an instruction first uses them.

use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef, LLVMValueRef as LLVMFunctionRef};
use ssa_passes::{Attributes, Flags, Function, Value};

use super::read_attributes::read_object;
use super::value_map::ValueMap;

/// The comments say what [`Leaf::words`] holds.
#[repr(u8)]
#[expect(dead_code, reason = "only the shim makes these")]
enum LeafKind {
    Instruction,
    /// Inline assembly or metadata.
    Input,
    /// Its index, and whether it is `noalias`.
    Argument,
    /// The same, for a pointer.
    PointerArgument,
    Undef,
    Poison,
    /// Its bits, low word first.
    Integer,
    /// The bits of the `double` with the same value.
    Float,
    NotANumber,
    Null,
    GlobalVariable,
    /// The offset in [`Leaf::variable`].
    GlobalOffset,
    /// The value of each of its bytes.
    RepeatedByte,
    OtherConstant,
}

#[repr(C)]
struct Leaf {
    ty: LLVMTypeRef,
    words: [u64; 2],
    variable: LLVMValueRef,
    kind: LeafKind,
}

unsafe extern "C" {
    fn ssa_read_leaf(function: LLVMFunctionRef, value: LLVMValueRef) -> Leaf;
}

impl ValueMap {
    /// The IR's value for `raw`. `None` for an instruction that has not been read yet.
    ///
    /// # Safety
    /// `raw` must be live.
    #[inline]
    pub unsafe fn value_id(&mut self, ir: &mut Function, raw: LLVMValueRef) -> Option<Value> {
        // SAFETY: the caller's promise.
        self.find(raw).or_else(|| unsafe { self.add_leaf(ir, raw) })
    }

    #[inline(never)]
    unsafe fn add_leaf(&mut self, ir: &mut Function, raw: LLVMValueRef) -> Option<Value> {
        // SAFETY: `raw` is live, and so are its type and its variable.
        unsafe {
            let Leaf { ty, words: [low, high], variable, kind } = ssa_read_leaf(self.function, raw);
            let ty = self.type_id(ir, ty);
            let attributes = match kind {
                LeafKind::PointerArgument | LeafKind::GlobalVariable => {
                    Some(read_object(self.function, raw))
                }
                LeafKind::GlobalOffset => Some(Attributes::GlobalOffset {
                    variable: self.value_id(ir, variable)?,
                    offset: low as u32,
                }),
                LeafKind::NotANumber => Some(Attributes::Float(f64::NAN)),
                LeafKind::Null => Some(Attributes::Null),
                LeafKind::RepeatedByte => Some(Attributes::RepeatedByte(low as u8)),
                _ => None,
            };
            let value = match kind {
                LeafKind::Instruction => return None,
                LeafKind::Input => ir.input(ty),
                LeafKind::Argument | LeafKind::PointerArgument => ir.argument(
                    low as u32,
                    ty,
                    if high == 0 { Flags::empty() } else { Flags::UNIQUE },
                ),
                LeafKind::Undef => ir.undef(ty),
                LeafKind::Poison => ir.poison(ty),
                LeafKind::Integer => ir.integer(ty, u128::from(high) << 64 | u128::from(low)),
                LeafKind::Float => ir.float(ty, f64::from_bits(low)),
                _ => ir.constant(ty),
            };
            if let Some(attributes) = attributes {
                ir.annotate(value, attributes);
            }
            self.set_operand(value, raw);
            Some(value)
        }
    }
}
