//! Files, directories and options.

use std::fs::{self, File};
use std::process::Command;

use serde_json::json;

use crate::directory::{Directory, LOOP, assert_finding, assert_verdict, summary};
use crate::support::{llvm_tool, ssa_llvm, stdout_of};

const C: &str = "int twice(int x) { int y = x; if (x) y += FACTOR; return y; }";

#[test]
fn a_directory_is_searched_and_a_bad_file_ends_only_its_own_check() {
    let files = [("all/a.ll", LOOP), ("all/b.ll", "define"), ("all/sub/d.c", C), ("all/notes", "")];
    let directory = Directory::with(&files);
    let whole = directory.path("all/whole.bc");
    stdout_of(llvm_tool("llvm-as").arg(directory.path("all/a.ll")).arg("-o").arg(&whole));
    let bitcode = fs::read(whole).unwrap();
    fs::write(directory.path("all/cut.bc"), &bitcode[..bitcode.len() / 2]).unwrap();

    let summary =
        summary(&mut directory.command("check all gone.ll --cflag -DFACTOR=2 --format json"));
    let files = summary["files"].as_array().unwrap();
    let verdicts: Vec<_> =
        files.iter().map(|file| json!([file["file"], file["verdict"]])).collect();
    let expected = json!([
        ["all/a.ll", "agrees"],
        ["all/b.ll", "unjudged"],
        ["all/cut.bc", "unjudged"],
        ["all/sub/d.c", "agrees"],
        ["all/whole.bc", "agrees"],
        ["gone.ll", "unjudged"],
    ]);
    assert_eq!(json!(verdicts), expected);
    assert_finding(&files[1], "unjudged", "all/b.ll:1:7");
    assert_eq!(summary["total"]["slots"], json!({"input": 8, "mem2reg": 2, "candidate": 2}));
    assert_eq!(summary["total"]["phis"], json!({"input": 0, "mem2reg": 9, "candidate": 9}));
}

/// Some of these make LLVM's reader crash, or ask for more memory than there is.
#[test]
fn corrupt_bitcode_gets_a_verdict() {
    let directory = Directory::with(&[("all/z.ll", LOOP)]);
    let source = directory.path("all/z.ll");
    let bitcode = llvm_tool("llvm-as").stdin(File::open(source).unwrap()).output().unwrap().stdout;
    for position in (40..bitcode.len()).step_by(31) {
        let mut corrupt = bitcode.clone();
        corrupt[position] ^= 0x5a;
        fs::write(directory.path(&format!("all/{position}.bc")), corrupt).unwrap();
    }
    let summary = summary(&mut directory.command("check all --format json"));
    let files = summary["files"].as_array().unwrap();
    assert_eq!(files.len(), fs::read_dir(directory.path("all")).unwrap().count());
    assert_verdict(files.last().unwrap(), "agrees");
    assert!(summary["total"]["files"]["unjudged"].as_u64().unwrap() > 20);
}

#[test]
fn nothing_to_check_is_not_agreement() {
    let directory = Directory::with(&[("empty/notes", ""), ("a.c", C)]);
    assert_finding(&directory.report("empty"), "unjudged", "holds no IR");
    assert_finding(&directory.report("a.c"), "unjudged", "undeclared identifier 'FACTOR'");
}

#[test]
fn standard_input_is_a_file_too() {
    let directory = Directory::with(&[("a.ll", LOOP)]);
    let mut check = directory.command("check - --format json");
    let summary = summary(check.write_stdin(LOOP));
    assert_eq!(summary["total"]["functions"]["agree"], 2);
}

#[test]
fn the_table_ends_in_a_total() {
    let directory = Directory::with(&[("a.ll", LOOP), ("b.ll", LOOP)]);
    let expected = "        functions                slots                   φs
input  that match  in / mem2reg / ours  in / mem2reg / ours  verdict
a.ll       2 of 2            3 / 1 / 1            0 / 4 / 4  agrees
b.ll       2 of 2            3 / 1 / 1            0 / 4 / 4  agrees
total      4 of 4            6 / 2 / 2            0 / 8 / 8  2 agree
";
    assert_eq!(directory.stdout("check a.ll b.ll", 0), expected);
}

#[test]
fn progress_shows_only_on_a_terminal() {
    let directory = Directory::with(&[("a.ll", LOOP), ("b.ll", LOOP)]);
    directory.command("check a.ll b.ll").assert().success().stderr("");
    let mut terminal = Command::new("script");
    terminal.args(["-qec", "\"$SSA_LLVM\" check a.ll b.ll", "/dev/null"]);
    terminal.env("SSA_LLVM", ssa_llvm().get_program()).env("TERM", "xterm");
    assert!(stdout_of(terminal.current_dir(directory.path(""))).contains(" 0/2 "));
}

#[test]
fn wrong_usage_exits_with_2() {
    let directory = Directory::with(&[("a.ll", LOOP)]);
    for arguments in [
        "check",
        "check a.ll a.ll --candidate a.ll",
        "check . --candidate a.ll",
        "check - --candidate -",
        "check a.ll --candidate a.ll --form minimal",
        "check a.ll --candidate-command cat --candidate a.ll",
        "check a.ll --candidate-command cat --passes ssa-gvn",
        "check a.ll --candidate-command 'cat",
        "check a.ll --candidate a.ll --reduce small.ll",
        "check a.ll a.ll --reduce small.ll",
        "check a.ll --reduce ./a.ll",
        "check a.ll --reduce .",
        "check a.ll --timeout 1",
        "campaign --stress 1 --reduce a.ll",
        "check a.ll --run --passes mem2reg",
        "check a.ll --run --timeout 0",
        "check a.ll -- argument",
        "campaign",
        "campaign --csmith 9-1",
    ] {
        directory.command(arguments).assert().code(2);
    }
}
