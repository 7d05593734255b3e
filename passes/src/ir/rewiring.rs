//! The methods by which a pass changes edges and blocks. They keep the φs in step with the edges:
//! a new edge brings an input for each φ of its target, and an edge that goes takes its inputs along.

use super::attributes::LoopHints;
use super::flags::Flags;
use super::function::{Function, State};
use super::graph::Edge;
use super::ids::{Block, Value};
use super::journal::BlockChange;
use super::layout::BlockSection;
use super::opcodes::Op;
use super::types::Type;

impl Function {
    /// Makes `edge` lead to `to`, and give the φs there these inputs.
    pub(crate) fn redirect(&mut self, edge: Edge, to: Block, inputs: &[Value]) {
        let from = self.graph.source(edge);
        self.blocks[from].out_edges_changed = true;
        self.detach(edge);
        self.attach(edge, from, to, inputs);
    }

    /// Gives `block` a new terminator, with an edge to each target that carries the given inputs.
    pub(crate) fn set_terminator(
        &mut self,
        block: Block,
        (op, operands): (Op, &[Value]),
        exits: &[(Block, &[Value])],
        origin: Value,
    ) -> Value {
        self.remove(self.terminator(block));
        self.set_out_edges(block, exits);
        let terminator = self.add_new((op, Type::VOID), operands.iter().copied(), Some(origin));
        self.layout.append(terminator, block, BlockSection::Body);
        terminator
    }

    /// Replaces the terminator of the edge's source with a jump along that edge.
    pub(crate) fn keep_only(&mut self, edge: Edge) -> Value {
        let (from, to) = (self.graph.source(edge), self.graph.target(edge));
        let inputs = self.edge_inputs(edge);
        self.set_terminator(from, (Op::Jump, &[]), &[(to, &inputs)], self.terminator(from))
    }

    /// Makes the block branch on `condition`, which is the opposite of what it branched on.
    pub(crate) fn swap_successors(&mut self, block: Block, condition: Value) {
        let edges = [0, 1].map(|index| self.exit(block, index));
        let [yes, no] = edges.map(|edge| (self.graph.target(edge), self.edge_inputs(edge)));
        self.set_operand(self.terminator(block), 0, condition);
        self.redirect(edges[0], no.0, &no.1);
        self.redirect(edges[1], yes.0, &yes.1);
    }

    /// Adds a block that only jumps to `to`, with these inputs. No edge leads to it yet. The client
    /// lays it out after `after`, and if it `closes_loop`, it takes the loop hints from there.
    pub(crate) fn add_block_before(
        &mut self,
        (to, inputs): (Block, &[Value]),
        after: Block,
        closes_loop: bool,
    ) -> Block {
        self.listed.take();
        let block = self.add_block();
        // The client makes the jump with the block, so it does not count as new.
        let jump = self.add_instruction((Op::Jump, Type::VOID), Flags::empty(), []);
        self.layout.append(jump, block, BlockSection::Body);
        self.set_out_edges(block, &[(to, inputs)]);
        if let Some(holder) = self.loop_hints_of(self.terminator(after)).filter(|_| closes_loop) {
            self.nodes[jump].flags |= Flags::LOOP_HINTS;
            self.journal.hint_holders.insert(jump, holder);
        }
        self.journal.blocks.push(BlockChange::Added { block, jump, from: after, to, closes_loop });
        block
    }

    /// Puts a new block on `edge`.
    pub(crate) fn split_edge(&mut self, edge: Edge, closes_loop: bool) -> Block {
        let (from, to) = (self.graph.source(edge), self.graph.target(edge));
        let block = self.add_block_before((to, &self.edge_inputs(edge)), from, closes_loop);
        self.redirect(edge, block, &[]);
        block
    }

    /// Merges `block`, which has no φs left, into `to`, whose jump is the only edge into it.
    pub(crate) fn merge_block(&mut self, block: Block, to: Block) {
        self.remove(self.terminator(to));
        self.set_out_edges(to, &[]);
        self.graph.move_out_edges(block, to);
        for &successor in self.graph.successors(to) {
            self.blocks[successor].in_edges_changed = true;
        }
        self.blocks[to].out_edges_changed |= self.blocks[block].out_edges_changed;
        self.absorb_block(block, to, false);
    }

    /// Moves all but the jump of `block`, which has no φs left, to just before the terminator of
    /// its one predecessor `to`. The caller then gives `to` a terminator that leads elsewhere.
    pub(crate) fn speculate_block(&mut self, block: Block, to: Block) {
        self.remove(self.terminator(block));
        for instruction in self.layout.iter(block, BlockSection::Body) {
            self.nodes[instruction].state |= State::SPECULATED;
        }
        let terminator = self.terminator(to);
        self.layout.remove(terminator);
        self.absorb_block(block, to, true);
        self.layout.append(terminator, to, BlockSection::Body);
    }

    /// For debug information: some path now gets to `to` without passing through `block`.
    pub(crate) fn note_skipped(&mut self, block: Block, to: Block) {
        self.journal.blocks.push(BlockChange::Skipped { block, to });
    }

    /// Removes a block with its instructions. The edges into it have to go too.
    pub(crate) fn remove_block(&mut self, block: Block) {
        self.set_out_edges(block, &[]);
        for part in [BlockSection::Phis, BlockSection::Body] {
            while let Some(instruction) = self.layout.first(block, part) {
                self.remove(instruction);
            }
        }
        self.blocks[block].is_removed = true;
        self.journal.removed_blocks.push(block);
        self.note_new_in_edges(block);
    }

    /// `to` now closes the loop that the terminator `from` closed, and takes its hints if it has any.
    pub(crate) fn pass_on_loop_hints(&mut self, from: Value, to: Value) {
        if let Some(holder) = self.loop_hints_of(from) {
            self.nodes[to].flags |= Flags::LOOP_HINTS;
            self.journal.loop_hints.push((to, holder));
            self.journal.hint_holders.insert(to, holder);
        }
    }

    /// The client's terminator that has the loop hints which this one has now, if it has any.
    pub(crate) fn loop_hints_of(&self, terminator: Value) -> Option<Value> {
        let holder = || self.journal.hint_holders.get(&terminator).copied().unwrap_or(terminator);
        self.flags(terminator).contains(Flags::LOOP_HINTS).then(holder)
    }

    /// The hints for the loop that `latch` closes, or for one with several latches.
    pub(crate) fn loop_hints(&self, latch: Option<Block>) -> LoopHints {
        let holder = latch.and_then(|latch| self.loop_hints_of(self.terminator(latch)));
        let hints = holder.and_then(|it| self.loop_hints.get(&it).copied()).unwrap_or_default();
        LoopHints { must_progress: hints.must_progress || self.info.must_progress, ..hints }
    }

    /// Replaces a jump, a branch or a switch that has loop hints with one that has none.
    pub(crate) fn drop_loop_hints(&mut self, block: Block) {
        let old = self.terminator(block);
        let op = self.op(old);
        if self.loop_hints_of(old).is_some() && matches!(op, Op::Jump | Op::Branch | Op::Switch) {
            let new = self.add_new((op, Type::VOID), self.operands(old).to_vec(), Some(old));
            self.remove(old);
            self.layout.append(new, block, BlockSection::Body);
            self.pass_on_weights(old, new);
        }
    }

    /// The terminator `to` is a copy of `from`, so its edges are as likely.
    pub(crate) fn pass_on_weights(&mut self, from: Value, to: Value) {
        let weights = self.flags(from) & Flags::WEIGHTED;
        self.nodes[to].flags |= weights;
    }

    /// Puts the edges into each block in the order of their sources, which clients rely on, and the
    /// inputs of the φs with them.
    pub(crate) fn sort_predecessors(&mut self) {
        for block in self.blocks.ids() {
            if self.blocks[block].in_edges_changed && !self.predecessors(block).is_sorted() {
                let old_positions = self.graph.sort_in_edges(block);
                for phi in self.layout.iter(block, BlockSection::Phis) {
                    let span = self.nodes[phi].operands;
                    let old = self.operands.get(span).to_vec();
                    for (position, &old_position) in old_positions.iter().enumerate() {
                        self.operands.set(span, position, old[old_position]);
                    }
                }
            }
        }
    }

    fn absorb_block(&mut self, block: Block, to: Block, is_speculated: bool) {
        self.layout.splice(block, to);
        self.blocks[to].has_absorbed_block = true;
        self.journal.blocks.push(BlockChange::Appended { block, to, is_speculated });
        self.remove_block(block);
    }

    pub(super) fn set_out_edges(&mut self, block: Block, exits: &[(Block, &[Value])]) {
        self.graph.out_edges(block).for_each(|edge| self.detach(edge));
        self.graph.renew_exits(block, exits.len());
        for (edge, &(to, inputs)) in self.graph.out_edges(block).zip(exits) {
            self.attach(edge, block, to, inputs);
        }
    }

    fn attach(&mut self, edge: Edge, from: Block, to: Block, inputs: &[Value]) {
        debug_assert_eq!(inputs.len(), self.phis(to).count());
        self.graph.attach(edge, from, to);
        for (phi, &input) in self.layout.iter(to, BlockSection::Phis).zip(inputs) {
            self.operands.push(&mut self.nodes[phi].operands, phi, input);
        }
        self.note_new_in_edges(to);
    }

    fn detach(&mut self, edge: Edge) {
        let (to, position) = (self.graph.target(edge), self.graph.position(edge));
        self.graph.detach(edge);
        for phi in self.layout.iter(to, BlockSection::Phis) {
            self.operands.swap_remove(&mut self.nodes[phi].operands, position);
        }
        self.note_new_in_edges(to);
    }

    fn note_new_in_edges(&mut self, block: Block) {
        self.blocks[block].in_edges_changed = true;
        self.journal.is_rewired = true;
        self.graph_version = self.graph_version.wrapping_add(1);
    }
}
