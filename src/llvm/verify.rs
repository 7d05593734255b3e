//! LLVM's verifier, made safe for IR that is still being built; `shim/verify.cpp` has the other half.

use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use llvm_sys::prelude::LLVMValueRef as LLVMFunctionRef;

use super::sink::{self, SinkRef};

// Each writes its complaints to the sink, and nothing if it has none.
unsafe extern "C" {
    fn ssa_verify_links(function: LLVMFunctionRef, complaints: SinkRef);
    fn ssa_verify_function(function: LLVMFunctionRef, complaints: SinkRef);
}

/// Verifies a module whose functions have passed [`links`], as all that were read from a file do.
pub(super) fn module(module: &Module) -> Result<(), String> {
    module.verify().map_err(|complaints| complaints.to_string_lossy().trim_end().to_owned())
}

/// Verifies one function, whatever state the rest of its module is in.
pub(super) fn function(function: FunctionValue) -> Result<(), String> {
    links(function)?;
    // SAFETY: the function and the sink are live, and the verifier can follow its links.
    verdict(|sink| unsafe { ssa_verify_function(function.as_value_ref(), sink) })
}

/// Checks what the verifier takes for granted: that every block is ended, and that nothing links the
/// function with a block or an instruction outside it.
pub(super) fn links(function: FunctionValue) -> Result<(), String> {
    // SAFETY: the function and the sink are live.
    verdict(|sink| unsafe { ssa_verify_links(function.as_value_ref(), sink) })
}

fn verdict(complain: impl FnOnce(SinkRef)) -> Result<(), String> {
    match sink::text(complain).trim_end() {
        "" => Ok(()),
        complaints => Err(complaints.to_owned()),
    }
}
