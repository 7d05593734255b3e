//! Replacing each access of a split slot with accesses of its pieces.

use super::accesses::{Access, AccessKind, Bytes, Candidate, CopyEnds, Scalar};
use super::copies::{Sides, copy};
use super::pieces::{Piece, Plan};
use super::values::{read, within, write};
use crate::context::FunctionContext;
use crate::ir::{Function, Op, Type, Value};
use crate::observer::{Event, Rule};
use crate::simplify::Builder;

pub(super) fn apply(
    context: &mut FunctionContext,
    candidates: &[Candidate],
    copies: &CopyEnds,
    plans: &mut [Option<Plan>],
) {
    plans.iter_mut().flatten().for_each(|plan| add_slots(context, plan));
    for (candidate, plan) in candidates.iter().zip(&*plans) {
        let Some(plan) = plan else { continue };
        let sides_of = |copy: Value| {
            let split = |(index, bytes): (usize, Bytes)| Some((plans[index].as_deref()?, bytes));
            copies[&copy].map(|side| side.and_then(split))
        };
        rewrite_accesses(context, candidate, plan, sides_of);
    }
}

/// For a slot that is one piece, and is never copied.
pub(super) fn apply_to_scalar(
    context: &mut FunctionContext,
    candidate: &Candidate,
    scalar: Scalar,
) {
    let plan = &mut [Piece { bytes: scalar.bytes, ty: Some(scalar.ty), slot: candidate.slot }];
    add_slots(context, plan);
    rewrite_accesses(context, candidate, plan, |_| [None; 2]);
}

fn rewrite_accesses<'a>(
    context: &mut FunctionContext,
    candidate: &Candidate,
    plan: &[Piece],
    sides_of: impl Fn(Value) -> Sides<'a>,
) {
    for &access @ Access { instruction, kind, bytes } in &candidate.accesses {
        // A copy between two split slots is an access of both.
        if context.function.is_removed(instruction) || redirect(context.function, access, plan) {
            continue;
        }
        let builder =
            &mut Builder { function: context.function, host: context.host, before: instruction };
        match kind {
            AccessKind::Load => {
                let value = read(builder, plan, bytes.start, builder.function.ty(instruction));
                context.replace(instruction, value, Rule::Split);
            }
            AccessKind::Store => {
                write(builder, plan, bytes.start, builder.function.operands(instruction)[0])
            }
            AccessKind::Copy(_) => copy(builder, sides_of(instruction), bytes.size()),
            AccessKind::Fill => fill(builder, plan, bytes),
            AccessKind::Lifetime => {
                let op = builder.function.op(instruction);
                plan.iter().for_each(|piece| _ = builder.add(op, Type::VOID, &[piece.slot]));
            }
        }
        context.function.remove(instruction);
    }
    candidate.addresses.iter().for_each(|&address| context.function.remove(address));
}

/// Most loads and stores are of one piece as its own type, and need only its address. Promotion
/// then removes them. Returns whether this is one.
fn redirect(function: &mut Function, access: Access, plan: &[Piece]) -> bool {
    let position = match access.kind {
        AccessKind::Load => 0,
        AccessKind::Store => 1,
        _ => return false,
    };
    let (_, ty) = function.accessed(access.instruction);
    let &[piece] = within(plan, access.bytes) else { return false };
    let fits = (piece.bytes, piece.ty) == (access.bytes, Some(ty));
    if fits {
        function.set_operand(access.instruction, position, piece.slot);
    }
    fits
}

fn add_slots(context: &mut FunctionContext, plan: &mut [Piece]) {
    context.statistics.slots_split += 1;
    context.statistics.pieces += plan.len() as u64;
    for piece in plan {
        let (slot, offset, size) = (piece.slot, piece.bytes.start, piece.bytes.size());
        let ty = piece.ty.unwrap_or_else(|| context.function.byte_array_type(size));
        piece.slot = context.function.add_piece(slot, ty, offset, size);
        context.observe(Event::Piece { slot, piece: piece.slot, offset, size });
    }
}

fn fill(builder: &mut Builder, plan: &[Piece], bytes: Bytes) {
    let &[_, byte, length] = builder.function.operands(builder.before) else {
        unreachable!("it is a fill")
    };
    for &piece in within(plan, bytes) {
        let Some(shared) = piece.bytes.shared_with(bytes) else { continue };
        if let Some(own) = piece.ty {
            let ty = if shared == piece.bytes { own } else { builder.integer_type(shared.size()) };
            let value = builder.repeat(byte, ty);
            write(builder, plan, shared.start, value);
        } else {
            let length =
                builder.function.integer(builder.function.ty(length), shared.size().into());
            builder.add(Op::FillBytes, Type::VOID, &[piece.slot, byte, length]);
        }
    }
}
