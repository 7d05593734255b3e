//! `tail-calls`: a last call returns at once, and a function's last call of itself becomes a loop.
//!
//! It acts on the calls that are known not to touch the frame; see
//! [`TailCall`].

mod recursion;
mod return_path;

use crate::context::FunctionContext;
use crate::ir::{Op, TailCall};
use return_path::{Outcome, Returns};

pub(crate) use return_path::last_call;

/// Leaves dead code and unreachable blocks.
pub(crate) fn shorten_last_calls(context: &mut FunctionContext) {
    context.checkpoint();
    let cfg = context.cfg();
    let returns = Returns::of(context.function, &cfg);
    let (mut recursive, mut others, mut can_accumulate) = (Vec::new(), Vec::new(), true);
    for &block in cfg.reverse_postorder() {
        let Some(call) = last_call(context.function, block) else { continue };
        let Some(operation) = context.function.operation(call) else { continue };
        match (operation.tail_call, returns.outcome(context.function, call)) {
            // Nothing may come between such a call and its return.
            (TailCall::Required, _) => can_accumulate = false,
            (TailCall::OfItself, Some(outcome)) => recursive.push((call, outcome.into_steps())),
            (TailCall::OfAnother, Some(Outcome::Result)) => others.push((call, vec![call])),
            (TailCall::OfAnother, Some(Outcome::Nothing)) => others.push((call, Vec::new())),
            _ => {}
        }
    }
    // The code generator looks for the return only a short way beyond a call.
    for (call, result) in others {
        let block = context.function.block_of(call);
        let end = context.function.terminator(block);
        if (context.function.op(end), context.function.operands(end)) != (Op::Return, &result[..]) {
            context.function.set_terminator(block, (Op::Return, &result), &[], end);
        }
    }
    recursive.retain(|(_, steps)| can_accumulate || steps.is_empty());
    recursion::turn_into_loop(context, recursive);
}
