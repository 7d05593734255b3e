//! Runs LLVM's own passes, and says so when they are at fault; `shim/llvm_passes.cpp` has the other
//! half. inkwell's `run_passes` will not do: it needs a code generator, which the command lacks.

use std::ffi::{CStr, CString, c_char};
use std::ptr;

use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use llvm_sys::core::LLVMGetGlobalParent;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef as LLVMFunctionRef};

use super::sink::{self, SinkRef};
use super::{guard, verify};

// A function that is null stands for all of the module.
unsafe extern "C" {
    fn ssa_module_copy(module: LLVMModuleRef, only: LLVMFunctionRef) -> LLVMModuleRef;
    fn ssa_run_llvm_passes(
        module: LLVMModuleRef,
        only: LLVMFunctionRef,
        passes: *const c_char,
        errors: SinkRef,
    );
}

const REG2MEM: &str = "reg2mem";

/// A copy of a valid module. inkwell's `clone` would verify it again.
pub(super) fn copy<'context>(module: &Module<'context>) -> Module<'context> {
    // SAFETY: the module is live, and the copy is a new one in the same context.
    unsafe { Module::new(ssa_module_copy(module.as_mut_ptr(), ptr::null_mut())) }
}

/// Runs `passes` on a valid module. After an error it may be invalid.
pub(super) fn run_and_verify(module: &Module, passes: &str) -> Result<(), String> {
    // SAFETY: the module is live.
    unsafe { run(module.as_mut_ptr(), ptr::null_mut(), passes) }?;
    verify::module(module).map_err(|complaints| made_invalid(passes, &complaints))
}

/// Runs `reg2mem` on a valid module. It breaks some, so it is tried on a copy first.
pub(super) fn demote_module(module: &Module) -> Result<(), String> {
    run_and_verify(&copy(module), REG2MEM)?;
    // SAFETY: the module is live.
    unsafe { run(module.as_mut_ptr(), ptr::null_mut(), REG2MEM) }
}

/// As [`demote_module`], for one valid function with a body.
pub(super) fn demote_function(function: FunctionValue) -> Result<(), String> {
    let function = function.as_value_ref();
    // SAFETY: the function is live, and so is its module. The copy is a new one in that context.
    unsafe {
        let module = LLVMGetGlobalParent(function);
        let copy = Module::new(ssa_module_copy(module, function));
        let trial = copy.get_functions().find(|copied| copied.get_first_basic_block().is_some());
        let trial = trial.expect("the function was copied");
        run(copy.as_mut_ptr(), trial.as_value_ref(), REG2MEM)?;
        verify::function(trial).map_err(|complaints| made_invalid(REG2MEM, &complaints))?;
        run(module, function, REG2MEM)
    }
}

/// # Safety
/// `module` must be live, and `only` null or one of its functions.
unsafe fn run(module: LLVMModuleRef, only: LLVMFunctionRef, passes: &str) -> Result<(), String> {
    let party = format!("LLVM's {passes}");
    let run = |passes: &CStr| {
        // SAFETY: the caller vouches for the module and the function; the list ends in 0.
        sink::text(|errors| unsafe { ssa_run_llvm_passes(module, only, passes.as_ptr(), errors) })
    };
    let errors = match CString::new(passes) {
        Ok(passes) => guard::blaming(&party, || run(&passes)),
        Err(cause) => cause.to_string(),
    };
    if errors.is_empty() { Ok(()) } else { Err(format!("{party} failed: {}", errors.trim_end())) }
}

fn made_invalid(passes: &str, complaints: &str) -> String {
    format!("LLVM's {passes} made invalid IR of valid input: {complaints}")
}
