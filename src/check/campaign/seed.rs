//! One seed of the campaign, and the steps that all generators take with theirs.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use ssa_passes::Form;

use crate::check::options::{Against, Candidate, CandidateCommand, Options};
use crate::check::report::{Finding, Kind, Report, Verdict};
use crate::check::search::Effort;
use crate::check::source::Source;
use crate::check::structure::{self, Standard};
use crate::check::{candidate, case, process};

/// These flags give IR that no pass has seen, with lifetime markers and alias metadata.
pub(super) const MARKED: &str = "-O1 -Xclang -disable-llvm-passes";
/// One seed in so many also runs on this target.
pub(super) const EMULATED: (u32, &str) = (40, "aarch64-linux-gnu");
/// A program that is known to end gets this long, so that a busy machine raises no alarm.
pub(super) const GRACE: Duration = Duration::from_secs(30);
/// For one build.
const COMPILER_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::check) struct Seed {
    pub number: u32,
    pub against: Against,
    /// The processor time after which a program counts as endless.
    pub limit: Duration,
    /// Someone else's pass, to try in place of ours.
    pub command: Option<CandidateCommand>,
    /// The program and first arguments of a compiler to try in place of `ssa-llvm cc`.
    pub compiler: Option<Vec<String>>,
    /// The file to mutate.
    pub corpus_file: Option<OsString>,
}

/// The trials on one input. They end with the first that fails, so that its case is the one kept.
pub(super) struct Trials<'t> {
    pub scratch: &'t Path,
    pub report: &'t mut Report,
}

impl Seed {
    pub(super) fn rng(&self) -> Rng {
        Rng::with_seed(self.number.into())
    }

    /// Our passes are always held against their input.
    pub(super) fn standard(&self) -> Standard {
        match (&self.command, self.against) {
            (Some(_), Against::Mem2reg) => Standard::Promotion,
            _ => Standard::Input(Effort::Quick),
        }
    }

    pub(super) fn form(&self) -> Form {
        Form::ALL[self.number as usize % Form::ALL.len()]
    }
}

impl Trials<'_> {
    pub(super) fn have_failed(&self) -> bool {
        self.report.fails(false)
    }

    /// What the candidate makes of `input`, unless that or an earlier trial fails.
    pub(super) fn transform(
        &mut self,
        input: &Source,
        candidate: Candidate,
    ) -> Result<Option<Source>> {
        if self.have_failed() {
            return Ok(None);
        }
        let options = Options::new(candidate);
        case::save(self.scratch, input, &options)?;
        Ok(self.report.unless_failed(candidate::make(input, &options, self.scratch)?))
    }

    /// `to-ssa` must be proved right in every function.
    pub(super) fn prove_promotion(&mut self, input: &Source, form: Form) -> Result<()> {
        match self.transform(input, Candidate::passes(format!("to-ssa<{form}>")))? {
            Some(promoted) => {
                structure::judge(input, &promoted, Standard::Promotion, false, self.report)
            }
            None => Ok(()),
        }
    }

    /// Transforms the input, and [looks for faults](Self::look_for_faults) in the result.
    pub(super) fn judge(
        &mut self,
        input: &Source,
        candidate: Candidate,
        standard: Standard,
    ) -> Result<Option<Source>> {
        let Some(version) = self.transform(input, candidate.clone())? else { return Ok(None) };
        self.judge_version(input, &version, candidate, standard)?;
        Ok(Some(version))
    }

    /// `version` is what `candidate` has made of `input`.
    pub(super) fn judge_version(
        &mut self,
        input: &Source,
        version: &Source,
        candidate: Candidate,
        standard: Standard,
    ) -> Result<()> {
        let against =
            if standard == Standard::Promotion { Against::Mem2reg } else { Against::Input };
        let options = Options { against, ..Options::new(candidate) };
        case::save(self.scratch, input, &options)?;
        self.look_for_faults(input, version, options.candidate.name(), standard)
    }

    /// Runs the seed's compiler, unless a trial has failed, and returns whether that went well. An internal
    /// error is only a warning to a user, but a failure here.
    pub(super) fn compile(
        &mut self,
        seed: &Seed,
        name: &str,
        add_arguments: impl FnOnce(&mut Command) -> Result<()>,
    ) -> Result<bool> {
        if self.have_failed() {
            return Ok(false);
        }
        case::forget(self.scratch)?;
        let words: Vec<OsString> = match &seed.compiler {
            Some(words) => words.iter().map(Into::into).collect(),
            None => vec![env::current_exe()?.into(), "cc".into()],
        };
        let mut cc = Command::new(&words[0]);
        add_arguments(cc.args(&words[1..]).stdin(Stdio::null()))?;
        let outcome = process::run(&mut cc, COMPILER_LIMIT, self.scratch)
            .with_context(|| format!("cannot run {}", words[0].display()))?;
        let diagnostics = String::from_utf8_lossy(&outcome.stderr);
        if !outcome.end.as_ref().is_ok_and(|it| it.success())
            || diagnostics.contains("internal error")
        {
            let reason =
                format!("{name} failed ({})\n{}", outcome.ending(), diagnostics.trim_end());
            self.report.add(Finding::new(Verdict::Unjudged, Kind::Crash, reason));
        }
        Ok(!self.have_failed())
    }

    /// Judges a version that may be right and yet beyond proof: such a function lowers the
    /// verdict, but is no failure.
    pub(super) fn look_for_faults(
        &mut self,
        input: &Source,
        version: &Source,
        name: &str,
        standard: Standard,
    ) -> Result<()> {
        let mut found = Report::default();
        structure::judge(input, version, standard, false, &mut found)?;
        self.report.functions += found.functions;
        self.report.verdict = self.report.verdict.max(found.verdict);
        if standard == Standard::Promotion || self.report.slots.input == 0 {
            (self.report.slots, self.report.phis) = (found.slots, found.phis);
        }
        for finding in found.findings.into_iter().filter(|it| !it.is_only_unproved()) {
            self.report
                .add(Finding { reason: format!("after {name}, {}", finding.reason), ..finding });
        }
        Ok(())
    }

    /// Call it only if no trial has failed.
    pub(super) fn skip(&mut self, reason: impl Into<String>) {
        self.report.add(Finding::new(Verdict::Skipped, Kind::Other, reason));
        self.report.verdict = Verdict::Skipped;
    }
}
