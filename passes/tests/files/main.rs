//! Runs the cases of every `.ir` file in this directory; `docs/ir.md` describes them.
//!
//! `SSA_FILES=licm` runs only the files whose name contains that, and `SSA_UPDATE=1` rewrites the
//! expected output.

mod mutations;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::{env, fs};

use ssa_passes::{Form, Function, Host, Op, Pass, TableEncoding, Value, Workspace};

const CASE_START: &str = "; passes:";
const OUTPUT_START: &str = "; expected:\n";

/// A host that can create every opcode, and knows the strings that the case declares.
struct FileHost {
    strings: HashMap<Value, Vec<u8>>,
}

impl Host for FileHost {
    fn constant_bytes(&mut self, address: Value) -> Option<Vec<u8>> {
        self.strings.get(&address).cloned()
    }

    fn can_create(&mut self, _: Op) -> bool {
        true
    }

    fn table_encoding(&mut self, _: Value) -> Option<TableEncoding> {
        Some(TableEncoding::Absolute)
    }
}

fn list_files() -> Vec<PathBuf> {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "ir")).collect()
}

/// `case` is the text that follows [`CASE_START`].
fn parse_passes(case: &str) -> Result<Vec<Pass>, String> {
    let names = case.lines().next().unwrap_or_default().split(',');
    names.map(|name| Pass::parse(name.trim(), Form::Pruned).map_err(|it| it.to_string())).collect()
}

/// Reads `; string v1: text`.
fn parse_string(line: &str) -> Option<(Value, Vec<u8>)> {
    let (number, text) = line.strip_prefix("; string v")?.split_once(": ")?;
    Some((Value::new(number.parse().ok()?), [text.as_bytes(), &[0]].concat()))
}

/// Returns the resulting blocks, or `unchanged`. `input` starts after `line_offset` lines of its file.
fn run_case(input: &str, line_offset: usize) -> Result<String, String> {
    let text = "\n".repeat(line_offset) + CASE_START + input;
    let mut function = text.parse::<Function>().map_err(|error| error.to_string())?;
    let before = function.to_string();
    let host = &mut FileHost { strings: input.lines().filter_map(parse_string).collect() };
    Workspace::default()
        .transform(&parse_passes(input)?, &mut function, host, &mut ())
        .map_err(|error| error.to_string())?;
    let after = function.to_string();
    if after == before {
        return Ok("unchanged\n".to_owned());
    }
    Ok(renumber_new_values(&after[after.find("b0").unwrap()..], &before))
}

/// Numbers the values that `input` lacks in order of appearance, after the highest that it has. Their
/// real numbers depend on how many temporary values the passes create.
fn renumber_new_values(output: &str, input: &str) -> String {
    let is_separator = |character: char| !character.is_ascii_alphanumeric();
    let parse_name =
        |word: &str| word.trim_end_matches(is_separator).strip_prefix('v')?.parse::<usize>().ok();
    let first_new = input.split(is_separator).filter_map(parse_name).max().map_or(0, |it| it + 1);
    let mut numbers = HashMap::new();
    let renumber = |word: &str| match parse_name(word).filter(|&number| number >= first_new) {
        Some(number) => {
            let next = first_new + numbers.len();
            word.replace(&number.to_string(), &numbers.entry(number).or_insert(next).to_string())
        }
        None => word.to_owned(),
    };
    output.split_inclusive(is_separator).map(renumber).collect()
}

#[test]
fn every_case_gives_its_expected_output() {
    let (filter, updates) =
        (env::var("SSA_FILES").unwrap_or_default(), env::var("SSA_UPDATE").is_ok());
    let (mut failures, mut case_count) = (Vec::new(), 0);
    for path in list_files() {
        if !path.file_name().unwrap().to_string_lossy().contains(&filter) {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let mut cases = text.split(CASE_START);
        let mut updated = cases.next().unwrap().to_owned();
        let mut line_offset = updated.lines().count();
        for case in cases {
            let location = format!("{}:{}", path.display(), line_offset + 1);
            let (input, expected) = case.split_once(OUTPUT_START).unwrap_or((case, ""));
            let actual = run_case(input, line_offset).unwrap_or_else(|error| {
                failures.push(format!("{location}: {error}"));
                expected.to_owned()
            });
            if !updates && actual.trim() != expected.trim() {
                failures
                    .push(format!("{location}: expected\n{}\nfound\n{actual}", expected.trim()));
            }
            updated +=
                &format!("{CASE_START}{}\n{OUTPUT_START}{}\n\n", input.trim_end(), actual.trim());
            line_offset += case.lines().count();
            case_count += 1;
        }
        if updates {
            // The other tests read the file meanwhile, so it is replaced atomically.
            let temporary = path.with_extension("new");
            fs::write(&temporary, updated.trim_end().to_owned() + "\n").unwrap();
            fs::rename(temporary, &path).unwrap();
        }
    }
    assert!(case_count > 0, "no file's name contains {filter:?}");
    assert!(
        failures.is_empty(),
        "{}\nSSA_UPDATE=1 rewrites the expected output",
        failures.join("\n")
    );
}

#[test]
fn every_pass_has_a_case() {
    let mut tested = HashSet::new();
    for text in list_files().iter().map(|path| fs::read_to_string(path).unwrap()) {
        let cases = text.split(CASE_START).skip(1);
        tested.extend(cases.flat_map(parse_passes).flatten().map(Pass::name));
    }
    let names = Pass::all(Form::Pruned).map(Pass::name);
    let untested: Vec<_> = names.filter(|name| !tested.contains(name)).collect();
    assert!(untested.is_empty(), "no file in tests/files runs {untested:?}");
}
