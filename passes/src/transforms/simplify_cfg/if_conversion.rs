//! A diamond whose arms are empty, or cheap and safe to run, becomes `select`s.

use super::merge::remove_single_input_phis;
use crate::analysis::cost::code_size;
use crate::analysis::is_safe_to_speculate;
use crate::context::FunctionContext;
use crate::ir::{Block, Builtin, Edge, Flags, FloatOp, Function, Op, Value};
use crate::observer::{Cleaning, Event};

/// How many instructions may run where they did not, the `select`s included.
const MAX_INSTRUCTIONS: usize = 4;
const MAX_SELECTS: usize = 3;
/// A join with more φs is not worth comparing the inputs of, once for each of its branches.
const MAX_PHIS: usize = 64;

/// One side of a diamond.
#[derive(Clone, Copy)]
struct Arm {
    /// The edge out of the branch, and the one into the join. Without a block they are the same.
    entry: Edge,
    exit: Edge,
    cost: usize,
}

pub(super) fn form_selects(context: &mut FunctionContext, head: Block) -> bool {
    let branch = context.function.terminator(head);
    // A branch that is known to go one way is cheaper than any select.
    if context.function.op(branch) != Op::Branch
        || context.function.flags(branch).intersects(Flags::WEIGHTED | Flags::LOOP_HINTS)
    {
        return false;
    }
    let Some(arms) = find_diamond(context, head) else { return false };
    let join = context.function.graph().target(arms[0].exit);
    if !is_worth_it(context, arms, join) {
        return false;
    }
    let function = &mut *context.function;
    for arm in arms.iter().filter(|arm| arm.entry != arm.exit) {
        remove_single_input_phis(function, function.graph().target(arm.entry));
    }
    let [mut inputs, if_false] = arms.map(|arm| function.edge_inputs(arm.exit));
    for arm in arms.iter().filter(|arm| arm.entry != arm.exit) {
        let block = function.graph().target(arm.entry);
        function.speculate_block(block, head);
        context.events.emit(Event::Cleaned { block, how: Cleaning::Hoisted(head) });
    }
    let condition = function.operand(branch, 0);
    for (yes, no) in inputs.iter_mut().zip(if_false).filter(|(yes, no)| **yes != *no) {
        let select = (Op::Select, function.ty(no));
        *yes = function.insert(branch, select, &[condition, *yes, no], Some(branch));
    }
    function.set_terminator(head, (Op::Jump, &[]), &[(join, &inputs)], branch);
    context.statistics.selects_formed += 1;
    context.observe(Event::Cleaned { block: head, how: Cleaning::Selected(join) });
    true
}

/// The arms for true and for false, if they meet at once.
fn find_diamond(context: &mut FunctionContext, head: Block) -> Option<[Arm; 2]> {
    let direct = [0, 1].map(|index| {
        let edge = context.function.exit(head, index);
        Arm { entry: edge, exit: edge, cost: 0 }
    });
    let [yes, no] = direct.map(|arm| passed_through(context.function, arm));
    let choices = [[yes, no], [yes, Some(direct[1])], [Some(direct[0]), no]];
    let target = |arm: Arm| context.function.graph().target(arm.exit);
    let meeting = |[yes, no]: [Option<Arm>; 2]| {
        Some([yes?, no?]).filter(|arms| target(arms[0]) == target(arms[1]))
    };
    let mut arms = choices.into_iter().find_map(meeting)?;
    for arm in arms.iter_mut().filter(|arm| arm.entry != arm.exit) {
        arm.cost = speculation_cost(context.function, context.function.graph().target(arm.entry))?;
    }
    Some(arms)
}

/// The arm with its target as its block, if that has one edge in and one out.
fn passed_through(function: &Function, arm: Arm) -> Option<Arm> {
    let block = function.graph().target(arm.entry);
    let jump = function.terminator(block);
    let is_plain = function.op(jump) == Op::Jump
        && function.predecessors(block).len() == 1
        && !function.is_block_pinned(block)
        && !function.flags(jump).contains(Flags::LOOP_HINTS);
    is_plain.then(|| Arm { exit: function.exit(block, 0), ..arm })
}

/// What running the block costs, if it is safe and cheap to run on any path.
fn speculation_cost(function: &Function, block: Block) -> Option<usize> {
    let is_cheap = |instruction: Value| match function.op(instruction) {
        Op::Binary(op) if op.divides() => is_shift(function, instruction),
        Op::Builtin(builtin) => builtin != Builtin::TableEntry,
        // Other floating-point operations may be slow, or set a status flag that the program tests.
        Op::Float(op) => matches!(op, FloatOp::FNeg | FloatOp::FAbs),
        Op::FloatCompare(_) => false,
        Op::Other(_) | Op::Call => function.operation(instruction).is_some_and(|it| it.is_cheap),
        _ => true,
    };
    let cost = |(index, instruction): (usize, Value)| {
        let can_run =
            function.flags(instruction).is_pure() && is_safe_to_speculate(function, instruction);
        (index <= 2 * MAX_INSTRUCTIONS && can_run && is_cheap(instruction))
            .then(|| code_size(function, instruction) as usize)
    };
    function.body(block).enumerate().map(cost).sum()
}

/// Whether a division is by a power of two, and not by the one that is −1 in a single bit.
fn is_shift(function: &Function, division: Value) -> bool {
    function
        .as_integer(function.operand(division, 1))
        .is_some_and(|by| by > 1 && by.is_power_of_two())
}

fn is_worth_it(context: &mut FunctionContext, arms: [Arm; 2], join: Block) -> bool {
    if context.function.phis(join).nth(MAX_PHIS).is_some() {
        return false;
    }
    let [yes, no] = arms.map(|arm| context.function.edge_inputs(arm.exit));
    let differing: Vec<Value> =
        yes.into_iter().zip(no).filter(|(yes, no)| yes != no).map(|pair| pair.0).collect();
    differing.len() <= MAX_SELECTS
        && differing.len() + arms[0].cost + arms[1].cost <= MAX_INSTRUCTIONS
        && differing.iter().all(|&input| context.function.can_store(context.function.ty(input)))
}
