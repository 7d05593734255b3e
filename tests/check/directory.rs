//! What the tests of `check` share: a directory to run it in, and ways to read its report.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

use crate::support;

pub const LOOP: &str = include_str!("../fixtures/check/loop.ll");

/// A directory of files to check.
pub struct Directory(TempDir);

impl Directory {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let directory = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(directory.path(name).parent().unwrap()).unwrap();
            fs::write(directory.path(name), text).unwrap();
        }
        directory
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `ssa-llvm` with these arguments, run in the directory.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = support::command();
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    /// The standard output of a command that ends with this status.
    #[track_caller]
    pub fn stdout(&self, arguments: &str, status: i32) -> String {
        let assert = self.command(arguments).assert().code(status);
        String::from_utf8_lossy(&assert.get_output().stdout).into_owned()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The report on the one input of `check ARGUMENTS`.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> Value {
        summary(&mut self.command(&format!("check --format=json {arguments}")))["files"][0].take()
    }
}

/// The JSON that a command prints. Its exit status must say the same.
#[track_caller]
pub fn summary(command: &mut Command) -> Value {
    let output = command.output().unwrap();
    let summary: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let files = summary["files"].as_array().unwrap();
    let mut findings = files.iter().flat_map(|file| file["findings"].as_array().unwrap());
    let failed = files.iter().all(|file| file["verdict"] == "skipped")
        || findings.any(|finding| finding["verdict"] != "skipped");
    assert_eq!(output.status.code(), Some(failed.into()), "{summary:#}");
    summary
}

#[track_caller]
pub fn judge(input: &str, candidate: &str) -> Value {
    Directory::with(&[("in.ll", input), ("out.ll", candidate)]).report("in.ll --candidate out.ll")
}

#[track_caller]
pub fn judge_without_solver(input: &str, candidate: &str) -> Value {
    let directory = Directory::with(&[("in.ll", input), ("out.ll", candidate)]);
    directory.report("in.ll --candidate out.ll --no-solver")
}

#[track_caller]
pub fn assert_verdict(report: &Value, verdict: &str) {
    assert_eq!(report["verdict"], verdict, "{report:#}");
}

/// Asserts the verdict, and that the first finding's reason holds `words`.
#[track_caller]
pub fn assert_finding(report: &Value, verdict: &str, words: &str) {
    assert_verdict(report, verdict);
    assert!(report["findings"][0]["reason"].as_str().unwrap().contains(words), "{report:#}");
}

pub fn mem2reg(input: &str) -> String {
    opt(input, "mem2reg")
}

pub fn opt(input: &str, passes: &str) -> String {
    let directory = Directory::with(&[("in.ll", input)]);
    let mut opt = support::llvm_tool("opt");
    support::stdout_of(opt.args(["-S", "-passes", passes]).arg(directory.path("in.ll")))
}

/// `text` with every `old`, of which there must be one, replaced.
#[track_caller]
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` in\n{text}");
    text.replace(old, new)
}

/// The name of a tool of LLVM's, as a word of a candidate command.
pub fn tool(name: &str) -> String {
    let path = support::llvm_tool(name).get_program().to_str().unwrap().to_owned();
    shlex::try_quote(&path).unwrap().into_owned()
}
