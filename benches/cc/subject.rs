//! What is built and run, and measuring that: the rows of the tables.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::compiler::Compiler;
use crate::measure::{cost_of, least_of_each};
use crate::support::{Program, kernels, llvm_tool, stdout_of};

/// A subject repeats its work until `clang -O2`'s build of it runs this long.
const LEAST_PROGRAM_MILLISECONDS: f64 = 100.0;
const LEAST_KERNEL_MILLISECONDS: f64 = 25.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// Interpreters, compressors and a parser, in C.
    GeneralC,
    NumericC,
    Cxx,
    KernelInC,
    KernelInCxx,
}

impl Group {
    pub fn is_kernel(self) -> bool {
        matches!(self, Self::KernelInC | Self::KernelInCxx)
    }

    /// The words that select it on the command line.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::GeneralC => &["programs", "c", "general"],
            Self::NumericC => &["programs", "c", "numeric"],
            Self::Cxx => &["programs", "c++"],
            Self::KernelInC | Self::KernelInCxx => &["kernels"],
        }
    }
}

pub struct Subject {
    pub name: String,
    pub group: Group,
    sources: Vec<PathBuf>,
    flags: Vec<OsString>,
    /// What the link needs besides the objects.
    libraries: Vec<OsString>,
}

/// Each figure comes once for each compiler.
pub struct Measured {
    pub subject: Subject,
    pub build_seconds: Vec<f64>,
    pub run_seconds: Vec<f64>,
    pub peak_megabytes: Vec<f64>,
}

impl Subject {
    pub fn all() -> Vec<Self> {
        let mut programs = [&Program::ALL[..], &Program::NUMERIC].concat();
        programs.retain(|&program| program != Program::Iterators);
        programs.sort_by_key(|program| !program.is_c());
        let kernels = kernels::sources().into_iter().map(Self::of_kernel);
        programs.into_iter().map(Self::of_program).chain(kernels).collect()
    }

    fn of_program(program: Program) -> Self {
        Self {
            name: program.name().to_owned(),
            group: match (program.is_c(), Program::NUMERIC.contains(&program)) {
                (true, false) => Group::GeneralC,
                (true, true) => Group::NumericC,
                (false, _) => Group::Cxx,
            },
            sources: program.sources(),
            flags: program.flags(),
            libraries: program.libraries(),
        }
    }

    fn of_kernel(source: PathBuf) -> Self {
        Self {
            name: source.file_name().unwrap().display().to_string(),
            group: if kernels::is_c(&source) { Group::KernelInC } else { Group::KernelInCxx },
            sources: vec![source],
            flags: Vec::new(),
            libraries: kernels::rest_of_program(),
        }
    }

    /// Whether `word` is its name, with or without an extension, or that of its group.
    pub fn answers_to(&self, word: &str) -> bool {
        self.name == word
            || self.name.split('.').next() == Some(word)
            || self.group.names().contains(&word)
    }

    /// The last of `compilers` is the reference. The fastest of the `builds` of each file counts,
    /// and the fastest of the `runs`.
    pub fn measure(self, compilers: &[Compiler], builds: usize, runs: usize) -> Measured {
        let directory = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let mut build_seconds = vec![0.0; compilers.len()];
        let mut peak_megabytes = build_seconds.clone();
        let mut objects = vec![Vec::new(); compilers.len()];
        let indices = Vec::from_iter(0..compilers.len());
        for (number, source) in self.sources.iter().enumerate() {
            let object = |index: usize| directory.path().join(format!("{index}-{number}.o"));
            let least = least_of_each(builds, &indices, |&index| {
                let mut compile = compilers[index].command();
                compile.args(&self.flags).arg("-c").arg(source).arg("-o").arg(object(index));
                let cost = cost_of(&mut compile);
                peak_megabytes[index] = cost.megabytes.max(peak_megabytes[index]);
                cost.milliseconds / 1e3
            });
            for (index, seconds) in least.into_iter().enumerate() {
                build_seconds[index] += seconds;
                objects[index].push(object(index));
            }
        }
        let programs: Vec<PathBuf> = objects.iter().map(|objects| self.link(objects)).collect();
        let run_seconds = self.run_in_turns(&programs, runs);
        Measured { subject: self, build_seconds, run_seconds, peak_megabytes }
    }

    fn link(&self, objects: &[PathBuf]) -> PathBuf {
        let program = objects[0].with_extension("out");
        let mut clang = llvm_tool("clang");
        stdout_of(clang.arg("-O1").args(objects).args(&self.libraries).arg("-o").arg(&program));
        program
    }

    /// The least time of each program, which must print what the last one does.
    fn run_in_turns(&self, programs: &[PathBuf], runs: usize) -> Vec<f64> {
        let reference = programs.last().unwrap();
        let is_kernel = self.group.is_kernel();
        let enough = if is_kernel { LEAST_KERNEL_MILLISECONDS } else { LEAST_PROGRAM_MILLISECONDS };
        let mut rounds = 1;
        let expected = loop {
            match run(reference, rounds) {
                (milliseconds, output) if milliseconds >= enough => break output,
                _ => rounds *= 2,
            }
        };
        least_of_each(runs, programs, |program| {
            let (milliseconds, output) = run(program, rounds);
            assert!(output == expected, "{}: {program:?} is a wrong program", self.name);
            milliseconds / 1e3
        })
    }
}

/// The milliseconds that `program` takes, and what it prints.
fn run(program: &Path, rounds: u32) -> (f64, Vec<u8>) {
    let output = program.with_extension("txt");
    let mut run = Command::new(program);
    let cost = cost_of(run.arg(rounds.to_string()).stdout(File::create(&output).unwrap()));
    (cost.milliseconds, fs::read(output).unwrap())
}
