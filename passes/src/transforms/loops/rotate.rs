//! Loop rotation, which Muchnick calls loop inversion (*Advanced Compiler Design*, 18.5).
//!
//! The header's test is copied in front of the loop, and the original becomes the latch. The body is
//! then sure to run once the loop is entered, and each iteration takes one branch instead of two.
//!
//! ```text
//! while (i < n) { body }      →      if (i < n) do { body } while (i < n);
//! ```

use super::idioms::may_become_idiom;
use super::loop_simplify::{SimplifiedLoop, can_copy, simplify_loops};
use crate::context::FunctionContext;
use crate::ir::{BinaryOp, Flags, Op, Predicate};
use crate::observer::{LoopChange, Rule};
use crate::ssa_updater::SsaUpdater;

/// How many instructions a header may have to be copied, the branch included.
const MAX_HEADER_SIZE: usize = 18;

/// Rotates the loops that `should_rotate` selects, and returns whether there was one.
pub(crate) fn rotate_loops(
    context: &mut FunctionContext,
    should_rotate: impl Fn(&mut FunctionContext, &SimplifiedLoop) -> bool,
) -> bool {
    let mut loops = simplify_loops(context);
    loops.retain(|body| can_rotate(context, body) && should_rotate(context, body));
    // The proofs look at the loops as they are, so they all come first.
    loops.iter().for_each(|body| prove_no_wrap(context, body));
    let mut updater = SsaUpdater::default();
    for body in &loops {
        body.report(context, LoopChange::Rotated);
        end_scopes(context, body);
        let function = &mut *context.function;
        let (test, latch) =
            (function.terminator(body.header), body.latch.expect("it can be rotated"));
        let copy = function.copy_region(function.exit(body.preheader, 0), &[body.header]);
        let stays = usize::from(!body.contains(function.successors(body.header)[0]));
        function.share_weights(function.terminator(copy.block(body.header)), test, stays);
        updater.add(&copy);
        function.pass_on_loop_hints(function.terminator(latch), test);
        function.drop_loop_hints(latch);
        context.statistics.loops_rotated += 1;
    }
    updater.run(context);
    !loops.is_empty()
}

/// Rotates only the loops that may fill or copy, or that the source orders to be changed.
pub(crate) fn rotate_where_needed(context: &mut FunctionContext) -> bool {
    rotate_loops(context, |context, body| {
        is_requested(context, body) || may_become_idiom(context, body)
    })
}

fn is_requested(context: &mut FunctionContext, body: &SimplifiedLoop) -> bool {
    let hints = body.hints(context);
    hints.unroll_up_to > 0 || hints.has_other_request
}

fn can_rotate(context: &mut FunctionContext, body: &SimplifiedLoop) -> bool {
    let function = &*context.function;
    let exit_count =
        |block| function.successors(block).iter().filter(|&&to| !body.contains(to)).count();
    function.op(function.terminator(body.header)) == Op::Branch
        && function.loop_hints_of(function.terminator(body.header)).is_none()
        && exit_count(body.header) == 1
        && body.latch.is_some_and(|latch| exit_count(latch) == 0)
        && function.body(body.header).nth(MAX_HEADER_SIZE).is_none()
        && can_copy(context, body.header)
        && (!context.function.info.prefers_size || is_requested(context, body))
}

/// A hint in the header may open the scope of an inlined call's `restrict` parameters. Rotation brings
/// the accesses of two such calls into one iteration, and those may well alias.
fn end_scopes(context: &mut FunctionContext, body: &SimplifiedLoop) {
    if Vec::from_iter(context.function.body(body.header))
        .into_iter()
        .any(|it| context.function.is_hint(it))
    {
        context.function.unscope(body.instructions(context.function).collect());
    }
}

/// Past the test `i < n`, `i + 1` cannot wrap. After rotation that is no longer plain to see, so
/// the addition gets its flag now. C gives none to unsigned counters.
fn prove_no_wrap(context: &mut FunctionContext, body: &SimplifiedLoop) {
    let Some(test) = body.induction(context).test.filter(|test| test.step == 1 && !test.tests_next)
    else {
        return;
    };
    let flag = match test.predicate {
        Predicate::Ult => Flags::NO_UNSIGNED_WRAP,
        Predicate::Slt => Flags::NO_SIGNED_WRAP,
        _ => return,
    };
    let (function, phi, old) = (&mut *context.function, test.counter.phi, test.counter.next);
    let (op, ty, flags) = (function.op(old), function.ty(old), function.flags(old));
    let is_plain_sum = op == Op::Binary(BinaryOp::Add) && function.operands(old).contains(&phi);
    if is_plain_sum && !flags.contains(flag) && function.block_of(old) != body.header {
        let one = function.integer(ty, 1);
        let new = function.insert(old, (op, ty), &[phi, one], Some(old));
        function.add_flags(new, flags | flag);
        context.replace(
            old,
            new,
            Rule::Identity("the exit test keeps the increment from wrapping"),
        );
    }
}
