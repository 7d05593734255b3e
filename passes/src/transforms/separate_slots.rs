//! `ssa-separate-slots`: making a function that calls `setjmp` safe for the code generator.
//!
//! `longjmp` adds edges that the CFG does not show. So a value or a slot may look dead on the way to
//! the jump, and have its place in the frame given to another, though it is needed after it.
//!
//! Slots share a place only by their lifetime markers, so those go. And each value that is live across
//! the call is saved in a slot of its own, which nothing else writes:
//!
//! ```text
//! x = …                      x = …; saved = x
//! setjmp(buffer)      →      setjmp(buffer); x' = saved
//! print x                    print x'
//! ```

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::context::FunctionContext;
use crate::entity::EntitySet;
use crate::ir::{Block, Flags, Function, Op, Type, Use, Value};
use crate::ssa_updater::SsaUpdater;

/// A call that may return twice.
#[derive(Clone, Copy)]
struct Resumption {
    call: Value,
    /// The instruction that runs next.
    next: Value,
}

pub(crate) fn separate_slots(context: &mut FunctionContext) {
    context.checkpoint();
    let function = &mut *context.function;
    let instructions: Vec<Value> = function.all_instructions().collect();
    let returns_twice = |&&call: &&Value| function.flags(call).contains(Flags::RETURNS_TWICE);
    let calls: Vec<Value> = instructions.iter().filter(returns_twice).copied().collect();
    if calls.is_empty() {
        return;
    }
    for &instruction in &instructions {
        if function.op(instruction).is_lifetime_marker() {
            function.remove(instruction);
        }
    }
    let resumptions: Vec<_> = calls.iter().map(|&call| Resumption::after(function, call)).collect();
    let cfg = context.cfg();
    let mut liveness = Liveness::new(context.function, &resumptions);
    let mut to_save = Vec::new();
    for value in context.function.values() {
        if needs_a_place(context.function, value)
            && context.function.can_store(context.function.ty(value))
        {
            let mut across = liveness.resumptions_crossed(context.function, value);
            across
                .retain(|resumption| cfg.is_reachable(context.function.block_of(resumption.call)));
            to_save.extend((!across.is_empty()).then_some((value, across)));
        }
    }
    let mut updater = SsaUpdater::default();
    for (value, across) in to_save {
        save(context.function, &liveness, &mut updater, value, &across);
    }
    updater.run(context);
}

impl Resumption {
    fn after(function: &mut Function, call: Value) -> Self {
        let next = function.next(call).unwrap_or_else(|| {
            let normal = function.exit(function.block_of(call), 0);
            let block = function.split_edge(normal, false);
            function.terminator(block)
        });
        Self { call, next }
    }
}

/// Constants, and the addresses of the frame's own slots, can be computed again.
fn needs_a_place(function: &Function, value: Value) -> bool {
    match (function.op(value), function.block(value)) {
        _ if function.is_removed(value) || function.ty(value) == Type::VOID => false,
        (Op::Slot(_), Some(Block::ENTRY)) => {
            !function.operands(value).iter().all(|&count| function.op(count).is_constant())
        }
        (op, None) => matches!(op, Op::Argument(_)),
        _ => true,
    }
}

struct Liveness {
    /// Each block's resumptions, in their order.
    by_block: BTreeMap<Block, Vec<Resumption>>,
    /// The instructions of the resumptions' blocks, numbered in their order from 1.
    positions: FxHashMap<Value, usize>,
    live_out: EntitySet<Block>,
}

impl Liveness {
    fn new(function: &Function, resumptions: &[Resumption]) -> Self {
        let mut by_block: BTreeMap<Block, Vec<Resumption>> = BTreeMap::new();
        for &at in resumptions {
            by_block.entry(function.block_of(at.next)).or_default().push(at);
        }
        let numbered = by_block.keys().flat_map(|&block| function.phis_and_body(block).zip(1..));
        Self { positions: numbered.collect(), by_block, live_out: EntitySet::default() }
    }

    /// Whether `instruction` is in the resumption's block, and runs after the call has returned.
    fn follows(&self, function: &Function, instruction: Value, at: Resumption) -> bool {
        function.block(instruction) == function.block(at.next)
            && self.positions.get(&instruction) >= self.positions.get(&at.next)
    }

    /// Walks back from each use of `value` to its definition.
    fn resumptions_crossed(&mut self, function: &Function, value: Value) -> Vec<Resumption> {
        self.live_out.clear();
        let definition = function.block(value).unwrap_or(Block::ENTRY);
        let mut live_in = Vec::new();
        for at in function.uses(value) {
            let block = function.block_of_use(at);
            if function.op(at.user) == Op::Phi {
                self.live_out.insert(block);
            }
            live_in.push(block);
        }
        let mut met = BTreeSet::new();
        while let Some(block) = live_in.pop() {
            met.extend(self.by_block.contains_key(&block).then_some(block));
            if block != definition {
                let predecessors = function.predecessors(block).iter();
                live_in.extend(predecessors.filter(|&&from| self.live_out.insert(from)));
            }
        }
        let is_crossed = |&at: &Resumption| {
            let is_needed = self.live_out.contains(function.block_of(at.next))
                || function.uses(value).any(|Use { user, .. }| self.follows(function, user, at));
            is_needed && value != at.call && !self.follows(function, value, at)
        };
        met.iter().flat_map(|block| &self.by_block[block]).copied().filter(is_crossed).collect()
    }
}

/// Stores `value` before each call, and gives the uses after it what is loaded from there.
fn save(
    function: &mut Function,
    liveness: &Liveness,
    updater: &mut SsaUpdater,
    value: Value,
    across: &[Resumption],
) {
    let (ty, own_block) = (function.ty(value), function.block(value).unwrap_or(Block::ENTRY));
    let uses: Vec<Use> = function.uses(value).collect();
    let mut last_loads = BTreeMap::new();
    for &at in across {
        let block = function.block_of(at.next);
        let stored = last_loads.get(&function.block_of(at.call)).copied().unwrap_or(value);
        let slot = function.add_slot(ty, Type::VOID, at.call);
        function.insert(at.call, (Op::Store, Type::VOID), &[stored, slot], Some(at.call));
        let before = function.next(at.call).unwrap_or(at.next);
        let load = function.insert(before, (Op::Load, ty), &[slot], Some(at.call));
        for &Use { user, position } in &uses {
            if liveness.follows(function, user, at) {
                function.set_operand(user, position, load);
            }
        }
        last_loads.insert(block, load);
    }
    // What leaves the value's own block stands in for it everywhere else.
    let leaving = last_loads.remove(&own_block).unwrap_or(value);
    for Use { user, position } in Vec::from_iter(function.uses(value)) {
        if function.op(user) == Op::Phi || function.block_of(user) != own_block {
            function.set_operand(user, position, leaving);
        }
    }
    for load in last_loads.into_values() {
        updater.add_definition(leaving, load);
    }
}
