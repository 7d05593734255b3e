//! Arithmetic on integers of 1 to 128 bits, held zero-extended.

use super::{BinaryOp, Builtin, Cast, Function, Op, Predicate, Value};

/// The largest unsigned value of this width.
pub(crate) fn all_ones(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

pub(crate) fn signed(bits: u128, width: u32) -> i128 {
    ((bits << (128 - width)) as i128) >> (128 - width)
}

/// What a cast from one width to another makes of these bits.
pub(crate) fn convert(cast: Cast, bits: u128, from: u32, to: u32) -> u128 {
    let extended = if cast == Cast::SignExtend { signed(bits, from) as u128 } else { bits };
    extended & all_ones(to)
}

/// The result of an instruction on integer constants, not yet cut to its width. `None` for other
/// instructions, and where the result is undefined.
pub(crate) fn fold(function: &Function, instruction: Value) -> Option<u128> {
    let operands = function.operands(instruction);
    let (left, width) =
        (function.as_integer(*operands.first()?)?, function.ty(operands[0]).bits()?);
    function.ty(instruction).bits()?;
    match function.op(instruction) {
        Op::Binary(op) => binary(op, left, function.as_integer(operands[1])?, width),
        Op::Compare(predicate) => {
            Some(compare(predicate, left, function.as_integer(operands[1])?, width).into())
        }
        Op::Cast(Cast::SignExtend) => Some(signed(left, width) as u128),
        Op::Cast(Cast::ZeroExtend | Cast::Truncate) => Some(left),
        Op::Builtin(Builtin::Abs) => Some(signed(left, width).unsigned_abs()),
        Op::Builtin(builtin) => {
            let right = function.as_integer(operands[1])?;
            Some(if compare(builtin.picks_left_if()?, left, right, width) { left } else { right })
        }
        _ => None,
    }
}

pub(crate) fn binary(op: BinaryOp, left: u128, right: u128, width: u32) -> Option<u128> {
    let (signed_left, signed_right) = (signed(left, width), signed(right, width));
    let quotient_overflows = left == 1 << (width - 1) && signed_right == -1;
    let shift = (right < u128::from(width)).then_some(right as u32);
    Some(match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::UDiv => left.checked_div(right)?,
        BinaryOp::URem => left.checked_rem(right)?,
        BinaryOp::SDiv | BinaryOp::SRem if quotient_overflows => return None,
        BinaryOp::SDiv => signed_left.checked_div(signed_right)? as u128,
        BinaryOp::SRem => signed_left.checked_rem(signed_right)? as u128,
        BinaryOp::Shl => left << shift?,
        BinaryOp::LShr => left >> shift?,
        BinaryOp::AShr => (signed_left >> shift?) as u128,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
    })
}

pub(crate) fn compare(predicate: Predicate, left: u128, right: u128, width: u32) -> bool {
    let (signed_left, signed_right) = (signed(left, width), signed(right, width));
    match predicate {
        Predicate::Eq => left == right,
        Predicate::Ne => left != right,
        Predicate::Ult => left < right,
        Predicate::Ule => left <= right,
        Predicate::Ugt => left > right,
        Predicate::Uge => left >= right,
        Predicate::Slt => signed_left < signed_right,
        Predicate::Sle => signed_left <= signed_right,
        Predicate::Sgt => signed_left > signed_right,
        Predicate::Sge => signed_left >= signed_right,
    }
}
