//! An LLVM module that owns its context.

use std::panic::{RefUnwindSafe, UnwindSafe};

use inkwell::context::Context;
use llvm_sys::prelude::*;

use super::selection::Selection;
use super::{guard, llvm_passes, verify};
use crate::error::Error;

/// A module of LLVM IR, with a context of its own.
pub struct Module {
    /// It lives in `_context`, and so is declared, and dropped, first.
    pub(super) module: inkwell::module::Module<'static>,
    _context: Context,
    pub(super) name: String,
}

// SAFETY: a context may move between threads, and nothing outside refers into this one.
unsafe impl Send for Module {}

// No method that takes `&self` changes the cells in inkwell's module.
impl UnwindSafe for Module {}
impl RefUnwindSafe for Module {}

impl Module {
    /// # Safety
    /// `raw` must be a valid module of `context` that has no other owner.
    pub(super) unsafe fn from_raw(raw: LLVMModuleRef, context: Context, name: &str) -> Self {
        // SAFETY: the caller vouches for the module, and its context is kept for as long.
        let module = unsafe { inkwell::module::Module::new(raw) };
        Self { module, _context: context, name: name.to_owned() }
    }

    /// Runs LLVM's verifier.
    pub fn verify(&self) -> Result<(), Error> {
        guard::blaming("LLVM's verifier", || verify::module(&self.module))
            .map_err(|cause| Error::new(&self.name, format!("invalid result: {cause}")))
    }

    /// The module as text.
    pub fn to_text(&self) -> String {
        let text = guard::blaming("LLVM's writer", || self.module.print_to_string());
        text.to_string_lossy().into_owned()
    }

    /// The module as bitcode.
    pub fn to_bitcode(&self) -> Vec<u8> {
        let buffer = guard::blaming("LLVM's writer", || self.module.write_bitcode_to_memory());
        buffer.as_slice().to_vec()
    }

    /// Runs LLVM's own passes, written as for `opt -passes`, and verifies the result. If they fail
    /// or leave invalid IR, the error names them, and the module is as it was.
    pub fn run_llvm_passes(&mut self, passes: &str) -> Result<(), Error> {
        let backup = llvm_passes::copy(&self.module);
        llvm_passes::run_and_verify(&self.module, passes).map_err(|cause| {
            self.module = backup;
            Error::new(&self.name, cause)
        })
    }

    /// All of the module, for a pipeline to work on.
    pub(crate) fn select(&mut self) -> Selection<'_, 'static> {
        // SAFETY: a module was verified when it was read.
        unsafe { Selection::of_valid_module(&self.module, self.name.clone()) }
    }
}
