//! When `cc` uses the clang that is linked into the command.
//!
//! That needs no plugin, and saves loading the installed clang's shared libraries, which is a
//! quarter of the time of an ordinary file.

use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::process::{Command, ExitCode};
use std::{env, fs};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::cli_support::tools::llvm_tool;
use crate::plugin::CC_VARIABLE;

/// Does what running a clang command would do, or declines and does nothing.
pub type BuiltInClang = fn(&Command) -> Option<ExitCode>;

/// The answer would name only the targets that are linked in.
const QUESTIONS: [&str; 2] = ["-print-targets", "--print-targets"];
/// The first is the user's switch. The others steer clang's `main`, which is in no library.
const VARIABLES: [&str; 4] =
    ["SSA_LLVM_EXTERNAL_CLANG", "CC_PRINT_", "CC_LOG_", "FORCE_CLANG_DIAGNOSTICS_CRASH"];
/// clang's compiler counts on this many bytes.
const MIN_STACK_SIZE: u64 = 8 << 20;

/// Runs `clang ARGUMENTS` in this process, if that can be done. The plugin reads `plugin_flags`.
pub(super) fn run(
    built_in: BuiltInClang,
    arguments: &[OsString],
    plugin_flags: &str,
) -> Option<ExitCode> {
    let asks = |argument: &OsString| QUESTIONS.iter().any(|question| argument == question);
    if arguments.iter().any(asks) || why_not().is_some() {
        return None;
    }
    raise_stack_limit();
    built_in(llvm_tool("clang").args(arguments).env(CC_VARIABLE, plugin_flags))
}

/// What keeps the built-in clang from serving any command line, as a clause of a sentence.
pub(super) fn why_not() -> Option<String> {
    let Some(stamp) = option_env!("SSA_LLVM_CLANG_STAMP") else {
        return Some("ssa-llvm has no built-in clang".to_owned());
    };
    let mut names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    if let Some(name) = names.find(|name| VARIABLES.iter().any(|start| name.starts_with(start))) {
        return Some(format!("{name} turns the built-in clang off"));
    }
    // After an upgrade, clang's headers and its precompiled headers would not fit the built-in one.
    let installed = fs::metadata(llvm_tool("clang").get_program());
    let is_same = installed.is_ok_and(|file| format!("{} {}", file.size(), file.mtime()) == stamp);
    (!is_same).then(|| "clang has changed since ssa-llvm was built".to_owned())
}

fn raise_stack_limit() {
    let Rlimit { current, maximum } = getrlimit(Resource::Stack);
    if current.is_some_and(|bytes| bytes < MIN_STACK_SIZE) {
        let current = Some(maximum.map_or(MIN_STACK_SIZE, |bytes| bytes.min(MIN_STACK_SIZE)));
        // Most files compile with less.
        let _ = setrlimit(Resource::Stack, Rlimit { current, maximum });
    }
}
