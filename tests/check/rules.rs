//! Proves each rewrite rule of ours with the solver, at three widths.
//!
//! In `rules.txt`, a line `# NAME` names a rule, and each line below it is a case: the body of a
//! function to which that rule applies. `iN` is the type under test, `iW` one of twice its width,
//! `BITS` its width and `LAST` the index of its last bit.

use std::collections::BTreeSet;
use std::fs;

use crate::directory::{Directory, assert_verdict};
use crate::support::repository_file;

const CASES: &str = include_str!("../fixtures/check/rules.txt");
const RULE_DIRECTORIES: [&str; 2] = ["passes/src/transforms/instcombine", "passes/src/simplify"];
const PARAMETERS: &str = "iN %x, iN %y, iN %z, iW %w, i4 %u, i1 %c, ptr %p, ptr %q, {iN, iN} %pair";
/// Value numbering applies the identities on what is no integer.
const PASSES: &str = "ssa-combine,lvn";

/// Each case, and the name of its rule.
fn list_cases() -> Vec<(&'static str, &'static str)> {
    let (mut rule, mut cases) = ("", Vec::new());
    for line in CASES.lines() {
        match line.strip_prefix("# ") {
            Some(name) => rule = name,
            None => cases.push((rule, line)),
        }
    }
    cases
}

fn prove_rules(width: u32) {
    let define = |(index, (_, body)): (usize, (&str, &str))| {
        let (result_type, _) = body.rsplit_once("ret ").unwrap().1.rsplit_once(' ').unwrap();
        format!("define {result_type} @case{index}({PARAMETERS}) {{ {body} }}\n")
    };
    let cases = list_cases();
    let module = (cases.iter().copied().enumerate().map(define).collect::<String>())
        .replace("iN", &format!("i{width}"))
        .replace("iW", &format!("i{}", 2 * width))
        .replace("BITS", &width.to_string())
        .replace("LAST", &(width - 1).to_string());
    let directory = Directory::with(&[("in.ll", &module)]);

    let is_applied = |&(index, (rule, _)): &(usize, (&str, &str))| {
        let explain = format!("explain in.ll --function case{index} --passes {PASSES}");
        directory
            .stdout(&explain, 0)
            .lines()
            .any(|line| line.ends_with(&format!("identity: {rule}")))
    };
    let unapplied: Vec<_> =
        cases.iter().copied().enumerate().filter(|it| !is_applied(it)).collect();
    assert!(unapplied.is_empty(), "at {width} bits, the rule does not apply to {unapplied:#?}");

    let report = directory.report(&format!("in.ll --against input --passes {PASSES}"));
    assert_verdict(&report, "agrees");
    assert_eq!(report["functions"]["agree"], cases.len());
}

#[test]
fn rules_are_proved_at_8_bits() {
    prove_rules(8);
}

#[test]
fn rules_are_proved_at_32_bits() {
    prove_rules(32);
}

#[test]
fn rules_are_proved_at_64_bits() {
    prove_rules(64);
}

/// Outside comments, assertions and tests, every string in the rules' files is the name of a rule.
#[test]
fn every_rule_has_a_case() {
    let mut rules = BTreeSet::new();
    let entries = RULE_DIRECTORIES.map(|it| fs::read_dir(repository_file(it)).unwrap());
    for path in entries.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let source = fs::read_to_string(&path).unwrap();
        let is_code = |line: &&str| !["//", "assert", "expect("].iter().any(|it| line.contains(it));
        let lines = source.lines().filter(is_code).filter(|_| !path.ends_with("tests.rs"));
        rules.extend(lines.flat_map(|line| line.split('"').skip(1).step_by(2)).map(str::to_owned));
    }
    let covered: BTreeSet<String> = list_cases().into_iter().map(|it| it.0.to_owned()).collect();
    let unmatched: Vec<_> = rules.symmetric_difference(&covered).collect();
    assert!(unmatched.is_empty(), "rules without a case, or cases without a rule: {unmatched:#?}");
}
