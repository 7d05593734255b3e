//! Calls LLVM's readers and its verifier; `shim/parse.cpp` has the other half. inkwell's
//! `create_module_from_ir` cannot infer a data layout, and aborts on some invalid modules.

use std::ffi::{c_char, c_uint};
use std::ptr;

use inkwell::context::Context;
use llvm_sys::prelude::*;

use super::module::Module;
use super::sink::{self, SinkRef};
use super::target::Target;

/// What the readers have to say besides the module. Lines and columns count from 1; 0 is unknown.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Report {
    pub(crate) line: c_uint,
    pub(crate) column: c_uint,
    pub(crate) dropped_debug_info: bool,
    /// The major version of the LLVM that wrote rejected bitcode; 0 is unknown.
    pub(crate) producer_version: c_uint,
}

unsafe extern "C" {
    fn ssa_module_parse(
        context: LLVMContextRef,
        input: *const c_char,
        size: usize,
        target: *const c_char,
        report: *mut Report,
        cause: SinkRef,
    ) -> LLVMModuleRef;
    fn ssa_downgrade_syntax(input: *const c_char, size: usize, output: SinkRef) -> bool;
}

/// The verified module that `input` holds, or why there is none. A module that names no target is
/// laid out for `target`.
pub(crate) fn parse(
    input: &mut Vec<u8>,
    name: &str,
    target: Option<&Target>,
) -> (Result<Module, String>, Report) {
    let target = target.map_or(c"", Target::as_c_str);
    let (mut raw, mut report) = (ptr::null_mut(), Report::default());
    let size = input.len();
    input.push(0);
    let context = Context::create();
    // SAFETY: the input ends in the 0 that the lexer needs, and the module keeps no pointer into it.
    let cause = sink::text(|sink| unsafe {
        let input = input.as_ptr().cast();
        raw = ssa_module_parse(context.raw(), input, size, target.as_ptr(), &mut report, sink);
    });
    let result = if raw.is_null() {
        Err(cause)
    } else {
        // SAFETY: the shim has verified the module, and given it up.
        Ok(unsafe { Module::from_raw(raw, context, name) })
    };
    input.pop();
    (result, report)
}

/// `text` with LLVM 23's floating-point literals and `target_mem` in LLVM 22's syntax, or `None` if
/// it has neither. Each line keeps its number and its spaces.
pub(crate) fn downgrade_syntax(text: &[u8]) -> Option<Vec<u8>> {
    let (input, mut is_changed) = ([text, b"\0"].concat(), false);
    // SAFETY: `input` has `text.len()` bytes before the 0 that the lexer needs.
    let output = sink::bytes(|sink| unsafe {
        is_changed = ssa_downgrade_syntax(input.as_ptr().cast(), text.len(), sink);
    });
    is_changed.then_some(output)
}
