//! Peeling off a loop's first iteration, if that decides a test for all the others.
//!
//! The peeled copy dominates the loop, so numbering and ranges then fold the test there. For an
//! invariant test that leaves the loop, this has the effect of unswitching.
//!
//! ```text
//! do { if (i == 0) A; else B; } while (++i < n);      →      A; while (++i < n) B;
//! do { if (!valid) abort(); B; } while (++i < n);     →      if (!valid) abort(); B; while (++i < n) B;
//! ```

use super::effects::Effects;
use super::loop_simplify::{SimplifiedLoop, can_copy, simplify_loops};
use crate::analysis::{Increment, Induction};
use crate::context::FunctionContext;
use crate::ir::{Block, Flags, Function, Op, Predicate, Value};
use crate::observer::LoopChange;
use crate::ssa_updater::SsaUpdater;

/// In a loop with more instructions, one test is not worth a copy of them all.
const MAX_LOOP_SIZE: usize = 50;

/// Returns whether there was one.
pub(crate) fn peel_loops(context: &mut FunctionContext) -> bool {
    let mut loops = simplify_loops(context);
    loops.retain(|body| has_decided_test(context, body) && may_peel(context, body));
    let mut updater = SsaUpdater::default();
    for body in &loops {
        body.report(context, LoopChange::Peeled);
        let entry = context.function.exit(body.preheader, 0);
        updater.add(&context.function.copy_region(entry, body.blocks()));
        context.statistics.loops_peeled += 1;
    }
    updater.run(context);
    !loops.is_empty()
}

fn has_decided_test(context: &mut FunctionContext, body: &SimplifiedLoop) -> bool {
    let Some(latch) = body.latch.filter(|_| body.is_innermost()) else { return false };
    if body.instructions(context.function).nth(MAX_LOOP_SIZE).is_some() {
        return false;
    }
    let (dominators, induction) = (context.dominators(), body.induction(context));
    let function = &*context.function;
    let is_invariant_exit = |&block: &Block| {
        let branch = function.terminator(block);
        function.op(branch) == Op::Branch
            && body.is_invariant(function, function.operand(branch, 0))
            && !function.successors(block).iter().all(|&to| body.contains(to))
            && dominators.dominates(block, latch)
    };
    body.blocks().iter().any(is_invariant_exit)
        || body.instructions(function).any(|it| tests_for_first(function, &induction, it))
}

/// Whether the instruction compares a rising counter with the constant that it starts from.
fn tests_for_first(function: &Function, induction: &Induction, instruction: Value) -> bool {
    use Predicate::{Eq, Ne, Sgt};
    let (Op::Compare(Eq | Ne | Sgt), &[left, right]) =
        (function.op(instruction), function.operands(instruction))
    else {
        return false;
    };
    induction.variable(left).is_some_and(|counter| {
        counter.start == right
            && function.as_integer(right).is_some()
            && matches!(counter.increment, Increment::Constant(1..))
            && counter.no_wrap.contains(Flags::NO_SIGNED_WRAP)
    })
}

/// Beside a call, a test costs too little to matter.
fn may_peel(context: &mut FunctionContext, body: &SimplifiedLoop) -> bool {
    let hints = body.hints(context);
    let has_pragma = hints.forbids_unrolling || hints.has_other_request || hints.unroll_up_to > 0;
    !has_pragma
        && !context.function.info.prefers_size
        && Effects::of(context, body).writers.iter().all(|&it| context.function.op(it) == Op::Store)
        && body.blocks().iter().all(|&block| can_copy(context, block))
}
