//! The rules on copies, in order.

use super::search::MemoryAnalyses;
use super::{in_place, readers, results};
use crate::analysis::{AliasAnalysis, MemorySsa};
use crate::context::FunctionContext;
use crate::entity::EntitySet;
use crate::ir::{Flags, Op, Value};
use crate::observer::Phase;

/// Returns whether anything has changed. The slots that nothing reads then are left for `split-slots`.
pub(crate) fn forward_copies(context: &mut FunctionContext) -> bool {
    context.checkpoint();
    let is_bulk = |it: Value| matches!(context.function.op(it), Op::CopyBytes | Op::FillBytes);
    if context.function.slots().next().is_none()
        || context.function.info.data_layout.is_none()
        || !context.function.all_instructions().any(is_bulk)
    {
        return false;
    }
    let (mut ssa, mut phi_blocks) = (MemorySsa::default(), EntitySet::default());
    context.place_memory_phis(&mut phi_blocks);
    let dominators = context.dominators();
    ssa.compute(context.function, &dominators, &phi_blocks);
    let memory = &mut MemoryAnalyses { aliases: AliasAnalysis::default(), ssa };
    context.enter(Phase::Copies);
    let before = context.statistics.copies_forwarded;
    // In this order a chain of copies is shortened from its start.
    for &block in context.cfg().reverse_postorder() {
        let mut cursor = context.function.cursor(block);
        while let Some(instruction) = cursor.next(context.function) {
            readers::read_source(context, memory, instruction);
        }
    }
    // After a `longjmp` out of a callee, half of its result could be seen.
    let resumes = context
        .function
        .all_instructions()
        .any(|it| context.function.flags(it).contains(Flags::RETURNS_TWICE));
    for slot in Vec::from_iter(context.function.slots()) {
        if in_place::read_in_place(context, memory, slot).is_none() && !resumes {
            results::write_in_place(context, &mut memory.aliases, slot);
        }
    }
    context.statistics.copies_forwarded > before
}
