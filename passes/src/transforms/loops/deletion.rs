//! Removing a loop that has no effect and is known to end. What is used after it must follow from
//! its counters, and is computed from the number of iterations.
//!
//! ```text
//! do { p += 4; } while (++i < n);  return p;      →      return p + 4 * max(n - i, 1);
//! ```

use super::effects::Effects;
use super::expander::{Expander, counting_test, is_predictable};
use super::loop_simplify::{SimplifiedLoop, simplify_loops};
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Op, Value};
use crate::observer::{LoopChange, Rule};

/// Returns whether any went. Only innermost loops do, so a nest takes one call for each level.
pub(crate) fn remove_dead_loops(context: &mut FunctionContext) -> bool {
    let loops = simplify_loops(context);
    loops
        .iter()
        .filter(|body| body.is_innermost() && remove_if_dead(context, body).is_some())
        .count()
        > 0
}

fn remove_if_dead(context: &mut FunctionContext, body: &SimplifiedLoop) -> Option<()> {
    let function = &*context.function;
    let &[exit] = &body.exit_edges(function).take(2).collect::<Vec<Edge>>()[..] else {
        return None;
    };
    // The preheader takes over the edge, and only an `invoke` can have one to a landing pad.
    let exit_test = function.terminator(function.graph().source(exit));
    matches!(function.op(exit_test), Op::Branch | Op::Switch).then_some(())?;
    // A cycle with several ways in is no inner loop, but may go round for ever all the same.
    let goes_forward = |&from: &Block| {
        let is_later = |&to: &Block| {
            to == body.header || !body.contains(to) || body.loops.index(to) > body.loops.index(from)
        };
        function.successors(from).iter().all(is_later) && !function.is_block_pinned(from)
    };
    let effects = body.blocks().iter().all(goes_forward).then(|| Effects::of(context, body))?;
    if !effects.writers.is_empty() || effects.may_not_return {
        return None;
    }
    let function = &*context.function;
    let is_used_later =
        |&at: &Value| function.uses(at).any(|at| !body.contains(function.block_of(at.user)));
    let results: Vec<Value> = body.instructions(function).filter(is_used_later).collect();
    let induction = body.induction(context);
    if !results.is_empty() {
        let test = counting_test(context, body, &induction)?;
        results
            .iter()
            .all(|&result| is_predictable(context, body, &induction, result))
            .then_some(())?;
        let expander = &mut Expander::new(context, body, &induction);
        let last = expander.back_edges(&test);
        let values: Vec<Value> =
            results.iter().map(|&result| expander.in_iteration(result, last)).collect();
        results
            .iter()
            .zip(values)
            .for_each(|(&result, value)| context.replace(result, value, Rule::FinalValue));
    } else {
        let is_counted = induction.back_edges.is_some()
            || induction.test.is_some_and(|test| test.is_countable(context.function));
        (is_counted || body.hints(context).must_progress).then_some(())?;
    }

    body.report(context, LoopChange::Removed);
    let function = &mut *context.function;
    let after = function.graph().target(exit);
    function.redirect(function.exit(body.preheader, 0), after, &function.edge_inputs(exit));
    for &block in body.blocks() {
        function.note_skipped(block, after);
        function.remove_block(block);
    }
    context.statistics.loops_removed += 1;
    Some(())
}
