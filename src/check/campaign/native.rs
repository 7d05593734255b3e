//! Builds a program of our own generators with `ssa-llvm cc`, and compares it with clang's build.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::seed::{EMULATED, GRACE, MARKED, Seed, Trials};
use super::{pipelines, random};
use crate::check::execution;
use crate::check::options::{Candidate, Options};
use crate::check::process::{self, Outcome};
use crate::check::report::{Report, Verdict};
use crate::check::source::Source;
use crate::cli_support::tools;

/// Each seed is built at these levels, and one in four at one of the others too.
const LEVELS: [&str; 2] = ["-O1", "-O2"];
const OTHER_LEVELS: [&str; 6] = ["-O0", "-Og", "-Os", "-Os", "-Oz", "-O3"];
/// Each build takes each of these with the probability beside it. None changes what a defined
/// program does.
const FLAGS: [(&str, f32); 13] = [
    ("-fopenmp-simd", 0.9),
    ("-g", 0.15),
    ("-fPIC", 0.15),
    ("-fvisibility=hidden", 0.1),
    ("-fexceptions", 0.1),
    // It puts an operand bundle on each indirect call.
    ("-fsanitize=kcfi", 0.2),
    ("-fstack-protector-strong", 0.1),
    ("-fno-omit-frame-pointer", 0.1),
    ("-funroll-loops", 0.1),
    ("-fwrapv", 0.1),
    ("-fno-strict-aliasing", 0.05),
    ("-fno-builtin", 0.05),
    (NATIVE_PROCESSOR, 0.25),
];
const NATIVE_PROCESSOR: &str = "-march=native";

/// Writes `text` to `path`, and judges it.
pub(super) fn judge(
    text: &str,
    seed: &Seed,
    path: &Path,
    scratch: &Path,
    report: &mut Report,
) -> Result<()> {
    let (mut rng, mut trials) = (seed.rng(), Trials { scratch, report });
    fs::write(path, text)?;
    let passes = if rng.bool() {
        pipelines::level(&mut rng)
    } else {
        pipelines::one_pass(seed.number, &mut rng)
    };
    if seed.command.is_none() {
        // Debian's cross compiler comes without the C++ library.
        let is_emulated = seed.number.is_multiple_of(EMULATED.0) && !is_cxx(path);
        for target in [None].into_iter().chain(is_emulated.then_some(Some(EMULATED.1))) {
            compare_builds(&mut trials, seed, &Program { text, path, target }, &mut rng)?;
        }
    }
    if seed.compiler.is_some() {
        return Ok(());
    }
    let mut options =
        Options::new(seed.command.clone().map_or(Candidate::passes(passes), Candidate::Command));
    options.compile_flags = MARKED.split(' ').chain(["-w"]).map(Into::into).collect();
    trials.judge(&Source::read(path, &options)?, options.candidate, seed.standard()).map(drop)
}

struct Program<'p> {
    text: &'p str,
    path: &'p Path,
    /// There is none for this machine.
    target: Option<&'p str>,
}

fn is_cxx(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "cpp")
}

fn compare_builds(
    trials: &mut Trials,
    seed: &Seed,
    program: &Program,
    rng: &mut Rng,
) -> Result<()> {
    let mut clang = tools::llvm_tool("clang");
    program.add_arguments(&mut clang)?;
    tools::output_of(&mut clang, program.path)?;
    let expected = program.run(trials.scratch)?;
    ensure!(
        expected.end.as_ref().is_ok_and(|it| it.success()),
        "clang's build fails: {}",
        expected.ending()
    );
    // A run proves nothing.
    trials.report.verdict = trials.report.verdict.max(Verdict::Alike);
    let other = seed.number.is_multiple_of(4).then(|| random::pick(&OTHER_LEVELS, rng));
    for level in LEVELS.into_iter().chain(other) {
        let drawn = FLAGS
            .into_iter()
            .filter(|&(_, probability)| rng.f32() < probability)
            .map(|(flag, _)| flag);
        let flags: Vec<&str> =
            drawn.filter(|&flag| flag != NATIVE_PROCESSOR || program.target.is_none()).collect();
        let flags = [&[level], &flags[..]].concat();
        let compiler =
            seed.compiler.as_ref().map_or("ssa-llvm cc".to_owned(), |words| words.join(" "));
        let name = format!(
            "{compiler} {}{}",
            flags.join(" "),
            program.target.map_or_default(|it| format!(" for {it}"))
        );
        if trials.compile(seed, &name, |cc| program.add_arguments(cc.args(flags)))? {
            trials.report.add_run(execution::contrast(
                &expected,
                &program.run(trials.scratch)?,
                &name,
            ));
        }
    }
    Ok(())
}

impl Program<'_> {
    /// Adds the arguments that build `a.out` beside the source.
    fn add_arguments(&self, compiler: &mut Command) -> Result<()> {
        compiler.arg("-w").arg(self.path).args(is_cxx(self.path).then_some("-lstdc++"));
        if self.text.contains("SECOND_FILE") {
            let second = self.path.with_file_name("second.c");
            fs::write(&second, format!("#define SECOND_FILE\n{}", self.text))?;
            compiler.arg(second).arg("-lm");
        }
        compiler.args(
            self.target.into_iter().flat_map(|it| [format!("--target={it}"), "-static".to_owned()]),
        );
        compiler.arg("-o").arg(self.path.with_file_name("a.out"));
        Ok(())
    }

    fn run(&self, scratch: &Path) -> Result<Outcome> {
        let program = self.path.with_file_name("a.out");
        let mut command =
            Command::new(if self.target.is_some() { Path::new("qemu-aarch64") } else { &program });
        command.args(self.target.map(|_| &program)).stdin(Stdio::null());
        process::run(&mut command, GRACE, scratch)
            .with_context(|| format!("cannot run {}", command.get_program().display()))
    }
}
