//! What only the command asks of a module; `shim/cli/module_access.cpp` has the other half.

use std::io::{self, Write};

use llvm_sys::prelude::*;

use super::function::FunctionRef;
use super::guard;
use super::module::Module;
use super::selection::definitions;
use super::sink::{self, SinkRef};

unsafe extern "C" {
    fn ssa_module_write_text(module: LLVMModuleRef, sink: SinkRef);
}

impl Module {
    /// Writes the module as text. Unlike inkwell, it never holds all of that in memory.
    pub(crate) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        // SAFETY: the module and the sink are live.
        let write = |sink| unsafe { ssa_module_write_text(self.raw(), sink) };
        guard::blaming("LLVM's writer", || sink::stream(out, write))
    }

    pub(super) fn inkwell(&self) -> &inkwell::module::Module<'static> {
        &self.module
    }

    pub(super) fn raw(&self) -> LLVMModuleRef {
        self.module.as_mut_ptr()
    }

    /// The name that stands for the module in errors.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The functions that have a body.
    pub(super) fn definitions(&self) -> impl Iterator<Item = LLVMValueRef> {
        definitions(&self.module)
    }

    /// The functions that have a body, to be changed.
    pub(crate) fn functions(&mut self) -> impl Iterator<Item = FunctionRef<'_>> {
        // SAFETY: a module was verified when it was read, and each function comes once.
        self.definitions().map(|function| unsafe { FunctionRef::from_raw(function) })
    }

    /// Removes `optnone` from every function, so that passes do not skip it.
    pub(crate) fn strip_optnone(&mut self) {
        self.select().strip_optnone();
    }
}
