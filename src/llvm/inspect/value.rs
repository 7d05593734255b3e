//! A handle to any value of a module that is being inspected.

use std::ffi::c_char;
use std::marker::PhantomData;

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use llvm_sys::{LLVMTypeKind, LLVMValueKind};

use crate::llvm::message::take_message;

unsafe extern "C" {
    fn ssa_inspect_never_poison(value: LLVMValueRef) -> bool;
    fn ssa_inspect_global(value: LLVMValueRef, offset: &mut i64) -> LLVMValueRef;
    fn ssa_inspect_text(value: LLVMValueRef, user: LLVMValueRef) -> *mut c_char;
}

/// It is live for `'m`, as nothing is deleted from a module while it is inspected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value<'m> {
    raw: LLVMValueRef,
    module: PhantomData<&'m ()>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Void,
    /// Of at most 64 bits.
    Integer(u32),
    Pointer(LLVMTypeRef),
    Other(LLVMTypeRef),
}

impl Type {
    pub(crate) fn width(self) -> Option<u32> {
        if let Self::Integer(width) = self { Some(width) } else { None }
    }
}

impl<'m> Value<'m> {
    /// # Safety
    /// `raw` must be live for `'m`.
    pub(super) unsafe fn new(raw: LLVMValueRef) -> Self {
        Self { raw, module: PhantomData }
    }

    pub(super) fn raw(self) -> LLVMValueRef {
        self.raw
    }

    pub(crate) fn kind(self) -> LLVMValueKind {
        // SAFETY: the value is live.
        unsafe { LLVMGetValueKind(self.raw) }
    }

    pub(crate) fn ty(self) -> Type {
        // SAFETY: the value is live, and only an integer is asked for its width.
        unsafe {
            let ty = LLVMTypeOf(self.raw);
            match LLVMGetTypeKind(ty) {
                LLVMTypeKind::LLVMVoidTypeKind => Type::Void,
                LLVMTypeKind::LLVMPointerTypeKind => Type::Pointer(ty),
                LLVMTypeKind::LLVMIntegerTypeKind if LLVMGetIntTypeWidth(ty) <= 64 => {
                    Type::Integer(LLVMGetIntTypeWidth(ty))
                }
                _ => Type::Other(ty),
            }
        }
    }

    /// The width and the bits of an integer constant.
    pub(crate) fn as_integer(self) -> Option<(u32, u64)> {
        let (LLVMValueKind::LLVMConstantIntValueKind, Type::Integer(width)) =
            (self.kind(), self.ty())
        else {
            return None;
        };
        // SAFETY: it is an integer constant of at most 64 bits.
        Some((width, unsafe { LLVMConstIntGetZExtValue(self.raw) }))
    }

    /// An integer constant of this value's module. `bits` must fit in `width`.
    pub(crate) fn integer_beside(self, width: u32, bits: u64) -> Self {
        assert!((1..=64).contains(&width));
        // SAFETY: the width is valid, and a constant lives as long as its context.
        unsafe {
            let ty = LLVMIntTypeInContext(LLVMGetValueContext(self.raw), width);
            Self::new(LLVMConstInt(ty, bits, 0))
        }
    }

    /// The `undef` of this value's type.
    pub(crate) fn undef_like(self) -> Self {
        // SAFETY: the value is live, and a constant lives as long as its context.
        unsafe { Self::new(LLVMGetUndef(LLVMTypeOf(self.raw))) }
    }

    /// Whether LLVM's analysis finds that it is poison in no run whose behaviour is defined.
    pub(crate) fn is_never_poison(self) -> bool {
        // SAFETY: the value is live.
        unsafe { ssa_inspect_never_poison(self.raw) }
    }

    /// The global that this address points into, and how many bytes.
    pub(crate) fn as_global(self) -> Option<(Self, i64)> {
        let mut offset = 0;
        // SAFETY: the value is live, and the result is null or a global of its module.
        unsafe {
            let global = ssa_inspect_global(self.raw, &mut offset);
            (!global.is_null()).then(|| (Self::new(global), offset))
        }
    }

    /// A number that no other value has.
    pub(crate) fn identity(self) -> usize {
        self.raw.addr()
    }

    /// The value as an operand is written in the module of `global`, without its type.
    pub(super) fn text_in(self, global: Self) -> String {
        use LLVMValueKind::{LLVMFunctionValueKind, LLVMGlobalVariableValueKind};
        assert!(matches!(global.kind(), LLVMFunctionValueKind | LLVMGlobalVariableValueKind));
        // SAFETY: both are live, the second is a global, and the text is ours to free.
        unsafe { take_message(ssa_inspect_text(self.raw, global.raw)) }
    }

    pub(crate) fn has_name(self) -> bool {
        let mut length = 0;
        // SAFETY: the value is live.
        unsafe { LLVMGetValueName2(self.raw, &mut length) };
        length > 0
    }

    pub(crate) fn rename(self, name: &str) {
        // SAFETY: the value is live, and the name's length goes with it.
        unsafe { LLVMSetValueName2(self.raw, name.as_ptr().cast(), name.len()) }
    }
}
