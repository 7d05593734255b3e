//! What the instructions that made an integer show about its bits.

use super::range::Range;
use crate::ir::integer::{all_ones, binary, convert};
use crate::ir::{BinaryOp, Function, Op, Type, Value};

/// How many instructions back to look. C's promotions and bit-fields need no more.
const MAX_DEPTH: u32 = 3;
/// The same for the search for a field. It follows just one operand, so it can go deeper.
const MAX_FIELD_DEPTH: u32 = 12;

/// An integer that is one of two constants, as a single bit decides.
pub(crate) struct Choice {
    pub bit: Value,
    pub if_clear: u128,
    pub if_set: u128,
}

/// `x` as a choice, if it is a bit, a `select` of constants, or a cast of those. C extends a
/// condition to an `int` and then tests that, and this finds the condition again.
pub(crate) fn as_choice(function: &Function, x: Value) -> Option<Choice> {
    choice_within(function, x, MAX_DEPTH)
}

fn choice_within(function: &Function, x: Value, depth: u32) -> Option<Choice> {
    let width = function.ty(x).bits()?;
    match (function.op(x), function.operands(x)) {
        _ if width == 1 => Some(Choice { bit: x, if_clear: 0, if_set: 1 }),
        (Op::Cast(cast), &[source]) => {
            let choice = choice_within(function, source, depth.checked_sub(1)?)?;
            let from = function.ty(source).bits()?;
            let [if_clear, if_set] =
                [choice.if_clear, choice.if_set].map(|bits| convert(cast, bits, from, width));
            Some(Choice { if_clear, if_set, ..choice })
        }
        (Op::Select, &[bit, yes, no]) => Some(Choice {
            bit,
            if_clear: function.as_integer(no)?,
            if_set: function.as_integer(yes)?,
        }),
        _ => None,
    }
}

/// What is known of each bit of an integer, unless that is poison.
#[derive(Clone, Copy)]
pub(crate) struct KnownBits {
    /// The bits that are always set. This is also the least unsigned value.
    pub certain: u128,
    /// The bits that may be set. This is also the greatest unsigned value.
    pub possible: u128,
}

impl KnownBits {
    pub fn of(function: &Function, x: Value, width: u32) -> Self {
        Self::within(function, x, width, MAX_DEPTH)
    }

    fn within(function: &Function, x: Value, width: u32, depth: u32) -> Self {
        let (certain, possible) = Self::derive(function, x, width, depth).unwrap_or((0, u128::MAX));
        Self { certain: certain & all_ones(width), possible: possible & all_ones(width) }
    }

    fn derive(function: &Function, x: Value, width: u32, depth: u32) -> Option<(u128, u128)> {
        use BinaryOp::*;
        let of = |operand: Value| Self::within(function, operand, width, depth - 1);
        let low_zeros = |operand: Value| of(operand).possible.trailing_zeros();
        let above = |zeros: u32| (0, u128::MAX.checked_shl(zeros).unwrap_or(0));
        Some(match (function.op(x), function.operands(x)) {
            (Op::Integer(_), _) => function.as_integer(x).map(|bits| (bits, bits))?,
            _ if depth == 0 => return None,
            (Op::Cast(cast), &[source]) => {
                let from = function.ty(source).bits()?;
                Self::within(function, source, from, depth - 1)
                    .map(|bits| convert(cast, bits, from, width))
            }
            (Op::Binary(op @ (Shl | LShr | AShr)), &[a, by]) => {
                let by = function.as_integer(by).filter(|&by| by < width.into())?;
                of(a).map(|bits| binary(op, bits, by, width).unwrap_or(0))
            }
            (Op::Binary(op @ (And | Or | Xor)), &[a, b]) => match (op, of(a), of(b)) {
                (And, a, b) => (a.certain & b.certain, a.possible & b.possible),
                (Or, a, b) => (a.certain | b.certain, a.possible | b.possible),
                (_, a, b) => (
                    a.certain & !b.possible | b.certain & !a.possible,
                    (a.possible | b.possible) & !(a.certain & b.certain),
                ),
            },
            (Op::Binary(Add | Sub), &[a, b]) => {
                above(Some(low_zeros(b)).filter(|&zeros| zeros > 0)?.min(low_zeros(a)))
            }
            (Op::Binary(Mul), &[a, b]) => above(low_zeros(a) + low_zeros(b)),
            (Op::Select, &[_, a, b]) => {
                let (a, b) = (of(a), of(b));
                (a.certain & b.certain, a.possible | b.possible)
            }
            _ => return None,
        })
    }

    /// The unsigned range from the least value to the greatest.
    pub fn range(self, width: u32) -> Range {
        Range::between(self.certain, self.possible, width)
    }

    /// For an operation that only moves and copies bits.
    fn map(self, operation: impl Fn(u128) -> u128) -> (u128, u128) {
        (operation(self.certain), operation(self.possible))
    }
}

/// The low bits of `x` as a value of type `ty` that exists already. A small struct goes through a
/// register as `zext a | zext b << 32`, and so the low half of that shifted right by 32 is `b`.
pub(crate) fn find_packed_field(function: &Function, mut x: Value, ty: Type) -> Option<Value> {
    let (size, mut low) = (ty.bits()?, 0);
    for _ in 0..MAX_FIELD_DEPTH {
        let width = function.ty(x).bits().filter(|&width| low + size <= width)?;
        if function.ty(x) == ty {
            return Some(x);
        }
        let shift =
            |by: Value| function.as_integer(by).filter(|&by| by < width.into()).map(|by| by as u32);
        let is_clear = |other: Value| {
            KnownBits::of(function, other, width).possible >> low & all_ones(size) == 0
        };
        (x, low) = match (function.op(x), function.operands(x)) {
            (Op::Cast(_), &[source]) => (source, low),
            (Op::Binary(BinaryOp::LShr), &[source, by]) => (source, low + shift(by)?),
            (Op::Binary(BinaryOp::Shl), &[source, by]) => (source, low.checked_sub(shift(by)?)?),
            (Op::Binary(BinaryOp::Or), &[a, b]) if is_clear(b) => (a, low),
            (Op::Binary(BinaryOp::Or), &[a, b]) if is_clear(a) => (b, low),
            _ => return None,
        };
    }
    None
}
