//! The command lines of `check` and `campaign`.

use std::ffi::OsString;
use std::fs::File;
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use std::{io, thread};

use anyhow::{Context, Result, bail};
use clap::{ArgGroup, Args, ValueEnum};
use ssa_passes::Form;
use tempfile::NamedTempFile;
use walkdir::WalkDir;

use super::batch::Batch;
use super::campaign::{Generator, Seed, list_corpus};
use super::job::Job;
use super::options::{Against, Candidate, CandidateCommand, Options, Setting};
use super::report::{Report, Verdict};
use super::smt::Solver;
use super::summary::{self, Row};
use crate::cli_support::output;
use crate::cli_support::usage::{self, WrongUsage};
use crate::input::source_file::is_c_source;

/// How long a candidate command may take on one input of the campaign, at least.
const COMMAND_LIMIT: Duration = Duration::from_secs(10);

#[derive(Args)]
#[command(group = ArgGroup::new("timed").args(["run", "candidate_command"]).multiple(true))]
pub(crate) struct Check {
    /// IR, bitcode, C or C++ files, or directories of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Judge this output for the one FILE, instead of ours
    #[arg(long, value_name = "FILE", conflicts_with_all = ["passes", "form"])]
    candidate: Option<PathBuf>,
    /// Judge what this command makes of each module, from standard input to standard output
    #[arg(long, value_name = "CMD", value_parser = words)]
    #[arg(conflicts_with_all = ["candidate", "passes", "form"])]
    candidate_command: Option<Words>,
    /// Write to this file a small input that gets the same finding as the one FILE
    #[arg(long, value_name = "OUT", conflicts_with = "candidate")]
    reduce: Option<PathBuf>,
    /// The form of SSA to judge
    #[arg(long, default_value_t, value_parser = usage::form_parser())]
    form: Form,
    /// Our passes to judge; a leading reg2mem demotes the input for the whole check
    #[arg(long, value_name = "LIST", default_value = "to-ssa")]
    passes: String,
    /// Skip the SMT solver: quicker, but proves little more than promotion
    #[arg(long)]
    no_solver: bool,
    /// Also build and run the original, mem2reg's version and ours, and compare what they do
    #[arg(long)]
    run: bool,
    /// Compile C for this target, and run its programs under qemu-user
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// A flag for compiling C and C++, such as -Iinclude; may be repeated
    #[arg(long = "cflag", value_name = "FLAG", allow_hyphen_values = true)]
    compile_flags: Vec<OsString>,
    /// A flag or a file for linking, such as -lz; may be repeated
    #[arg(long = "ldflag", value_name = "FLAG", allow_hyphen_values = true, requires = "run")]
    link_flags: Vec<OsString>,
    /// The programs' standard input; - is this command's [default: empty]
    #[arg(long, value_name = "FILE", requires = "run")]
    stdin: Option<PathBuf>,
    /// How long a program, or the candidate command, may run
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    #[arg(requires = "timed")]
    timeout: Duration,
    #[command(flatten)]
    common: Common,
    /// The programs' arguments
    #[arg(value_name = "ARG", last = true, requires = "run")]
    arguments: Vec<OsString>,
}

#[derive(Args)]
pub(crate) struct Campaign {
    #[command(flatten)]
    seeds: Seeds,
    /// Try this command instead of our passes, from standard input to standard output
    #[arg(long, value_name = "CMD", value_parser = words)]
    candidate_command: Option<Words>,
    /// Build the programs with this C compiler instead of ssa-llvm cc, and judge no pass
    #[arg(long, value_name = "CMD", value_parser = words)]
    #[arg(conflicts_with_all = ["candidate_command", "csmith", "stress", "mutants"])]
    compiler: Option<Words>,
    /// The .ll file, or the directory of them, that --mutants changes
    #[arg(long, value_name = "PATH", requires = "mutants")]
    corpus: Option<PathBuf>,
    /// Write to this directory a small input for each that fails
    #[arg(long, value_name = "OUT")]
    reduce: Option<PathBuf>,
    /// Where the inputs that fail are kept
    #[arg(long, value_name = "DIRECTORY", default_value = "campaign-failures")]
    keep: PathBuf,
    /// Skip a Csmith program that computes for longer than this before any pass
    #[arg(long, value_name = "SECONDS", default_value = "0.05", value_parser = seconds)]
    timeout: Duration,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
#[group(required = true)]
struct Seeds {
    /// The seeds of Csmith programs: N or FIRST-LAST
    #[arg(long, value_name = "SEEDS", value_parser = seed_range)]
    csmith: Option<RangeInclusive<u32>>,
    /// The seeds of llvm-stress modules: N or FIRST-LAST
    #[arg(long, value_name = "SEEDS", value_parser = seed_range)]
    stress: Option<RangeInclusive<u32>>,
    /// The seeds of programs of loop nests: N or FIRST-LAST
    #[arg(long, value_name = "SEEDS", value_parser = seed_range)]
    loops: Option<RangeInclusive<u32>>,
    /// The seeds of programs of two files, with statics and many calls: N or FIRST-LAST
    #[arg(long, value_name = "SEEDS", value_parser = seed_range)]
    modules: Option<RangeInclusive<u32>>,
    /// The seeds of C and C++ programs with structs, reused storage and exceptions: N or FIRST-LAST
    #[arg(long, value_name = "SEEDS", value_parser = seed_range)]
    programs: Option<RangeInclusive<u32>>,
    /// The seeds of random changes to the files of --corpus: N or FIRST-LAST
    #[arg(long, value_name = "SEEDS", value_parser = seed_range, requires = "corpus")]
    mutants: Option<RangeInclusive<u32>>,
}

#[derive(Args)]
struct Common {
    /// What the pass's result is compared with
    #[arg(long, value_name = "REFERENCE", default_value = "mem2reg")]
    against: Against,
    /// Succeed if no difference is found, even where nothing is proved
    #[arg(long)]
    allow_unproved: bool,
    /// How many inputs to judge at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Table,
    Json,
}

/// A program and its arguments.
#[derive(Clone)]
struct Words(Vec<String>);

impl Check {
    pub(crate) fn run(self) -> Result<ExitCode> {
        self.validate()?;
        let mut options = Box::new(self.options()?);
        let stdin = self.stdin.as_deref().map(saved_copy).transpose()?;
        if let (Some(setting), Some(stdin)) = (&mut options.run, &stdin) {
            setting.stdin = Some(stdin.path().into());
        }
        let mut failures = Vec::new();
        let paths: Vec<_> =
            self.files.iter().flat_map(|path| inputs(path, &mut failures)).collect();
        let job = |path: PathBuf| Job::File { path: path.into(), options: options.clone() };
        let batch = Batch {
            threads: self.common.threads(),
            allow_unproved: self.common.allow_unproved,
            keep: None,
            reduce: self.reduce.as_deref(),
        };
        let mut reports = batch.run(paths.into_iter().map(job));
        reports.append(&mut failures);

        let mut rows: Vec<Row> = reports.iter().map(Row::for_file).collect();
        rows.extend((rows.len() > 1).then(|| Row::for_group("total", &reports)));
        self.common.conclude(&reports, &rows, matches!(options.candidate, Candidate::Passes { .. }))
    }

    fn validate(&self) -> Result<(), WrongUsage> {
        let is_one_file = self.files.len() == 1 && !self.files[0].is_dir();
        let streams = self.files.iter().chain(&self.candidate).chain(&self.stdin);
        let is_input = |out: &PathBuf| {
            out.canonicalize()
                .is_ok_and(|out| self.files[0].canonicalize().is_ok_and(|it| it == out))
        };
        let mistake = if self.candidate.is_some() && !is_one_file {
            "--candidate is the output for one input: give one FILE"
        } else if self.reduce.is_some() && !is_one_file {
            "--reduce writes one file, for one input: give one FILE"
        } else if self.reduce.as_ref().is_some_and(is_input) {
            "--reduce would overwrite the input"
        } else if self.reduce.as_ref().is_some_and(|out| out.is_dir() || out == Path::new("-")) {
            "--reduce needs the name of a file"
        } else if streams.filter(|&path| path == Path::new("-")).count() > 1 {
            "standard input can be read only once"
        } else {
            return Ok(());
        };
        Err(WrongUsage::new(mistake))
    }

    fn options(&self) -> Result<Options> {
        usage::pipeline(&self.passes, self.form)?;
        let candidate = match (&self.candidate, self.candidate_command.clone()) {
            (Some(path), _) => Candidate::File(path.into()),
            (_, Some(Words(words))) => {
                Candidate::Command(CandidateCommand { words, limit: self.timeout })
            }
            _ => Candidate::Passes { list: self.passes.clone(), form: self.form.name().to_owned() },
        };
        Ok(Options {
            candidate,
            against: self.common.against,
            uses_solver: !self.no_solver && is_solver_available(),
            target: self.target.clone(),
            compile_flags: self.compile_flags.clone(),
            run: self.run.then(|| Setting {
                arguments: self.arguments.clone(),
                stdin: None,
                link_flags: self.link_flags.clone(),
                limit: self.timeout,
            }),
        })
    }
}

impl Campaign {
    pub(crate) fn run(self) -> Result<ExitCode> {
        if self.reduce.as_ref().is_some_and(|out| out.exists() && !out.is_dir()) {
            bail!(WrongUsage::new("for the campaign, --reduce needs the name of a directory"));
        }
        let limit = self.timeout.max(COMMAND_LIMIT);
        let command = self.candidate_command.map(|Words(words)| CandidateCommand { words, limit });
        let corpus = self.corpus.as_deref().map(list_corpus).transpose()?;
        let seed = |number| Seed {
            number,
            against: self.common.against,
            limit: self.timeout,
            command: command.clone(),
            compiler: self.compiler.clone().map(|Words(words)| words),
            corpus_file: corpus
                .as_ref()
                .map(|files| files[number as usize % files.len()].clone().into()),
        };
        let batch = Batch {
            threads: self.common.threads(),
            allow_unproved: self.common.allow_unproved,
            keep: Some(&self.keep),
            reduce: self.reduce.as_deref(),
        };
        let generators = [
            (Generator::Csmith, self.seeds.csmith),
            (Generator::Stress, self.seeds.stress),
            (Generator::Loops, self.seeds.loops),
            (Generator::Modules, self.seeds.modules),
            (Generator::Programs, self.seeds.programs),
            (Generator::Mutants, self.seeds.mutants),
        ];
        let (mut reports, mut rows) = (Vec::new(), Vec::new());
        for (generator, seeds) in generators {
            let Some(seeds) = seeds else { continue };
            let group = batch.run(seeds.map(|number| Job::Generated(generator, seed(number))));
            rows.push(Row::for_group(generator.name(), &group));
            reports.extend(group);
        }
        self.common.conclude(&reports, &rows, command.is_none())
    }
}

impl Common {
    fn threads(&self) -> usize {
        self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
    }

    fn conclude(&self, reports: &[Report], rows: &[Row], is_ours: bool) -> Result<ExitCode> {
        let side = if is_ours { "ours" } else { "candidate" };
        output::write(Path::new("-"), |out| match self.format {
            Format::Table => summary::write_text(out, reports, rows, side),
            Format::Json => summary::write_json(out, reports),
        })?;
        let success = reports.iter().any(|report| report.verdict != Verdict::Skipped)
            && !reports.iter().any(|report| report.fails(self.allow_unproved));
        Ok(if success { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// Warns if the solver cannot be started.
fn is_solver_available() -> bool {
    let warn = |cause: &io::Error| {
        eprintln!(
            "ssa-llvm: warning: cannot start the solver z3 ({cause}), so little more than promotion \
             can be proved; install z3, or pass --no-solver"
        );
    };
    Solver::start().inspect_err(warn).is_ok()
}

/// The files that `path` stands for. What cannot be listed goes to `failures`.
fn inputs(path: &Path, failures: &mut Vec<Report>) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    let is_input = |path: &Path| {
        let is_ir =
            path.extension().is_some_and(|extension| extension == "ll" || extension == "bc");
        (is_ir || is_c_source(path)) && !path.is_dir()
    };
    let mut fail =
        |reason: &str| failures.push(Report::unjudged(path.display().to_string(), reason));
    let entries = WalkDir::new(path).sort_by_file_name().into_iter();
    let entries = entries.filter_map(|entry| entry.map_err(|cause| fail(&cause.to_string())).ok());
    let files: Vec<_> = entries.map(|entry| entry.into_path()).filter(|f| is_input(f)).collect();
    if files.is_empty() {
        fail("the directory holds no IR, bitcode, C or C++ file");
    }
    files
}

/// A pipe can be read only once, and every run needs all of it.
fn saved_copy(path: &Path) -> Result<NamedTempFile> {
    let copy = || -> io::Result<_> {
        let mut copy = NamedTempFile::new()?;
        if path == Path::new("-") {
            io::copy(&mut io::stdin(), &mut copy)?;
        } else {
            io::copy(&mut File::open(path)?, &mut copy)?;
        }
        Ok(copy)
    };
    copy().with_context(|| path.display().to_string())
}

fn words(text: &str) -> Result<Words, &'static str> {
    let words = shlex::split(text).ok_or("a quotation does not end")?;
    if words.is_empty() { Err("expected a command") } else { Ok(Words(words)) }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

fn seed_range(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a seed such as 7, or a range such as 1-2000"),
    }
}
