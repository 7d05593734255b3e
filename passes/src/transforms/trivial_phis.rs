//! Removing the IR's φs that merge only one value. `ssa/trivial_phis.rs` has the algorithm.

use std::sync::Arc;

use crate::context::FunctionContext;
use crate::entity::Lists;
use crate::ir::{Block, Flags, Function, Op, Poison, Value};
use crate::observer::Rule;
use crate::ssa::{Cfg, Dominators, ValueGraph, ValueKind};

/// Whether some φ has fewer than two distinct defined inputs. Requires all blocks to be reachable.
pub(crate) fn may_be_any(function: &Function) -> bool {
    function.blocks().flat_map(|block| function.phis(block)).any(|phi| {
        let is_value = |&&x: &&Value| x != phi && !matches!(function.op(x), Op::Undef | Op::Poison);
        let mut values = function.operands(phi).iter().filter(is_value);
        values.next().is_none_or(|first| values.all(|other| other == first))
    })
}

/// Removes the trivial ones of all reachable φs. Returns whether there was one.
pub(crate) fn remove_all(context: &mut FunctionContext) -> bool {
    let dominators = context.dominators();
    let phis_in = |&block: &Block| context.function.phis(block).map(move |phi| (block, phi));
    let phis = dominators.preorder().iter().flat_map(phis_in).collect();
    FunctionValues::new(context).remove_trivial_phis(phis)
}

/// Returns whether `phi`, whose inputs are all filled in, was removed.
pub(crate) fn remove_if_trivial(context: &mut FunctionContext, phi: Value) -> bool {
    let block = context.function.block_of(phi);
    let mut values = FunctionValues::new(context);
    // Listing the replaced loads for each φ would take quadratic time.
    values.replaced_loads = Some(Lists::default());
    values.remove_phi_if_trivial(block, phi)
}

/// The IR as a [`ValueGraph`].
pub(crate) struct FunctionValues<'a, 'b> {
    context: &'a mut FunctionContext<'b>,
    cfg: Arc<Cfg>,
    dominators: Arc<Dominators>,
    /// For each value, the loads that it replaced. Computed on demand.
    replaced_loads: Option<Lists<Value, Value>>,
}

impl<'a, 'b> FunctionValues<'a, 'b> {
    pub fn new(context: &'a mut FunctionContext<'b>) -> Self {
        Self { cfg: context.cfg(), dominators: context.dominators(), context, replaced_loads: None }
    }
}

impl ValueGraph for FunctionValues<'_, '_> {
    type Value = Value;

    fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    fn dominators(&self) -> &Dominators {
        &self.dominators
    }

    #[inline]
    fn kind(&self, value: Value) -> ValueKind {
        let function = &*self.context.function;
        match (function.op(value), function.block(value)) {
            (Op::Undef, _) => ValueKind::Undef,
            (Op::Poison, _) => ValueKind::Poison,
            (_, None) => ValueKind::Invariant,
            (_, Some(block)) => match function.successors(block) {
                &[first, ..] if value == function.terminator(block) => ValueKind::EdgeResult(first),
                _ => ValueKind::Instruction(block),
            },
        }
    }

    fn phi_inputs(&self, phi: Value) -> impl Iterator<Item = Value> {
        self.context.function.operands(phi).iter().copied()
    }

    fn poison_sources(&mut self, value: Value) -> Option<Vec<Value>> {
        let FunctionContext { function, host, .. } = self.context;
        let is_new = function.is_new(value);
        let mut sources = match function.op(value) {
            Op::Integer(_) | Op::Undef | Op::Slot(_) | Op::Freeze => Vec::new(),
            Op::Poison => return None,
            // What the host knows may have held only on the paths where the instruction ran.
            _ if function.is_speculated(value) => return None,
            Op::Load if is_new => return None,
            _ if is_new && function.flags(value).intersects(Flags::NO_WRAP) => return None,
            _ if is_new && function.original(value).is_some() => return None,
            // No other instruction that a pass creates can create poison.
            _ if is_new => function.operands(value).to_vec(),
            _ => match host.poison(function, value) {
                Poison::Never => Vec::new(),
                Poison::FromOperands => function.operands(value).to_vec(),
                Poison::Possible => return None,
            },
        };
        // A removed instruction keeps operands that have been replaced since.
        sources.iter_mut().for_each(|source| *source = function.latest(*source));
        Some(sources)
    }

    /// True if a load that `value` replaced is, for example, the condition of a dominating branch.
    fn is_poison_undefined_at(&mut self, value: Value, block: Block, limit: usize) -> bool {
        let function = &mut *self.context.function;
        // The host's answer refers to the CFG as it was read.
        if !function.journal().blocks.is_empty() || !function.journal().removed_blocks.is_empty() {
            return false;
        }
        let loads = self.replaced_loads.get_or_insert_with(|| collect_replaced_loads(function));
        let loads: Vec<Value> = loads[value].iter().take(limit).copied().collect();
        loads.into_iter().any(|load| {
            self.is_available_at(load, block) && self.context.host.shows_not_poison(load, value)
        })
    }

    fn replace_phi(&mut self, phi: Value, value: Value) {
        self.context.replace(phi, value, Rule::MeaninglessPhi);
    }
}

fn collect_replaced_loads(function: &mut Function) -> Lists<Value, Value> {
    let mut loads = Lists::default();
    for index in 0..function.journal().removed.len() {
        let removed = function.journal().removed[index];
        if function.op(removed) == Op::Load && !function.is_new(removed) {
            loads.add(function.latest(removed), removed);
        }
    }
    loads.group(function.value_count());
    loads
}
