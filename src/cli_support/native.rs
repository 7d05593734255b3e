//! Lowers a module to native code: with the linked-in code generator, or else with llc.

use std::io::{self, Write};
use std::process::Stdio;

use anyhow::{Context, Result, anyhow};

use crate::cli_support::tools;
use crate::llvm::Module;

#[derive(Clone, Copy)]
pub(crate) enum FileType {
    Assembly,
    Object,
}

/// Optimised, position-independent code for the module's target, or for the host if it names none.
pub(crate) fn lower(module: &mut Module, file_type: FileType) -> Result<Vec<u8>> {
    let code = match module.generate_code(matches!(file_type, FileType::Assembly)) {
        Some(result) => result.map_err(|errors| anyhow!("LLVM's code generator failed\n{errors}")),
        None => run_llc(&module.to_bitcode(), file_type),
    };
    code.with_context(|| format!("{}: cannot generate code", module.name()))
}

fn run_llc(bitcode: &[u8], file_type: FileType) -> Result<Vec<u8>> {
    let mut llc = tools::llvm_tool("llc");
    llc.args(["-O2", "-relocation-model=pic", "-o", "-"]).arg(match file_type {
        FileType::Assembly => "-filetype=asm",
        FileType::Object => "-filetype=obj",
    });
    let output = tools::feed(llc.stdout(Stdio::piped()).stderr(Stdio::piped()), bitcode)
        .with_context(|| format!("cannot run {}", llc.get_program().display()))?;
    if output.status.success() {
        // A failure to print warnings is not an error.
        let _ = io::stderr().write_all(&output.stderr);
        return Ok(output.stdout);
    }
    let diagnostics = String::from_utf8_lossy(&output.stderr);
    // After an unsupported construct, llc also asks for a bug report, with a stack dump.
    let cause = diagnostics.split("PLEASE submit").next().unwrap_or_default().trim_end();
    Err(anyhow!("LLVM's llc failed ({})\n{cause}", output.status))
}
