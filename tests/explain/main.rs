//! `ssa-llvm explain`, through the command.

#[path = "../support/mod.rs"]
mod support;

mod browser;
mod command;
mod documentation;
mod formats;
mod loops;
mod navigation;
mod optimisation;
mod page;
mod stepping;
mod tables;
mod textbook;
mod three_address;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

use support::repository_file;

/// `options` are separated by spaces.
fn explain(file: &Path, options: &str) -> Command {
    let mut command = support::command();
    command.arg("explain").arg(file).args(options.split_whitespace());
    command
}

#[track_caller]
fn text(file: &Path, options: &str) -> String {
    stdout(&mut explain(file, options))
}

/// The standard output of a command that must succeed.
#[track_caller]
fn stdout(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

#[track_caller]
fn json(file: &Path, options: &str) -> Value {
    serde_json::from_str(&text(file, &format!("{options} --format json"))).unwrap()
}

fn textbook(name: &str) -> PathBuf {
    repository_file(&format!("tests/fixtures/textbook/{name}.ll"))
}

/// The same example, in three-address code.
fn exercise(name: &str) -> PathBuf {
    textbook(name).with_extension("tac")
}

fn fixture(name: &str) -> PathBuf {
    repository_file(&format!("tests/fixtures/explain/{name}.ll"))
}

/// A struct, a constant, and five blocks that become one.
fn area() -> PathBuf {
    repository_file("examples/box.c")
}

fn write(directory: &TempDir, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = directory.path().join(name);
    fs::write(&path, contents).unwrap();
    path
}

/// A function of `2 * count + 1` blocks, in which each `then` adds to one variable.
fn diamonds(count: usize) -> String {
    let mut ir = "define i32 @chain(i32 %n) {\njoin0:\n%x = alloca i32\n".to_owned();
    ir += "store i32 %n, ptr %x\n";
    for i in 1..=count {
        writeln!(
            ir,
            "%old{i} = load i32, ptr %x\n%small{i} = icmp slt i32 %old{i}, {i}\n\
             br i1 %small{i}, label %then{i}, label %join{i}\n\
             then{i}:\n%new{i} = add i32 %old{i}, %n\nstore i32 %new{i}, ptr %x\n\
             br label %join{i}\njoin{i}:"
        )
        .unwrap();
    }
    ir + "%result = load i32, ptr %x\nret i32 %result\n}\n"
}

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap_or_else(|| panic!("not an array: {array}"))
}

/// A JSON value in short: an array's items are separated by spaces, and `null` is `-`.
fn brief(value: &Value) -> String {
    match value {
        Value::Null => "-".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(brief).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

/// One line for each object of `array`: the values of `keys`, separated by `|`.
fn rows(array: &Value, keys: &str) -> Vec<String> {
    let row = |object: &Value| {
        let field = |key| brief(object.get(key).unwrap_or_else(|| panic!("no {key} in {object}")));
        keys.split(' ').map(field).collect::<Vec<_>>().join("|")
    };
    items(array).iter().map(row).collect()
}

/// Asserts that `text` has `part`, however wide its columns are.
#[track_caller]
fn assert_has(text: &str, part: &str) {
    let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(squeeze(text).contains(&squeeze(part)), "no {part:?} in:\n{text}");
}
