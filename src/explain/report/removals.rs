//! What a pass removed, what took its place, and by which rule.

use std::fmt::Debug;

use serde::Serialize;
use ssa_passes::{Op, Rule, Value};

use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::{Phrase, Word, phrase};

#[derive(Serialize)]
pub(in crate::explain) struct Removal {
    pub block: Word,
    pub value: Option<Word>,
    pub instruction: Phrase,
    pub replaced_by: Option<Word>,
    pub rule: &'static str,
    pub reason: Phrase,
}

pub(super) fn list(events: &[Seen], view: &View) -> impl Iterator<Item = Removal> {
    let names = view.names;
    let removal = |old: Value, new: Option<Value>, (rule, reason)| Removal {
        block: view.block_name_of(old),
        value: names.result(old),
        instruction: view.instruction(old),
        replaced_by: new.map(|new| names.value(new)),
        rule,
        reason,
    };
    events.iter().filter_map(move |seen| match *seen {
        Seen::Use { load: old, value: new, .. } | Seen::Replaced { old, new, .. }
            if !names.shows_replacement(old, Some(new)) =>
        {
            None
        }
        Seen::Use { load, value, .. } => {
            let reason = phrase!["here ", names.reading(load)?.phrase()];
            Some(removal(load, Some(value), ("promoted-load", reason)))
        }
        Seen::Replaced { old, new, rule: Rule::Split, .. } if view.after.block(new).is_some() => {
            let (rule, reason) = describe(Rule::Split);
            Some(removal(old, Some(new), (rule, phrase![reason, ": ", view.formula(new)])))
        }
        Seen::Replaced { old, new, rule, .. } => Some(removal(old, Some(new), describe(rule))),
        Seen::Dead { old, .. } if names.shows_replacement(old, None) => {
            Some(removal(old, None, ("dead", why_dead(old, view))))
        }
        _ => None,
    })
}

pub(super) fn why_dead(instruction: Value, view: &View) -> Phrase {
    phrase![match view.after.op(instruction) {
        Op::Store => "dead store: it changes nothing, or nothing reads what it writes",
        _ => "dead: it has no live use and no side effect",
    }]
}

/// The rule's name for programs, and a few words for people.
pub(super) fn describe(rule: Rule) -> (&'static str, Phrase) {
    let (name, reason) = match rule {
        Rule::Redundant => ("redundant", "redundant: the table has its expression"),
        Rule::MeaninglessPhi => ("meaningless-phi", "meaningless φ: it merges just one value"),
        Rule::RedundantPhi => ("redundant-phi", "redundant φ: another has the same inputs"),
        Rule::Copy => ("copy", "a copy takes the number of its source"),
        Rule::ConstantFolding => ("constant-folding", "constant folding"),
        Rule::Identity(identity) => return ("identity", phrase!["identity: ", identity]),
        Rule::StoredValue => ("stored-value", "it loads what a store has written"),
        Rule::Branch => ("branch", "a dominating branch has decided it"),
        Rule::KnownAddress => ("known-address", "it can only be the address of one slot"),
        Rule::Split => ("split", "read from the pieces"),
        Rule::ConditionalConstant => {
            ("conditional-constant", "constant on every path that can run")
        }
        Rule::AvailableOnEveryPath => ("available", "every path has its value already"),
        Rule::FinalValue => ("final-value", "its value after the loop follows from the trip count"),
        Rule::Decided => ("decided", "earlier branches, or its operands' ranges, decide it"),
        Rule::Library => ("library", "the C library's definition gives its result"),
        Rule::EqualAroundLoop => ("equal-around-loop", "it equals another φ in every iteration"),
        other => return ("other", phrase![in_words(other)]),
    };
    (name, phrase![reason])
}

/// The name of a variant that has no wording here: `DeadLoop` reads "dead loop".
pub(super) fn in_words(variant: impl Debug) -> String {
    let text = format!("{variant:?}");
    let name = text.chars().take_while(char::is_ascii_alphanumeric);
    let spaced = name.flat_map(|c| c.is_uppercase().then_some(' ').into_iter().chain([c]));
    spaced.collect::<String>().trim_start().to_lowercase()
}
