//! A module that has been given up to be inspected.

use std::ffi::CStr;
use std::ptr;

use inkwell::values::InstructionOpcode;
use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMStripModuleDebugInfo;
use llvm_sys::prelude::{LLVMValueRef, LLVMValueRef as LLVMFunctionRef};
use rustc_hash::FxHashSet;

use super::function::Function;
use super::layout::DataLayout;
use super::symbol::{self, Symbol};
use super::value::Value;
use crate::llvm::guard;
use crate::llvm::list::list;
use crate::llvm::module::Module;

unsafe extern "C" {
    /// `never_poison` takes the instructions that were so before, or null for those that are gone.
    fn ssa_promote_exactly(
        function: LLVMFunctionRef,
        options: Promotion,
        never_poison: *mut LLVMValueRef,
    );
    /// Deletes the body, unless a constant elsewhere may name one of its blocks.
    fn ssa_discard_body(function: LLVMFunctionRef);
}

/// What a promotion may rightly do beyond mem2reg.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Promotion {
    /// Promote slots whose address goes only into unused offsets, through φs that hold no other,
    /// or into other promoted slots by stores that never run.
    pub(crate) addresses: bool,
    /// Make a slot `undef` again at each lifetime marker.
    pub(crate) lifetimes: bool,
    /// Promote slots that only dead φs and unreachable code keep in memory.
    pub(crate) dead_code: bool,
}

/// Its handles can rename values and blank operands, so the module is never handed back.
pub(crate) struct Inspection {
    module: Module,
    /// Instructions that the metadata of a load showed to be never poison, until it was promoted.
    never_poison: FxHashSet<LLVMValueRef>,
}

impl Module {
    /// Empty if the module names no target.
    pub(crate) fn target_triple(&self) -> String {
        // SAFETY: the module is live, and its triple is copied at once.
        unsafe { CStr::from_ptr(LLVMGetTarget(self.raw())).to_string_lossy().into_owned() }
    }

    /// The names of all functions, declared or defined, with their `@`.
    pub(crate) fn function_names(&self) -> impl Iterator<Item = String> {
        // SAFETY: the module is live, and its functions with it.
        unsafe {
            list(LLVMGetFirstFunction(self.raw()), LLVMGetNextFunction)
                .map(|raw| Value::new(raw).text_in(Value::new(raw)))
        }
    }

    /// The numbers of `alloca`s and of φs.
    pub(crate) fn count_slots_and_phis(&self) -> (usize, usize) {
        let opcodes = definitions(self).flat_map(Function::instructions).map(|it| it.opcode());
        opcodes.fold((0, 0), |(slots, phis), opcode| match opcode {
            InstructionOpcode::Alloca => (slots + 1, phis),
            InstructionOpcode::Phi => (slots, phis + 1),
            _ => (slots, phis),
        })
    }

    pub(crate) fn defines(&self, name: &str) -> bool {
        definitions(self).any(|function| function.name() == name)
    }
}

fn definitions(module: &Module) -> impl Iterator<Item = Function<'_>> {
    // SAFETY: a module was verified when it was read, and only `&mut` deletes from it.
    module.definitions().map(|raw| unsafe { Function::new(raw) })
}

impl Inspection {
    /// Drops debug info and `optnone`.
    pub(crate) fn new(mut module: Module) -> Self {
        module.strip_optnone();
        // SAFETY: the module is live and ours alone.
        unsafe { LLVMStripModuleDebugInfo(module.raw()) };
        Self { module, never_poison: FxHashSet::default() }
    }

    /// Turns the functions that are not `wanted` into declarations where it can, to save work.
    pub(crate) fn narrow_to(&mut self, wanted: impl Fn(&str) -> bool) {
        for function in self.definitions().filter(|function| !wanted(&function.name())) {
            // SAFETY: the function stays in the module, and `&mut self` rules out other handles.
            unsafe { ssa_discard_body(function.raw()) }
        }
    }

    /// Runs mem2reg with `options`, but keeps every `undef` and `poison` that it would refine.
    pub(crate) fn promote_exactly(&mut self, options: Promotion) {
        let mut never_poison = Vec::new();
        for function in self.definitions() {
            let mut found = vec![ptr::null_mut(); function.instructions().count()];
            // SAFETY: there is room for all of the function's instructions, and `&mut self` rules
            // out handles to those that are deleted.
            guard::blaming("LLVM's mem2reg", || unsafe {
                ssa_promote_exactly(function.raw(), options, found.as_mut_ptr());
            });
            never_poison.extend(found.into_iter().filter(|raw| !raw.is_null()));
        }
        self.never_poison = never_poison.into_iter().collect();
    }

    /// As [`Value::is_never_poison`], with what was known before the promotion.
    pub(crate) fn is_never_poison(&self, value: Value) -> bool {
        self.never_poison.contains(&value.raw()) || value.is_never_poison()
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = Function<'_>> {
        definitions(&self.module)
    }

    /// Ask before any operand is blanked, since uses matter.
    pub(crate) fn symbols(&self) -> Vec<Symbol<'_>> {
        // SAFETY: the module is live while it is borrowed.
        unsafe { symbol::symbols(self.module.raw()) }
    }

    pub(crate) fn data_layout(&self) -> DataLayout<'_> {
        // SAFETY: the module is live while it is borrowed.
        unsafe { DataLayout::of(self.module.raw()) }
    }

    pub(crate) fn to_text(&self) -> String {
        self.module.to_text()
    }
}
