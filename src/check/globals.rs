//! Compares all that lies outside the bodies of functions.

use std::collections::BTreeSet;
use std::iter;

use super::ir::snapshot::Snapshot;
use super::report::{Finding, Kind, Report, Verdict};

const CONSTRUCTORS: &str = "@llvm.global_ctors";

/// Returns the variables and declarations that have changed. If the candidate is held against its
/// input, it may change all that no other module can see, and runs have to judge that.
pub(super) fn compare(
    expected: &Snapshot,
    found: &Snapshot,
    is_against_input: bool,
    report: &mut Report,
) -> BTreeSet<String> {
    // A pass may run a constructor, and store its results as initial values.
    let starts_alike = expected.globals.get(CONSTRUCTORS) == found.globals.get(CONSTRUCTORS);
    let (mut changed, mut internal) = (BTreeSet::new(), Vec::new());
    let subjects: BTreeSet<&String> = expected.globals.keys().chain(found.globals.keys()).collect();
    let is_defined =
        |name| expected.functions.contains_key(name) || found.functions.contains_key(name);
    for subject in subjects.into_iter().filter(|&subject| !is_defined(subject)) {
        let lines = (expected.globals.get(subject), found.globals.get(subject));
        let (verdict, change) = match lines {
            (expected, found) if expected == found => continue,
            (Some(old), Some(new)) if starts_alike && holds_other_integers(old, new) => {
                (Verdict::Differs, "was changed")
            }
            (Some(_), Some(_)) => (Verdict::Unjudged, "was changed"),
            // A module lists only the types it uses, and a dead φ or a kept slot may use one more.
            _ if subject.starts_with(['%', '$']) => continue,
            // The candidate is valid, so nothing in it uses what is gone.
            (Some(line), None) if is_needless(line) => continue,
            (None, Some(line)) if line.starts_with("declare ") => continue,
            (None, _) => (Verdict::Unjudged, "was added"),
            (_, None) => (Verdict::Unjudged, "was dropped"),
        };
        changed.insert(subject.clone());
        let is_internal = subject.starts_with(['%', '$'])
            || subject.starts_with("@llvm.")
            || match lines {
                (Some(old), Some(new)) if without_hints(old).eq(without_hints(new)) => true,
                _ => [lines.0, lines.1].into_iter().flatten().all(|line| is_needless(line)),
            };
        if is_against_input && is_internal {
            internal.push(format!("{subject} {change}"));
            continue;
        }
        let finding = Finding::new(verdict, Kind::Global, format!("{subject} {change}"));
        report.add(Finding { expected: lines.0.cloned(), found: lines.1.cloned(), ..finding });
    }

    if let Some(first) = internal.first() {
        let others = if internal.len() > 1 {
            format!(", and {} more", internal.len() - 1)
        } else {
            String::new()
        };
        report.add(Finding::new(Verdict::Alike, Kind::Global, format!("{first}{others}")));
    }

    for (name, function) in &expected.functions {
        if !found.functions.contains_key(name) && !is_needless(&function.header) {
            let finding =
                Finding::new(Verdict::Differs, Kind::Global, "the candidate does not define it");
            report.fail_function(finding.in_function(name));
        } else if !found.functions.contains_key(name)
            && found.globals.contains_key(name)
            && !(is_against_input && function.header.contains("available_externally"))
        {
            let finding =
                Finding::new(Verdict::Unjudged, Kind::Global, "the candidate only declares it");
            report.fail_function(finding.in_function(name));
        }
    }
    for name in found
        .functions
        .keys()
        .filter(|&name| !is_against_input && !expected.functions.contains_key(name))
    {
        let finding = Finding::new(Verdict::Unjudged, Kind::Global, "the input does not define it");
        report.fail_function(finding.in_function(name));
    }
    changed
}

/// The words of a variable's line, without its alignment and whether its address matters.
fn without_hints(line: &str) -> impl Iterator<Item = &str> {
    let line = line.rsplit_once(", align ").map_or(line, |(rest, _)| rest);
    line.split(' ').filter(|&word| word != "local_unnamed_addr")
}

/// Whether the line declares or defines something that may go once its module does not use it.
fn is_needless(line: &str) -> bool {
    let rest = line.strip_prefix("define ").or(line.split_once(" = ").map(|(_, rest)| rest));
    let linkage = rest.and_then(|rest| rest.split(' ').next()).unwrap_or_default();
    let discardable =
        ["private", "internal", "linkonce", "linkonce_odr", "available_externally", "external"];
    line.starts_with("declare ") || discardable.contains(&linkage)
}

/// Whether two definitions of a variable differ only in integers of their initial values.
fn holds_other_integers(old: &str, new: &str) -> bool {
    let is_integer_type = |word: &str| {
        let name = word.trim_start_matches(['[', '<', '(']);
        name.strip_prefix('i').is_some_and(|width| width.parse::<u32>().is_ok())
    };
    let is_integer = |word: &str| word.trim_end_matches([',', ']', '>']).parse::<i128>().is_ok();
    let [old_words, new_words] = [old, new].map(|line| line.split(' ').collect::<Vec<_>>());
    let is_same_or_integer = |(old, new): (&[&str], &&str)| {
        old[1] == *new || is_integer_type(old[0]) && is_integer(old[1]) && is_integer(new)
    };
    // In a constant expression, other integers may come to the same.
    !old.contains('(')
        && old_words.len() == new_words.len()
        && iter::zip(old_words.windows(2), &new_words[1..]).all(is_same_or_integer)
}
