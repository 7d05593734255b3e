//! One sweep over the blocks, in postorder, so that a block's successors are clean before it is.

use super::bypass::bypass_empty_block;
use super::fold::{drop_negation, fold_branch};
use super::if_conversion::form_selects;
use super::merge::merge_successor;
use super::skip_branch::skip_branch;
use super::switch::form_switch;
use crate::analysis::Cfg;
use crate::context::FunctionContext;
use crate::ir::{Block, Op};
use crate::observer::Phase;

/// What a sweep leaves to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Progress {
    /// Nothing: it only merged and bypassed blocks, in a way that makes nothing else possible.
    Finished,
    /// Code may be dead now, and blocks empty.
    Simplified,
    /// Besides, blocks may be unreachable, and more may be known of values.
    LostPaths,
}

/// Every block can be reached when it starts. The rules keep the order of the blocks that stay, so
/// the CFG from the start of the sweep still tells them which edges close loops.
pub(crate) fn sweep(context: &mut FunctionContext) -> Progress {
    context.checkpoint();
    context.enter(Phase::Blocks);
    let order = &*context.cfg();
    let mut progress = Progress::Finished;
    for &block in order.reverse_postorder().iter().rev() {
        while !context.function.is_block_removed(block)
            && let Some(made) = improve_terminator(context, order, block)
        {
            progress = progress.max(made);
        }
        // The blocks that a bypass changes have their turn later in the sweep.
        if !context.function.is_block_removed(block)
            && !bypass_empty_block(context, order, block)
            && skip_branch(context, order, block)
        {
            progress = progress.max(Progress::Simplified);
        }
    }
    progress
}

fn improve_terminator(
    context: &mut FunctionContext,
    order: &Cfg,
    block: Block,
) -> Option<Progress> {
    match context.function.op(context.function.terminator(block)) {
        Op::Jump => {
            let had_phis = context.function.has_phis(context.function.successors(block)[0]);
            let progress = if had_phis { Progress::Simplified } else { Progress::Finished };
            merge_successor(context, block).then_some(progress)
        }
        Op::Branch | Op::Switch if fold_branch(context, order, block) => Some(Progress::LostPaths),
        Op::Branch | Op::Switch => (drop_negation(context, block)
            || form_selects(context, block)
            || form_switch(context, block))
        .then_some(Progress::Simplified),
        _ => None,
    }
}
