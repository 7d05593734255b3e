//! Compares the checksum of a Csmith program before and after passes.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use ssa_passes::Pass;

use super::jit::Jit;
use super::seed::{EMULATED, GRACE, MARKED, Seed, Trials};
use super::{csmith_source, pipelines};
use crate::check::case;
use crate::check::execution::Runner;
use crate::check::options::{Candidate, Options, Setting};
use crate::check::report::{Finding, Kind, Report, Verdict};
use crate::check::source::Source;

const HEADERS: [&str; 2] = ["-w", "-idirafter/usr/include/csmith"];
/// Flags for compiling to IR. The second to last gives lifetime markers and alias metadata, and the
/// last φs, flags and attributes of LLVM's making.
const FRONT_ENDS: [&str; 8] = ["-O0", "-O0", "-O0", "-O0 -g", MARKED, MARKED, MARKED, "-O1 -g"];
/// LLVM's passes give shapes that no front end does. The seeds take these in turn.
const SHAPES: [&str; 3] = ["ipsccp,globalopt", "reg2mem", "default<O2>"];

/// A build of the program besides the original.
struct Version {
    name: String,
    /// From what and how `check` would make and run it, if it can.
    case: Option<(Source, Options)>,
}

struct Versions<'v> {
    trials: Trials<'v>,
    seed: &'v Seed,
    original: &'v Source,
    jit: Jit<'v>,
    added: Vec<Version>,
}

/// Writes the seed's program to `path`, and judges it.
pub(super) fn csmith(seed: &Seed, path: &Path, scratch: &Path, report: &mut Report) -> Result<()> {
    let mut rng = seed.rng();
    csmith_source::write(path, scratch, &mut rng)?;
    let front_end = FRONT_ENDS[rng.usize(..FRONT_ENDS.len())];
    let mut options = Options::new(
        seed.command
            .clone()
            .map_or(Candidate::passes(Pass::SsaOpt.to_string()), Candidate::Command),
    );
    options.compile_flags = front_end.split(' ').chain(HEADERS).map(Into::into).collect();
    let original = Source::read(path, &options)?;

    let mut versions = Versions {
        trials: Trials { scratch, report },
        seed,
        original: &original,
        jit: Jit::new(scratch),
        added: Vec::new(),
    };
    versions.jit.add_module(&original)?;
    if seed.command.is_none() {
        versions.add_ours(path, &mut rng)?;
    } else {
        versions.add(&original, options.candidate.clone(), None)?;
    }
    if !versions.trials.have_failed() {
        versions.run(seed.limit, front_end)?;
    }
    if report.findings.is_empty()
        && seed.command.is_none()
        && seed.number.is_multiple_of(EMULATED.0)
    {
        options.candidate =
            Candidate::passes(format!("{},{}", pipelines::level(&mut rng), Pass::FromSsa));
        options.target = Some(EMULATED.1.to_owned());
        run_emulated(path, options, scratch, report)?;
    }
    Ok(())
}

impl Versions<'_> {
    fn add_ours(&mut self, path: &Path, rng: &mut Rng) -> Result<()> {
        let (number, original) = (self.seed.number, self.original);
        self.trials.prove_promotion(original, self.seed.form())?;
        let shaped = Source::new(&original.after_llvm(SHAPES[number as usize / 3 % SHAPES.len()])?);
        for pass in pipelines::all(rng) {
            self.trials.transform(&shaped, Candidate::passes(pass))?;
        }
        let inputs = if rng.bool() { [original, &shaped] } else { [&shaped, original] };
        self.add(inputs[0], Candidate::passes(pipelines::one_pass(number / 3, rng)), None)?;
        self.add(inputs[1], Candidate::passes(pipelines::random(rng)), None)?;
        // The seeds take turns at the costly builds.
        match number % 3 {
            0 => self.add(inputs[0], Candidate::passes(pipelines::level(rng)), None),
            // The optimiser acts on any flag or attribute that the passes should not have left.
            1 => self.add(original, Candidate::passes(pipelines::level(rng)), Some("O2")),
            _ => self.add_built_by_cc(path, ["-O1", "-O2", "-O2"][rng.usize(..3)]),
        }
    }

    /// Adds what `candidate` makes of the input, after LLVM's optimiser if that has a `level`.
    fn add(&mut self, input: &Source, candidate: Candidate, level: Option<&str>) -> Result<()> {
        let Some(mut version) =
            self.trials.judge(input, candidate.clone(), self.seed.standard())?
        else {
            return Ok(());
        };
        let (mut name, mut setting) =
            (candidate.name().to_owned(), Setting { limit: GRACE, ..Setting::default() });
        if let Some(level) = level {
            version = Source::new(&version.after_llvm(&format!("default<{level}>"))?);
            name += &format!(" and LLVM's -{level}");
            setting.link_flags.push(format!("-{level}").into());
        }
        self.jit.add_module(&version)?;
        let options = Options { run: Some(setting), ..Options::new(candidate) };
        self.added.push(Version { name, case: Some((input.clone(), options)) });
        Ok(())
    }

    fn add_built_by_cc(&mut self, path: &Path, level: &str) -> Result<()> {
        let (name, object) = (format!("ssa-llvm cc {level}"), self.trials.scratch.join("cc.o"));
        let main = format!("-Dmain={}", self.jit.next_name());
        self.trials.compile(self.seed, &name, |cc| {
            cc.args([level, "-fPIC", "-c", &main]).args(HEADERS).arg(path).arg("-o").arg(&object);
            Ok(())
        })?;
        self.jit.add_object(&object);
        self.added.push(Version { name, case: None });
        Ok(())
    }

    fn run(mut self, limit: Duration, front_end: &str) -> Result<()> {
        let checksums = self.jit.run(limit)?;
        let Some(expected) = checksums.lines.first() else {
            self.trials
                .skip(format!("the original program gives no checksum: {}", checksums.ending));
            return Ok(());
        };
        for (version, position) in self.added.iter().zip(1..) {
            let found = checksums.lines.get(position).unwrap_or(&checksums.ending);
            if found != expected {
                let reason = format!(
                    "after {}, the checksum differs (compiled with {front_end})",
                    version.name
                );
                let finding = Finding::new(Verdict::Differs, Kind::Behaviour, reason);
                self.trials.report.add(finding.showing(&[expected.clone(), found.clone()]));
                return match &version.case {
                    Some((input, options)) => case::save(self.trials.scratch, input, options),
                    None => case::forget(self.trials.scratch),
                };
            }
            self.trials.report.runs += 1;
        }
        Ok(())
    }
}

fn run_emulated(
    path: &Path,
    mut options: Options,
    scratch: &Path,
    report: &mut Report,
) -> Result<()> {
    let original = Source::read(path, &options)?;
    let Some(version) =
        (Trials { scratch, report }).transform(&original, options.candidate.clone())?
    else {
        return Ok(());
    };
    let setting = Setting { limit: GRACE, ..Setting::default() };
    let runner = Runner::new(&original, options.target.as_deref(), &setting, scratch)?;
    let baseline = runner.baseline(&original)?;
    if baseline.end.is_ok() {
        let name = format!("{} for {}", options.candidate.name(), EMULATED.1);
        report.add_run(runner.difference(&baseline, &name, &version)?);
    }
    options.run = Some(setting);
    case::save(scratch, &original, &options)
}
