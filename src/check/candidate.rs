//! Gets the version of an input that is to be judged.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::options::{Candidate, CandidateCommand, Options};
use super::process;
use super::report::{Finding, Kind, Verdict};
use super::source::Source;
use crate::llvm::Module;
use crate::pipeline::Pipeline;

/// How much of a failed command's standard error is shown. A crash ends in a long backtrace.
const DIAGNOSTIC_LINES: usize = 8;

/// The candidate for `input`, or the finding that says why there is none.
pub(super) fn make(
    input: &Source,
    options: &Options,
    scratch: &Path,
) -> Result<Result<Source, Finding>> {
    match &options.candidate {
        Candidate::Passes { list, form } => {
            transform(input, &Pipeline::parse(list, form.parse()?)?, list)
        }
        Candidate::File(path) => Ok(Ok(Source::read(path.as_ref(), options)?)),
        Candidate::Command(command) => run(command, input, scratch),
    }
}

fn transform(input: &Source, pipeline: &Pipeline, name: &str) -> Result<Result<Source, Finding>> {
    let mut module = input.module()?;
    if let Err(error) = pipeline.run(&mut module) {
        return Ok(Err(Finding::new(
            Verdict::Unjudged,
            Kind::Crash,
            format!("{name} failed: {error}"),
        )));
    }
    Ok(module.verify().map(|()| Source::new(&module)).map_err(|error| {
        Finding::new(
            Verdict::Differs,
            Kind::Invalid,
            format!("{name} gave no valid module: {error}"),
        )
    }))
}

fn run(
    command: &CandidateCommand,
    input: &Source,
    scratch: &Path,
) -> Result<Result<Source, Finding>> {
    let failed = |kind, what: &str| {
        let name = shlex::try_join(command.words.iter().map(String::as_str)).unwrap_or_default();
        Ok(Err(Finding::new(
            Verdict::Unjudged,
            kind,
            format!("the candidate command `{name}` {what}"),
        )))
    };
    let mut module = input.module()?;
    module.strip_optnone();
    let path = scratch.join("input.ll");
    let stdin = fs::write(&path, module.to_text()).and_then(|()| File::open(&path));
    let stdin = stdin.with_context(|| format!("cannot write {}", path.display()))?;
    let mut program = Command::new(&command.words[0]);
    let outcome = match process::run(
        program.args(&command.words[1..]).stdin(stdin),
        command.limit,
        scratch,
    ) {
        Ok(outcome) => outcome,
        Err(cause) => return failed(Kind::Other, &format!("cannot be run: {cause}")),
    };
    match &outcome.end {
        Err(why) => failed(Kind::Hang, why),
        Ok(status) if !status.success() => {
            let how = if status.code().is_some() { "failed" } else { "crashed" };
            let diagnostics = String::from_utf8_lossy(&outcome.stderr);
            let shown: String =
                diagnostics.lines().take(DIAGNOSTIC_LINES).flat_map(|line| ["\n", line]).collect();
            failed(Kind::Crash, &format!("{how} ({status}){shown}"))
        }
        Ok(_) if outcome.stdout.is_empty() => {
            failed(Kind::Invalid, "wrote nothing to standard output")
        }
        Ok(_) => match Module::parse(&outcome.stdout, "the candidate command's output") {
            Ok(module) => Ok(Ok(Source::new(&module))),
            Err(error) => failed(Kind::Invalid, &format!("wrote invalid IR: {error}")),
        },
    }
}
