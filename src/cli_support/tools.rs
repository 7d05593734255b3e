//! Runs clang and the other tools of the LLVM that we are linked with.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::thread;

use crate::error::Error;
use crate::llvm::Module;

/// A command for the tool `name`. The one on `PATH` may belong to another version of LLVM.
pub(crate) fn llvm_tool(name: &str) -> Command {
    Command::new(Path::new(env!("SSA_LLVM_BINDIR")).join(name))
}

/// Runs `command` and returns its standard output. If it fails, the error names `subject`, the
/// file it worked on, and holds its diagnostics.
pub(crate) fn output_of(command: &mut Command, subject: &Path) -> Result<Vec<u8>, Error> {
    let program = Path::new(command.get_program()).display().to_string();
    let failure = |cause: String| Error::new(subject.display(), cause);
    let output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|cause| failure(format!("cannot run {program}: {cause}")))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let diagnostics = String::from_utf8_lossy(&output.stderr);
    Err(failure(format!("{program} failed ({})\n{}", output.status, diagnostics.trim_end())))
}

/// Runs `command` with `input` on its standard input. Only the streams that the caller has made
/// pipes are captured.
pub(crate) fn feed(command: &mut Command, input: &[u8]) -> io::Result<Output> {
    let mut child = command.stdin(Stdio::piped()).spawn()?;
    let mut stdin = child.stdin.take().expect("standard input was made a pipe");
    thread::scope(|scope| {
        // A tool that stops reading has failed, and its status says so.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output()
    })
}

/// Compiles a C file to unoptimised IR that keeps the source's names and has no `optnone`.
/// `flags` go to clang.
pub(crate) fn compile_c(source: &Path, flags: &[impl AsRef<OsStr>]) -> Result<Module, Error> {
    let mut clang = llvm_tool("clang");
    clang.args(["-c", "-emit-llvm", "-fno-discard-value-names", "-o", "-"]);
    clang.args(["-Xclang", "-disable-O0-optnone"]).args(flags);
    // A name that begins with `-` or `@` must not be taken for an option.
    let disguised = matches!(source.as_os_str().as_encoded_bytes(), [b'-' | b'@', ..]);
    clang.arg(if disguised { Path::new(".").join(source) } else { source.to_owned() });
    Module::parse(&output_of(&mut clang, source)?, &source.display().to_string())
}
