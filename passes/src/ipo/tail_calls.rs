//! Which calls cannot reach their caller's frame, so that the frame may go before they run.
//!
//! A callee can reach a slot if it is given the address, or if the address has been kept somewhere
//! on the way to the call and the slot's lifetime has not ended since.

use super::context::{Body, Context};
use super::effects::{Effects, MAX_SWEEPS};
use super::program::{Call, CallFlags, Description, Edit, Program};
use super::summary::Objects;
use crate::entity::{EntitySet, SecondaryMap};
use crate::ir::{Block, Function, Op, Value};
use crate::pipeline::Pass;
use crate::transforms::tail_calls::last_call;

/// Slots from the 64th on share this bit, so none of them can clear it.
const SHARED_BIT: u64 = 1 << (u64::BITS - 1);

/// What may be true of the slots at some point, with one bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Frame {
    kept: u64,
    alive: u64,
}

/// Marks every call that is safe. `passes` run on a function whose last call has some way to go to
/// its return, further than a code generator looks.
pub(super) fn mark_all<P: Program>(context: &mut Context<P>, passes: &[Pass]) {
    for function in context.functions() {
        if context.is_protected(function) {
            continue;
        }
        let body = context.body(function);
        let calls = safe_calls(&body).unwrap_or_default();
        let is_far = |call| is_last(&body, call) && is_far_from_return(body.ir, call);
        let needs_passes = calls.iter().any(|&(call, _)| is_far(call));
        mark(context, &calls);
        if needs_passes {
            context.optimise(function, passes);
        }
    }
}

/// Prepares a function's last calls of itself for becoming a loop. Returns whether it has any.
pub(super) fn mark_recursion<P: Program>(context: &mut Context<P>, function: P::Id) -> bool {
    let body = context.body(function);
    let mut calls = safe_calls(&body).unwrap_or_default();
    calls.retain(|&(value, call)| call.callee == Some(function) && is_last(&body, value));
    mark(context, &calls);
    !calls.is_empty() && context.program.edit(Edit::SeparateEntry(function))
}

fn mark<P: Program>(context: &mut Context<P>, calls: &[(Value, Call<P::Id>)]) {
    for (_, call) in calls {
        context.counts.tail_calls += u64::from(context.program.edit(Edit::MarkTailCall(call.id)));
    }
}

fn is_last(body: &Body<impl Program>, call: Value) -> bool {
    last_call(body.ir, body.ir.block_of(call)) == Some(call)
}

/// Whether a last call is followed by more than a code generator sees through, which is one jump to
/// a block that returns a φ.
fn is_far_from_return(ir: &Function, call: Value) -> bool {
    let end = ir.terminator(ir.block_of(call));
    let Some(&next) = ir.successors(ir.block_of(call)).first() else {
        return ir.operands(end).iter().any(|&result| result != call);
    };
    let mut work = ir.body(next).filter(|&it| ir.op(it) != Op::LifetimeEnd);
    match work.next().map(|first| ir.op(first)) {
        Some(Op::Return) => ir.next(call) != Some(end),
        Some(Op::Jump | Op::Insert(_)) => true,
        Some(Op::Branch | Op::Switch) => ir.op(ir.first_in_body(next)) == Op::LifetimeEnd,
        Some(Op::Cast(_) | Op::Binary(_) | Op::Compare(_)) => {
            ir.op(ir.terminator(next)) == Op::Return
        }
        _ => false,
    }
}

fn safe_calls<P: Program>(body: &Body<P>) -> Option<Vec<(Value, Call<P::Id>)>> {
    let calls = body.instructions().filter_map(|value| Some((value, body.call(value)?)));
    let mut calls: Vec<_> = calls.collect();
    if calls.iter().any(|(_, call)| call.flags.contains(CallFlags::USES_FRAME)) {
        return None;
    }
    calls.retain(|(_, call)| call.flags.contains(CallFlags::MAY_BE_TAIL));
    let is_in_frame = |value: Value| match body.ir.op(value) {
        Op::Argument(_) => matches!(body.program.describe(value), Description::CopiedParameter),
        op => matches!(op, Op::Slot(_)),
    };
    if calls.is_empty() || !body.ir.values().any(is_in_frame) {
        return Some(calls);
    }
    let mut numbers = 0..;
    let effects = Effects::new(body, |value| match is_in_frame(value) {
        true => numbers.next().map_or(Objects::NONE, Objects::only),
        false => Objects::NONE,
    })?;
    let frames = frames_on_entry(body, &effects)?;
    let mut is_exposed = EntitySet::default();
    for &block in body.cfg.reverse_postorder() {
        let mut frame = frames[block];
        for instruction in body.ir.body(block) {
            if frame.kept & frame.alive != 0 {
                is_exposed.insert(instruction);
            }
            frame = frame.after(body, &effects, instruction);
        }
    }
    calls.retain(|&(value, call)| {
        // The last bit of `copied` may be another argument's.
        let is_copied = |number: u32| call.copied & !SHARED_BIT & Objects::bit(number) != 0;
        let mut operands = (0..).zip(body.ir.operands(value));
        !is_exposed.contains(value)
            && operands.all(|(number, &it)| is_copied(number) || effects.targets(it).numbered == 0)
    });
    Some(calls)
}

/// A forward data-flow problem, whose meet is union.
fn frames_on_entry<P: Program>(
    body: &Body<P>,
    effects: &Effects<P>,
) -> Option<SecondaryMap<Block, Frame>> {
    let starts = body.instructions().filter(|&value| body.ir.op(value) == Op::LifetimeStart);
    let born_later = starts.fold(0, |bits, start| bits | only_slot(body, effects, start));
    let mut frames = SecondaryMap::<Block, Frame>::default();
    frames.reset(body.cfg.block_count());
    frames[Block::ENTRY].alive = !born_later;
    for _ in 0..MAX_SWEEPS {
        let mut needs_sweep = false;
        for &block in body.cfg.reverse_postorder() {
            let instructions = body.ir.body(block);
            let end = instructions.fold(frames[block], |frame, it| frame.after(body, effects, it));
            for &next in body.ir.successors(block) {
                let Frame { kept, alive } = frames[next];
                let met = Frame { kept: kept | end.kept, alive: alive | end.alive };
                needs_sweep |= met != frames[next] && body.cfg.is_retreating_edge(block, next);
                frames[next] = met;
            }
        }
        if !needs_sweep {
            return Some(frames);
        }
    }
    None
}

/// The bit of the slot that a lifetime marker is sure to be about, or 0.
fn only_slot<P: Program>(body: &Body<P>, effects: &Effects<P>, marker: Value) -> u64 {
    match body.ir.operands(marker) {
        &[slot] if matches!(body.ir.op(slot), Op::Slot(_)) => {
            effects.targets(slot).numbered & !SHARED_BIT
        }
        _ => 0,
    }
}

impl Frame {
    fn after<P: Program>(
        mut self,
        body: &Body<P>,
        effects: &Effects<P>,
        instruction: Value,
    ) -> Self {
        let slots = effects.targets_of_all(body.ir.operands(instruction)).numbered;
        match body.ir.op(instruction) {
            _ if slots == 0 => {}
            Op::LifetimeStart => self.alive |= slots,
            Op::LifetimeEnd => self.alive &= !only_slot(body, effects, instruction),
            _ => self.kept |= effects.of(instruction).keeps,
        }
        self
    }
}
