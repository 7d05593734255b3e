//! Judges one input in the way that the options say.

use std::path::Path;

use anyhow::Result;
use ssa_passes::Pass;

use super::candidate;
use super::execution::Runner;
use super::options::{Against, Candidate, Options, Setting};
use super::report::{Finding, Kind, Report, Verdict};
use super::search::Effort;
use super::source::Source;
use super::structure::{self, Standard};
use crate::pipeline::{Pipeline, Step};

pub(super) fn judge(
    original: &Source,
    options: &Options,
    scratch: &Path,
    report: &mut Report,
) -> Result<()> {
    let (steps, form) = match &options.candidate {
        Candidate::Passes { list, form } => {
            (Pipeline::parse(list, form.parse()?)?.steps, Some(form))
        }
        _ => (Vec::new(), None),
    };
    let is_demoted = steps.first() == Some(&Step::Reg2Mem);
    let demoted = is_demoted.then(|| original.after_llvm("reg2mem")).transpose()?;
    let demoted = demoted.as_ref().map(Source::new);
    let input = demoted.as_ref().unwrap_or(original);
    let Some(version) = report.unless_failed(candidate::make(original, options, scratch)?) else {
        return Ok(());
    };

    let compare = |standard, report: &mut Report| {
        structure::judge(input, &version, standard, options.uses_solver, report)
    };
    match (form, &options.run) {
        _ if options.against == Against::Input => {
            compare(Standard::Input(Effort::Thorough), report)?
        }
        // The run judges the passes. What is proved beside it is only their promotion.
        (Some(form), Some(_)) => {
            let built = passes(&steps).find_map(Pass::form).map_or(&**form, |form| form.name());
            let promotion = Options::new(Candidate::passes(format!("to-ssa<{built}>")));
            let promotion = Options { uses_solver: options.uses_solver, ..promotion };
            judge(input, &promotion, scratch, report)?;
        }
        (Some(_), None) if !promotes_last(&steps) => compare(Standard::Mem2reg, report)?,
        _ => compare(Standard::Promotion, report)?,
    }
    match &options.run {
        Some(setting) => judge_run([original, input, &version], options, setting, scratch, report),
        None => Ok(()),
    }
}

fn passes(steps: &[Step]) -> impl Iterator<Item = Pass> {
    steps.iter().filter_map(|step| if let Step::Ours(pass) = step { Some(*pass) } else { None })
}

/// Whether a pass promotes slots, and none makes new ones after it.
fn promotes_last(steps: &[Step]) -> bool {
    let keeps_slots = |step: &&Step| step.pass().is_some_and(Pass::keeps_slots);
    let last = steps.iter().rfind(|step| !keeps_slots(step));
    last.and_then(|step| step.pass()?.form()).is_some()
}

fn judge_run(
    [original, input, version]: [&Source; 3],
    options: &Options,
    setting: &Setting,
    scratch: &Path,
    report: &mut Report,
) -> Result<()> {
    let runner = Runner::new(original, options.target.as_deref(), setting, scratch)?;
    let baseline = runner.baseline(original)?;
    if let Err(why) = &baseline.end {
        report.add(Finding::new(
            Verdict::Unjudged,
            Kind::Other,
            format!("the original program {why}"),
        ));
        return Ok(());
    }
    let control = runner.difference(
        &baseline,
        "LLVM's mem2reg",
        &Source::new(&input.after_llvm("mem2reg")?),
    )?;
    let difference = runner.difference(&baseline, options.candidate.name(), version)?;
    match (control, difference) {
        (Some(finding), Some(_)) => {
            let reason = format!("{}, so the program is no reliable test", finding.reason);
            report.add(Finding {
                verdict: Verdict::Unjudged,
                kind: Kind::Other,
                reason,
                ..finding
            });
        }
        (control, difference) => {
            report.runs += usize::from(control.is_none());
            report.add_run(difference);
        }
    }
    Ok(())
}
