//! What has happened to a function since the client last saw it. Only the IR's methods write it.

use rustc_hash::FxHashMap;

use super::ids::{Block, Value};
use crate::entity::SecondaryMap;

/// A place in the client's function, as that was before the passes ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Point {
    /// Just before an instruction.
    Before(Value),
    /// Just after the φs of a block.
    Start(Block),
}

/// The part of a slot that a smaller slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece {
    /// The slot that was split, as the client made it.
    pub whole: Value,
    /// Where the piece starts in it, in bytes.
    pub offset: u32,
    /// The piece's size in bytes.
    pub size: u32,
}

/// From `at` on, the variable that lived in `slot` is `value`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Description {
    pub at: Point,
    pub slot: Value,
    pub value: Value,
}

/// As `block` starts, the variables that are `phi` throughout the φ's own block are `value`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PhiDescription {
    pub phi: Value,
    pub block: Block,
    pub value: Value,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BlockChange {
    Added { block: Block, jump: Value, from: Block, to: Block, closes_loop: bool },
    Appended { block: Block, to: Block, is_speculated: bool },
    Skipped { block: Block, to: Block },
}

/// What the passes know about an instruction that they added.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Addition {
    pub origin: Option<Value>,
    pub original: Option<Value>,
    /// See [`Function::offset_in_copy`](super::Function::offset_in_copy).
    pub offset_in_copy: Option<u32>,
}

/// Each list is oldest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    /// The instructions from this id on are new to the client, but for the jumps of new blocks.
    pub first_new: usize,
    /// By the id, less `first_new`.
    pub(super) additions: SecondaryMap<Value, Addition>,
    pub(super) pieces: FxHashMap<Value, Piece>,
    pub(super) last_added_slot: Option<Value>,
    pub added: Vec<Value>,
    pub moved: Vec<Value>,
    /// Instructions whose block was copied.
    pub duplicated: Vec<Value>,
    /// Instructions whose promises about aliasing within one iteration no longer hold.
    pub unscoped: Vec<Value>,
    /// Instructions that were removed or replaced.
    pub removed: Vec<Value>,
    /// Each user, with the position of an operand that was set, and what that was before.
    pub operands: Vec<(Value, usize, Value)>,
    /// Each survivor, with the duplicate that it answers for, or none if it must drop all its claims.
    pub merges: Vec<(Value, Option<Value>)>,
    pub descriptions: Vec<Description>,
    pub phi_descriptions: Vec<PhiDescription>,
    /// Each φ that was moved to memory and needs no load, with its slot.
    pub stored_phis: Vec<(Value, Value)>,
    pub(super) is_rewired: bool,
    pub blocks: Vec<BlockChange>,
    pub removed_blocks: Vec<Block>,
    /// Each terminator, with the client's terminator whose loop hints it has taken.
    pub loop_hints: Vec<(Value, Value)>,
    /// Each loop test that has been copied, and its copy: the successor that stays in the loop, and
    /// whether it is the copy, which makes the first test.
    pub scaled_weights: Vec<(Value, usize, bool)>,
    pub(super) hint_holders: FxHashMap<Value, Value>,
}

impl Journal {
    pub(super) fn restart(&mut self, first_new: usize) {
        self.first_new = first_new;
        self.additions.clear();
        if !self.pieces.is_empty() {
            // Clearing costs the capacity.
            self.pieces.clear();
            self.pieces.shrink_to(64);
        }
        self.last_added_slot = None;
        self.added.clear();
        self.moved.clear();
        self.duplicated.clear();
        self.unscoped.clear();
        self.removed.clear();
        self.operands.clear();
        self.merges.clear();
        self.descriptions.clear();
        self.phi_descriptions.clear();
        self.stored_phis.clear();
        self.is_rewired = false;
        self.blocks.clear();
        self.removed_blocks.clear();
        self.loop_hints.clear();
        self.scaled_weights.clear();
        self.hint_holders = FxHashMap::default();
    }

    /// False for most small functions, whose instructions only go or get other operands.
    pub fn adds_or_rewires(&self) -> bool {
        self.is_rewired
            || !(self.added.is_empty() && self.moved.is_empty() && self.descriptions.is_empty())
    }

    #[inline]
    pub(super) fn add(&mut self, instruction: Value, origin: Option<Value>) {
        self.added.push(instruction);
        self.addition_mut(instruction).origin = origin;
    }

    #[inline]
    pub(super) fn addition(&self, value: Value) -> Addition {
        let index = value.index().checked_sub(self.first_new);
        index.map(|index| self.additions[Value::new(index)]).unwrap_or_default()
    }

    #[inline]
    pub(super) fn addition_mut(&mut self, value: Value) -> &mut Addition {
        &mut self.additions[Value::new(value.index() - self.first_new)]
    }
}
