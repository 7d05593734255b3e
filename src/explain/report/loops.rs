//! The loops that a pass finds, their induction variables, and what it does to them.

use serde::Serialize;
use ssa_passes::{Increment, LoopChange, Value};

use super::removals::in_words;
use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::{Phrase, Word, phrase};

#[derive(Serialize)]
pub(in crate::explain) struct Loop {
    pub header: Word,
    /// The header of the smallest loop around it.
    pub parent: Option<Word>,
    pub induction_variables: Vec<InductionVariable>,
    /// In decimal, since it can be too large for a reader of JSON.
    pub trip_count: Option<String>,
}

#[derive(Serialize)]
pub(in crate::explain) struct InductionVariable {
    pub value: Word,
    pub start: Word,
    pub increment: Phrase,
}

#[derive(Serialize)]
pub(in crate::explain) struct Transformation {
    pub header: Word,
    pub rule: &'static str,
    /// The one that the rule applies to.
    pub instruction: Option<Phrase>,
    /// Where it stands when the stage ends, if it moves.
    pub to: Option<Word>,
    pub reason: Phrase,
    pub line: Option<usize>,
}

/// Each loop comes before those inside it.
pub(super) fn list(events: &[Seen], view: &View) -> impl Iterator<Item = Loop> {
    let names = view.names;
    events.iter().filter_map(move |seen| {
        let Seen::Loop { header, parent, induction } = seen else { return None };
        let variables = induction.variables().iter().map(|variable| InductionVariable {
            value: names.value(variable.phi),
            start: names.value(variable.start),
            increment: match variable.increment {
                Increment::Constant(number) => phrase![number.to_string()],
                Increment::Plus(value) => phrase![names.value(value)],
                Increment::Minus(value) => phrase!["-", names.value(value)],
                other => phrase![in_words(other)],
            },
        });
        Some(Loop {
            header: names.block(*header),
            parent: parent.map(|parent| names.block(parent)),
            induction_variables: variables.collect(),
            trip_count: induction.trip_count().map(|count| count.to_string()),
        })
    })
}

pub(super) fn transformations(
    events: &[Seen],
    view: &View,
) -> impl Iterator<Item = Transformation> {
    let names = view.names;
    // A comparison moves with the line that it is part of, or unseen.
    let is_shown = |how: &LoopChange| match *how {
        LoopChange::Hoisted { instruction, .. } => names.whole(instruction) == instruction,
        _ => true,
    };
    events.iter().filter_map(move |seen| {
        if let Seen::LoopBlockAdded { header, block, is_latch } = *seen {
            return Some(describe_added_block(names.block(header), names.block(block), is_latch));
        }
        let &Seen::LoopChanged { header, at, how } = seen else { return None };
        let (rule, instruction, reason) = describe(Some(how).filter(is_shown)?, view);
        let moved = instruction.filter(|_| matches!(how, LoopChange::Hoisted { .. }));
        Some(Transformation {
            header: names.block(header),
            rule,
            instruction: instruction.map(|instruction| view.formula(instruction)),
            to: moved.and_then(|moved| view.after.block(moved)).map(|to| names.block(to)),
            reason,
            line: [instruction, at].into_iter().flatten().find_map(|it| names.language.line(it)),
        })
    })
}

fn describe_added_block(header: Word, block: Word, is_latch: bool) -> Transformation {
    let (rule, purpose) = match is_latch {
        true => ("latch", ", so that it has a single back edge"),
        false => ("preheader", ", so that code can run once, just before the loop"),
    };
    let reason = phrase!["gets the ", rule, " ", block, purpose];
    Transformation { header, rule, instruction: None, to: None, reason, line: None }
}

/// The rule's name in JSON, the instruction that it applies to, and the explanation.
fn describe(how: LoopChange, view: &View) -> (&'static str, Option<Value>, Phrase) {
    let name = |value| view.names.value(value);
    match how {
        LoopChange::Rotated => {
            let reason = "rotated: a copy of the exit test guards the loop, and the original moves \
                to the latch. Each iteration then takes one branch instead of two, and the body is \
                sure to run, which lets loads be hoisted";
            ("rotated", None, phrase![reason])
        }
        LoopChange::Hoisted { instruction, is_speculated } => {
            let why = if is_speculated { "cannot trap" } else { "would have run anyway" };
            ("hoisted", Some(instruction), phrase!["hoisted: it is invariant, and ", why])
        }
        LoopChange::KeptInRegister { address, stores_stay } => {
            let stores = if stores_stay { "its stores stay" } else { "one store follows the loop" };
            let reason = phrase![
                "the memory at ",
                name(address),
                " is promoted to a variable, since no other access aliases it; ",
                stores
            ];
            ("kept-in-register", None, reason)
        }
        LoopChange::Widened { counter, wide } => {
            let reason = phrase!["widened to ", name(wide), ", which needs no extension"];
            ("widened", Some(counter), reason)
        }
        LoopChange::Idiom { store, call } => {
            let reason = phrase!["writes consecutive bytes, so it becomes ", view.formula(call)];
            ("idiom", Some(store), reason)
        }
        LoopChange::Peeled => {
            ("peeled", None, phrase!["its first iteration is peeled, which decides a test"])
        }
        LoopChange::ArmsMerged => {
            ("arms-merged", None, phrase!["code common to all arms of a branch is merged"])
        }
        LoopChange::LoadCarried { load } => {
            ("carried", Some(load), phrase!["becomes a φ: the previous iteration had its value"])
        }
        LoopChange::Removed => {
            ("removed", None, phrase!["deleted: it has no side effect, and it terminates"])
        }
        LoopChange::Unrolled { count } => {
            ("unrolled", None, phrase!["fully unrolled: its trip count is ", count as usize])
        }
        other => ("other", None, phrase![in_words(other)]),
    }
}
