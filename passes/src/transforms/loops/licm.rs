//! Loop-invariant code motion, after Muchnick, *Advanced Compiler Design and Implementation*, 13.2.
//!
//! An instruction is *invariant* if its operands are defined outside the loop, and nothing in the
//! loop writes what it reads. It moves to the preheader if it would have run anyway, or cannot trap.
//!
//! ```text
//! do { a[i] = x * y; } while (…)      →      t = x * y; do { a[i] = t; } while (…)
//! ```

use super::effects::Effects;
use super::loop_simplify::{SimplifiedLoop, simplify_loops};
use crate::analysis::{AliasAnalysis, MemoryLocation, is_safe_to_speculate};
use crate::context::FunctionContext;
use crate::ir::{Flags, Op, Type, Value};
use crate::observer::LoopChange;

/// Inner loops come first, so what leaves one is then seen in the loop around it.
pub(crate) fn hoist_invariants(context: &mut FunctionContext) {
    let memory = &mut AliasAnalysis::default();
    for body in &simplify_loops(context) {
        let effects = Effects::of(context, body);
        for &block in body.blocks().iter().filter(|&&at| body.loops.innermost(at) == Some(body.id))
        {
            let (terminator, mut cursor) =
                (context.function.terminator(block), context.function.cursor(block));
            while let Some(instruction) =
                cursor.next(context.function).filter(|&at| at != terminator)
            {
                let is_guaranteed_to_execute = || effects.is_guaranteed_to_execute(instruction);
                if is_invariant(context, memory, body, &effects, instruction)
                    && (is_guaranteed_to_execute()
                        || is_safe_to_speculate(context.function, instruction))
                {
                    context
                        .function
                        .move_before(instruction, context.function.terminator(body.preheader));
                    if !is_guaranteed_to_execute() {
                        context.function.mark_speculated(instruction);
                    }
                    context.statistics.invariants_hoisted += 1;
                    body.report(
                        context,
                        LoopChange::Hoisted {
                            instruction,
                            is_speculated: !is_guaranteed_to_execute(),
                        },
                    );
                }
            }
        }
    }
}

fn is_invariant(
    context: &mut FunctionContext,
    memory: &mut AliasAnalysis,
    body: &SimplifiedLoop,
    effects: &Effects,
    instruction: Value,
) -> bool {
    let (function, flags) = (&*context.function, context.function.flags(instruction));
    // A call that may throw or never return can go first, if it would have run before any effect.
    let goes_first = function.op(instruction) == Op::Call
        && effects.is_guaranteed_to_execute(instruction)
        && effects.writers.is_empty();
    let flags = if goes_first { flags - Flags::KEEP } else { flags };
    if flags.intersects(Flags::HAS_SIDE_EFFECTS | Flags::UNIQUE)
        || !function
            .operands(instruction)
            .iter()
            .all(|&operand| body.is_invariant(function, operand))
        || function.ty(instruction) == Type::VOID
        || !context.function.can_store(function.ty(instruction))
    {
        return false;
    }
    match function.op(instruction) {
        Op::Load => {
            let location = MemoryLocation::of(context.function, instruction);
            effects.is_written_only_by(context, memory, (instruction, location), &[])
        }
        _ if !flags.contains(Flags::READS) || effects.writers.is_empty() => true,
        // `strlen(s)`, say. The last operand is the callee.
        Op::Call
            if function
                .operation(instruction)
                .is_some_and(|it| it.memory.only_accesses_arguments()) =>
        {
            (0..context.function.operands(instruction).len() - 1).all(|position| {
                let argument = context.function.operand(instruction, position);
                let object = MemoryLocation::of_whole_object(context.function, argument);
                context.function.ty(argument).bits().is_some()
                    || effects.is_written_only_by(context, memory, (instruction, object), &[])
            })
        }
        _ => false,
    }
}
