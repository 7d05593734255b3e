//! Choosing the file, the function, the format and the output.

use std::fs;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use predicates::str::contains;
use tempfile::TempDir;

use crate::support::repository_file;
use crate::{assert_has, explain, json, rows, stdout, text, textbook, write};

#[track_caller]
fn failure(command: &mut Command, status: i32) -> Assert {
    command.assert().code(status).stdout("")
}

#[test]
fn a_c_file_keeps_its_names() {
    let seen = json(&repository_file("examples/collatz.c"), "--function steps_from");
    assert_eq!(seen["function"], "steps_from");
    assert_eq!(rows(&seen["passes"], "pass"), ["to-ssa", "dbgvn"]);
    assert_eq!(rows(&seen["blocks"], "name phis")[1], "while.cond|value steps");
    assert_eq!(
        rows(&seen["passes"][0]["variables"], "name slot"),
        ["value|%value.addr", "steps|%steps"]
    );
}

#[test]
fn several_functions_are_listed() {
    let file = repository_file("examples/collatz.c");
    let list = text(&file, "");
    assert_has(&list, "defines 2 functions. Choose one with --function NAME");
    assert_has(&list, "main 7 steps_from 7");
    // A list must not pass for the JSON that a script has asked for.
    failure(&mut explain(&file, "--format json"), 2).stderr(contains("NAME: main, steps_from"));
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    let file = repository_file("examples/collatz.c");
    for (wanted, advice) in [
        ("step_form", "did you mean 'steps_from'?"),
        ("MAIN", "did you mean 'main'?"),
        ("steps", "did you mean 'steps_from'?"),
        ("printf", "only main, steps_from"),
    ] {
        failure(&mut explain(&file, &format!("--function {wanted}")), 1)
            .stderr(contains(format!("collatz.c: it defines no function '{wanted}'")))
            .stderr(contains(advice));
    }
    assert_eq!(json(&file, "--function @main")["function"], "main");
}

#[test]
fn a_static_function_that_nothing_calls_is_found() {
    let directory = TempDir::new().unwrap();
    let alone = write(&directory, "alone.c", "static int twice(int n) { return n * TWO; }");
    assert_eq!(json(&alone, "--cflag -DTWO=2")["function"], "twice");
    let beside = write(&directory, "beside.c", "static void unused(void) {} int main(void) {}");
    assert_eq!(json(&beside, "--function unused")["function"], "unused");
    assert_eq!(json(&beside, "")["function"], "main");
}

#[test]
fn ir_comes_from_standard_input_and_may_be_optnone_and_unnamed() {
    let ir = "define void @0() noinline optnone {\n%x = alloca i32\nret void\n}";
    let tables = stdout(explain("-".as_ref(), "--function 0").write_stdin(ir));
    assert_has(&tables, "Function 0");
    assert_has(&tables, "Instructions before the pass: 2. After it: 1.");
}

#[test]
fn the_extension_picks_the_format() {
    let directory = TempDir::new().unwrap();
    for (name, format) in [("a.html", "html"), ("a.json", "json"), ("a.dot", "dot"), ("a", "text")]
    {
        let (file, output) = (textbook("nine-blocks"), directory.path().join(name));
        explain(&file, "-o").arg(&output).assert().success().stdout("");
        assert!(fs::read_to_string(output).unwrap() == text(&file, &format!("--format {format}")));
    }
}

#[test]
fn bad_input_is_named_and_harms_no_file() {
    let directory = TempDir::new().unwrap();
    let output = write(&directory, "out.html", "precious");
    for (name, contents, cause) in [
        ("broken.ll", "define void @f() {\n  jump\n}", "broken.ll:2:3: expected instruction"),
        ("broken.c", "int f(void) { return x; }", "undeclared identifier 'x'"),
        ("empty.ll", "declare void @f()", "empty.ll: it defines no function"),
    ] {
        let file = write(&directory, name, contents);
        failure(explain(&file, "-o").arg(&output), 1).stderr(contains(cause));
    }
    failure(&mut explain("absent.ll".as_ref(), ""), 1).stderr(contains("absent.ll: cannot read"));
    failure(explain(&output, "-o").arg(&output), 2).stderr(contains("would replace its input"));
    assert_eq!(fs::read_to_string(output).unwrap(), "precious");
    let unknown = failure(&mut explain(&textbook("nine-blocks"), "--passes gvn"), 2);
    unknown.stderr(contains("unknown pass 'gvn'"));
}
