//! Doing once what all arms of a branch do: code hoisting and sinking (Cooper and Torczon, 10.3.2).
//!
//! No run gets shorter. But an access that every iteration makes can be vectorised or kept in a
//! register, and one under a condition cannot.
//!
//! ```text
//! if (c) a[i] += x; else a[i] -= y;      →      t = a[i]; if (c) t += x; else t -= y; a[i] = t;
//! ```

use std::iter;

use super::loop_simplify::simplify_loops;
use crate::context::FunctionContext;
use crate::ir::{Block, Flags, Function, Op, Value};
use crate::observer::{LoopChange, Rule};

/// How many instructions of one arm are looked at.
const MAX_INSTRUCTIONS: usize = 24;
/// A join of more arms is an interpreter's, which is no candidate for either.
const MAX_ARMS: usize = 4;

/// Works on innermost loops. Returns whether anything has moved.
pub(crate) fn merge_arms(context: &mut FunctionContext) -> bool {
    let before = context.statistics.arms_merged;
    for body in simplify_loops(context).iter().filter(|body| body.is_innermost()) {
        let earlier = context.statistics.arms_merged;
        // What leaves the arms of an inner branch may then leave those of an outer one.
        body.blocks().iter().rev().for_each(|&head| _ = hoist_from_arms(context, head));
        for &join in body.blocks().iter().filter(|&&block| block != body.header) {
            while sink_last_stores(context, join).is_some() {}
        }
        if context.statistics.arms_merged > earlier {
            body.report(context, LoopChange::ArmsMerged);
        }
    }
    context.statistics.arms_merged > before
}

/// Moves what both successors of `head` compute before their first effect to the end of `head`.
fn hoist_from_arms(context: &mut FunctionContext, head: Block) -> Option<()> {
    let (function, branch) = (&*context.function, context.function.terminator(head));
    let arms: [Block; 2] = function.successors(head).try_into().ok()?;
    let is_own = |&arm: &Block| function.predecessors(arm).len() == 1;
    (function.op(branch) == Op::Branch && arms.iter().all(is_own)).then_some(())?;
    let [ones, others] = arms.map(|arm| movable_start(function, arm));
    for one in ones {
        let is_ready = |&operand: &Value| context.function.block(operand) != Some(arms[0]);
        if context.function.operands(one).iter().all(is_ready)
            && let Some(&other) =
                others.iter().find(|&&other| computes_the_same(context, one, other))
        {
            context.function.move_before(one, branch);
            context.function.merge(one, other);
            context.replace(other, one, Rule::Identity("both arms compute it"));
            context.statistics.arms_merged += 1;
        }
    }
    Some(())
}

/// The loads, and the arithmetic on integers and addresses, that come before the block's first effect.
fn movable_start(function: &Function, block: Block) -> Vec<Value> {
    let start = function.body(block).take(MAX_INSTRUCTIONS);
    let is_movable = |&it: &Value| {
        let op = function.op(it);
        op.is_offset() || matches!(op, Op::Load | Op::Binary(_) | Op::Cast(_))
    };
    start
        .take_while(|&it| !function.flags(it).intersects(Flags::HAS_SIDE_EFFECTS))
        .filter(is_movable)
        .collect()
}

fn computes_the_same(context: &mut FunctionContext, one: Value, other: Value) -> bool {
    let function = &*context.function;
    let key = |it: Value| (function.op(it), function.ty(it), function.operands(it));
    !function.is_removed(other)
        && key(one) == key(other)
        && (function.op(one) != Op::Load || are_aligned_alike(context, [one, other], 0))
}

/// If each predecessor of `join` ends by storing to one address, makes that one store of a φ.
fn sink_last_stores(context: &mut FunctionContext, join: Block) -> Option<()> {
    let function = &*context.function;
    let arms = Some(function.predecessors(join)).filter(|it| (2..=MAX_ARMS).contains(&it.len()))?;
    let stores: Vec<Value> =
        arms.iter().map(|&arm| last_store(function, arm)).collect::<Option<_>>()?;
    let (first, accessed) = (stores[0], function.accessed(stores[0]));
    let is_alike = |&other: &Value| {
        context.function.accessed(other) == accessed
            && are_aligned_alike(context, [first, other], 1)
    };
    (stores.iter().all(is_alike) && context.function.can_store(accessed.1)).then_some(())?;

    let function = &mut *context.function;
    let phi = function.add_phi(join, accessed.1, |_| first, first);
    for (position, &store) in stores.iter().enumerate() {
        function.set_operand(phi, position, function.operand(store, 0));
    }
    function.move_before(first, function.first_in_body(join));
    function.set_operand(first, 0, phi);
    for &other in &stores[1..] {
        function.merge(first, other);
        function.remove(other);
    }
    context.statistics.arms_merged += 1;
    Some(())
}

/// The plain store after which the block only computes values, and jumps.
fn last_store(function: &Function, block: Block) -> Option<Value> {
    let jump = Some(function.terminator(block)).filter(|&it| function.op(it) == Op::Jump)?;
    let before = iter::successors(function.previous(jump), |&it| function.previous(it));
    let last = before.take(MAX_INSTRUCTIONS).find(|&it| !function.flags(it).is_pure())?;
    function.is_plain(last, Op::Store).then_some(last)
}

fn are_aligned_alike(context: &mut FunctionContext, accesses: [Value; 2], operand: usize) -> bool {
    let [one, other] = accesses.map(|it| context.function.alignment(it, operand));
    one == other
}
