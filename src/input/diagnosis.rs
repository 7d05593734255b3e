//! Error messages for rejected input: the location, the cause and a hint.

use std::path::Path;

use memchr::memmem;

use super::encoding::{NOT_IR, is_bitcode};
use super::nesting;
use crate::error::Error;
use crate::input::source_file::is_c_source;
use crate::llvm::Report;

const LLVM_VERSION: u32 = 22;
/// The minor version of the last rustc 1.x whose LLVM is no newer than [`LLVM_VERSION`].
const LAST_COMPATIBLE_RUSTC: u32 = 98;
/// Limits on the quoted cause. The verifier may report every instruction.
const MAX_LINES: usize = 12;
const MAX_WIDTH: usize = 160;

const THREE_ADDRESS_HINT: &str = "this looks like three-address code, not LLVM IR. \
    Save it in a file whose name ends in .tac, and then run one of:\n    \
    ssa-llvm explain file.tac\n    ssa-llvm file.tac -o file.ll";

pub(super) fn explain_deep_nesting(name: &str, text: &[u8], offset: usize) -> Error {
    let line = 1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count();
    let column = 1 + text[..offset].iter().rev().take_while(|&&byte| byte != b'\n').count();
    let cause = format!("nesting is deeper than the limit of {} brackets", nesting::LIMIT);
    Error::new(format!("{name}:{line}:{column}"), cause)
}

/// The error for `input`, which LLVM rejected with `cause`.
pub(super) fn explain_rejection(name: &str, input: &[u8], report: &Report, cause: &str) -> Error {
    let mut lines: Vec<String> = cause.lines().take(MAX_LINES).map(sanitize_line).collect();
    if is_bitcode(input) {
        let version = report.producer_version;
        lines.extend((version > LLVM_VERSION).then(|| format_newer_note("LLVM", version)));
        return Error::new(name, lines.join("\n"));
    }
    if input.iter().take(1024).any(|&byte| byte == 0) {
        return Error::new(name, NOT_IR);
    }
    if looks_like_c(name, input) {
        return Error::new(name, format_c_hint(name));
    }
    if looks_like_three_address_code(input) {
        return Error::new(name, THREE_ADDRESS_HINT);
    }
    if lines.len() == 1 {
        lines.extend(format_excerpt(input, report));
    }
    if contains_any(input, &["\x1B["]) {
        lines.push("note: the file holds a terminal's colour codes; save it without them".into());
    }
    lines.extend(format_version_note(input));
    let location = match report.line {
        0 => name.to_owned(),
        line => format!("{name}:{line}:{}", report.column),
    };
    Error::new(location, lines.join("\n"))
}

/// Maps the column of `report` from `rewritten` to `original`, which differ only between spaces.
pub(super) fn map_column(report: &Report, rewritten: &[u8], original: &[u8]) -> Option<u32> {
    let is_space = |byte: &u8| *byte == b' ';
    let prefix = get_line(rewritten, report)?.get(..(report.column as usize).checked_sub(1)?)?;
    let word_index = prefix.split(is_space).count() - 1;
    let offset_in_word = prefix.rsplit(is_space).next()?.len();
    let mut words = get_line(original, report)?.split(is_space);
    let word_start: usize = words.by_ref().take(word_index).map(|word| word.len() + 1).sum();
    u32::try_from(word_start + offset_in_word.min(words.next()?.len()) + 1).ok()
}

fn get_line<'a>(text: &'a [u8], report: &Report) -> Option<&'a [u8]> {
    text.split(|&byte| byte == b'\n').nth((report.line as usize).checked_sub(1)?)
}

/// The reported line with a caret under the column, unless it exceeds [`MAX_WIDTH`].
fn format_excerpt(text: &[u8], report: &Report) -> Option<String> {
    let line = get_line(text, report)?;
    let before = String::from_utf8_lossy(line.get(..(report.column as usize).checked_sub(1)?)?);
    (line.len() <= MAX_WIDTH).then(|| {
        let indent = " ".repeat(before.chars().count());
        format!("{}\n{indent}^", sanitize_line(&String::from_utf8_lossy(line)))
    })
}

/// Truncates a line of the user's text, and replaces its control characters.
fn sanitize_line(line: &str) -> String {
    let replace = |character: char| if character.is_control() { ' ' } else { character };
    line.trim_end().chars().take(2 * MAX_WIDTH).map(replace).collect()
}

fn contains_any(text: &[u8], needles: &[&str]) -> bool {
    needles.iter().any(|needle| memmem::find(text, needle.as_bytes()).is_some())
}

fn has_line_prefix(text: &[u8], prefixes: &[&str]) -> bool {
    let has_prefix = |line: &[u8]| prefixes.iter().any(|it| line.starts_with(it.as_bytes()));
    text.split(|byte| b"\n\r".contains(byte)).map(<[u8]>::trim_ascii_start).any(has_prefix)
}

fn looks_like_c(name: &str, text: &[u8]) -> bool {
    let keywords = ["#include", "#define", "int ", "void ", "static ", "typedef "];
    (is_c_source(Path::new(name)) || has_line_prefix(text, &keywords))
        && !has_line_prefix(text, &["define ", "target triple"])
}

/// Whether `text` has an assignment or a jump, and no line that starts as IR does.
fn looks_like_three_address_code(text: &[u8]) -> bool {
    let ir =
        ["define ", "declare ", "target ", "source_filename", "attributes ", "%", "@", "!", "$"];
    contains_any(text, &["=", "←", "⟵", "≔", "<-", "→", "⟶", "->", "goto ", "return"])
        && !has_line_prefix(text, &ir)
        && !contains_any(text, &["){", ") {"])
}

fn format_c_hint(name: &str) -> String {
    let source = if is_c_source(Path::new(name)) { name } else { "file.c" };
    let source = shlex::try_quote(source).unwrap_or(source.into());
    format!(
        "this is C or C++ source, not LLVM IR. Compile it to IR first:\n    \
         clang-{LLVM_VERSION} -S -emit-llvm {source} -o - | ssa-llvm\n\
         or build a program from it:\n    ssa-llvm cc {source}"
    )
}

/// A note if `!llvm.ident`, or else the syntax, shows that another version of LLVM wrote `text`.
fn format_version_note(text: &[u8]) -> Option<String> {
    let find_number_after = |marker: &str| -> Option<u32> {
        let rest = &text[memmem::rfind(text, marker.as_bytes())? + marker.len()..];
        str::from_utf8(rest.split(|byte| !byte.is_ascii_digit()).next()?).ok()?.parse().ok()
    };
    for producer in ["clang", "flang"] {
        match find_number_after(&format!("{producer} version ")) {
            Some(version @ ..LLVM_VERSION) => {
                return Some(format!(
                    "note: {producer} {version} wrote this file; LLVM {LLVM_VERSION} upgrades \
                     older bitcode ({producer} -c -emit-llvm), but not all older text"
                ));
            }
            Some(LLVM_VERSION) | None => {}
            Some(version) => return Some(format_newer_note(producer, version)),
        }
    }
    match find_number_after("rustc version 1.") {
        Some(minor) if minor > LAST_COMPATIBLE_RUSTC => {
            Some(format_newer_note("rustc", format!("1.{minor}")))
        }
        _ => contains_any(text, &[" f0x", " +inf", " -inf", " +qnan", " -qnan"])
            .then(|| format_newer_note("LLVM", "23 or later")),
    }
}

fn format_newer_note(producer: &str, version: impl std::fmt::Display) -> String {
    format!(
        "note: {producer} {version} wrote this file; \
         LLVM {LLVM_VERSION} cannot read all that a newer LLVM writes"
    )
}
