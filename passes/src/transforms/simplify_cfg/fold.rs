//! A branch with one target becomes a jump, and blocks that nothing leads to go.

use crate::analysis::Cfg;
use crate::context::FunctionContext;
use crate::ir::{BinaryOp, Block, Edge, Flags, Function, Op, Predicate};
use crate::observer::{Cleaning, Event, Phase};

/// Folds every branch on a constant, and removes the blocks that only those edges led to.
pub(crate) fn fold_constant_branches(context: &mut FunctionContext) {
    context.checkpoint();
    let order = context.cfg();
    for &block in order.reverse_postorder() {
        let terminator = context.function.terminator(block);
        let selector = context.function.operands(terminator).first();
        if let Some(index) = selector.and_then(|&x| context.function.successor_for(terminator, x)) {
            keep_only(context, &order, context.function.exit(block, index));
        }
    }
    drop(order);
    remove_unreachable_blocks(context);
}

pub(crate) fn remove_unreachable_blocks(context: &mut FunctionContext) {
    context.checkpoint();
    context.enter(Phase::Blocks);
    for block in context.cfg().unreachable_blocks() {
        if !context.function.is_block_removed(block) {
            context.observe(Event::Cleaned { block, how: Cleaning::Unreachable });
            context.function.remove_block(block);
        }
    }
}

/// `block` ends in a branch or a switch.
pub(super) fn fold_branch(context: &mut FunctionContext, order: &Cfg, block: Block) -> bool {
    let terminator = context.function.terminator(block);
    let selector = context.function.operand(terminator, 0);
    let edge = match context.function.successor_for(terminator, selector) {
        Some(index) => Some(context.function.exit(block, index)),
        None => only_way(context.function, block),
    };
    edge.map(|edge| keep_only(context, order, edge)).is_some()
}

/// A branch on the opposite of a condition becomes one on the condition, the other way round.
pub(super) fn drop_negation(context: &mut FunctionContext, block: Block) -> bool {
    let (branch, function) = (context.function.terminator(block), &mut *context.function);
    if function.op(branch) != Op::Branch || function.flags(branch).contains(Flags::WEIGHTED) {
        return false;
    }
    let negation = function.operand(branch, 0);
    let &[condition, constant] = function.operands(negation) else { return false };
    let is_negation = matches!(
        (function.op(negation), function.as_integer(constant)),
        (Op::Binary(BinaryOp::Xor), Some(1)) | (Op::Compare(Predicate::Eq), Some(0))
    );
    if !is_negation
        || function.ty(condition) != function.ty(negation)
        || !function.has_one_use(negation)
    {
        return false;
    }
    function.swap_successors(block, condition);
    context.remove_dead(negation);
    true
}

/// An edge to the one block that a run with defined behaviour can go to, if there is just one.
fn only_way(function: &Function, block: Block) -> Option<Edge> {
    let graph = function.graph();
    let is_dead_end = |to: Block| {
        !function.has_phis(to) && function.op(function.first_in_body(to)) == Op::Unreachable
    };
    let mut ways = graph.out_edges(block).filter(|&edge| !is_dead_end(graph.target(edge)));
    let first = ways.next().unwrap_or(function.exit(block, 0));
    ways.all(|other| graph.target(other) == graph.target(first)).then_some(first)
}

fn keep_only(context: &mut FunctionContext, order: &Cfg, edge: Edge) {
    let graph = context.function.graph();
    let (block, to) = (graph.source(edge), graph.target(edge));
    // Loop hints stay only if it is clear which loop they are about.
    let mut loops = graph.out_edges(block).map(|exit| graph.target(exit));
    let keeps_hints = loops.all(|target| order.is_retreating_edge(block, target) == (target == to));
    let old = context.function.terminator(block);
    let jump = context.function.keep_only(edge);
    if keeps_hints {
        context.function.pass_on_loop_hints(old, jump);
    }
    context.statistics.branches_folded += 1;
    context.observe(Event::Cleaned { block, how: Cleaning::Folded(to) });
}
