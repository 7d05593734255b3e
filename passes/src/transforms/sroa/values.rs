//! Loading and storing a value of any type in the pieces that hold its bytes.

use super::accesses::Bytes;
use super::pieces::{Piece, overlapping};
use crate::ir::{Function, Op, Shape, Type, Value};
use crate::simplify::Builder;

/// The pieces that share bytes with `bytes`.
pub(super) fn within(plan: &[Piece], bytes: Bytes) -> &[Piece] {
    &plan[overlapping(plan, |piece| piece.bytes, bytes)]
}

/// The fields of an aggregate, or the lanes of a vector that is not in one piece. Going lane by
/// lane keeps poison in one from the others.
fn fields(
    builder: &mut Builder,
    plan: &[Piece],
    offset: u32,
    ty: Type,
) -> Option<Vec<(u32, Type)>> {
    let bytes = Bytes::at(offset, builder.size(ty));
    let is_taken_apart = match builder.shape(ty) {
        Shape::Vector => !matches!(within(plan, bytes), [piece] if piece.bytes == bytes),
        shape => shape == Shape::Aggregate,
    };
    is_taken_apart.then(|| (0..).map_while(|index| builder.function.field(ty, index)).collect())
}

/// What a load of `ty` at `offset` gives.
pub(super) fn read(builder: &mut Builder, plan: &[Piece], offset: u32, ty: Type) -> Value {
    if let Some(fields) = fields(builder, plan, offset, ty) {
        let mut whole = builder.function.poison(ty);
        for (index, (start, field)) in (0..).zip(fields) {
            let value = read(builder, plan, offset + start, field);
            whole = builder.compute(Op::Insert(index), ty, &[whole, value]);
        }
        return whole;
    }
    let bytes = Bytes::at(offset, builder.size(ty));
    let mut joined = None;
    for &piece in within(plan, bytes) {
        let held = load(builder, piece);
        if piece.bytes == bytes {
            return builder.convert(held, ty);
        }
        let shared = piece.bytes.shared_with(bytes).expect("the piece is within the bytes");
        let bits = builder.bits_of(held);
        let part = builder.extract(bits, piece.bytes, shared);
        let is_safe = shared == bytes || may_spread_poison(builder.function, builder.before);
        let part = if is_safe { part } else { builder.freeze(part) };
        let part = builder.widen(part, bytes, shared);
        joined = Some(joined.map_or(part, |others| builder.or(others, part)));
    }
    builder.value_of(joined.expect("every byte that is read is in a piece"), ty)
}

/// Does what a store of `value` at `offset` does.
pub(super) fn write(builder: &mut Builder, plan: &[Piece], offset: u32, value: Value) {
    let ty = builder.function.ty(value);
    if let Some(fields) = fields(builder, plan, offset, ty) {
        let mut end = offset;
        for (index, (start, field)) in (0..).zip(fields) {
            write_padding(builder, plan, Bytes { start: end, end: offset + start });
            let part = builder.compute(Op::Extract(index), field, &[value]);
            write(builder, plan, offset + start, part);
            end = offset + start + builder.size(field);
        }
        let padding = Bytes { start: end, end: offset + builder.size(ty) };
        return write_padding(builder, plan, padding);
    }
    let bytes = Bytes::at(offset, builder.size(ty));
    let mut bits = None;
    for &piece in within(plan, bytes) {
        let new = if (piece.bytes, piece.ty) == (bytes, Some(ty)) {
            value
        } else if piece.bytes == bytes {
            builder.convert(value, type_of(piece))
        } else {
            let shared = piece.bytes.shared_with(bytes).expect("the piece is within the bytes");
            let bits = *bits.get_or_insert_with(|| builder.bits_of(value));
            let mut part = builder.extract(bits, bytes, shared);
            if shared != piece.bytes {
                let held = load(builder, piece);
                let old = builder.bits_of(held);
                part = builder.overwrite(old, part, piece.bytes, shared);
            }
            builder.value_of(part, type_of(piece))
        };
        builder.add(Op::Store, Type::VOID, &[new, piece.slot]);
    }
}

/// The store of an aggregate makes its padding `undef`, so poison that was there must not survive.
fn write_padding(builder: &mut Builder, plan: &[Piece], padding: Bytes) {
    for &piece in within(plan, padding) {
        let Some(shared) = piece.bytes.shared_with(padding) else { continue };
        match piece.ty {
            Some(ty) if shared == piece.bytes => {
                let undef = builder.function.undef(ty);
                builder.add(Op::Store, Type::VOID, &[undef, piece.slot]);
            }
            Some(ty) if builder.shape(ty) == Shape::Opaque => {}
            Some(_) => {
                let ty = builder.integer_type(shared.size());
                let zero = builder.function.integer(ty, 0);
                write(builder, plan, shared.start, zero);
            }
            None => {
                let [byte, length] = [(1, 0), (4, shared.size())].map(|(size, bits)| {
                    let ty = builder.integer_type(size);
                    builder.function.integer(ty, bits.into())
                });
                let address = builder.offset(piece.slot, shared.start - piece.bytes.start);
                builder.fill_bytes((address, 1), byte, length);
            }
        }
    }
}

fn type_of(piece: Piece) -> Type {
    piece.ty.expect("a piece that is loaded or stored has a type")
}

fn load(builder: &mut Builder, piece: Piece) -> Value {
    builder.add(Op::Load, type_of(piece), &[piece.slot])
}

/// Whether one poison byte may make all of a load poison.
///
/// LLVM says that it does, but a copy keeps each byte apart, and splitting turns copies into loads. So
/// any load may have been a copy in a function that has been inlined since, unless its value is only
/// passed, returned or compared as a whole.
fn may_spread_poison(function: &Function, load: Value) -> bool {
    function
        .uses(load)
        .all(|at| matches!(function.op(at.user), Op::Call | Op::Return | Op::Compare(_)))
}
