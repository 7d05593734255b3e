//! Judges one input in a process of its own: a corrupt file, or a fault in a pass, ends only that.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result};
use clap::Args;
use serde::{Deserialize, Serialize};

use super::campaign::{Generator, Seed};
use super::options::Options;
use super::report::{Finding, Kind, Report, Verdict};
use super::source::Source;
use super::{case, file, process};

const JOB_FILE: &str = "job.json";
const REPORT_FILE: &str = "report.json";

#[derive(Serialize, Deserialize)]
pub(super) enum Job {
    File { path: OsString, options: Box<Options> },
    Generated(Generator, Seed),
}

/// The hidden subcommand that does one [`Job`].
#[derive(Args)]
pub(crate) struct Worker {
    /// Holds the job, and takes the report and all temporary files
    scratch: PathBuf,
}

impl Worker {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let work = || -> Result<()> {
            let job: Job = serde_json::from_slice(&fs::read(self.scratch.join(JOB_FILE))?)?;
            let report = serde_json::to_vec(&job.run(&self.scratch))?;
            Ok(fs::write(self.scratch.join(REPORT_FILE), report)?)
        };
        work().with_context(|| self.scratch.display().to_string())?;
        Ok(ExitCode::SUCCESS)
    }
}

impl Job {
    /// For a generated input, this is also its name in the worker's directory.
    pub(super) fn name(&self) -> String {
        match self {
            Self::File { path, .. } => path.display().to_string(),
            Self::Generated(generator, seed) => generator.file_name(seed),
        }
    }

    fn run(&self, scratch: &Path) -> Report {
        let mut report = Report::default();
        let result = match self {
            Self::File { path, options } => {
                Source::read(path.as_ref(), options).and_then(|input| {
                    case::save(scratch, &input, options)?;
                    file::judge(&input, options, scratch, &mut report)
                })
            }
            Self::Generated(generator, seed) => generator.judge(seed, scratch, &mut report),
        };
        if let Err(error) = result {
            report.add(Finding::new(Verdict::Unjudged, Kind::Other, format!("{error:#}")));
        }
        report
    }

    /// Has a worker do the job in the directory `scratch`, and stops it after `limit`.
    pub(super) fn delegate(&self, scratch: &Path, limit: Duration) -> Result<Report> {
        fs::write(scratch.join(JOB_FILE), serde_json::to_vec(self)?)?;
        let mut worker = Command::new(env::current_exe()?);
        let outcome = process::run(worker.arg("check-worker").arg(scratch), limit, scratch)?;
        let diagnostics = String::from_utf8_lossy(&outcome.stderr);
        let diagnostics = diagnostics.trim().trim_start_matches("ssa-llvm: error: ");
        let (kind, reason) = match outcome.end {
            Ok(status) if status.success() => {
                let report: Report = serde_json::from_slice(&fs::read(scratch.join(REPORT_FILE))?)?;
                return Ok(Report { file: self.name(), ..report });
            }
            Ok(status) if status.code() == Some(1) => (Kind::Crash, diagnostics.to_owned()),
            Ok(status) => {
                (Kind::Crash, format!("the worker process crashed ({status})\n{diagnostics}"))
            }
            Err(why) => (Kind::Hang, format!("the worker process {why}")),
        };
        let mut report = Report { file: self.name(), ..Report::default() };
        let case = case::options(scratch).filter(|_| !matches!(self, Self::File { .. }));
        let stage =
            case.map(|case| format!("with {}, ", case.candidate.name())).unwrap_or_default();
        report.add(Finding::new(Verdict::Unjudged, kind, stage + reason.trim_end()));
        Ok(report)
    }
}
