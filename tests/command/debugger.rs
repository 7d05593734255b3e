//! What gdb shows of a program that `ssa-llvm cc -g` has built.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use predicates::prelude::*;
use predicates::str::contains;
use serde::Deserialize;

use crate::directory::Directory;
use crate::support::repository_file;

/// One place where `step` has stopped. A local that is optimised out has no value.
#[derive(Deserialize)]
struct Stop {
    line: u32,
    clock: u32,
    locals: BTreeMap<String, Option<String>>,
}

/// The values that each local has been seen with, at each line and clock. The head of a loop is
/// stopped at more than once, and its variable changes between.
type Trace = BTreeMap<(u32, u32), BTreeMap<String, BTreeSet<String>>>;

fn trace(compiler: &str, program: &str) -> Trace {
    let directory = Directory::new();
    for name in [program, "trace.py"] {
        directory
            .write(name, fs::read(repository_file("tests/fixtures/debugger").join(name)).unwrap());
    }
    let output =
        directory.run(&format!("{compiler} -g {program}; gdb -batch -nx -x trace.py a.out"));
    assert!(output.contains("finish ()"), "gdb did not reach the end:\n{output}");
    let mut trace = Trace::new();
    for stop in output.lines().filter_map(|line| line.strip_prefix("stop ")) {
        let Stop { line, clock, locals } = serde_json::from_str(stop).unwrap();
        let seen = trace.entry((line, clock)).or_default();
        for (name, value) in locals {
            seen.entry(name).or_default().extend(value);
        }
    }
    trace
}

/// What one build shows of all that the reference does, in per cent.
struct Shown {
    stops: usize,
    values: usize,
    /// Counting only the stops that both have.
    values_at_stops: usize,
    wrong: Vec<String>,
}

fn compare(compiler: &str, program: &str, reference: &Trace) -> Shown {
    let trace = trace(compiler, program);
    let (mut stops, mut compared, mut available, mut wrong) = (0, 0, 0, Vec::new());
    for (moment, expected) in reference {
        let Some(locals) = trace.get(moment) else { continue };
        (stops, compared) = (stops + 1, compared + expected.len());
        for (name, right) in expected {
            let Some(values) = locals.get(name).filter(|values| !values.is_empty()) else {
                continue;
            };
            available += 1;
            if !values.is_subset(right) {
                wrong.push(format!("line {}: {name} is {values:?}, not {right:?}", moment.0));
            }
        }
    }
    let stops = 100 * stops / reference.len();
    let values = 100 * available / reference.values().map(BTreeMap::len).sum::<usize>();
    let values_at_stops = 100 * available / compared;
    println!(
        "{compiler} {program}: {stops}% of stops, {values}% of values, {values_at_stops}% where it stops"
    );
    Shown { stops, values, values_at_stops, wrong }
}

/// `--nocapture` shows the shares that `docs/cc.md` gives.
fn step_through(program: &str, clang: &str, ours: &str, least_when_optimised: usize) {
    let reference = trace(&format!("{clang} -O0"), program);
    assert!(reference.len() > 100, "only {} stops", reference.len());
    let [plain, optimised, for_debugging] = ["-fssa-passes=ssa-gvn", "-O2", "-Og"]
        .map(|level| compare(&format!("{ours} {level}"), program, &reference));
    for shown in [&plain, &optimised, &for_debugging] {
        assert!(shown.wrong.is_empty(), "{}", shown.wrong.join("\n"));
    }
    assert!(plain.values_at_stops >= 80 && optimised.values_at_stops >= least_when_optimised);

    let peer = compare(&format!("{clang} -Og"), program, &reference);
    assert!(for_debugging.stops >= 90 && for_debugging.stops > peer.stops);
    assert!(for_debugging.values >= 90 && for_debugging.values > peer.values);
}

#[test]
fn each_local_of_c_is_right_or_optimised_out() {
    step_through("stepped.c", "clang", "ssa-llvm cc", 75);
}

#[test]
fn each_local_of_cpp_is_right_or_optimised_out() {
    // As with `clang -O2`, the code generator loses `seed` when it is loaded as a wide loop bound,
    // and with it all that is computed from it.
    step_through("stepped.cpp", "clang++", "ssa-llvm c++", 25);
}

#[test]
fn a_backtrace_goes_through_inlined_calls() {
    let directory = Directory::new();
    directory.write(
        "nested.c",
        "volatile int port;
        static void inner(int doubled) { port = doubled; __builtin_trap(); }
        static void outer(int count) { inner(2 * count); port = 0; }
        int main(int count, char **words) { outer(count + 2); }",
    );
    directory.shell("ssa-llvm cc -g -O2 nested.c; llvm-nm a.out").stdout(contains("inner").not());
    (directory.shell("gdb -batch -nx -ex run -ex backtrace a.out").success())
        .stdout(contains("inner (doubled=6) at nested.c:2\n#1  outer ("))
        .stdout(contains(") at nested.c:3\n#2  main ("));
}
