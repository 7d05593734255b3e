//! `--candidate-command`, and `--reduce`.

use std::process::Command;

use serde_json::Value;

use crate::directory::{Directory, LOOP, assert_finding, assert_verdict, edit, summary, tool};
use crate::support::{ssa_llvm, stdout_of};

/// A pass that gives a loop's φ of `%total` the wrong first value.
const FAULTY: &str =
    r#""$1" -S -passes=mem2reg | sed -E 's/(%total[.0-9]* = phi i32 .*)\[ 7, /\1[ 8, /'"#;

#[track_caller]
fn report(directory: &Directory, options: &str, command: &str) -> Value {
    let mut check = directory.command(&format!("check --format=json {options}"));
    summary(check.args(["--candidate-command", command]))["files"][0].take()
}

#[test]
fn the_command_gets_text_without_optnone() {
    let directory =
        Directory::with(&[("in.ll", &edit(LOOP, ") nounwind {", ") noinline optnone {"))]);
    for output in ["-S", "-f"] {
        let command = format!("sh -c \"tee 'a copy' | {} {output} -passes=mem2reg\"", tool("opt"));
        assert_verdict(&report(&directory, "in.ll", &command), "agrees");
    }
    let given = directory.read("a copy");
    assert!(given.contains("%i = alloca i32") && !given.contains("optnone"));
}

#[test]
fn no_shell_sees_the_command() {
    let directory = Directory::with(&[("in.ll", LOOP)]);
    assert_finding(
        &report(&directory, "in.ll", "cat > out.ll"),
        "unjudged",
        "failed (exit status: 1)",
    );
    assert!(!directory.path("out.ll").exists());
}

#[test]
fn what_goes_wrong_in_the_command_is_a_finding_about_it() {
    let directory = Directory::with(&[("in.ll", LOOP)]);
    for (command, kind, words) in [
        ("sh -c 'echo oops >&2; kill -SEGV $$'", "crash", "crashed (signal: 11"),
        ("sh -c 'echo oops >&2; exit 3'", "crash", "failed (exit status: 3)\noops"),
        ("sleep 100", "hang", "`sleep 100` ran for more than"),
        ("echo nonsense", "invalid", "wrote invalid IR"),
        ("sed 's/i32 %t3/i32 %plus/'", "invalid", "does not dominate"),
        ("true", "invalid", "wrote nothing"),
        ("./missing", "other", "cannot be run"),
    ] {
        let limit = if kind == "hang" { "0.2" } else { "60" };
        let report = report(&directory, &format!("in.ll --timeout {limit}"), command);
        assert_finding(&report, "unjudged", words);
        assert_finding(&report, "unjudged", "the candidate command `");
        assert_eq!(report["findings"][0]["kind"], kind);
    }
    assert_verdict(&report(&directory, "in.ll", "cat"), "incomplete");
}

#[test]
fn a_wrong_loop_phi_in_a_large_file_is_reduced() {
    // Each instruction that llvm-reduce tries to simplify costs a check, so the loop is a small one.
    let function = |name: &str| {
        format!(
            "define i32 @{name}(i1 %again) {{
             entry: %{name} = alloca i32  store i32 7, ptr %{name}  br label %loop
             loop:  %old = load i32, ptr %{name}  store i32 0, ptr %{name}
                    br i1 %again, label %loop, label %done
             done:  ret i32 %old }}\n"
        )
    };
    let others: String = (0..60).map(|n| function(&format!("f{n}"))).collect();
    let directory =
        Directory::with(&[("in.ll", &(function("total") + &others)), ("faulty.sh", FAULTY)]);
    let command = format!("sh faulty.sh {}", tool("opt"));
    let large = report(&directory, "in.ll --reduce out/small.ll", &command);
    assert_eq!(large["reduced"], "out/small.ll");

    let small = directory.read("out/small.ll");
    assert!(small.lines().filter(|line| line.starts_with("  ")).count() <= 10, "{small}");
    assert_finding(
        &report(&directory, "out/small.ll", &command),
        "differs",
        "is a different value",
    );
}

#[test]
fn nothing_is_reduced_where_nothing_is_found_in_a_pass() {
    let directory = Directory::with(&[("in.ll", LOOP), ("bad.ll", "define")]);
    assert_eq!(directory.report("in.ll --reduce small.ll")["reduced"], Value::Null);
    let report = directory.report("bad.ll --reduce small.ll");
    assert!(report["findings"][1]["reason"].as_str().unwrap().contains("cannot be reduced"));
    assert!(!directory.path("small.ll").exists());
}

#[test]
fn reducing_shows_its_progress_on_a_terminal() {
    let directory = Directory::with(&[("in.ll", "define void @f() { ret void }")]);
    let mut terminal = Command::new("script");
    let line = "\"$SSA_LLVM\" check in.ll --candidate-command false --reduce small.ll || true";
    terminal.args(["-qec", line, "/dev/null"]);
    terminal.env("SSA_LLVM", ssa_llvm().get_program()).env("TERM", "xterm");
    let shown = stdout_of(terminal.current_dir(directory.path("")));
    assert!(shown.contains("lines left") && shown.contains("reduced to small.ll"), "{shown}");
}
