//! The changes for the client to make to its own IR.

use crate::entity::Span;
use crate::ir::{Block, Point, Value};

/// One change to the client's IR. They come in the order of these variants, and between two of
/// them the IR need not be valid. An instruction that one pass added and another removed is never
/// placed, but a block may be added and later removed.
///
/// A value that the client did not make has been introduced by an earlier change, or is a constant:
/// [`Op::Integer`](crate::Op::Integer), [`Op::Undef`](crate::Op::Undef), [`Op::Poison`](crate::Op::Poison)
/// or a [float](crate::Function::as_float). The [`Function`](crate::Function) describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Change {
    /// Add `block`, which has the next unused index, and is best laid out after `from`. Its one
    /// instruction, `jump`, leads to `to`. No edge leads to it yet. If the block is for an edge
    /// from `from` to a block that dominates that, it `closes_loop`.
    AddBlock { block: Block, jump: Value, from: Block, to: Block, closes_loop: bool },
    /// Make the instruction, in no block yet. Its operands exist, but a φ gets its inputs later.
    /// It may be a copy of an [original](crate::Function::original).
    Create { instruction: Value },
    /// For debug information: from this point on, the variable that lived in `slot` is `value`.
    /// The slot may be a [piece](crate::Function::piece) that was never created.
    Describe { at: Point, slot: Value, value: Value },
    /// For debug information: as `block` starts, the variables that are `phi` throughout the φ's
    /// own block are `value`. It may be a wider integer, whose low bits they are.
    DescribeLikePhi { phi: Value, block: Block, value: Value },
    /// For debug information: code has been copied, and `value` may no longer be what a variable
    /// holds. Nor may dead code that is computed from it.
    Undescribe { value: Value, except_in_its_block: bool },
    /// For debug information: some path now gets to `to` without passing through `block`.
    SkipBlock { block: Block, to: Block },
    /// Move all instructions of `block` to the end of `to`. Later changes remove the φs and
    /// terminators that are then out of place. If they are speculated, they now run whichever way
    /// `to` branched.
    AppendBlock { block: Block, to: Block, is_speculated: bool },
    /// Put a new instruction right after another, or else first in its [block](crate::Function::block).
    Place { instruction: Value, after: Option<Value> },
    /// The same for an instruction that stands elsewhere. These come mixed with `Place`.
    Move { instruction: Value, after: Option<Value> },
    /// Put a new terminator last in its block. These come mixed with `Place` too. A `SetSuccessors` for
    /// that block follows, and the old terminator is removed later.
    PlaceTerminator { terminator: Value },
    /// A copied or moved instruction now runs on paths where it did not. Drop what it promised only
    /// under its old condition.
    Speculate { instruction: Value },
    /// A [hint](crate::Behaviour::Hint) that opened each iteration of the instruction's loop now closes
    /// the one before. Drop what the instruction promises about other accesses in the hint's scope.
    Unscope { instruction: Value },
    /// Give the block's [terminator](crate::Function::terminator) the block's
    /// [successors](crate::Function::successors). An old terminator may still be in the block.
    SetSuccessors { block: Block },
    /// Replace all inputs of `phi` with [`Changes::phi_inputs`], which has one for each edge.
    SetPhiInputs { phi: Value, inputs: PhiInputs },
    /// The weights of `branch` are those of all tests of a loop, which its successor number `stays`
    /// goes on with. It now makes only the first test, or all but the first.
    ScaleWeights { branch: Value, stays: usize, is_first: bool },
    /// Give `terminator` the loop hints of `from`.
    CopyLoopHints { terminator: Value, from: Value },
    /// Make `value` the operand at this position.
    SetOperand { user: Value, position: usize, value: Value },
    /// `survivor` takes over from `duplicate`: it may keep only the flags and annotations of both.
    Merge { survivor: Value, duplicate: Value },
    /// Drop the flags and annotations that can make the instruction's result poison. These come
    /// mixed with `Merge`.
    Weaken { instruction: Value },
    /// Make every use of `old` a use of `new`, and delete `old`.
    Replace { old: Value, new: Value },
    /// For debug information: `phi` is going, and only `slot` holds its value as `block` starts.
    /// If a pass added the φ, it was created only for this, and is in no block.
    DescribeStoredPhi { phi: Value, slot: Value, block: Block },
    /// Delete the instruction. Only other instructions that are deleted, and
    /// [assumptions](crate::AddressUse::Assumption), still use it.
    Remove { instruction: Value },
    /// Delete the block. Its instructions have been moved or deleted.
    RemoveBlock { block: Block },
}

/// Identifies the inputs of a [`Change::SetPhiInputs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PhiInputs(pub(super) Span);

/// The changes of some passes to one function, to be applied in order.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// All but the removals, which are most of the changes, and have a shorter form.
    pub(super) list: Vec<Change>,
    pub(super) removed: Vec<Value>,
    pub(super) removed_blocks: Vec<Block>,
    pub(super) inputs: Vec<(Block, Value)>,
}

impl Changes {
    /// The changes, in order.
    pub fn iter(&self) -> impl Iterator<Item = Change> {
        // Last to first, so that most users go before what they use.
        let removed = self.removed.iter().rev().map(|&instruction| Change::Remove { instruction });
        let blocks = self.removed_blocks.iter().map(|&block| Change::RemoveBlock { block });
        self.list.iter().copied().chain(removed).chain(blocks)
    }

    /// Whether the passes changed nothing.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty() && self.removed.is_empty()
    }

    /// Each predecessor, with the value that it gives to the φ.
    pub fn phi_inputs(&self, inputs: PhiInputs) -> &[(Block, Value)] {
        &self.inputs[inputs.0.range()]
    }
}
