//! What the passes ask of a function. Every answer is about the function as it is now.

use super::flags::Flags;
use super::function::{Function, State};
use super::graph::{Edge, Graph};
use super::ids::{Block, Value};
use super::journal::Journal;
use super::layout::BlockSection;
use super::opcodes::Op;
use super::types::Type;

/// One operand of one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Use {
    pub user: Value,
    pub position: usize,
}

/// Goes through a block's φs or its body without borrowing the function, so that a pass can edit
/// on the way. It skips instructions that have been removed, and does not see those that are added
/// next to the one in hand.
///
/// ```text
/// let mut cursor = function.cursor(block);
/// while let Some(instruction) = cursor.next(function) { function.remove(instruction) }
/// ```
pub(crate) struct Cursor(Option<Value>);

impl Cursor {
    #[inline(always)]
    pub fn next(&mut self, function: &Function) -> Option<Value> {
        loop {
            let instruction = self.0?;
            self.0 = function.next(instruction);
            if !function.is_removed(instruction) {
                return Some(instruction);
            }
        }
    }
}

/// Instructions in their order.
impl Function {
    /// For the block's instructions after its φs.
    #[inline]
    pub(crate) fn cursor(&self, block: Block) -> Cursor {
        Cursor(self.layout.first(block, BlockSection::Body))
    }

    #[inline]
    pub(crate) fn phi_cursor(&self, block: Block) -> Cursor {
        Cursor(self.layout.first(block, BlockSection::Phis))
    }

    #[inline]
    pub(crate) fn has_phis(&self, block: Block) -> bool {
        self.layout.first(block, BlockSection::Phis).is_some()
    }

    /// The block's first instruction after its φs.
    #[inline]
    pub(crate) fn first_in_body(&self, block: Block) -> Value {
        self.layout
            .first(block, BlockSection::Body)
            .expect("only a removed block has no terminator")
    }

    /// The block's φs, and then its body.
    #[inline]
    pub(crate) fn phis_and_body(&self, block: Block) -> impl Iterator<Item = Value> {
        self.phis(block).chain(self.body(block))
    }

    /// Every instruction, block after block.
    #[inline]
    pub(crate) fn all_instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks().flat_map(|block| self.phis_and_body(block))
    }

    /// The φ after a φ, or the instruction after another in a block's body.
    #[inline(always)]
    pub(crate) fn next(&self, instruction: Value) -> Option<Value> {
        self.layout.next(instruction)
    }

    /// The instruction before this one in its block, φs included.
    #[inline(always)]
    pub(crate) fn previous(&self, instruction: Value) -> Option<Value> {
        self.layout.previous(instruction).or_else(|| match self.op(instruction) {
            Op::Phi => None,
            _ => self.layout.last(self.block_of(instruction), BlockSection::Phis),
        })
    }

    /// The slots, in any block, oldest first.
    #[inline]
    pub(crate) fn slots(&self) -> impl Iterator<Item = Value> {
        self.slots.iter().copied().filter(|&slot| !self.is_removed(slot))
    }

    /// The block of a value that is known to be an instruction.
    #[inline(always)]
    pub(crate) fn block_of(&self, instruction: Value) -> Block {
        self.layout.block(instruction)
    }
}

/// Operands and users.
impl Function {
    #[inline]
    pub(crate) fn operand(&self, user: Value, position: usize) -> Value {
        self.operands(user)[position]
    }

    /// The uses of any value, in no particular order.
    #[inline]
    pub(crate) fn uses(&self, value: Value) -> impl Iterator<Item = Use> {
        self.operands.uses(value).filter(|&(user, _)| !self.is_removed(user)).map(|(user, cell)| {
            Use { user, position: (cell - self.nodes[user].operands.start) as usize }
        })
    }

    #[inline]
    pub(crate) fn has_one_use(&self, value: Value) -> bool {
        self.uses(value).take(2).count() == 1
    }

    /// Where an operand is read: for a φ, that is the end of the predecessor that it comes from.
    #[inline]
    pub(crate) fn block_of_use(&self, Use { user, position }: Use) -> Block {
        let block = self.block_of(user);
        if self.op(user) == Op::Phi { self.predecessors(block)[position] } else { block }
    }

    /// What has replaced `value`, or else `value`. Operands follow a replacement by themselves;
    /// this is for a value that a pass has kept in a table of its own.
    #[inline(always)]
    pub(crate) fn latest(&self, mut value: Value) -> Value {
        while self.is_replaced(value) {
            value = self.nodes[value].replacement;
        }
        value
    }

    /// The address of what is known to be a load or a store, and the type that it accesses.
    #[inline]
    pub(crate) fn accessed(&self, access: Value) -> (Value, Type) {
        match *self.operands(access) {
            [value, address] => (address, self.ty(value)),
            ref operands => (operands[0], self.ty(access)),
        }
    }

    /// Whether this is a load or a store that no other thread or device is meant to notice.
    #[inline]
    pub(crate) fn is_plain(&self, instruction: Value, access: Op) -> bool {
        self.op(instruction) == access
            && !self.flags(instruction).intersects(Flags::VOLATILE | Flags::ATOMIC)
    }
}

/// Blocks and edges.
impl Function {
    #[inline]
    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The source of each edge into the block, in the order of the inputs of its φs.
    #[inline]
    pub(crate) fn predecessors(&self, block: Block) -> &[Block] {
        self.graph.predecessors(block)
    }

    /// The edge to the block's successor with this index.
    #[inline]
    pub(crate) fn exit(&self, block: Block, index: usize) -> Edge {
        self.graph.out_edges(block).nth(index).expect("the block has that successor")
    }

    /// What `edge` gives to a φ of its target.
    #[inline]
    pub(crate) fn phi_input(&self, phi: Value, edge: Edge) -> Value {
        self.operand(phi, self.graph.position(edge))
    }

    /// What `edge` gives to each φ of its target.
    pub(crate) fn edge_inputs(&self, edge: Edge) -> Vec<Value> {
        self.phis(self.graph.target(edge)).map(|phi| self.phi_input(phi, edge)).collect()
    }

    /// What `value` is called at the start of `edge`: its input if it is a φ of the edge's target,
    /// and otherwise itself. This is φ-translation.
    pub(crate) fn translate(&self, value: Value, edge: Edge) -> Value {
        let is_phi = self.op(value) == Op::Phi && self.block_of(value) == self.graph.target(edge);
        if is_phi { self.phi_input(value, edge) } else { value }
    }

    /// Which successor a branch or a switch takes if its first operand is `selector`.
    pub(crate) fn successor_for(&self, terminator: Value, selector: Value) -> Option<usize> {
        let bits = self.as_integer(selector)?;
        match self.op(terminator) {
            Op::Branch => Some(usize::from(bits == 0)),
            Op::Switch => {
                let cases = &self.operands(terminator)[1..];
                let case = cases.iter().position(|&case| case == selector);
                let are_known = || cases.iter().all(|&case| self.as_integer(case).is_some());
                case.map(|case| case + 1).or_else(|| are_known().then_some(0))
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_block_pinned(&self, block: Block) -> bool {
        self.blocks[block].is_pinned
    }

    #[inline]
    pub(crate) fn is_block_removed(&self, block: Block) -> bool {
        self.blocks[block].is_removed
    }

    /// Differs after each change to the blocks or the edges.
    #[inline]
    pub(crate) fn graph_version(&self) -> u32 {
        self.graph_version
    }
}

/// How the function differs from the one that the client knows.
impl Function {
    #[inline]
    pub(crate) fn is_replaced(&self, value: Value) -> bool {
        self.nodes[value].replacement != value
    }

    /// What replaced the instruction, which may have been replaced in its turn.
    pub(crate) fn replacement(&self, value: Value) -> Option<Value> {
        self.is_replaced(value).then(|| self.nodes[value].replacement)
    }

    /// Whether a pass added the instruction, so that the host can be asked only about its
    /// [`original`](Self::original).
    #[inline]
    pub(crate) fn is_new(&self, value: Value) -> bool {
        self.nodes[value].state.contains(State::NEW)
    }

    /// Whether the instruction runs on paths where it did not.
    pub(crate) fn is_speculated(&self, value: Value) -> bool {
        self.nodes[value].state.contains(State::SPECULATED)
    }

    /// Whether the client has yet to put the instruction where it is.
    #[inline]
    pub(crate) fn is_new_or_moved(&self, value: Value) -> bool {
        self.nodes[value].state.intersects(State::NEW | State::MOVED)
    }

    /// Whether `value`, or one on the way to its [`latest`](Self::latest), has had its block copied.
    pub(crate) fn leads_to_duplicate(&self, mut value: Value) -> bool {
        while !self.nodes[value].state.contains(State::DUPLICATED) && self.is_replaced(value) {
            value = self.nodes[value].replacement;
        }
        self.nodes[value].state.contains(State::DUPLICATED)
    }

    /// Whether the block's successors differ from those that the client knows.
    pub(crate) fn have_exits_changed(&self, block: Block) -> bool {
        self.blocks[block].out_edges_changed
    }

    /// Whether the inputs of the block's φs differ from those that the client knows.
    pub(crate) fn have_entries_changed(&self, block: Block) -> bool {
        self.blocks[block].in_edges_changed
    }

    #[inline]
    pub(crate) fn journal(&self) -> &Journal {
        &self.journal
    }

    /// The first of an instruction's origins that the client knows, or itself.
    pub(crate) fn known_origin(&self, mut instruction: Value) -> Option<Value> {
        while self.is_new(instruction) {
            instruction = self.origin(instruction)?;
        }
        Some(instruction)
    }
}
