//! Builds versions of one program, runs them, and compares what they do.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, iter};

use anyhow::{Context, Result, anyhow, bail};

use super::options::Setting;
use super::process::{self, Outcome};
use super::report::{Finding, Kind, Verdict};
use super::source::Source;
use crate::cli_support::tools;

/// A transformed program may take this many times as long as the original, whatever the limit.
const SLOWDOWN: u32 = 10;
/// The `argv[0]` of every version, so that none can tell which it is.
const PROGRAM_NAME: &str = "a.out";
/// How the names of functions begin that need the C++ runtime.
const CXX_PREFIXES: [&str; 3] = ["@_Z", "@__cxa_", "@__gxx_"];

pub(super) struct Runner<'a> {
    setting: &'a Setting,
    scratch: &'a Path,
    /// The input's name, for errors.
    name: String,
    triple: String,
    /// The qemu command, for a foreign target.
    emulator: Option<String>,
    is_cxx: bool,
}

impl<'a> Runner<'a> {
    /// `target` is for a program that names none. One that names another is refused.
    pub(super) fn new(
        program: &Source,
        target: Option<&str>,
        setting: &'a Setting,
        scratch: &'a Path,
    ) -> Result<Self> {
        let module = program.module()?;
        let (name, own) = (module.name().to_owned(), module.target_triple());
        if !module.defines("@main") && setting.link_flags.is_empty() {
            bail!("{name}: cannot be run: it defines no main");
        }
        let triple = match target {
            Some(target) if own.is_empty() => target.to_owned(),
            Some(target) if architecture(target) != architecture(&own) => {
                bail!("{name}: was made for {own}, not for {target}");
            }
            _ => own,
        };
        let is_cxx = |name: String| CXX_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
        let is_cxx = module.function_names().any(is_cxx);
        let is_native = triple.is_empty() || architecture(&triple) == env::consts::ARCH;
        let emulator = (!is_native).then(|| format!("qemu-{}", architecture(&triple)));
        Ok(Self { setting, scratch, name, triple, emulator, is_cxx })
    }

    /// Builds and runs the version that the others are compared with.
    pub(super) fn baseline(&self, program: &Source) -> Result<Outcome> {
        self.build(program)?;
        self.run(self.setting.limit)
    }

    /// Builds and runs another version, and says how it differs, if it does.
    pub(super) fn difference(
        &self,
        baseline: &Outcome,
        version: &str,
        program: &Source,
    ) -> Result<Option<Finding>> {
        if let Err(error) = self.build(program) {
            let reason =
                format!("after {version}, LLVM's clang cannot build the program: {error:#}");
            return Ok(Some(Finding::new(Verdict::Unjudged, Kind::Behaviour, reason)));
        }
        let outcome = self.run(self.setting.limit.max(baseline.time * SLOWDOWN))?;
        Ok(contrast(baseline, &outcome, version))
    }

    /// At `-O0` unless the user's flags say otherwise, so that no optimiser hides what a pass did.
    fn build(&self, program: &Source) -> Result<()> {
        let bitcode = self.scratch.join("program.bc");
        fs::write(&bitcode, program.bitcode()).with_context(|| self.name.clone())?;
        let mut clang = tools::llvm_tool(if self.is_cxx { "clang++" } else { "clang" });
        clang.args(["-O0", "-w"]).arg(bitcode).args(&self.setting.link_flags).arg("-lm");
        clang.args((!self.triple.is_empty()).then(|| format!("--target={}", self.triple)));
        clang.args(self.emulator.as_ref().map(|_| "-static"));
        clang.arg("-o").arg(self.scratch.join(PROGRAM_NAME));
        tools::output_of(&mut clang, Path::new(&self.name))?;
        Ok(())
    }

    fn run(&self, limit: Duration) -> Result<Outcome> {
        let program = self.scratch.join(PROGRAM_NAME);
        let mut command = Command::new(self.emulator.as_deref().map_or(&*program, Path::new));
        match self.emulator {
            Some(_) => command.args(["-0", PROGRAM_NAME]).arg(&program),
            None => command.arg0(PROGRAM_NAME),
        };
        let stdin = match &self.setting.stdin {
            Some(path) => File::open(path).with_context(|| self.name.clone())?.into(),
            None => Stdio::null(),
        };
        command.args(&self.setting.arguments).stdin(stdin);
        process::run(&mut command, limit, self.scratch).map_err(|cause| match &self.emulator {
            Some(qemu) if cause.kind() == ErrorKind::NotFound => {
                anyhow!("{}: needs {qemu}, from the package qemu-user", self.name)
            }
            _ => anyhow!("{}: cannot be run: {cause}", self.name),
        })
    }
}

/// Says how the run of a `version` differs from the original's, if it does.
pub(super) fn contrast(baseline: &Outcome, outcome: &Outcome, version: &str) -> Option<Finding> {
    let differs = |how: &str| {
        Finding::new(Verdict::Differs, Kind::Behaviour, format!("after {version}, {how}"))
    };
    let ends = [baseline, outcome].map(Outcome::ending);
    if ends[0] != ends[1] {
        return Some(differs("the program ends differently").showing(&ends));
    }
    let streams = [
        ("standard output", &baseline.stdout, &outcome.stdout),
        ("standard error", &baseline.stderr, &outcome.stderr),
    ];
    streams.into_iter().find(|(_, old, new)| old != new).map(|(stream, old, new)| {
        let (line, shown) = first_difference(old, new);
        differs(&format!("line {line} of {stream} differs")).showing(&shown)
    })
}

/// As qemu and Rust name it.
fn architecture(triple: &str) -> &str {
    match triple.split('-').next().unwrap_or_default() {
        "arm64" => "aarch64",
        "amd64" => "x86_64",
        "i486" | "i586" | "i686" => "i386",
        other => other,
    }
}

/// The number of the first line in which two outputs differ, and that part of each.
fn first_difference(old: &[u8], new: &[u8]) -> (usize, [String; 2]) {
    const CONTEXT: usize = 60;
    let same = &old[..iter::zip(old, new).take_while(|(old, new)| old == new).count()];
    let line_start = same.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let start = line_start.max(same.len().saturating_sub(CONTEXT));
    let excerpt = |output: &[u8]| match output[start..].split_inclusive(|&b| b == b'\n').next() {
        Some(line) => {
            format!("{:?}", String::from_utf8_lossy(&line[..line.len().min(2 * CONTEXT)]))
        }
        None => "the end of the output".to_owned(),
    };
    (same.split(|&byte| byte == b'\n').count(), [old, new].map(excerpt))
}
