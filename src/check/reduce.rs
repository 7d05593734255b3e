//! Has `llvm-reduce` cut an input down, for as long as it gets the same finding.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use clap::Args;
use serde::{Deserialize, Serialize};

use super::job::Job;
use super::options::Options;
use super::report::{Finding, Kind, Report, Verdict};
use super::{case, process};
use crate::cli_support::{output, tools};
use crate::llvm::Module;

const GOAL_FILE: &str = "goal.json";
/// For judging one smaller input.
const TRIAL_LIMIT: Duration = Duration::from_secs(120);
/// These run LLVM's optimisers, or make code that is undefined when it runs. Either way the result
/// would be about something else.
const SKIPPED_REDUCTIONS: &str = "ir-passes,operands-poison";

/// What a smaller input must still get.
#[derive(Serialize, Deserialize)]
struct Goal {
    options: Options,
    verdict: Verdict,
    kind: Kind,
    function: Option<String>,
}

impl Goal {
    fn is_met_by(&self, finding: &Finding) -> bool {
        (finding.verdict, finding.kind, &finding.function)
            == (self.verdict, self.kind, &self.function)
    }
}

/// The hidden subcommand that tells `llvm-reduce`, by succeeding, that an input meets the goal.
#[derive(Args)]
pub(crate) struct ReductionTest {
    /// Holds the goal
    scratch: PathBuf,
    input: PathBuf,
}

impl ReductionTest {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let goal: Goal = serde_json::from_slice(&fs::read(self.scratch.join(GOAL_FILE))?)?;
        let job = Job::File { path: self.input.into(), options: Box::new(goal.options.clone()) };
        let report = job.delegate(tempfile::tempdir_in(&self.scratch)?.path(), TRIAL_LIMIT)?;
        let is_met = report.findings.iter().any(|finding| goal.is_met_by(finding));
        Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// Reduces the case that a worker left in `scratch`, by the worst finding of its `report`, and
/// writes the result to `out`. `show` is told how many lines are left, from time to time.
pub(super) fn run(
    scratch: &Path,
    report: &mut Report,
    out: &Path,
    show: impl Fn(usize),
) -> Result<()> {
    let finding = report.findings.iter().find(|finding| finding.verdict == report.verdict);
    let (Some(mut options), Some(finding)) =
        (case::options(scratch), finding.filter(|it| it.kind != Kind::Other))
    else {
        bail!("the finding is not about what a pass does with the IR");
    };
    options.run = options.run.filter(|_| finding.kind == Kind::Behaviour);
    let goal = Goal {
        options,
        verdict: finding.verdict,
        kind: finding.kind,
        function: finding.function.clone(),
    };
    fs::write(scratch.join(GOAL_FILE), serde_json::to_vec(&goal)?)?;

    let work = scratch.join("reduced.ll");
    fs::write(&work, Module::read(case::module_path(scratch))?.to_text())?;
    let mut ticks = 0_u32;
    let outcome =
        process::run_watching(&mut reducer(scratch, &work)?, Duration::MAX, scratch, || {
            if ticks.is_multiple_of(100)
                && let Ok(text) = fs::read(&work)
            {
                show(memchr::memchr_iter(b'\n', &text).count());
            }
            ticks = ticks.wrapping_add(1);
        });
    let outcome = outcome.context("cannot run llvm-reduce")?;
    let is_untouched = String::from_utf8_lossy(&outcome.stderr).contains("isn't interesting");
    if is_untouched {
        bail!("judging the same input again did not repeat the finding");
    }
    // Should llvm-reduce crash on the way, its last result still has the finding.
    let text = fs::read(&work)?;
    out.parent().map_or(Ok(()), fs::create_dir_all).with_context(|| out.display().to_string())?;
    output::write(out, |out| out.write_all(&text))?;
    report.reduced = Some(out.display().to_string());
    if !outcome.end.as_ref().is_ok_and(|status| status.success()) {
        bail!("llvm-reduce stopped early ({})", outcome.ending());
    }
    Ok(())
}

fn reducer(scratch: &Path, work: &Path) -> Result<Command> {
    let mut reducer = tools::llvm_tool("llvm-reduce");
    reducer.arg("--in-place").arg(format!("--skip-delta-passes={SKIPPED_REDUCTIONS}"));
    reducer.arg("--test").arg(env::current_exe()?);
    reducer.args(["--test-arg", "check-reduction", "--test-arg"]).arg(scratch);
    reducer.arg(work).stdin(Stdio::null());
    Ok(reducer)
}
