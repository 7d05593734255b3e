//! Does many jobs at once, and looks after the inputs that fail.

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::job::Job;
use super::reduce;
use super::report::{Finding, Kind, Report, Verdict};

/// A generated input takes under a second, so a worker that is still busy by then hangs.
const GENERATED_LIMIT: Duration = Duration::from_secs(300);

pub(super) struct Batch<'a> {
    pub(super) threads: usize,
    pub(super) allow_unproved: bool,
    /// The directory that takes the generated inputs that fail.
    pub(super) keep: Option<&'a Path>,
    /// Where a failing input goes once it is reduced: a directory, if the input was generated.
    pub(super) reduce: Option<&'a Path>,
}

impl Batch<'_> {
    /// Returns the jobs' reports in order.
    pub(super) fn run(&self, jobs: impl Iterator<Item = Job> + Send) -> Vec<Report> {
        // It draws only on a terminal.
        let progress = ProgressBar::new(jobs.size_hint().0 as u64);
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}");
        progress.set_style(style.expect("the template is valid"));
        progress.tick();
        let threads = self.threads.min(jobs.size_hint().0);
        let (jobs, reports) = (Mutex::new(jobs.enumerate()), Mutex::new(Vec::new()));
        let next = || jobs.lock().expect("no worker panics").next();
        let work = || {
            while let Some((index, job)) = next() {
                let report = self.do_job(&job, &progress).unwrap_or_else(|cause| {
                    Report::unjudged(job.name(), format!("cannot run a worker process: {cause:#}"))
                });
                reports.lock().expect("no worker panics").push((index, report));
                progress.inc(1);
            }
        };
        thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
        progress.finish_and_clear();
        let mut reports = reports.into_inner().expect("no worker panics");
        reports.sort_by_key(|&(index, _)| index);
        reports.into_iter().map(|(_, report)| report).collect()
    }

    fn do_job(&self, job: &Job, progress: &ProgressBar) -> Result<Report> {
        let scratch = tempfile::Builder::new().prefix("ssa-llvm-").tempdir()?;
        let is_generated = !matches!(job, Job::File { .. });
        let limit = if is_generated { GENERATED_LIMIT } else { Duration::MAX };
        let mut report = job.delegate(scratch.path(), limit)?;
        if !report.fails(self.allow_unproved) {
            return Ok(report);
        }
        let status = format!("{}: {}", report.file, report.verdict.name());
        progress.set_message(status.clone());
        let generated = scratch.path().join(job.name());
        let mut outcomes = Vec::new();
        if let Some(directory) = self.keep.filter(|_| generated.exists()) {
            outcomes.push(keep(&generated, &directory.join(job.name()), &mut report));
        }
        if let Some(out) = self.reduce {
            let in_directory = out.join(job.name()).with_extension("ll");
            let show =
                |lines| progress.set_message(format!("{status}; reducing, {lines} lines left"));
            let out = if is_generated { &in_directory } else { out };
            outcomes.push(
                reduce::run(scratch.path(), &mut report, out, show).context("cannot be reduced"),
            );
        }
        for cause in outcomes.into_iter().filter_map(Result::err) {
            // The input's own verdict stands.
            report.findings.push(Finding::new(
                Verdict::Unjudged,
                Kind::Other,
                format!("{cause:#}"),
            ));
        }
        Ok(report)
    }
}

fn keep(generated: &Path, copy: &Path, report: &mut Report) -> Result<()> {
    (copy.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::copy(generated, copy))
        .with_context(|| format!("cannot write {}", copy.display()))?;
    report.file = copy.display().to_string();
    Ok(())
}
