//! Generates native code in this process; `shim/cli/native_code.cpp` has the other half.

use llvm_sys::prelude::LLVMModuleRef;

use super::guard;
use super::module::Module;
use super::sink::{self, SinkRef};

unsafe extern "C" {
    fn ssa_has_code_generator(module: LLVMModuleRef) -> bool;
    fn ssa_generate_code(
        module: LLVMModuleRef,
        is_assembly: bool,
        output: SinkRef,
        errors: SinkRef,
    );
}

impl Module {
    /// Assembly or an object file, or else the code generator's errors. `None` if the module's target
    /// is not linked in. The code generator also changes the IR.
    pub(crate) fn generate_code(&mut self, is_assembly: bool) -> Option<Result<Vec<u8>, String>> {
        // SAFETY: the module is live.
        if !unsafe { ssa_has_code_generator(self.raw()) } {
            return None;
        }
        let mut code = Vec::new();
        let generate = |errors| {
            // SAFETY: the module is valid and ours to change, and both sinks are live.
            code = sink::bytes(|output| unsafe {
                ssa_generate_code(self.raw(), is_assembly, output, errors)
            });
        };
        let errors = guard::blaming("LLVM's code generator", || sink::text(generate));
        Some(if errors.is_empty() { Ok(code) } else { Err(errors.trim_end().to_owned()) })
    }
}
