//! `ssa-llvm campaign`.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::directory::{Directory, assert_finding, assert_verdict, summary, tool};
use crate::support::{llvm_tool, repository_file, stdout_of};

/// The totals of a campaign in which nothing fails or is skipped.
#[track_caller]
fn expect_success(campaign: &mut assert_cmd::Command) -> Value {
    let mut summary = summary(campaign);
    let has_no_findings = |file: &Value| file["findings"].as_array().unwrap().is_empty();
    assert!(summary["files"].as_array().unwrap().iter().all(has_no_findings), "{summary:#}");
    summary["total"].take()
}

#[test]
fn our_passes_survive_some_seeds() {
    let directory = Directory::with(&[]);
    let arguments = "campaign --csmith 39-41 --stress 1-8 --timeout 5 --format json";
    let total = expect_success(&mut directory.command(arguments));
    // Three versions of each program, and for the fortieth one more on AArch64.
    assert_eq!(total["runs"], 10);
    assert_eq!(directory.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn our_compiler_survives_loops_and_modules() {
    let directory = Directory::with(&[]);
    let total = expect_success(
        &mut directory.command("campaign --loops 1-2 --modules 39-40 --format json"),
    );
    assert_eq!(total["files"]["agree"], 0, "a run is no proof: {total}");
    // Two levels each. The fortieth seed has a third, and all three on AArch64 too.
    assert_eq!(total["runs"], 12);
}

#[test]
fn our_compiler_survives_programs_in_c_and_cxx() {
    let total =
        expect_success(&mut Directory::with(&[]).command("campaign --programs 1-2 --format json"));
    assert_eq!(total["runs"], 4);
}

#[test]
fn another_compiler_can_be_tried() {
    let directory = Directory::with(&[]);
    let judge = |compiler: &str| {
        let mut campaign = directory.command("campaign --programs 1 --format json --compiler");
        summary(campaign.arg(compiler))["files"][0].take()
    };
    assert_verdict(&judge(&tool("clang")), "alike");
    assert_finding(
        &judge(&format!("{} -Dprintf=puts", tool("clang"))),
        "differs",
        "line 1 of standard output",
    );
    assert_finding(&judge("./missing"), "unjudged", "cannot run ./missing");
}

#[test]
fn our_passes_survive_mutants_of_their_tests() {
    let directory = Directory::with(&[]);
    let mut campaign = directory.command("campaign --mutants 1-6 --format json --corpus");
    let total = expect_success(campaign.arg(repository_file("llvm-tests/numbering")));
    assert!(total["functions"]["agree"].as_u64() > Some(0), "{total}");
}

/// The candidate is right on the corpus itself, and wrong once an operation has changed.
#[test]
fn a_mutant_exposes_a_missing_legality_check() {
    let function = "define i32 @f(i32 noundef %a) {\n  %b = add i32 %a, 0\n  ret i32 %b\n}\n";
    let directory = Directory::with(&[("corpus/f.ll", function), ("empty/notes.txt", "")]);
    let candidate = "sed 's/ret i32 %b/ret i32 %a/'";
    let mut check =
        directory.command("check corpus --against input --allow-unproved --candidate-command");
    check.arg(candidate).assert().success();
    let mut campaign = directory.command(
        "campaign --mutants 1-12 --corpus corpus --against input --format json --candidate-command",
    );
    assert!(summary(campaign.arg(candidate))["total"]["files"]["differ"].as_u64() > Some(0));
    let error = predicates::str::contains("the corpus has no .ll file");
    directory.command("campaign --mutants 1 --corpus empty").assert().failure().stderr(error);
}

/// The generators' programs must be defined, or a right compiler would be blamed.
#[test]
fn the_sanitizers_find_nothing_in_generated_programs() {
    let directory = Directory::with(&[]);
    directory.stdout(
        "campaign --loops 3-4 --modules 3-4 --programs 4-5 --candidate-command false --keep .",
        1,
    );
    for name in
        ["loops-3.c", "loops-4.c", "modules-3.c", "modules-4.c", "programs-4.c", "programs-5.cpp"]
    {
        let mut clang = llvm_tool("clang");
        clang.args(["-w", "-fsanitize=undefined", "-fsanitize-trap=all", name, "-lm", "-lstdc++"]);
        if name.starts_with("modules") {
            fs::write(
                directory.path("second.c"),
                format!("#define SECOND_FILE\n#include \"{name}\""),
            )
            .unwrap();
            clang.arg("second.c");
        }
        stdout_of(clang.current_dir(directory.path("")));
        assert!(stdout_of(&mut Command::new(directory.path("a.out"))).lines().count() >= 8);
    }
}

#[test]
fn any_pass_can_be_held_against_its_input() {
    let directory = Directory::with(&[]);
    let report =
        |script: &str| {
            let mut campaign = directory
                .command("campaign --loops 1 --against input --format json --candidate-command");
            summary(campaign.arg(format!(
                "sh -c \"{} -S -passes=sroa,loop-rotate | sed '{script}'\"",
                tool("opt")
            )))["files"][0]
                .take()
        };
    assert_eq!(report("")["findings"], Value::Array(Vec::new()));
    assert_verdict(&report("s/icmp ult/icmp ule/; s/icmp slt/icmp sle/"), "differs");
}

#[test]
fn a_program_that_never_ends_is_not_counted() {
    let endless = "#include_next <csmith.h>\n#define platform_main_begin() for (;;)";
    let directory = Directory::with(&[("headers/csmith.h", endless)]);
    let mut campaign = directory.command("campaign --csmith 3 --format json");
    let summary = summary(campaign.env("CPATH", directory.path("headers")));
    assert_finding(&summary["files"][0], "skipped", "does not end");
}

#[test]
fn an_input_that_fails_is_kept() {
    let directory = Directory::with(&[("headers/csmith.h", "#error broken")]);
    let mut campaign = directory.command("campaign --csmith 7 --keep kept --format json");
    let summary = summary(campaign.env("CPATH", directory.path("headers")));
    assert_verdict(&summary["files"][0], "unjudged");
    assert_eq!(summary["files"][0]["file"], "kept/csmith-7.c");
    assert!(directory.read("kept/csmith-7.c").contains("main"));
}

#[test]
fn a_right_candidate_command_survives() {
    let directory = Directory::with(&[]);
    let mut campaign = directory.command("campaign --csmith 39 --stress 1-2 --format json");
    campaign.arg("--candidate-command").arg(format!("{} -S -passes=mem2reg,dce", tool("opt")));
    let total = summary(&mut campaign)["total"].take();
    assert_eq!((&total["files"]["agree"], &total["runs"]), (&3.into(), &1.into()), "{total}");
}

/// The change is in a global, and no proof can follow it.
#[test]
fn the_checksum_finds_what_no_proof_does() {
    let directory = Directory::with(&[]);
    let mut campaign = directory.command("campaign --csmith 39 --format json --candidate-command");
    campaign.arg(format!(
        "sh -c \"{} -S -passes=mem2reg | sed 's/checksum = /checksum ~ /'\"",
        tool("opt")
    ));
    assert_finding(&summary(&mut campaign)["files"][0], "differs", "the checksum differs");
}

#[test]
fn each_failure_is_reduced_into_the_directory() {
    let directory = Directory::with(&[]);
    let mut campaign = directory.command("campaign --stress 2 --reduce small --format json");
    let report = summary(campaign.args(["--candidate-command", "grep -v ^} "]))["files"][0].take();
    assert_finding(&report, "unjudged", "wrote invalid IR");
    assert_eq!(report["reduced"], "small/stress-2.ll");
    assert!(directory.read("small/stress-2.ll").lines().count() < 10);
    assert!(directory.read("campaign-failures/stress-2.ll").lines().count() > 40);
}
