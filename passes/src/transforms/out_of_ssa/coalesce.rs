//! Coalescing: φs that are joined by a copy, and never live together, share one slot.
//!
//! φs are only defined at the tops of blocks, so two of them interfere exactly if both need their
//! slot at the top of some block. Each class of φs keeps the set of those blocks.

use rustc_hash::FxHashSet;

use super::phis::{Phis, Storage};
use super::slots::add_slot;
use crate::analysis::Cfg;
use crate::budget::{Budget, Exhausted};
use crate::context::FunctionContext;
use crate::entity::{EntitySet, Lists, SecondaryMap};
use crate::ir::{Block, Function, Value};
use crate::observer::Event;

/// Liveness can be quadratic. Past this budget for each value and edge, copies just stay.
const WORK_PER_ELEMENT: usize = 64;

#[derive(Default)]
pub(super) struct Coalescer {
    /// The copies between shared φs: destination, then source.
    candidates: Vec<(Value, Value)>,
    /// For each φ, the blocks at whose end a copy reads it.
    read_at: Lists<Value, Block>,
    /// A union-find forest of classes.
    parents: SecondaryMap<Value, Option<Value>>,
    /// For each class's root, the blocks with φs at whose top it needs the slot.
    blocks: SecondaryMap<Value, Vec<Block>>,
    occupied: FxHashSet<(Value, Block)>,
    refused: FxHashSet<(Value, Value)>,
    live: EntitySet<Block>,
    worklist: Vec<Block>,
}

impl Coalescer {
    pub fn assign_slots(&mut self, context: &mut FunctionContext, phis: &mut Phis) {
        let cfg = &*context.cfg();
        self.find_candidates(context.function, cfg, phis);
        let mut budget =
            Budget::new(WORK_PER_ELEMENT * (context.function.value_count() + cfg.size()));
        for index in 0..phis.list.len() {
            let phi = phis.list[index];
            self.occupy(phi, context.function.block_of(phi));
            phis.state_mut(phi).stays_in_slot = !self.read_at[phi].is_empty()
                && self.find_live_range(context.function, cfg, phi, &mut budget).is_ok();
        }
        for index in 0..self.candidates.len() {
            let (destination, source) = self.candidates[index];
            if phis.state(source).stays_in_slot
                && self.try_to_join(destination, source, &mut budget).is_err()
            {
                break;
            }
        }
        for index in 0..phis.list.len() {
            let (phi, root) = (phis.list[index], self.root(phis.list[index]));
            if phis.state(root).slot == root {
                phis.state_mut(root).slot = add_slot(context, phi);
            }
            let slot = phis.state(root).slot;
            phis.state_mut(phi).slot = slot;
            context.statistics.without_coalescing.slots += 1;
            context.observe(Event::PhiSlot { phi, slot });
        }
    }

    fn find_candidates(&mut self, function: &Function, cfg: &Cfg, phis: &Phis) {
        self.candidates.clear();
        self.read_at.clear();
        for &phi in phis.list.iter().filter(|&&phi| phis.has_storage(phi, Storage::Shared)) {
            for (&input, &from) in
                function.operands(phi).iter().zip(cfg.predecessors(function.block_of(phi)))
            {
                if cfg.is_reachable(from) && phis.has_storage(input, Storage::Shared) {
                    self.candidates.push((phi, input));
                    self.read_at.add(input, from);
                }
            }
        }
        self.read_at.group(function.value_count());
        self.parents.clear();
        self.blocks.clear();
        self.occupied = FxHashSet::default();
        self.refused = FxHashSet::default();
    }

    fn occupy(&mut self, class: Value, block: Block) {
        self.blocks[class].push(block);
        self.occupied.insert((class, block));
    }

    /// Walks back from the copies that read `phi` to its block.
    fn find_live_range(
        &mut self,
        function: &Function,
        cfg: &Cfg,
        phi: Value,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.live.clear();
        self.live.insert(function.block_of(phi));
        self.worklist.clear();
        self.worklist.extend(&self.read_at[phi]);
        while let Some(block) = self.worklist.pop() {
            if self.live.insert(block) {
                budget.spend(cfg.predecessors(block).len())?;
                self.worklist.extend(cfg.reachable_predecessors(block));
                if function.has_phis(block) {
                    self.occupy(phi, block);
                }
            }
        }
        Ok(())
    }

    fn try_to_join(&mut self, a: Value, b: Value, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut roots = [self.root(a), self.root(b)];
        roots.sort_by_key(|&root| self.blocks[root].len());
        let [small, large] = roots;
        if small == large || self.refused.contains(&(small, large)) {
            return Ok(());
        }
        budget.spend(self.blocks[small].len())?;
        if self.blocks[small].iter().any(|&block| self.occupied.contains(&(large, block))) {
            self.refused.insert((small, large));
            return Ok(());
        }
        self.parents[small] = Some(large);
        for block in std::mem::take(&mut self.blocks[small]) {
            self.occupied.remove(&(small, block));
            self.occupy(large, block);
        }
        Ok(())
    }

    /// Small classes join large ones, so the way up is short.
    fn root(&self, mut phi: Value) -> Value {
        while let Some(parent) = self.parents[phi] {
            phi = parent;
        }
        phi
    }
}
