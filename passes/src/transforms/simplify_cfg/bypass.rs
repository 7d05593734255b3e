//! An empty block is bypassed: its predecessors go straight to its successor.

use super::conditions::{can_add_edge, can_close_loop, is_local, is_loop_header};
use crate::analysis::Cfg;
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Function, Op, Value};
use crate::observer::{Cleaning, Event};

/// How many φ inputs bypassing one join may add.
const MAX_INPUTS: usize = 4096;

pub(super) fn bypass_empty_block(context: &mut FunctionContext, order: &Cfg, block: Block) -> bool {
    let function = &mut *context.function;
    let jump = function.first_in_body(block);
    if function.op(jump) != Op::Jump {
        return false;
    }
    let exit = function.exit(block, 0);
    let to = function.graph().target(exit);
    let Some(detours) = plan(function, order, exit) else { return false };
    for (edge, inputs) in detours {
        function.pass_on_loop_hints(jump, function.terminator(function.graph().source(edge)));
        function.redirect(edge, to, &inputs);
    }
    function.note_skipped(block, to);
    function.remove_block(block);
    context.observe(Event::Cleaned { block, how: Cleaning::Bypassed(to) });
    true
}

/// Each edge into the empty block with its new inputs, if all can be redirected.
fn plan(function: &Function, order: &Cfg, exit: Edge) -> Option<Vec<(Edge, Vec<Value>)>> {
    let (block, to) = (function.graph().source(exit), function.graph().target(exit));
    let entries: Vec<Edge> = function.graph().in_edges(block).to_vec();
    let is_jump =
        |edge: Edge| function.op(function.terminator(function.graph().source(edge))) == Op::Jump;
    let has_to_stay = match entries[..] {
        [] => true,
        // Merging it does as well, and keeps its debug information.
        [only] if is_jump(only) => true,
        // Two loops with one header would be taken for one.
        _ => function.is_block_pinned(block) || is_loop_header(function, order, block),
    };
    if has_to_stay || !function.phis(block).all(|phi| is_local(function, phi)) {
        return None;
    }
    let given = function.edge_inputs(exit);
    if given.len() * (entries.len() - 1) > MAX_INPUTS {
        return None;
    }
    let detour = |edge: Edge| {
        let from = function.graph().source(edge);
        let inputs: Vec<Value> =
            given.iter().map(|&input| function.translate(input, edge)).collect();
        let is_possible = can_add_edge(function, from, to, &inputs)
            && (!order.is_retreating_edge(block, to)
                || can_close_loop(function, order, from, block));
        is_possible.then_some((edge, inputs))
    };
    entries.into_iter().map(detour).collect()
}
