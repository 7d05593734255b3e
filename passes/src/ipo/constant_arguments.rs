//! Parameters that every call gives the same constant.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::program::{Argument, Edit, Program, Properties, Use};
use crate::pipeline::Pass;

/// Fixes the constant parameters of every function, and runs `passes` on those that had any. That may
/// give their callees constants in turn.
pub(super) fn propagate_all<P: Program>(context: &mut Context<P>, passes: &[Pass]) {
    let mut work = context.functions();
    let mut is_listed: FxHashSet<_> = work.iter().copied().collect();
    while let Some(function) = work.pop() {
        is_listed.remove(&function);
        if propagate(context, function) {
            context.optimise(function, passes);
            let body = context.body(function);
            let callees = body.instructions().filter_map(|call| body.call(call)?.callee);
            work.extend(callees.filter(|&callee| is_listed.insert(callee)));
        }
    }
}

/// Fixes the constant parameters of one function, and returns whether it used any of them.
pub(super) fn propagate<P: Program>(context: &mut Context<P>, function: P::Id) -> bool {
    if !context.has(function, Properties::PRIVATE) || context.is_protected(function) {
        return false;
    }
    let before = context.counts.constant_arguments;
    for (number, argument) in (0..).zip(common_arguments(context.program, function)) {
        if let Argument::Constant(constant) = argument
            && context.program.edit(Edit::FixParameter(function, number, constant))
        {
            context.counts.constant_arguments += 1;
        }
    }
    context.counts.constant_arguments > before
}

/// What all calls agree on for each parameter. Empty if they agree on nothing, or may not be all.
fn common_arguments<P: Program>(program: &P, function: P::Id) -> Vec<Argument<P::Id>> {
    let mut common = Vec::new();
    for one_use in program.uses(function) {
        let Use::Call { call, .. } = one_use else { return Vec::new() };
        let arguments = program.arguments(call);
        common.resize(arguments.len(), Argument::Unchanged);
        for (common, argument) in common.iter_mut().zip(arguments) {
            *common = match (*common, argument) {
                (Argument::Unchanged, only) | (only, Argument::Unchanged) => only,
                (earlier, _) if earlier == argument => earlier,
                _ => Argument::Varying,
            };
        }
        if common.iter().all(|&argument| argument == Argument::Varying) {
            return Vec::new();
        }
    }
    common
}
