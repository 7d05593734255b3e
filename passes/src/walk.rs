//! The walk of the dominator tree in preorder, which renaming and value numbering share.

use crate::context::FunctionContext;
use crate::ir::{Block, Value};
use crate::observer::{Event, Phase};
use crate::ssa::{ChildOrder, TreeStep};

/// What an algorithm does in each block. It may edit instructions, but not the CFG.
pub(crate) trait Visitor {
    /// First, with the block's φs.
    fn enter(&mut self, context: &mut FunctionContext, block: Block);

    /// Then with each other instruction that has not been removed.
    fn visit(&mut self, context: &mut FunctionContext, instruction: Value);

    /// Then at the block's end, before its children are visited.
    fn finish(&mut self, _: &mut FunctionContext, _: Block) {}

    /// Last, after the block's children.
    fn leave(&mut self) {}
}

/// Runs `visitor` on the reachable blocks.
pub(crate) fn walk(context: &mut FunctionContext, order: ChildOrder, visitor: &mut impl Visitor) {
    let dominators = context.dominators_in(order);
    context.enter(Phase::Walk);
    for step in dominators.walk() {
        match step {
            TreeStep::Enter(block) => {
                context.observe(Event::EnterBlock(block));
                visitor.enter(context, block);
                let mut cursor = context.function.cursor(block);
                while let Some(instruction) = cursor.next(context.function) {
                    visitor.visit(context, instruction);
                }
                visitor.finish(context, block);
            }
            TreeStep::Leave(block) => {
                visitor.leave();
                context.observe(Event::LeaveBlock(block));
            }
        }
    }
}
