//! Measures `check --against input`: on LLVM's passes, which it must not call wrong, and on mutants
//! of their results, which it should. Arguments pick tables, programs and passes by name:
//!
//! ```sh
//! cargo bench --bench check -- passes lua gvn licm
//! cargo bench --bench check -- mutants csmith zlib
//! cargo bench --bench check -- proofs lua zlib sqlite
//! ```

#[path = "../tests/support/mod.rs"]
mod support;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, iter};

use fastrand::Rng;
use serde_json::Value;
use support::{Program, llvm_tool, ssa_llvm, stdout_of};
use tempfile::TempDir;
use wait4::Wait4;

/// Each with what it needs before it to have something to do.
const PASSES: [(&str, &str); 13] = [
    ("sroa", "sroa"),
    ("instcombine", "sroa,instcombine<no-verify-fixpoint>"),
    ("gvn", "gvn"),
    ("dse", "mem2reg,dse"),
    ("sccp", "sroa,sccp"),
    ("simplifycfg", "sroa,simplifycfg"),
    ("licm", "sroa,loop-mssa(loop-rotate,licm)"),
    ("loop-rotate", "sroa,loop-rotate"),
    ("loop-idiom", "sroa,simplifycfg,loop(loop-rotate,loop-idiom)"),
    ("loop-unroll", "sroa,simplifycfg,loop-rotate,loop-unroll<runtime;partial>"),
    ("loop-vectorize", "sroa,simplifycfg,loop-mssa(loop-rotate,licm),loop-vectorize"),
    ("inline", "inline"),
    ("O2", "default<O2>"),
];
const TABLES: [&str; 3] = ["passes", "proofs", "mutants"];
const CSMITH_SEEDS: u32 = 100;
/// How many mutations are tried, to find one that a run exposes.
const TRIES: usize = 12;

/// A program in a directory of its own, as `in.ll`.
struct Subject {
    directory: TempDir,
    libraries: Vec<std::ffi::OsString>,
}

fn main() {
    let words: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let picked = |all: &[&str], name: &str| {
        words.iter().any(|word| word == name) || !words.iter().any(|word| all.contains(&&**word))
    };
    let subjects: Vec<&str> =
        Program::ALL.map(Program::name).into_iter().chain(["csmith"]).collect();
    let programs = Program::ALL.into_iter().filter(|it| picked(&subjects, it.name()));
    let passes: Vec<_> =
        PASSES.into_iter().filter(|it| picked(&PASSES.map(|it| it.0), it.0)).collect();

    if picked(&TABLES, "passes") {
        println!(
            "| program | pass | agree | alike | not judged | differ | blocks reached | seconds |"
        );
        println!("|---|---|--:|--:|--:|--:|--:|--:|");
        for program in programs.clone() {
            let subject = Subject::real(program);
            passes.iter().for_each(|&(name, list)| {
                println!("| {} | {name} | {} |", program.name(), subject.row(&subject.after(list)))
            });
        }
    }
    if picked(&TABLES, "proofs") {
        println!(
            "\n| program | after to-ssa | agree | alike | not judged | differ | blocks reached | seconds |"
        );
        println!("|---|---|--:|--:|--:|--:|--:|--:|");
        for program in programs.clone() {
            let subject = Subject::new(&stdout_of(ssa_llvm().arg(program.ir())), Vec::new());
            let ours = stdout_of(ssa_llvm().arg("--passes=ssa-scalar").arg(subject.path("in.ll")));
            let llvms = subject.after("instcombine<no-verify-fixpoint>");
            for (name, candidate) in [("instcombine", llvms), ("ssa-scalar", ours)] {
                println!("| {} | {name} | {} |", program.name(), subject.row(&candidate));
            }
        }
    }
    if picked(&TABLES, "mutants") {
        println!("\n| program | mutants that a run exposes | differ | agree |\n|---|--:|--:|--:|");
        let rng = &mut Rng::with_seed(1);
        if picked(&subjects, "csmith") {
            let turns = iter::zip((1..=CSMITH_SEEDS).map(Subject::csmith), passes.iter().cycle());
            print_verdicts(
                "Csmith",
                turns.filter_map(|(subject, pass)| subject.judge_mutant(pass.1, rng)),
            );
        }
        for program in programs {
            let subject = Subject::real(program);
            print_verdicts(
                program.name(),
                passes.iter().filter_map(|pass| subject.judge_mutant(pass.1, rng)),
            );
        }
    }
}

fn print_verdicts(name: &str, verdicts: impl Iterator<Item = Value>) {
    let verdicts: Vec<Value> = verdicts.collect();
    let count = |verdict| verdicts.iter().filter(|&it| it == verdict).count();
    println!("| {name} | {} | {} | {} |", verdicts.len(), count("differs"), count("agrees"));
}

impl Subject {
    /// clang marks all functions `noinline` at `-O0`.
    fn new(text: &str, libraries: Vec<std::ffi::OsString>) -> Self {
        let subject = Self { directory: TempDir::new().unwrap(), libraries };
        // A group of attributes may not be empty.
        fs::write(subject.path("in.ll"), text.replace(" noinline ", " \"inlinable\" ")).unwrap();
        subject
    }

    fn real(program: Program) -> Self {
        Self::new(&fs::read_to_string(program.ir()).unwrap(), program.libraries())
    }

    fn csmith(seed: u32) -> Self {
        let directory = TempDir::new().unwrap();
        let run = |command: &mut Command, arguments: &str| {
            stdout_of(command.args(arguments.split(' ')).current_dir(&directory))
        };
        run(&mut Command::new("csmith"), &format!("--seed {seed} --max-funcs 3 --no-argc -o in.c"));
        let flags = "-w -I/usr/include/csmith -Xclang -disable-O0-optnone -S -emit-llvm in.c -o -";
        Self::new(&run(&mut llvm_tool("clang"), flags), vec!["-lm".into()])
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.directory.path().join(name)
    }

    fn after(&self, passes: &str) -> String {
        stdout_of(llvm_tool("opt").args(["-S", "-passes", passes]).arg(self.path("in.ll")))
    }

    /// The report on a candidate, and the processor time that it took.
    fn check(&self, candidate: &str) -> (Value, f64) {
        fs::write(self.path("out.ll"), candidate).unwrap();
        let mut check = ssa_llvm();
        check.args("check in.ll --candidate out.ll --against input --format json".split(' '));
        check.current_dir(&self.directory).stdout(File::create(self.path("report.json")).unwrap());
        let usage = check.spawn().unwrap().wait4().unwrap().rusage;
        let mut summary: Value =
            serde_json::from_slice(&fs::read(self.path("report.json")).unwrap()).unwrap();
        (summary["files"][0].take(), (usage.utime + usage.stime).as_secs_f64())
    }

    fn row(&self, candidate: &str) -> String {
        let (report, seconds) = self.check(candidate);
        let findings = report["findings"].as_array().unwrap();
        findings.iter().filter(|it| it["verdict"] == "differs").for_each(|it| eprintln!("{it:#}"));
        let sum =
            |key: &str| findings.iter().filter_map(|it| it["tested"][key].as_u64()).sum::<u64>();
        let counts = ["agree", "alike", "unjudged", "differ"]
            .map(|it| report["functions"][it].as_u64().unwrap_or(0).to_string());
        format!(
            "{} | {}% | {seconds:.1}",
            counts.join(" | "),
            100 * sum("reached") / sum("blocks").max(1)
        )
    }

    /// How the program ends and what it prints. There is nothing if the module is invalid.
    fn behaviour(&self, module: &str, seconds: u32) -> Option<(Option<i32>, Vec<u8>)> {
        fs::write(self.path("run.ll"), module).unwrap();
        let mut llc = llvm_tool("llc");
        llc.args(["-O0", "-relocation-model=pic", "-filetype=obj", "run.ll"]);
        llc.current_dir(&self.directory).output().unwrap().status.success().then_some(())?;
        stdout_of(
            llvm_tool("clang").arg("run.o").args(&self.libraries).current_dir(&self.directory),
        );
        // A mutant may loop, and print or allocate without end.
        let script = format!("ulimit -t {seconds} -v 2000000 -f 10000; exec ./a.out > output.txt");
        let run = Command::new("bash").args(["-c", &script]).current_dir(&self.directory).output();
        Some((run.unwrap().status.code(), fs::read(self.path("output.txt")).unwrap()))
    }

    /// The verdict on the first mutant of the passes' result that behaves differently.
    fn judge_mutant(&self, passes: &str, rng: &mut Rng) -> Option<Value> {
        let right = self.after(passes);
        let expected = self.behaviour(&right, 1).filter(|(status, _)| *status == Some(0))?;
        let mut mutants = iter::repeat_with(|| mutant(&right, rng)).take(TRIES).flatten();
        let exposed = mutants.find(|it| self.behaviour(it, 2).is_some_and(|it| it != expected))?;
        Some(self.check(&exposed).0["verdict"].take())
    }
}

/// The module with a store dropped or moved, or with another predicate, constant or φ input. A
/// loop's predicate or constant is its trip count.
fn mutant(module: &str, rng: &mut Rng) -> Option<String> {
    let mut lines: Vec<String> = module.lines().map(str::to_owned).collect();
    let (kind, mut order) = (rng.u8(..5), Vec::from_iter(1..lines.len()));
    rng.shuffle(&mut order);
    order.into_iter().find_map(|next| {
        let (line, words) = (&lines[next - 1], Vec::from_iter(lines[next - 1].split_whitespace()));
        let changed = match (kind, &words[..]) {
            (0, ["store", ..]) => String::new(),
            (1, ["store", ..])
                if lines[next].contains(" = load ") || lines[next].contains("call ") =>
            {
                lines.swap(next - 1, next);
                return Some(());
            }
            (2, [_, "=", "icmp", predicate, ..]) => {
                let pairs =
                    [["eq", "ne"], ["slt", "sle"], ["sgt", "sge"], ["ult", "ule"], ["ugt", "uge"]];
                let [a, b] = pairs.into_iter().find(|pair| pair.contains(predicate))?;
                line.replace(
                    &format!("icmp {predicate}"),
                    &format!("icmp {}", if *predicate == a { b } else { a }),
                )
            }
            (
                3,
                [
                    _,
                    "=",
                    "add" | "sub" | "mul" | "and" | "xor" | "icmp",
                    ..,
                    "i32" | "i64",
                    _,
                    last,
                ],
            ) => {
                format!("{}{}", line.strip_suffix(last)?, last.parse::<i32>().ok()?.checked_add(1)?)
            }
            (4, [_, "=", "phi", "i32" | "i64", "[", value, block, ..]) => line.replace(
                &format!("[ {value} {block}"),
                &format!("[ {}, {block}", u8::from(*value == "0,")),
            ),
            _ => return None,
        };
        lines[next - 1] = changed;
        Some(())
    })?;
    Some(lines.join("\n"))
}
