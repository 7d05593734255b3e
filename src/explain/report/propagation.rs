//! Constant propagation, step by step: edges that can be taken, and values that fall.

use rustc_hash::FxHashMap;
use serde::Serialize;
use ssa_passes::Value;

use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::{Phrase, Word, phrase};

/// Either the edge from `block` `to` another can be taken, or a `value` of `block` falls.
#[derive(Serialize)]
pub(in crate::explain) struct Finding {
    pub block: Word,
    pub to: Option<Word>,
    pub value: Option<Word>,
    /// What the value falls to, or `None` for varying.
    pub constant: Option<Word>,
    pub code: Phrase,
    pub note: Phrase,
    pub line: Option<usize>,
}

pub(super) fn list(events: &[Seen], view: &View) -> impl Iterator<Item = Finding> {
    let names = view.names;
    let mut levels: FxHashMap<Value, Option<Word>> = FxHashMap::default();
    events.iter().filter_map(move |seen| match *seen {
        Seen::EdgeTaken { from, to } if !names.language.hides(from) => {
            let (block, to) = (names.block(from), names.block(to));
            let (code, note) = (phrase![block, " → ", to], phrase!["is executable"]);
            Some(Finding {
                block,
                to: Some(to),
                value: None,
                constant: None,
                code,
                note,
                line: None,
            })
        }
        Seen::Fell { value, constant } if names.shows_replacement(value, constant) => {
            let name = names.result(value)?;
            let constant = constant.map(|constant| names.value(constant));
            let old = levels.insert(value, constant.clone()).flatten();
            let from = old.map(|old| phrase![" from ", old]);
            Some(Finding {
                block: view.block_name_of(value),
                to: None,
                value: Some(name),
                code: view.formula(value),
                note: phrase!["lowered", from, " to ", phrase![constant].or("varying")],
                constant,
                line: names.language.line(value),
            })
        }
        _ => None,
    })
}
