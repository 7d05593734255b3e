//! The data layout of a client's module that names a target but no layout. The passes compute
//! sizes and offsets, so they must use the layout that the code generator will.
//! `shim/layout.cpp` has the other half.

use std::marker::PhantomData;

use inkwell::module::Module;
use inkwell::targets::TargetData;
use inkwell::values::{AsValueRef, FunctionValue};
use llvm_sys::core::{LLVMGetGlobalParent, LLVMSetDataLayout};
use llvm_sys::prelude::*;

use super::sink::{self, SinkRef};

unsafe extern "C" {
    /// Writes nothing if the module has a layout, or LLVM knows none for its triple.
    fn ssa_layout_missing(module: LLVMModuleRef, sink: SinkRef);
    fn ssa_layout_remove(module: LLVMModuleRef);
}

/// Gives the module its target's layout, as `opt` would.
pub(super) fn complete(module: &Module) {
    // SAFETY: the module is live.
    if let Some(layout) = unsafe { missing(module.as_mut_ptr()) } {
        module.set_data_layout(&TargetData::create(&layout).get_data_layout());
    }
}

/// Lends a function's module its target's layout. It cannot stay: the client's `Module` remembers
/// the layout that it last set, and is out of our reach.
pub(super) struct TemporaryLayout<'a>(Option<LLVMModuleRef>, PhantomData<FunctionValue<'a>>);

impl<'a> TemporaryLayout<'a> {
    pub(super) fn around(function: FunctionValue<'a>) -> Self {
        // SAFETY: the function is live, and so is its module; the layout ends in 0.
        let changed = unsafe {
            let module = LLVMGetGlobalParent(function.as_value_ref());
            missing(module).map(|layout| {
                LLVMSetDataLayout(module, TargetData::create(&layout).get_data_layout().as_ptr());
                module
            })
        };
        Self(changed, PhantomData)
    }
}

impl Drop for TemporaryLayout<'_> {
    fn drop(&mut self) {
        if let Some(module) = self.0 {
            // SAFETY: the module lives as long as its function.
            unsafe { ssa_layout_remove(module) }
        }
    }
}

/// # Safety
/// `module` must be live.
unsafe fn missing(module: LLVMModuleRef) -> Option<String> {
    // SAFETY: the caller vouches for the module, and the sink is live.
    let layout = sink::text(|sink| unsafe { ssa_layout_missing(module, sink) });
    (!layout.is_empty()).then_some(layout)
}
