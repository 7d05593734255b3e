//! Jump threading without copies. A predecessor whose constant φ inputs decide a block's branch jumps to
//! its target, and one that ends in a jump takes over the branch.

use super::conditions::{can_add_edge, can_close_loop, is_local, is_loop_header};
use crate::analysis::Cfg;
use crate::budget::Budget;
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Flags, Function, Op, Value};
use crate::observer::{Cleaning, Event};
use crate::simplify::fold;

/// How many instructions may work out the decision, and how many φs the block may have.
const MAX_TESTS: usize = 3;
const MAX_PHIS: usize = 16;
/// How many cases and φ inputs may be looked at for each edge of the block.
const WORK_PER_EDGE: usize = 64;

pub(super) fn skip_branch(context: &mut FunctionContext, order: &Cfg, block: Block) -> bool {
    let Some(tests) = tests_of(context.function, order, block) else { return false };
    let graph = context.function.graph();
    let entries: Vec<Edge> = graph.in_edges(block).to_vec();
    let inputs = graph
        .out_edges(block)
        .map(|exit| context.function.phis(graph.target(exit)).count())
        .max()
        .unwrap_or(0);
    let cost = graph.out_edges(block).len() + inputs;
    let mut budget = Budget::new(WORK_PER_EDGE * (entries.len() + cost));
    let mut has_changed = false;
    for edge in entries.into_iter().take_while(|_| budget.spend(cost).is_ok()) {
        let from = context.function.graph().source(edge);
        if redirect_decided_edge(context, order, &tests, edge)
            .or_else(|| take_over_branch(context, &tests, edge))
            .is_some()
        {
            context.observe(Event::Cleaned { block, how: Cleaning::Threaded(from) });
            has_changed = true;
        }
    }
    if has_changed && context.function.predecessors(block).is_empty() {
        context.observe(Event::Cleaned { block, how: Cleaning::Unreachable });
        context.function.remove_block(block);
    }
    has_changed
}

/// The instructions between the φs and the terminator, if a path can do without the block.
fn tests_of(function: &Function, order: &Cfg, block: Block) -> Option<Vec<Value>> {
    let terminator = function.terminator(block);
    if !matches!(function.op(terminator), Op::Branch | Op::Switch)
        || function.predecessors(block).len() < 2
        || function.phis(block).nth(MAX_PHIS).is_some()
        || function.is_block_pinned(block)
    {
        return None;
    }
    let is_test =
        |at: Value| matches!(function.op(at), Op::Compare(_) | Op::Cast(_) | Op::Binary(_));
    let tests = function.body(block).take(MAX_TESTS).take_while(|&at| is_test(at));
    let can_be_skipped = function.body(block).nth(tests.count()) == Some(terminator)
        && function.phis_and_body(block).all(|value| is_local(function, value))
        // A way past a loop's header would be a second way into the loop.
        && !is_loop_header(function, order, block);
    can_be_skipped.then(|| function.body(block).filter(|&at| at != terminator).collect())
}

fn redirect_decided_edge(
    context: &mut FunctionContext,
    order: &Cfg,
    tests: &[Value],
    edge: Edge,
) -> Option<()> {
    let (from, block) =
        (context.function.graph().source(edge), context.function.graph().target(edge));
    let terminator = context.function.terminator(block);
    let mut known = Known { edge, results: Vec::new() };
    for &test in tests {
        let operands = known.all(context.function, context.function.operands(test).to_vec())?;
        let result = context
            .function
            .with_operands(test, &operands, |function| fold(function, context.host, test));
        known.results.push((test, result));
    }
    let selector = known.value(context.function, context.function.operands(terminator)[0])?;
    let exit = context.function.exit(block, context.function.successor_for(terminator, selector)?);
    let (to, given) = (context.function.graph().target(exit), context.function.edge_inputs(exit));
    let inputs = known.all(context.function, given)?;
    let closes_loop = order.is_retreating_edge(block, to);
    if !can_add_edge(context.function, from, to, &inputs)
        || (closes_loop && !can_close_loop(context.function, order, from, block))
    {
        return None;
    }
    if closes_loop {
        context.function.pass_on_loop_hints(terminator, context.function.terminator(from));
    }
    context.function.redirect(edge, to, &inputs);
    context.function.note_skipped(block, to);
    Some(())
}

fn take_over_branch(context: &mut FunctionContext, tests: &[Value], edge: Edge) -> Option<()> {
    let (from, block) =
        (context.function.graph().source(edge), context.function.graph().target(edge));
    let (jump, branch) = (context.function.terminator(from), context.function.terminator(block));
    if !tests.is_empty()
        || (context.function.op(jump), context.function.op(branch)) != (Op::Jump, Op::Branch)
        || context.function.flags(jump).contains(Flags::LOOP_HINTS)
    {
        return None;
    }
    let known = Known { edge, results: Vec::new() };
    let condition = known.value(context.function, context.function.operands(branch)[0])?;
    let [yes, no] = [0, 1].map(|index| {
        let exit = context.function.exit(block, index);
        let given = context.function.edge_inputs(exit);
        Some((context.function.graph().target(exit), known.all(context.function, given)?))
    });
    let ((yes, if_yes), (no, if_no)) = (yes?, no?);
    let exits = [(yes, &if_yes[..]), (no, &if_no[..])];
    let copy = context.function.set_terminator(from, (Op::Branch, &[condition]), &exits, branch);
    context.function.pass_on_weights(branch, copy);
    context.function.pass_on_loop_hints(branch, copy);
    [yes, no].into_iter().for_each(|to| context.function.note_skipped(block, to));
    Some(())
}

/// What the values of a block are if it is entered by `edge`.
struct Known {
    edge: Edge,
    /// Each test, with its result if that is a constant.
    results: Vec<(Value, Option<Value>)>,
}

impl Known {
    fn value(&self, function: &Function, value: Value) -> Option<Value> {
        match self.results.iter().find(|&&(test, _)| test == value) {
            Some(&(_, result)) => result,
            None => Some(function.translate(value, self.edge)),
        }
    }

    fn all(&self, function: &Function, values: Vec<Value>) -> Option<Vec<Value>> {
        values.into_iter().map(|value| self.value(function, value)).collect()
    }
}
