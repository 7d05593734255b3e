//! A table that the page can step through, and what each of its rows changes.

use crate::explain::phrase::{Phrase, Word};
use crate::explain::report::Kind;

/// What one row does to the pictures and to the state that is shown beside it.
#[derive(Default)]
pub(super) struct Effect {
    /// That of a step of a walk.
    pub kind: Option<Kind>,
    /// Whether a new block, round or variable starts here.
    pub starts_group: bool,
    pub block: Option<Word>,
    /// In the source. Without it, the block's first line is marked.
    pub line: Option<usize>,
    /// Further blocks that the step speaks of.
    pub related: Vec<Word>,
    /// The target of the edge out of `block` that the step speaks of.
    pub edge_to: Option<Word>,
    /// Whether the block and the edge stay marked in later steps.
    pub lasts: bool,
    /// The variable that gets a φ in `block`.
    pub phi: Option<Word>,
    pub removes_block: bool,
    pub removes_instruction: bool,
    pub state: Vec<(String, Change)>,
    /// A variable that gets a new name, and its counter afterwards.
    pub pushes: Option<(Word, usize)>,
    /// A new key of the value table, and its value.
    pub enters: Option<(Phrase, Word)>,
    pub empties_table: bool,
}

/// To one line of the state.
#[derive(serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Change {
    Set(Phrase),
    /// One more member of a list.
    Add(Phrase),
    Drop(()),
}

impl Effect {
    pub fn at(block: &Word) -> Self {
        Self { block: Some(block.clone()), ..Self::default() }
    }

    pub fn setting(mut self, key: impl ToString, value: Phrase) -> Self {
        self.state.push((key.to_string(), Change::Set(value)));
        self
    }

    pub fn adding(mut self, key: impl ToString, member: Phrase) -> Self {
        self.state.push((key.to_string(), Change::Add(member)));
        self
    }

    pub fn starting_group(self, starts_group: bool) -> Self {
        Self { starts_group, ..self }
    }
}
