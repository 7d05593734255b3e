//! What several rules have to know before they let a path skip a block.

use crate::analysis::Cfg;
use crate::ir::{Block, Flags, Function, Op, Value};

/// Whether only the instruction's own block, and the edges out of that, use it.
pub(super) fn is_local(function: &Function, instruction: Value) -> bool {
    let block = function.block_of(instruction);
    function.uses(instruction).all(|at| function.block_of_use(at) == block)
}

/// Whether `from` can have an edge to `to` with these inputs. A φ has one input for each block.
pub(super) fn can_add_edge(function: &Function, from: Block, to: Block, inputs: &[Value]) -> bool {
    let terminator = function.terminator(from);
    let is_open = !function.flags(terminator).contains(Flags::INDIRECT)
        // The targets of an `asm goto` stay distinct.
 && !(matches!(function.op(terminator), Op::Other(_)) && function.successors(from).len() > 1);
    let existing = function.graph().between(from, to).filter(|_| !inputs.is_empty());
    is_open && existing.is_none_or(|edge| function.edge_inputs(edge) == inputs)
}

/// Whether an edge that closes a cycle leads to the block.
pub(super) fn is_loop_header(function: &Function, order: &Cfg, block: Block) -> bool {
    function.predecessors(block).iter().any(|&from| order.is_retreating_edge(from, block))
}

/// Whether `from` can take the place of `latch`. A terminator's hints are about every loop that it
/// closes, so it may not close two where either has hints.
pub(super) fn can_close_loop(function: &Function, order: &Cfg, from: Block, latch: Block) -> bool {
    let has_hints =
        |block: Block| function.flags(function.terminator(block)).contains(Flags::LOOP_HINTS);
    let is_simple = matches!(function.op(function.terminator(from)), Op::Jump | Op::Branch);
    let closes_no_loop =
        || function.successors(from).iter().all(|&to| !order.is_retreating_edge(from, to));
    !has_hints(from) && (!has_hints(latch) || (is_simple && closes_no_loop()))
}
