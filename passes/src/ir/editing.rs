//! The methods by which a pass adds, replaces and removes instructions. They keep the journal.

use super::attributes::{Attributes, Object, alignment_after};
use super::flags::Flags;
use super::function::{BlockData, Function, State};
use super::graph::Edge;
use super::ids::{Block, Value};
use super::journal::{Description, PhiDescription, Piece, Point};
use super::layout::BlockSection;
use super::opcodes::Op;
use super::types::Type;

impl Function {
    /// Starts a new journal: the client knows the function as it is now.
    pub(crate) fn start_editing(&mut self) {
        if self.journal.first_new > 0 {
            for value in self.nodes.ids() {
                self.nodes[value].state &= State::INSTRUCTION | State::REMOVED;
            }
            for block in self.blocks.ids() {
                let BlockData { is_pinned, is_removed, .. } = self.blocks[block];
                self.blocks[block] = BlockData { is_pinned, is_removed, ..BlockData::default() };
            }
        }
        self.journal.restart(self.nodes.len());
        self.incoming_blocks.clear();
        self.graph.find_in_edges();
    }
}

/// Adding. `origin` is as [`Function::origin`] tells it.
impl Function {
    /// Adds an instruction before another that is not a φ.
    pub(crate) fn insert(
        &mut self,
        before: Value,
        kind: (Op, Type),
        operands: &[Value],
        origin: Option<Value>,
    ) -> Value {
        debug_assert!(!self.is_removed(before) && self.op(before) != Op::Phi);
        let value = self.add_new(kind, operands.iter().copied(), origin);
        self.layout.insert(value, before);
        value
    }

    /// Adds a slot to the entry block, after those that passes have added at its start.
    pub(crate) fn add_slot(&mut self, holds: Type, address: Type, origin: Value) -> Value {
        let previous = self.journal.last_added_slot.filter(|&slot| !self.is_removed(slot));
        let before = previous.and_then(|slot| self.next(slot));
        let before = before.unwrap_or_else(|| self.first_in_body(Block::ENTRY));
        let slot = self.insert(before, (Op::Slot(holds), address), &[], Some(origin));
        *self.journal.last_added_slot.insert(slot)
    }

    /// Adds a slot that holds `size` bytes of `slot`, from `offset` on.
    pub(crate) fn add_piece(&mut self, slot: Value, holds: Type, offset: u32, size: u32) -> Value {
        let piece = self.insert(slot, (Op::Slot(holds), self.ty(slot)), &[], Some(slot));
        let (whole, start) =
            self.piece(slot).map_or((slot, 0), |outer| (outer.whole, outer.offset));
        self.journal.pieces.insert(piece, Piece { whole, offset: start + offset, size });
        self.nodes[piece].flags = self.flags(slot);
        let Object { size: whole_size, alignment, .. } = self.object(slot);
        let (allocation_size, alignment) = (Some(size), alignment_after(alignment, offset));
        let object =
            Object { size: size.min(whole_size), allocation_size, alignment, ..Object::default() };
        self.annotate(piece, Attributes::Object(object));
        piece
    }

    /// Adds a φ after the block's others. `input` gives its input from each predecessor.
    #[inline]
    pub(crate) fn add_phi(
        &mut self,
        block: Block,
        ty: Type,
        input: impl FnMut(Block) -> Value,
        origin: Value,
    ) -> Value {
        let phi = self.add_new((Op::Phi, ty), [], Some(origin));
        let inputs = self.graph.predecessors(block).iter().copied().map(input);
        self.nodes[phi].operands = self.operands.add(phi, inputs);
        self.layout.append(phi, block, BlockSection::Phis);
        phi
    }

    /// A name for the state of memory as `block` starts. It is no instruction of the block.
    pub(crate) fn add_memory_version(&mut self, block: Block) -> Value {
        let version = self.add_instruction((Op::Input, Type::VOID), Flags::empty(), []);
        self.layout.assign(version, block);
        version
    }

    /// Makes an instruction that the client does not know. The caller puts it into a block.
    #[inline]
    pub(super) fn add_new(
        &mut self,
        kind: (Op, Type),
        operands: impl IntoIterator<Item = Value>,
        origin: Option<Value>,
    ) -> Value {
        let value = self.add_instruction(kind, Flags::empty(), operands);
        self.nodes[value].state |= State::NEW;
        self.journal.add(value, origin);
        self.listed.take();
        value
    }

    /// Says that a new access does the part of `copy` that starts at this offset.
    pub(crate) fn set_offset_in_copy(&mut self, access: Value, copy: Value, offset: u32) {
        let holds = self.original(copy).is_some() && !self.is_weakened(copy);
        self.journal.addition_mut(access).offset_in_copy = holds.then_some(offset);
    }

    /// Says that a new instruction does not wrap, or what a new call may do.
    pub(crate) fn add_flags(&mut self, instruction: Value, flags: Flags) {
        debug_assert!(self.is_new(instruction));
        self.nodes[instruction].flags |= flags;
    }
}

/// Changing and removing.
impl Function {
    #[inline]
    pub(crate) fn set_operand(&mut self, user: Value, position: usize, value: Value) {
        debug_assert!(!self.is_removed(user));
        let old = self.operands.set(self.nodes[user].operands, position, value);
        match self.op(user) {
            _ if self.is_new(user) => {}
            Op::Phi => self.blocks[self.layout.block(user)].in_edges_changed = true,
            _ => self.journal.operands.push((user, position, old)),
        }
    }

    /// Sets what `edge` gives to a φ of its target.
    #[inline]
    pub(crate) fn set_phi_input(&mut self, phi: Value, edge: Edge, value: Value) {
        self.set_operand(phi, self.graph.position(edge), value);
    }

    /// Asks the host, say, what `instruction` would compute if it had these operands. `ask` sees
    /// them as the instruction's own, and may add constants but no instructions.
    pub(crate) fn with_operands<T>(
        &mut self,
        instruction: Value,
        operands: &[Value],
        ask: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let own = self.nodes[instruction].operands;
        self.nodes[instruction].operands = self.operands.add_temporarily(operands);
        let answer = ask(self);
        self.nodes[instruction].operands = own;
        self.operands.remove_temporary();
        answer
    }

    /// Takes out an instruction. Its users have to go too, sooner or later in the same pass.
    #[inline(always)]
    pub(crate) fn remove(&mut self, instruction: Value) {
        let state = &mut self.nodes[instruction].state;
        if !state.contains(State::REMOVED) {
            state.insert(State::REMOVED);
            self.layout.remove(instruction);
            self.journal.removed.push(instruction);
            self.listed.take();
        }
    }

    /// Removes `old`, and makes each use of it a use of `new`.
    #[inline(always)]
    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        debug_assert!(old != new && !self.is_replaced(new));
        self.nodes[old].replacement = new;
        self.remove(old);
        self.operands.replace(old, new, |user| !self.nodes[user].state.contains(State::REMOVED));
    }

    /// `survivor` is about to stand in for `duplicate`, so it may be poison only where that is. It
    /// keeps the flags and annotations that both have: `x +nsw 1` merged with `x + 1` is `x + 1`.
    pub(crate) fn merge(&mut self, survivor: Value, duplicate: Value) {
        // The client has no copy to compare with, so its original serves while the two are alike.
        let is_like_original = !self.is_new(duplicate)
            || !(self.is_weakened(duplicate) || self.is_speculated(duplicate));
        let known = self.original(duplicate).filter(|_| is_like_original);
        if known.is_none() && self.original(survivor).is_some() {
            return self.weaken(survivor);
        }
        self.intersect_attributes(survivor, duplicate);
        self.forget_offset_in_copy(survivor);
        self.nodes[survivor].flags =
            self.flags(survivor) - (Flags::NO_WRAP - self.flags(duplicate));
        let is_only_its_original = known == self.original(survivor) && !self.is_weakened(duplicate);
        if self.original(survivor).is_some() && !is_only_its_original {
            self.nodes[survivor].state |= State::WEAKENED;
            self.journal.merges.push((survivor, known));
        }
    }

    /// Drops the flags and annotations that can make the instruction's result poison.
    pub(crate) fn weaken(&mut self, instruction: Value) {
        self.nodes[instruction].flags -= Flags::NO_WRAP;
        self.drop_access_claims(instruction);
        self.forget_offset_in_copy(instruction);
        if self.original(instruction).is_some() {
            self.nodes[instruction].state |= State::WEAKENED;
            self.journal.merges.push((instruction, None));
        }
    }

    fn forget_offset_in_copy(&mut self, access: Value) {
        if self.is_new(access) {
            self.journal.addition_mut(access).offset_in_copy = None;
        }
    }
}

/// Debug information.
impl Function {
    /// From `store` on, the variable that lived in `slot` is `value`.
    pub(crate) fn describe_store(&mut self, store: Value, slot: Value, value: Value) {
        // A copy of a store is not where its original is.
        if !self.is_new(store) || self.original(store).is_none() {
            let at = self.known_origin(store).map(Point::Before);
            self.journal.descriptions.extend(at.map(|at| Description { at, slot, value }));
        }
    }

    /// As `block` starts, the variable that lived in `slot` is `value`.
    pub(crate) fn describe_join(&mut self, block: Block, slot: Value, value: Value) {
        self.journal.descriptions.push(Description { at: Point::Start(block), slot, value });
    }

    /// `phi` is going, and only `slot` will hold its value as its block starts.
    pub(crate) fn describe_stored_phi(&mut self, phi: Value, slot: Value) {
        self.journal.stored_phis.push((phi, slot));
    }

    /// As `block` starts, the variables that are `phi` throughout the φ's block are `value`.
    pub(crate) fn describe_like_phi(&mut self, phi: Value, block: Block, value: Value) {
        // The client would not see what the blocks that were merged into the φ's assign.
        if !self.is_new(phi) && !self.blocks[self.block_of(phi)].has_absorbed_block {
            self.journal.phi_descriptions.push(PhiDescription { phi, block, value });
        }
    }
}
