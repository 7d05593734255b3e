//! From the journal and the final function to the list of changes.

use std::iter;

use rustc_hash::{FxHashMap, FxHashSet};

use super::block_moves::list_block_moves;
use super::change::PhiInputs;
use super::change::{Change, Changes};
use crate::entity::{EntitySet, FIRST_CAPACITY, Span};
use crate::ir::{Block, BlockChange, Cast, Description, Function, Op, PhiDescription, Value};
use crate::statistics::Statistics;

#[derive(Default)]
pub(crate) struct Listing {
    pub changes: Changes,
    /// The new and the moved instructions that stay, block by block.
    placed: Vec<Value>,
    /// New φs that are gone, but that debug information needs a name for.
    described_phis: FxHashSet<Value>,
    seen: EntitySet<Value>,
    worklist: Vec<Value>,
}

impl Listing {
    pub fn list(&mut self, function: &mut Function, statistics: &mut Statistics) {
        self.changes.list.clear();
        self.changes.list.reserve(FIRST_CAPACITY / 2);
        self.changes.inputs.clear();
        self.described_phis.clear();
        if function.journal().adds_or_rewires() {
            self.add_blocks(function);
            self.find_placed(function);
            self.create_instructions(function);
            self.describe_variables(function);
            self.describe_copies(function);
            list_block_moves(function, &mut self.changes.list);
            self.place_instructions(function);
            self.set_successors(function);
            self.set_phi_inputs(function);
            self.annotate_terminators(function);
        }
        self.change_instructions(function);
        self.remove(function, statistics);
    }

    #[inline(always)]
    fn push(&mut self, change: Change) {
        self.changes.list.push(change);
    }

    fn add_blocks(&mut self, function: &Function) {
        for &change in &function.journal().blocks {
            if let BlockChange::Added { block, jump, from, to, closes_loop } = change {
                self.push(Change::AddBlock { block, jump, from, to, closes_loop });
            }
        }
    }

    /// Each comes after the one before it in its block, if that is among them.
    fn find_placed(&mut self, function: &Function) {
        let is_placed = |&instruction: &Value| function.is_new_or_moved(instruction);
        let starts_run = |&instruction: &Value| {
            !function.is_removed(instruction)
                && !function.previous(instruction).is_some_and(|before| is_placed(&before))
        };
        let moved = function.journal().moved.iter().filter(|&&moved| !function.is_new(moved));
        self.worklist
            .extend(function.journal().added.iter().chain(moved).copied().filter(starts_run));
        self.worklist.sort_by_key(|&start| function.block_of(start));
        self.placed.clear();
        let next = |&instruction: &Value| match function.next(instruction) {
            None if function.op(instruction) == Op::Phi => {
                Some(function.first_in_body(function.block_of(instruction)))
            }
            next => next,
        };
        for start in self.worklist.drain(..) {
            self.placed.extend(iter::successors(Some(start), next).take_while(is_placed));
        }
    }

    fn create_instructions(&mut self, function: &Function) {
        self.seen.clear();
        for &phi in self.placed.iter().filter(|&&placed| function.op(placed) == Op::Phi) {
            self.seen.insert(phi);
            self.changes.list.push(Change::Create { instruction: phi });
        }
        for index in 0..self.placed.len() {
            if function.is_new(self.placed[index]) {
                self.create_after_operands(function, self.placed[index]);
            }
        }
    }

    /// Without φs the operands have no cycle, since a pass replaces nothing in unreachable code
    /// with what comes after it.
    fn create_after_operands(&mut self, function: &Function, root: Value) {
        self.worklist.extend(self.seen.insert(root).then_some(root));
        while let Some(&instruction) = self.worklist.last() {
            let mut operands = function.operands(instruction).iter();
            match operands.find(|&&operand| function.is_new(operand) && self.seen.insert(operand)) {
                Some(&operand) => self.worklist.push(operand),
                None => {
                    self.worklist.pop();
                    self.push(Change::Create { instruction });
                }
            }
        }
    }

    fn describe_variables(&mut self, function: &mut Function) {
        if function.journal().descriptions.is_empty() {
            return;
        }
        for &(phi, _) in &function.journal().stored_phis {
            if function.is_new(phi) {
                self.described_phis.insert(phi);
                self.push(Change::Create { instruction: phi });
            }
        }
        for index in 0..function.journal().descriptions.len() {
            let Description { at, slot, value } = function.journal().descriptions[index];
            let value = self.described_value(function, value);
            self.push(Change::Describe { at, slot, value });
        }
    }

    fn describe_copies(&mut self, function: &mut Function) {
        for index in 0..function.journal().phi_descriptions.len() {
            let PhiDescription { phi, block, value } = function.journal().phi_descriptions[index];
            let value = self.described_value(function, value);
            self.push(Change::DescribeLikePhi { phi, block, value });
        }
        let journal = function.journal();
        for &value in &journal.duplicated {
            if !(function.is_new(value) && function.is_removed(value)) {
                self.push(Change::Undescribe { value, except_in_its_block: true });
            }
        }
        for &value in journal.removed.iter().filter(|_| !journal.duplicated.is_empty()) {
            let replacement = function.replacement(value).filter(|_| !function.is_new(value));
            if replacement.is_some_and(|replacement| function.leads_to_duplicate(replacement)) {
                self.push(Change::Undescribe { value, except_in_its_block: false });
            }
        }
    }

    fn place_instructions(&mut self, function: &Function) {
        self.changes.list.extend(self.placed.iter().map(|&instruction| {
            let after = function.previous(instruction);
            if !function.is_new(instruction) {
                Change::Move { instruction, after }
            } else if instruction == function.terminator(function.block_of(instruction)) {
                Change::PlaceTerminator { terminator: instruction }
            } else {
                Change::Place { instruction, after }
            }
        }));
        let has_claims = |&&instruction: &&Value| {
            function.is_speculated(instruction) && function.original(instruction).is_some()
        };
        let speculated = self.placed.iter().filter(has_claims);
        self.changes.list.extend(speculated.map(|&instruction| Change::Speculate { instruction }));
        for &instruction in &function.journal().unscoped {
            if !function.is_new(instruction) && !function.is_removed(instruction) {
                self.push(Change::Unscope { instruction });
            }
        }
    }

    fn set_successors(&mut self, function: &Function) {
        for block in function.blocks().filter(|&block| !function.is_block_removed(block)) {
            if function.have_exits_changed(block) || function.is_new(function.terminator(block)) {
                self.push(Change::SetSuccessors { block });
            }
        }
    }

    fn set_phi_inputs(&mut self, function: &Function) {
        // The input from a block on a split edge stands where that of the edge's source did.
        let mut edge_sources = FxHashMap::default();
        for &change in &function.journal().blocks {
            if let BlockChange::Added { block, from, .. } = change {
                edge_sources.insert(block, from);
            }
        }
        let place = |&(from, _): &(Block, Value)| edge_sources.get(&from).copied().unwrap_or(from);
        for block in function.blocks().filter(|&block| function.has_phis(block)) {
            for phi in function.phis(block) {
                if function.is_new(phi) || function.have_entries_changed(block) {
                    let sources = function.predecessors(block).iter().copied();
                    let pairs = sources.zip(function.operands(phi).iter().copied());
                    let inputs = PhiInputs(Span::append(&mut self.changes.inputs, pairs));
                    if !edge_sources.is_empty() {
                        self.changes.inputs[inputs.0.range()].sort_by_key(place);
                    }
                    self.push(Change::SetPhiInputs { phi, inputs });
                }
            }
        }
    }

    fn annotate_terminators(&mut self, function: &Function) {
        for &(branch, stays, is_first) in &function.journal().scaled_weights {
            if !function.is_removed(branch) {
                self.push(Change::ScaleWeights { branch, stays, is_first });
            }
        }
        for &(terminator, from) in &function.journal().loop_hints {
            if !function.is_removed(terminator) {
                self.push(Change::CopyLoopHints { terminator, from });
            }
        }
    }

    fn change_instructions(&mut self, function: &Function) {
        for &(user, position, _) in &function.journal().operands {
            if !function.is_removed(user) {
                let value = function.operand(user, position);
                self.push(Change::SetOperand { user, position, value });
            }
        }
        // Even a survivor that goes in its turn may first pass on what it has lost.
        for &(survivor, duplicate) in &function.journal().merges {
            if function.is_new(survivor) && function.is_removed(survivor) {
                continue;
            }
            self.push(match duplicate {
                Some(duplicate) => Change::Merge { survivor, duplicate },
                None => Change::Weaken { instruction: survivor },
            });
        }
    }

    fn remove(&mut self, function: &mut Function, statistics: &mut Statistics) {
        self.changes.removed.clear();
        let (mut phis, mut others) = (0, 0);
        for index in 0..function.journal().removed.len() {
            let old = function.journal().removed[index];
            let is_phi = function.op(old) == Op::Phi;
            phis += u64::from(is_phi);
            others += u64::from(!is_phi && !function.is_new(old));
            if function.is_new(old) {
                self.changes.removed.extend(self.described_phis.get(&old));
            } else if function.is_replaced(old) {
                let new = self.known_value(function, old);
                self.push(Change::Replace { old, new });
            } else {
                self.changes.removed.push(old);
            }
        }
        for &(phi, slot) in &function.journal().stored_phis {
            let is_named = !function.is_new(phi) || self.described_phis.contains(&phi);
            let block = function.block_of(phi);
            if is_named && !function.is_removed(slot) && !function.is_block_removed(block) {
                self.push(Change::DescribeStoredPhi { phi, slot, block });
            }
        }
        self.changes.removed_blocks.clone_from(&function.journal().removed_blocks);
        statistics.phis_removed += phis;
        statistics.instructions_removed += others;
        statistics.blocks_removed += self.changes.removed_blocks.len() as u64;
    }

    /// As [`known_value`](Self::known_value), but `undef` if a copy may have taken its part.
    fn described_value(&self, function: &mut Function, mut value: Value) -> Value {
        // A debugger takes the low bits of a counter that has been widened.
        let latest = function.latest(value);
        if function.op(latest) == Op::Cast(Cast::Truncate)
            && function.is_removed(latest)
            && function.origin(latest).is_some_and(|origin| function.op(origin) == Op::Phi)
            && !function.leads_to_duplicate(value)
        {
            value = function.operand(latest, 0);
        }
        match function.leads_to_duplicate(value) {
            true => function.undef(function.ty(value)),
            false => self.known_value(function, value),
        }
    }

    /// The value that stands for `value` in the client's IR. What is new and dead never gets there.
    #[inline(always)]
    fn known_value(&self, function: &mut Function, value: Value) -> Value {
        let value = function.latest(value);
        if function.is_new(value)
            && function.is_removed(value)
            && !self.described_phis.contains(&value)
        {
            return function.undef(function.ty(value));
        }
        value
    }
}
