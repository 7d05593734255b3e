//! A block with one predecessor that has one successor is merged into it.

use crate::context::FunctionContext;
use crate::ir::{Block, Function};
use crate::observer::{Cleaning, Event};

/// `to` ends in a jump.
pub(super) fn merge_successor(context: &mut FunctionContext, to: Block) -> bool {
    let function = &mut *context.function;
    let block = function.successors(to)[0];
    if block == to || function.predecessors(block).len() > 1 || function.is_block_pinned(block) {
        return false;
    }
    remove_single_input_phis(function, block);
    function.merge_block(block, to);
    context.observe(Event::Cleaned { block, how: Cleaning::Merged(to) });
    true
}

/// Replaces the φs of a block that one edge leads to with their inputs.
pub(super) fn remove_single_input_phis(function: &mut Function, block: Block) {
    let mut cursor = function.phi_cursor(block);
    while let Some(phi) = cursor.next(function) {
        // A cycle that has just become unreachable can feed a φ with itself.
        let input = Some(function.operand(phi, 0)).filter(|&input| input != phi);
        let input = input.unwrap_or_else(|| function.undef(function.ty(phi)));
        function.replace(phi, input);
    }
}
