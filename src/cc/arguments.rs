//! A compiler's command line: reading what is ours in it, and passing the rest on.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;

use rustix::fs::{MemfdFlags, memfd_create};

use crate::llvm::expand_response_files;
use crate::plugin::PASS_LIST_FLAG;

/// Bytes of arguments that every Linux accepts.
const MAX_COMMAND_LINE: usize = 1 << 16;

/// `arguments` without response files. `None` if one of those cannot be read.
pub(super) fn expanded(arguments: &[OsString]) -> Option<Vec<OsString>> {
    if !arguments.iter().any(|argument| argument.as_bytes().starts_with(b"@")) {
        return Some(arguments.to_vec());
    }
    let mut arguments = arguments.to_vec();
    let quoting = arguments.extract_if(.., |flag| flag.as_bytes().starts_with(b"--rsp-quoting="));
    let quotes_as_windows = quoting.last().is_some_and(|flag| flag == "--rsp-quoting=windows");
    expand_response_files(&arguments, quotes_as_windows)
}

/// The options that clang does not know. The last occurrence of each takes precedence.
pub(super) struct DriverOptions {
    /// False after `-fno-ssa-opt`.
    pub uses_our_passes: bool,
    /// The value of `-fssa-passes`.
    pub pass_list: Option<String>,
}

impl DriverOptions {
    /// Removes the options from `arguments`.
    pub fn extract(arguments: &mut Vec<OsString>) -> Self {
        let mut options = Self { uses_our_passes: true, pass_list: None };
        arguments.retain(|argument| {
            let argument = argument.to_string_lossy();
            match (&*argument, argument.strip_prefix(PASS_LIST_FLAG)) {
                ("-fssa-opt", _) => options.uses_our_passes = true,
                ("-fno-ssa-opt", _) => options.uses_our_passes = false,
                (_, Some(list)) => options.pass_list = Some(list.to_owned()),
                _ => return true,
            }
            false
        });
        options
    }
}

/// The flag that defines the macro by which a source file can tell who compiles it. Version
/// 1.2.3 is 10203.
pub(super) fn our_macro() -> String {
    let parts = env!("CARGO_PKG_VERSION").split(['.', '-', '+']).take(3);
    let version = parts.flat_map(str::parse::<u32>).fold(0, |number, part| 100 * number + part);
    format!("-D__SSA_LLVM__={version}")
}

/// Arguments with which the driver gives `flags` to each compiler job, if there is one, and not to
/// the assembler or the linker.
pub(super) fn for_compiler_jobs(flags: impl IntoIterator<Item: Into<OsString>>) -> Vec<OsString> {
    let mut arguments = vec!["--start-no-unused-arguments".into()];
    arguments.extend(flags.into_iter().flat_map(|flag| ["-Xclang".into(), flag.into()]));
    arguments.push("--end-no-unused-arguments".into());
    arguments
}

/// `arguments` as another program can be given them: in a response file, if they are too long. The
/// file has no name, and lasts as long as this process does.
pub(super) fn within_limit(arguments: &[OsString]) -> io::Result<Vec<OsString>> {
    if arguments.iter().map(|argument| argument.len() + 1).sum::<usize>() <= MAX_COMMAND_LINE {
        return Ok(arguments.to_vec());
    }
    let mut text = Vec::new();
    for argument in arguments {
        // For clang, a backslash makes any byte literal.
        text.extend(argument.as_bytes().iter().flat_map(|&byte| [b'\\', byte]));
        text.push(b' ');
    }
    let mut file = File::from(memfd_create("arguments", MemfdFlags::empty())?);
    file.write_all(&text)?;
    Ok(vec![format!("@/dev/fd/{}", file.into_raw_fd()).into()])
}
