//! `ssa-llvm cc` and `ssa-llvm c++`: stand-ins for the C and C++ compilers.
//!
//! This process becomes clang, with our plugin in place of its optimiser. So clang's driver does
//! all that a driver does: it parses the flags, plans the jobs, links, and removes its temporary
//! files. The built-in clang is asked first, and the installed one does what that declines.

mod arguments;
mod built_in;
mod installed;
mod plugin;

use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Error, Result, anyhow};
use ssa_passes::Form;

use self::arguments::{DriverOptions, expanded, for_compiler_jobs, our_macro};
pub use self::built_in::BuiltInClang;
use self::installed::{become_compiler, become_driver, become_plain_clang, cannot_run};
use crate::cli_support::tools::llvm_tool;
use crate::cli_support::usage;
use crate::plugin::{CC_VARIABLE, PASS_LIST_FLAG, encode_plugin_flags};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Cxx,
}

impl Language {
    /// `arguments`, after what makes `clang` the driver of this language.
    fn select(self, arguments: &[OsString]) -> Vec<OsString> {
        let mode = (self == Self::Cxx).then(|| "--driver-mode=g++".into());
        mode.into_iter().chain(arguments.iter().cloned()).collect()
    }
}

/// Runs a command line that is meant for a compiler, by its program's name or its first argument.
pub(crate) fn run_if_compiler(
    command_line: &[OsString],
    built_in: BuiltInClang,
) -> Option<Result<ExitCode>> {
    let (program, arguments) = command_line.split_first()?;
    let name = Path::new(program).file_name().and_then(|name| name.to_str());
    let (language, arguments) = match (name.unwrap_or_default(), arguments) {
        ("ssa-cc", _) => (Language::C, arguments),
        ("ssa-c++", _) => (Language::Cxx, arguments),
        // CMake takes `ssa-` for the prefix of a toolchain, and looks for these three.
        ("ssa-llvm-ar", _) => return Some(Err(become_tool("llvm-ar", arguments))),
        ("ssa-llvm-ranlib", _) => return Some(Err(become_tool("llvm-ranlib", arguments))),
        ("ssa-clang-scan-deps", _) => {
            return Some(Err(become_tool("clang-scan-deps", &for_scanner(arguments))));
        }
        (_, [first, rest @ ..]) if first == "cc" => (Language::C, rest),
        (_, [first, rest @ ..]) if first == "c++" => (Language::Cxx, rest),
        (_, [first, ..]) if is_from_driver(first) => (Language::C, arguments),
        _ => return None,
    };
    Some(run(language, arguments, built_in))
}

/// The built-in driver hands a job to a new process of ours, and a long one in a response file.
fn is_from_driver(first: &OsString) -> bool {
    let is_response_file = first.as_encoded_bytes().starts_with(b"@");
    first == "-cc1" || (is_response_file && env::var_os(CC_VARIABLE).is_some())
}

/// Acts as the compiler of `language`.
pub(crate) fn run(
    language: Language,
    arguments: &[OsString],
    built_in: BuiltInClang,
) -> Result<ExitCode> {
    // clang says what is wrong with a response file.
    let mut arguments = expanded(arguments).ok_or_else(|| become_plain_clang(arguments))?;
    match arguments.first().and_then(|first| first.to_str()) {
        Some("-cc1") => return run_job(&arguments, built_in),
        Some("-cc1as") => return Err(become_plain_clang(&arguments)),
        _ => {}
    }
    let plugin_flags = encode_plugin_flags(&arguments);
    let options = DriverOptions::extract(&mut arguments);
    if !options.uses_our_passes {
        return Err(become_plain_clang(&language.select(&arguments)));
    }
    if let Some(list) = options.pass_list {
        usage::pipeline(&list, Form::default())
            .map_err(|cause| anyhow!("invalid value '{list}' in '{PASS_LIST_FLAG}': {cause}"))?;
        // Otherwise `-O0` marks every function `optnone`, which the passes would skip.
        arguments.splice(..0, for_compiler_jobs(["-disable-O0-optnone"]));
    }
    let arguments = language.select(&arguments);
    let with_macro = [for_compiler_jobs([our_macro()]), arguments.clone()].concat();
    built_in::run(built_in, &with_macro, &plugin_flags)
        .ok_or_else(|| become_driver(&arguments, &plugin_flags))
}

fn run_job(job: &[OsString], built_in: BuiltInClang) -> Result<ExitCode> {
    let plugin_flags = env::var(CC_VARIABLE).unwrap_or_else(|_| encode_plugin_flags(job));
    built_in::run(built_in, job, &plugin_flags).ok_or_else(|| become_compiler(job, &plugin_flags))
}

/// Returns only if LLVM's tool `name` cannot be started.
fn become_tool(name: &str, arguments: &[OsString]) -> Error {
    let mut tool = llvm_tool(name);
    let cause = tool.args(arguments).exec();
    cannot_run(&tool, cause)
}

/// After `--`, clang-scan-deps takes a compiler's command, and looks for clang's own headers beside
/// that compiler. So a command of ours becomes the clang command that it stands for.
fn for_scanner(arguments: &[OsString]) -> Vec<OsString> {
    let is_command = |pair: &[OsString]| pair[0] == "--";
    let Some(dashes) = arguments.windows(2).position(is_command) else { return arguments.to_vec() };
    let (options, compiler) = (&arguments[..=dashes], Path::new(&arguments[dashes + 1]));
    let language = if compiler.ends_with("ssa-c++") { Language::Cxx } else { Language::C };
    let mut flags = language.select(&arguments[dashes + 2..]);
    if DriverOptions::extract(&mut flags).uses_our_passes {
        flags.insert(0, our_macro().into());
    }
    [options, &[llvm_tool("clang").get_program().to_owned()], &flags].concat()
}
