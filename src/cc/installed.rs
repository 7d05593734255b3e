//! Handing this process over to the installed clang: with our plugin, or else plain.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Error, anyhow};

use super::arguments::{for_compiler_jobs, our_macro, within_limit};
use super::{built_in, plugin};
use crate::cli_support::tools::llvm_tool;
use crate::plugin::CC_VARIABLE;

/// The actions of `clang -cc1` that generate code.
const ACTIONS: [&str; 4] = ["-emit-obj", "-S", "-emit-llvm", "-emit-llvm-bc"];
/// A job with this flag only passes the front end's IR on to a later one, as with `-save-temps`.
const NO_PASSES: &str = "-disable-llvm-passes";

/// Runs clang's driver on `arguments`. Like the others here, it returns only if that fails.
pub(super) fn become_driver(arguments: &[OsString], plugin_flags: &str) -> Error {
    match plugin::find() {
        Ok(plugin) => {
            let ours = for_compiler_jobs([format_plugin_flag(&plugin), our_macro().into()]);
            exec(llvm_tool("clang").env(CC_VARIABLE, plugin_flags), &[&ours, arguments].concat())
        }
        Err(fault) => {
            if plans_to_optimise(arguments) {
                warn(&fault);
            }
            become_plain_clang(arguments)
        }
    }
}

/// Runs a job, `-cc1 …`, that the built-in clang has planned and cannot do.
pub(super) fn become_compiler(job: &[OsString], plugin_flags: &str) -> Error {
    if !generates_code(job) {
        return become_plain_clang(job);
    }
    match plugin::find() {
        Ok(plugin) => {
            let job = [job, &[format_plugin_flag(&plugin)]].concat();
            exec(llvm_tool("clang").env(CC_VARIABLE, plugin_flags), &job)
        }
        Err(fault) => {
            if optimises(job) {
                warn(&fault);
            }
            let mut job = job.to_vec();
            job.retain(|flag| *flag != *our_macro());
            become_plain_clang(&job)
        }
    }
}

pub(super) fn become_plain_clang(arguments: &[OsString]) -> Error {
    exec(&mut llvm_tool("clang"), arguments)
}

fn exec(clang: &mut Command, arguments: &[OsString]) -> Error {
    let cause = within_limit(arguments).map_or_else(|cause| cause, |all| clang.args(all).exec());
    cannot_run(clang, cause)
}

pub(super) fn cannot_run(tool: &Command, cause: io::Error) -> Error {
    anyhow!("{}: cannot run: {cause}", tool.get_program().display())
}

/// The flag with which a job loads `plugin`.
fn format_plugin_flag(plugin: &Path) -> OsString {
    let mut flag = OsString::from("-fpass-plugin=");
    flag.push(plugin);
    flag
}

fn generates_code(job: &[impl AsRef<OsStr>]) -> bool {
    job.iter().any(|flag| ACTIONS.iter().any(|action| flag.as_ref() == *action))
}

fn optimises(job: &[impl AsRef<OsStr>]) -> bool {
    generates_code(job) && job.iter().all(|flag| flag.as_ref() != NO_PASSES)
}

/// Asks the driver whether it would miss our passes. Linking or preprocessing does not.
fn plans_to_optimise(arguments: &[OsString]) -> bool {
    let plan = within_limit(arguments).and_then(|arguments| {
        llvm_tool("clang").arg("-###").args(arguments).stdin(Stdio::null()).output()
    });
    plan.is_ok_and(|plan| {
        let plan = String::from_utf8_lossy(&plan.stderr);
        let mut jobs = plan.lines().filter_map(shlex::split);
        jobs.any(|job| job.get(1).is_some_and(|first| first == "-cc1") && optimises(&job))
    })
}

fn warn(plugin_fault: &str) {
    let built_in_fault = built_in::why_not().unwrap_or_else(|| {
        "the built-in clang lacks this target, plugin or -mllvm option".to_owned()
    });
    // A warning that cannot be shown does not spoil the result.
    let _ = writeln!(
        io::stderr(),
        "ssa-cc: warning: plain clang compiles this, without our passes: {built_in_fault}, and \
         {plugin_fault}; install the command and its plugin with scripts/install.sh, or pass \
         -fno-ssa-opt"
    );
}
