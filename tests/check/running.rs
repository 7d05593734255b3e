//! `check --run`. A candidate stands in for a faulty pass.

use crate::directory::{Directory, assert_finding, assert_verdict, edit, mem2reg, summary};

/// Prints its first argument and the first byte of its input, and exits with 3.
const ECHO: &str = r#"
    @format = constant [10 x i8] c"ok\0A%s %d\0A\00"
    declare i32 @dprintf(i32, ptr, ...)
    declare i32 @getchar()
    define i32 @main(i32 %count, ptr %arguments) {
    entry:
      %status = alloca i32
      store i32 3, ptr %status
      %place = getelementptr ptr, ptr %arguments, i32 1
      %first = load ptr, ptr %place
      %byte = call i32 @getchar()
      call i32 (i32, ptr, ...) @dprintf(i32 1, ptr @format, ptr %first, i32 %byte)
      br label %done
    done:
      %result = load i32, ptr %status
      ret i32 %result
    }"#;

fn run(input: &str, candidate: &str, options: &str) -> serde_json::Value {
    let directory = Directory::with(&[("in.ll", input), ("out.ll", candidate), ("input.txt", "A")]);
    directory.report(&format!("in.ll --candidate out.ll --run --stdin input.txt {options}-- word"))
}

#[track_caller]
fn assert_run_differs(input: &str, fault: [&str; 2], options: &str, shown: [&str; 3]) {
    let report = run(input, &edit(&mem2reg(input), fault[0], fault[1]), options);
    assert_verdict(&report, "differs");
    let finding = report["findings"].as_array().unwrap().last().unwrap();
    assert_eq!(finding["reason"], format!("after the candidate, {}", shown[0]));
    assert_eq!(finding["expected"], shown[1]);
    assert!(finding["found"].as_str().unwrap().starts_with(shown[2]), "{finding}");
}

#[test]
fn a_right_program_agrees_whatever_its_exit_status() {
    let report = run(ECHO, &mem2reg(ECHO), "");
    assert_verdict(&report, "agrees");
    assert_eq!(report["runs"], 2);
}

#[test]
fn output_is_compared_with_the_users_arguments_and_input() {
    let (fault, old, new) = (["i32 %byte)", "i32 %count)"], r#""word 65\n""#, r#""word 2\n""#);
    let shown = ["line 2 of standard output differs", old, new];
    assert_run_differs(ECHO, fault, "", shown);
    assert_run_differs(ECHO, fault, "--target aarch64-linux-gnu ", shown);
    let to_stderr = edit(ECHO, "(i32 1,", "(i32 2,");
    assert_run_differs(&to_stderr, fault, "", ["line 2 of standard error differs", old, new]);
}

#[test]
fn the_end_is_compared() {
    let ends = |found| ["the program ends differently", "exit status: 3", found];
    assert_run_differs(ECHO, ["ret i32 3", "ret i32 4"], "", ends("exit status: 4"));
    let crash = ["ret i32 3", "store volatile i8 0, ptr null  ret i32 3"];
    assert_run_differs(ECHO, crash, "", ends("signal: 11"));
    assert_run_differs(ECHO, ["ret i32 3", "br label %done"], "--timeout 2 ", ends("ran for more"));
}

#[test]
fn what_cannot_be_compared_is_not_judged() {
    let unjudged = |input: &str, options: &str, reason: &str| {
        assert_finding(&run(input, &mem2reg(input), options), "unjudged", reason);
    };
    unjudged(&edit(ECHO, "ret i32 %result", "br label %done"), "--timeout 0.1 ", "ran for more");
    unjudged(&edit(ECHO, "@main", "@other"), "", "defines no main");
    unjudged(&edit(ECHO, "@getchar", "@missing"), "", "undefined reference");
    unjudged(&edit(ECHO, "@getchar", "@getpid"), "", "no reliable test");
    let x86 = format!("target triple = \"x86_64-pc-linux-gnu\" {ECHO}");
    unjudged(&x86, "--target aarch64-linux-gnu ", "was made for x86_64-pc-linux-gnu");
}

#[test]
fn every_run_gets_all_of_a_piped_input() {
    let wrong = edit(&mem2reg(ECHO), "i32 %byte)", "i32 -1)");
    let directory = Directory::with(&[("in.ll", ECHO), ("out.ll", &wrong)]);
    let mut check =
        directory.command("check in.ll --candidate out.ll --run --stdin - --format json -- x");
    let summary = summary(check.write_stdin("B"));
    assert_eq!(summary["files"][0]["findings"][1]["expected"], r#""x 66\n""#);
}
