//! Runs the commands of `docs/check.md`.

use std::process::Command;

use crate::directory::{Directory, LOOP, mem2reg, tool};
use crate::support::{llvm_tool, ssa_llvm, stdout_of};

const MANUAL: &str = include_str!("../../docs/check.md");
const PROGRAM: &str =
    "int main(int count, char **words) { int twice = count * 2; return twice < 2; }";

/// A range of seeds is cut to its first two.
fn shorten_range(word: &str) -> &str {
    if word.strip_prefix("1-").is_some_and(|last| last.parse::<u32>().is_ok()) {
        "1-2"
    } else {
        word
    }
}

#[test]
fn every_command_of_the_manual_succeeds() {
    let sources = ["a.c", "c.c", "big.c", "src/d.c"].map(|name| (name, PROGRAM));
    let promoted = mem2reg(LOOP);
    let modules = [("a.ll", LOOP), ("in.ll", LOOP), ("out.ll", &promoted)];
    let directory = Directory::with(&[&sources[..], &modules].concat());
    stdout_of(llvm_tool("llvm-as").args(["a.ll", "-o", "b.bc"]).current_dir(directory.path("")));

    let blocks = MANUAL.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let lines = blocks.flat_map(str::lines).map(|line| line.split(' ').map(shorten_range));
    let commands: Vec<String> = lines.map(|words| words.collect::<Vec<_>>().join(" ")).collect();
    assert!(commands.len() > 5, "{commands:?}");
    // LLVM's mem2reg stands in for the reader's pass.
    let script = (commands
        .join("\n")
        .replace("-load-pass-plugin=./mine.so -passes=mine", "-passes=mem2reg"))
    .replace("opt-22", &tool("opt"))
    .replace("ssa-llvm ", "\"$SSA_LLVM\" ");
    let mut bash = Command::new("bash");
    bash.args(["-exc", &script]).env("SSA_LLVM", ssa_llvm().get_program());
    stdout_of(bash.current_dir(directory.path("")));
}
