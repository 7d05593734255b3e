//! Integer instructions on numbers of at most 128 bits, as the Language Reference defines them.

use super::graph::{Opcode, Predicate};
use super::operation::Flags;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::check) enum Outcome {
    Bits(u128),
    Poison,
    UndefinedBehaviour,
}

pub(in crate::check) fn wide_ones(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

pub(in crate::check) fn wide_signed(bits: u128, width: u32) -> i128 {
    (bits << (128 - width)) as i128 >> (128 - width)
}

/// `widths` are those of the operands and of the result. There is no outcome for an instruction
/// that is no arithmetic, cast or comparison of integers.
pub(in crate::check) fn evaluate(
    (opcode, predicate): (Opcode, Option<Predicate>),
    flags: Flags,
    operands: &[u128],
    [from, to]: [u32; 2],
) -> Option<Outcome> {
    let (bits, is_poison) = match (opcode, operands) {
        (Opcode::ICmp, &[a, b]) => {
            let signs_differ = wide_signed(a ^ b, from) < 0;
            (compare(predicate?, a, b, from).into(), flags.special && signs_differ)
        }
        (Opcode::ZExt, &[a]) => (a, flags.special && wide_signed(a, from) < 0),
        (Opcode::SExt, &[a]) => (wide_signed(a, from) as u128, false),
        (Opcode::PtrToInt | Opcode::IntToPtr, &[a]) => (a, false),
        (Opcode::Trunc, &[a]) => {
            let changes_signed = wide_signed(a, from) != wide_signed(a, to);
            (a, flags.nuw && a > wide_ones(to) || flags.nsw && changes_signed)
        }
        (opcode, &[a, b]) => return binary(opcode, flags, a, b, to),
        _ => return None,
    };
    Some(if is_poison { Outcome::Poison } else { Outcome::Bits(bits & wide_ones(to)) })
}

pub(in crate::check) fn binary(
    opcode: Opcode,
    flags: Flags,
    a: u128,
    b: u128,
    width: u32,
) -> Option<Outcome> {
    use Opcode::*;
    let (x, y, mask) = (wide_signed(a, width), wide_signed(b, width), wide_ones(width));
    let fits = |exact: Option<i128>| exact.is_some_and(|it| it == wide_signed(it as u128, width));
    // The exact results of the operation on signed and on unsigned numbers.
    let wraps = |signed: Option<i128>, unsigned: Option<u128>| {
        flags.nsw && !fits(signed) || flags.nuw && unsigned.is_none_or(|it| it > mask)
    };
    let (bits, is_poison) = match opcode {
        UDiv | URem | SDiv | SRem if b == 0 => return Some(Outcome::UndefinedBehaviour),
        SDiv | SRem if !fits(x.checked_div(y)) => return Some(Outcome::UndefinedBehaviour),
        Shl | LShr | AShr if b >= width.into() => (0, true),
        Add => (a.wrapping_add(b), wraps(x.checked_add(y), a.checked_add(b))),
        Sub => (a.wrapping_sub(b), wraps(x.checked_sub(y), a.checked_sub(b))),
        Mul => (a.wrapping_mul(b), wraps(x.checked_mul(y), a.checked_mul(b))),
        Shl => (a << b, wraps((x << b >> b == x).then_some(x << b), a.checked_mul(1 << b))),
        UDiv => (a / b, flags.special && !a.is_multiple_of(b)),
        SDiv => ((x / y) as u128, flags.special && x % y != 0),
        URem => (a % b, false),
        SRem => ((x % y) as u128, false),
        LShr => (a >> b, flags.special && a >> b << b != a),
        AShr => ((x >> b) as u128, flags.special && a >> b << b != a),
        And => (a & b, false),
        Or => (a | b, flags.special && a & b != 0),
        Xor => (a ^ b, false),
        _ => return None,
    };
    Some(if is_poison { Outcome::Poison } else { Outcome::Bits(bits & mask) })
}

pub(in crate::check) fn compare(predicate: Predicate, a: u128, b: u128, width: u32) -> bool {
    let (x, y) = (wide_signed(a, width), wide_signed(b, width));
    match predicate {
        Predicate::EQ => a == b,
        Predicate::NE => a != b,
        Predicate::UGT => a > b,
        Predicate::UGE => a >= b,
        Predicate::ULT => a < b,
        Predicate::ULE => a <= b,
        Predicate::SGT => x > y,
        Predicate::SGE => x >= y,
        Predicate::SLT => x < y,
        Predicate::SLE => x <= y,
    }
}
