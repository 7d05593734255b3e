//! Moving and copying instructions and blocks.

use rustc_hash::FxHashMap;

use super::flags::Flags;
use super::function::{Function, State};
use super::graph::Edge;
use super::ids::{Block, Value};
use super::opcodes::Op;
use super::types::Type;

/// Each instruction and block of a region, with its copy.
#[derive(Default)]
pub(crate) struct RegionCopy {
    /// In the order made.
    pub values: Vec<(Value, Value)>,
    by_original: FxHashMap<Value, Value>,
    blocks: FxHashMap<Block, Block>,
}

impl RegionCopy {
    /// The copy of `value`, or `value` if it is from outside the region.
    pub fn value(&self, value: Value) -> Value {
        self.by_original.get(&value).copied().unwrap_or(value)
    }

    /// The copy of a block of the region.
    pub fn block(&self, block: Block) -> Block {
        self.blocks[&block]
    }

    fn add(&mut self, original: Value, copy: Value) {
        self.values.push((original, copy));
        self.by_original.insert(original, copy);
    }
}

impl Function {
    /// Moves an instruction other than a φ or a terminator to just before another.
    pub(crate) fn move_before(&mut self, instruction: Value, before: Value) {
        self.layout.remove(instruction);
        self.layout.insert(instruction, before);
        self.listed.take();
        if !self.nodes[instruction].state.contains(State::MOVED) {
            self.nodes[instruction].state |= State::MOVED;
            self.journal.moved.push(instruction);
        }
    }

    /// Says that the instruction now runs on paths where it did not, so that the client drops what
    /// it promised only under its old condition.
    pub(crate) fn mark_speculated(&mut self, instruction: Value) {
        self.nodes[instruction].state |= State::SPECULATED;
        self.drop_access_claims(instruction);
    }

    /// The branch `first` now makes a loop's first test, and `others` the rest. Each stays in the loop
    /// by its successor with index `stays`.
    pub(crate) fn share_weights(&mut self, first: Value, others: Value, stays: usize) {
        if self.flags(others).contains(Flags::WEIGHTED) {
            self.journal.scaled_weights.extend([(first, stays, true), (others, stays, false)]);
        }
    }

    /// See [`Change::Unscope`](crate::Change::Unscope).
    pub(crate) fn unscope(&mut self, instructions: Vec<Value>) {
        self.journal.unscoped.extend(instructions);
    }

    /// Adds a copy of any instruction but a φ or a terminator, with these operands.
    pub(crate) fn copy(&mut self, instruction: Value, before: Value, operands: &[Value]) -> Value {
        self.copy_as(self.ty(instruction), instruction, before, operands)
    }

    /// The same, with a result of another type.
    pub(crate) fn copy_as(
        &mut self,
        ty: Type,
        instruction: Value,
        before: Value,
        operands: &[Value],
    ) -> Value {
        let kind = (self.op(instruction), ty);
        let copy = self.insert(before, kind, operands, Some(instruction));
        let source = self.nodes[instruction];
        self.nodes[copy].flags = source.flags;
        self.nodes[copy].state |= source.state & (State::WEAKENED | State::SPECULATED);
        self.nodes[copy].attributes = source.attributes;
        self.journal.addition_mut(copy).original = self.original(instruction);
        // The client copies the original as it was, with all that it has lost since.
        if self.is_weakened(instruction) && self.is_new(instruction) {
            self.weaken(copy);
        } else if self.is_weakened(instruction) {
            self.journal.merges.push((copy, Some(instruction)));
        }
        copy
    }

    /// Copies a region, and makes `entry` lead to the copy.
    ///
    /// The region's first block is the target of `entry`, and is the only one with edges from
    /// outside. Each block comes after its dominators, and its terminator has no result.
    /// In the copy, edges to the first block and out of the region keep their targets. So for a
    /// loop and the edge into it, this peels off one iteration.
    ///
    /// Each value of the region then has two definitions. `SsaUpdater` sorts out their uses.
    pub(crate) fn copy_region(&mut self, entry: Edge, region: &[Block]) -> RegionCopy {
        let (first, mut after) = (region[0], self.graph.source(entry));
        let mut copy = RegionCopy::default();
        for &block in region {
            after = self.add_block_before((first, &self.edge_inputs(entry)), after, false);
            copy.blocks.insert(block, after);
            self.set_out_edges(after, &[]);
            self.note_skipped(block, after);
        }
        for &block in region {
            self.copy_instructions(block, entry, &mut copy);
        }
        for &block in region {
            self.copy_terminator(block, first, &copy);
        }
        self.redirect(entry, copy.block(first), &[]);
        for &(original, _) in &copy.values {
            if !self.nodes[original].state.contains(State::DUPLICATED) {
                self.nodes[original].state |= State::DUPLICATED;
                self.journal.duplicated.push(original);
            }
        }
        copy
    }

    fn copy_instructions(&mut self, block: Block, entry: Edge, copy: &mut RegionCopy) {
        let (to, terminator) = (copy.block(block), self.terminator(block));
        let end = self.terminator(to);
        for phi in self.phis(block).collect::<Vec<_>>() {
            let new = if block == self.graph.target(entry) {
                // The copy has one way in, so the φ is its input from there.
                let input = self.phi_input(phi, entry);
                let new = self.insert(end, (Op::Copy, self.ty(phi)), &[input], Some(phi));
                self.describe_like_phi(phi, to, new);
                new
            } else {
                // Its inputs come with the edges, of which there are none yet.
                self.add_phi(to, self.ty(phi), |_| phi, phi)
            };
            copy.add(phi, new);
        }
        let mut cursor = self.cursor(block);
        while let Some(instruction) = cursor.next(self).filter(|&next| next != terminator) {
            let operands: Vec<Value> =
                self.operands(instruction).iter().map(|&operand| copy.value(operand)).collect();
            copy.add(instruction, self.copy(instruction, end, &operands));
        }
    }

    fn copy_terminator(&mut self, block: Block, first: Block, copy: &RegionCopy) {
        let in_copy = |values: &[Value]| values.iter().map(|&value| copy.value(value)).collect();
        let exit_of_copy = |edge: Edge| -> (Block, Vec<Value>) {
            let to = self.graph.target(edge);
            let copied = copy.blocks.get(&to).filter(|_| to != first);
            (copied.copied().unwrap_or(to), in_copy(&self.edge_inputs(edge)))
        };
        let exits: Vec<(Block, Vec<Value>)> =
            self.graph.out_edges(block).map(exit_of_copy).collect();
        let exits: Vec<(Block, &[Value])> = exits.iter().map(|(to, all)| (*to, &all[..])).collect();
        let terminator = self.terminator(block);
        debug_assert!(!self.flags(terminator).contains(Flags::INDIRECT));
        let operands: Vec<Value> = in_copy(self.operands(terminator));
        let kind = (self.op(terminator), &operands[..]);
        let new = self.set_terminator(copy.block(block), kind, &exits, terminator);
        self.pass_on_weights(terminator, new);
        if self.op(terminator).is_opaque() {
            self.nodes[new].flags = self.flags(terminator) - Flags::LOOP_HINTS;
            self.nodes[new].attributes = self.nodes[terminator].attributes;
            self.journal.addition_mut(new).original = self.original(terminator);
        }
        // Hints about a loop within the region hold for its copy too.
        if !self.successors(block).contains(&first) {
            self.pass_on_loop_hints(terminator, new);
        }
    }
}
