//! Unrolling a loop whole, if it runs a small constant number of times.
//!
//! All iterations but the last are peeled off, and each test is known to go one way. The counter is
//! then a constant in each copy, so an array that it indexes can be split into scalars.
//!
//! ```text
//! for (i = 0; i < 3; i++) s += a[i];      →      s += a[0]; s += a[1]; s += a[2];
//! ```

use rustc_hash::FxHashSet;

use super::loop_simplify::{SimplifiedLoop, can_copy, simplify_loops};
use crate::analysis::cost::code_size;
use crate::analysis::{AliasAnalysis, Induction, MemoryLocation};
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Op, Value};
use crate::observer::LoopChange;
use crate::ssa_updater::SsaUpdater;

/// How many instructions may be left of all iterations together, once constants are folded.
const MAX_UNROLLED_SIZE: u128 = 160;
/// How many may be copied on the way there, and for a loop that the source orders to be unrolled.
const MAX_COPIED: u128 = 1_500;
const MAX_COPIED_ON_REQUEST: u128 = 100_000;

/// Returns whether any was unrolled. Only innermost loops are, so a nest takes one call for each level.
pub(crate) fn unroll_loops(context: &mut FunctionContext, only_on_request: bool) -> bool {
    let mut plans = Vec::new();
    for body in simplify_loops(context).into_iter().filter(SimplifiedLoop::is_innermost) {
        plans.extend(trip_count(context, &body, only_on_request).map(|count| (body, count)));
    }
    let mut updater = SsaUpdater::default();
    for &(ref body, count) in &plans {
        body.report(context, LoopChange::Unrolled { count });
        let (function, latch) = (&mut *context.function, body.latch.expect("it has a trip count"));
        let goes_on = usize::from(function.successors(latch)[0] != body.header);
        let mut entry: Edge = function.exit(body.preheader, 0);
        for _ in 1..count {
            let copy = function.copy_region(entry, body.blocks());
            function.keep_only(function.exit(copy.block(latch), goes_on));
            entry = function.exit(copy.block(latch), 0);
            updater.add(&copy);
        }
        function.keep_only(function.exit(latch, 1 - goes_on));
        context.statistics.loops_unrolled += 1;
    }
    updater.run(context);
    !plans.is_empty()
}

/// How many times the loop runs at most, if it is to be unrolled.
fn trip_count(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    only_on_request: bool,
) -> Option<u32> {
    let induction = body.induction(context);
    induction.test.filter(|test| Some(test.block) == body.latch)?;
    let (count, hints) = (induction.back_edges? + 1, body.hints(context));
    let copied = count * body.instructions(context.function).count() as u128;
    let is_profitable = if count == 1 {
        true
    } else if count <= hints.unroll_up_to.into() {
        copied <= MAX_COPIED_ON_REQUEST
    } else {
        let is_allowed = !(only_on_request || hints.forbids_unrolling || hints.has_other_request);
        let largest =
            if context.function.info.prefers_size { copied / count } else { MAX_UNROLLED_SIZE };
        is_allowed
            && copied <= MAX_COPIED
            && count * size_when_unrolled(context, body, &induction) <= largest
    };
    (is_profitable && body.blocks().iter().all(|&block: &Block| can_copy(context, block)))
        .then_some(count as u32)
}

/// How many instructions of one iteration stay when its counters are constants.
fn size_when_unrolled(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    induction: &Induction,
) -> u128 {
    let instructions = Vec::from_iter(body.instructions(context.function));
    let function = &mut *context.function;
    // Constants, and addresses at a constant distance from an invariant one.
    let mut known = FxHashSet::default();
    let starts_known =
        |start: Value| function.op(start).is_constant() || function.ty(start).bits().is_none();
    known.extend(induction.variables().iter().filter(|at| starts_known(at.start)).map(|at| at.phi));
    let (mut size, mut aliases) = (0, AliasAnalysis::default());
    aliases.ignores_attributes = true;
    for instruction in instructions {
        let is_known = |value: &Value| known.contains(value) || function.op(*value).is_constant();
        let (op, operands) = (function.op(instruction), function.operands(instruction));
        let is_folded = match op {
            Op::Binary(_) | Op::Cast(_) | Op::Compare(_) | Op::Select | Op::Branch | Op::Switch => {
                operands.iter().all(is_known)
            }
            Op::Offset(_) | Op::ByteOffset(_) => {
                operands[1..].iter().all(is_known)
                    && (is_known(&operands[0]) || body.is_invariant(function, operands[0]))
            }
            _ => false,
        };
        // SROA turns an element of a local array into a register, unless the array escapes.
        let is_local =
            [Op::Load, Op::Store].into_iter().any(|op| function.is_plain(instruction, op))
                && known.contains(&function.accessed(instruction).0)
                && {
                    let object = MemoryLocation::of(function, instruction).underlying_object;
                    aliases.is_non_escaping_slot(function, object)
                };
        if is_folded {
            known.insert(instruction);
        } else if !is_local {
            size += u128::from(code_size(function, instruction));
        }
    }
    size
}
