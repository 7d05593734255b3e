//! `check` on our own passes.

use std::path::Path;

use serde_json::Value;
use ssa_llvm::Form;

use crate::directory::{assert_verdict, summary};
use crate::support::{Program, command, repository_file};

/// The totals of a check that must agree.
#[track_caller]
fn agreed(path: &Path, options: &str) -> Value {
    let mut check = command();
    check.args(["check", "--format=json"]).arg(path).args(options.split(' '));
    let mut summary = summary(&mut check);
    summary["files"].as_array().unwrap().iter().for_each(|file| assert_verdict(file, "agrees"));
    summary["total"].take()
}

#[test]
fn every_function_of_the_real_programs_agrees() {
    for program in Program::ALL {
        let total = agreed(&program.ir(), "--form=pruned");
        assert!(total["functions"]["agree"].as_u64().unwrap() > 20);
    }
}

#[test]
fn every_form_agrees() {
    for path in [Program::Zlib.ir(), repository_file("tests/fixtures/textbook")] {
        let phis = Form::ALL.map(|form| {
            agreed(&path, &format!("--form={form}"))["phis"]["candidate"].as_u64().unwrap()
        });
        assert!(phis.is_sorted_by(|more, fewer| more > fewer), "{phis:?}");
    }
}

#[test]
fn a_demoted_program_agrees() {
    let path = Program::Zlib.ir();
    let slots = |passes| agreed(&path, passes)["slots"]["input"].as_u64().unwrap();
    assert!(slots("--passes=reg2mem,to-ssa<semi-pruned>") > slots("--passes=to-ssa"));
}

#[test]
fn most_of_the_numbering_is_proved_and_the_rest_counted() {
    let mut check = command();
    check.args(["check", "--format=json", "--passes=ssa-gvn"]).arg(Program::Zlib.ir());
    let functions = summary(&mut check)["total"]["functions"].take();
    let count = |verdict: &str| functions[verdict].as_u64().unwrap();
    assert!(count("agree") > 150 && count("unjudged") < 10, "{functions}");
    assert_eq!(count("differ") + count("incomplete"), 0);
}

#[test]
fn passes_that_leave_slots_are_not_incomplete() {
    let textbook = repository_file("tests/fixtures/textbook");
    for passes in ["dbgvn", "to-ssa,lvn,split-edges", "ssa-gvn,from-ssa"] {
        let total = agreed(&textbook, &format!("--passes={passes}"));
        assert!(total["functions"]["agree"].as_u64().unwrap() > 5);
    }
}
