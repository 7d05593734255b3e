//! Cutting a copy wherever a piece of its source or its target ends.

use super::accesses::Bytes;
use super::pieces::Piece;
use super::values::{read, within, write};
use crate::ir::{Op, Type, Value};
use crate::simplify::{Builder, fold};

/// For the target and the source of a copy: the pieces of its slot and the bytes that are copied, or
/// `None` if that side is not split.
pub(super) type Sides<'a> = [Option<(&'a [Piece], Bytes)>; 2];

/// Where a stretch of a copy is read or written.
#[derive(Clone, Copy)]
enum Endpoint<'a> {
    /// In a piece that has a type, at this offset of the split slot.
    Piece { plan: &'a [Piece], piece: Piece, offset: u32 },
    /// In memory, `offset` bytes past an address that has this alignment or is that of a slot.
    Memory { address: Value, offset: u32, alignment: Option<u32> },
}

/// Copies stretch by stretch, each within one piece of either side that is split.
pub(super) fn copy(builder: &mut Builder, sides: Sides, size: u32) {
    let mut done = 0;
    while done < size {
        let [(to, to_size), (from, from_size)] =
            [0, 1].map(|side| locate(builder, sides[side], side, done));
        let size = (size - done).min(to_size).min(from_size);
        let own_type = |endpoint: Endpoint| match endpoint {
            Endpoint::Piece { piece, .. } if piece.bytes.size() == size => piece.ty,
            _ => None,
        };
        if let (Endpoint::Memory { .. }, Endpoint::Memory { .. }) = (to, from) {
            let length_type = builder.function.ty(builder.function.operands(builder.before)[2]);
            let length = builder.function.integer(length_type, size.into());
            let addresses = [to, from].map(|endpoint| address_of(builder, endpoint));
            let copy =
                builder.add(Op::CopyBytes, Type::VOID, &[addresses[0], addresses[1], length]);
            align(builder, copy, 0, to);
            align(builder, copy, 1, from);
        } else {
            let ty = own_type(from).or(own_type(to)).unwrap_or_else(|| builder.integer_type(size));
            let value = load_from(builder, from, ty, done);
            store_to(builder, to, value, done);
        }
        done += size;
    }
}

/// Where one side of the copy goes on after `done` bytes, and how many more bytes follow there.
fn locate<'a>(
    builder: &mut Builder,
    split: Option<(&'a [Piece], Bytes)>,
    side: usize,
    done: u32,
) -> (Endpoint<'a>, u32) {
    let Some((plan, bytes)) = split else {
        let copy = builder.before;
        let alignment = builder.function.stated_alignment(copy, side);
        let address = builder.function.operands(copy)[side];
        return (Endpoint::Memory { address, offset: done, alignment }, u32::MAX);
    };
    let offset = bytes.start + done;
    let piece = within(plan, Bytes::at(offset, 1))[0];
    let endpoint = match piece.ty {
        Some(_) => Endpoint::Piece { plan, piece, offset },
        None => Endpoint::Memory {
            address: piece.slot,
            offset: offset - piece.bytes.start,
            alignment: None,
        },
    };
    (endpoint, piece.bytes.end - offset)
}

/// Here and in [`store_to`], `done` bytes of the copy come before this stretch.
fn load_from(builder: &mut Builder, from: Endpoint, ty: Type, done: u32) -> Value {
    if let Endpoint::Piece { plan, offset, .. } = from {
        return read(builder, plan, offset, ty);
    }
    let address = address_of(builder, from);
    let load = builder.add(Op::Load, ty, &[address]);
    align(builder, load, 0, from);
    builder.function.set_offset_in_copy(load, builder.before, done);
    let constant = fold(builder.function, builder.host, load);
    constant.inspect(|_| builder.function.remove(load)).unwrap_or(load)
}

fn store_to(builder: &mut Builder, to: Endpoint, value: Value, done: u32) {
    if let Endpoint::Piece { plan, offset, .. } = to {
        return write(builder, plan, offset, value);
    }
    let address = address_of(builder, to);
    let store = builder.add(Op::Store, Type::VOID, &[value, address]);
    align(builder, store, 1, to);
    builder.function.set_offset_in_copy(store, builder.before, done);
}

fn address_of(builder: &mut Builder, endpoint: Endpoint) -> Value {
    let Endpoint::Memory { address, offset, .. } = endpoint else {
        unreachable!("it is in memory")
    };
    builder.offset(address, offset)
}

/// An access is as aligned as its offset allows.
fn align(builder: &mut Builder, access: Value, operand: usize, endpoint: Endpoint) {
    let bytes = match endpoint {
        Endpoint::Memory { offset: 0, alignment, .. } => alignment,
        Endpoint::Memory { offset, alignment, .. } => {
            Some(alignment.unwrap_or(1).min(1 << offset.trailing_zeros()))
        }
        Endpoint::Piece { .. } => None,
    };
    bytes.into_iter().for_each(|bytes| builder.function.set_alignment(access, operand, bytes));
}
