//! A function's code at one moment, in phrases.

use serde::{Serialize, Serializer};
use ssa_passes::Block;

use super::phrase::{Phrase, Word};

pub(super) struct Code {
    /// Empty if the language has none.
    pub header: Phrase,
    pub blocks: Vec<CodeBlock>,
}

#[derive(Serialize)]
pub(super) struct CodeBlock {
    /// In the model that is read from this code, or that this code is written from.
    #[serde(skip)]
    pub id: Block,
    #[serde(rename = "block")]
    pub name: Word,
    #[serde(rename = "instructions")]
    pub lines: Vec<Line>,
}

#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Line {
    pub code: Phrase,
    /// The same before and after a change, for as long as the instruction stays.
    #[serde(skip)]
    pub identity: u64,
    #[serde(skip)]
    pub is_phi: bool,
}

impl Code {
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.blocks.iter().flat_map(|block| &block.lines)
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.blocks.serialize(serializer)
    }
}

/// The C or three-address text that the function was read from.
pub(super) struct Source {
    pub text: String,
    /// The line that each block starts on.
    pub block_lines: Vec<(Word, usize)>,
}
