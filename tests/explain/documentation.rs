//! The manual and the tutorial say what the command does.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::repository_file;
use crate::{area, assert_has, fixture, json, text};

fn read(path: &str) -> String {
    fs::read_to_string(repository_file(path)).unwrap()
}

fn code_blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn the_tutorial_quotes_real_output() {
    let tutorial = read("docs/tutorial.md");
    let (exercise, rest) = tutorial.split_once("## The same in C").unwrap();
    let (in_c, optimising) = rest.split_once("## Optimising").unwrap();
    let parts = [
        (exercise, "examples/digits.tac", "--passes to-ssa,dbgvn,from-ssa"),
        (in_c, "examples/digits.c", ""),
        (optimising, "examples/box.c", "-O"),
    ];
    for (part, file, options) in parts {
        assert_has(&read(file), code_blocks(part, file.rsplit('.').next().unwrap())[0]);
        assert_has(part, &format!("ssa-llvm explain {file} {options}"));
        let output = text(&repository_file(file), options);
        let quotes = code_blocks(part, "text");
        assert!(quotes.len() >= 2);
        quotes.iter().for_each(|quote| assert_has(&output, quote));
    }
}

fn collect_keys(value: &Value, keys: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| collect_keys(item, keys)),
        Value::Object(fields) => {
            keys.extend(fields.keys().cloned());
            fields.values().for_each(|field| collect_keys(field, keys));
        }
        _ => {}
    }
}

#[test]
fn every_key_of_the_json_is_documented() {
    let mut keys = BTreeSet::new();
    let digits = json(&repository_file("examples/digits.c"), "--passes to-ssa,dbgvn,from-ssa");
    collect_keys(&digits, &mut keys);
    collect_keys(&json(&fixture("cases"), "--function kept"), &mut keys);
    collect_keys(&json(&area(), "-O"), &mut keys);
    collect_keys(&json(&repository_file("examples/digits.tac"), "--passes ssa-loops"), &mut keys);
    let manual = read("docs/explain.md");
    keys.retain(|key| !manual.contains(&format!("`{key}`")));
    assert_eq!((keys, &digits["version"]), (BTreeSet::new(), &1.into()));
}
