//! A function that passes may change.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::slice;
use std::sync::OnceLock;

use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::prelude::*;

/// A valid function with a body, which nothing else may touch for the lifetime.
pub(crate) struct FunctionRef<'module>(pub(crate) LLVMValueRef, PhantomData<&'module mut ()>);

impl FunctionRef<'_> {
    /// # Safety
    /// `raw` must be such a function.
    pub(crate) unsafe fn from_raw(raw: LLVMValueRef) -> Self {
        Self(raw, PhantomData)
    }

    pub fn name(&self) -> Cow<'_, str> {
        // SAFETY: the function is live, and borrowed for as long as its name.
        String::from_utf8_lossy(unsafe { name_of(self.0) })
    }

    pub fn is_optnone(&self) -> bool {
        // SAFETY: the function is live.
        !unsafe { LLVMGetEnumAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, optnone()) }
            .is_null()
    }

    pub fn strip_optnone(&mut self) {
        // SAFETY: the function is live, and ours to change.
        unsafe { LLVMRemoveEnumAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, optnone()) }
    }
}

fn optnone() -> u32 {
    static KIND: OnceLock<u32> = OnceLock::new();
    let name = "optnone";
    // SAFETY: the name's length goes with it.
    *KIND.get_or_init(|| unsafe {
        LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len())
    })
}

/// The name of a value, which may be empty.
///
/// # Safety
/// `value` must be live, and keep its name while the result is in use.
pub(crate) unsafe fn name_of<'a>(value: LLVMValueRef) -> &'a [u8] {
    let mut size = 0;
    // SAFETY: the caller's promise; the name is `size` bytes.
    unsafe {
        let name = LLVMGetValueName2(value, &mut size);
        if size == 0 { &[] } else { slice::from_raw_parts(name.cast(), size) }
    }
}
