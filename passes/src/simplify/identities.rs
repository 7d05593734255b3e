//! Algebraic identities on integers.
//!
//! They add no instruction: the result is a constant, or a value that the instruction was computed
//! from, so it is poison only if the instruction was. Each holds for wrapping arithmetic, whatever the
//! instruction's flags are. The rules that add instructions or use flags are in `transforms/instcombine/`.

use crate::analysis::value_tracking::{Choice, KnownBits, Range, as_choice, find_packed_field};
use crate::ir::BinaryOp::{self, *};
use crate::ir::integer::{all_ones, compare};
use crate::ir::{Cast, Function, Op, Predicate, Type, Value};

/// A value that exists, or the bits of a constant that may not exist yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Simpler {
    Value(Value),
    Integer(u128),
}

/// What the instruction equals, and the identity that says so.
type Found = Option<(Simpler, &'static str)>;

fn value(value: Value, identity: &'static str) -> Found {
    Some((Simpler::Value(value), identity))
}

fn integer(bits: u128, identity: &'static str) -> Found {
    Some((Simpler::Integer(bits), identity))
}

#[inline]
pub(super) fn find(function: &Function, instruction: Value) -> Found {
    let ty = function.ty(instruction);
    match (function.op(instruction), function.operands(instruction)) {
        (Op::Binary(op), &[left, right]) => {
            let width = ty.bits()?;
            let exchanged = || binary(function, op, right, left, width);
            binary(function, op, left, right, width).or_else(|| op.commutes().then(exchanged)?)
        }
        (Op::Compare(predicate), &[left, right]) => {
            comparison(function, predicate, left, right, ty)
                .or_else(|| comparison(function, predicate.swapped(), right, left, ty))
        }
        (Op::Cast(Cast::Truncate), &[wide]) => match extended(function, wide) {
            Some(x) => value(Some(x).filter(|&x| function.ty(x) == ty)?, "trunc(ext x) = x"),
            None => match KnownBits::of(function, instruction, ty.bits()?) {
                bits if bits.certain == bits.possible => {
                    integer(bits.certain, "trunc x, if those bits of x are known")
                }
                _ => {
                    value(find_packed_field(function, wide, ty)?, "a field of fields put together")
                }
            },
        },
        (Op::Select, &[condition, yes, no]) => {
            match [condition, yes, no].map(|x| function.as_integer(x)) {
                [Some(1), _, _] => value(yes, "true ? x : y = x"),
                [Some(0), _, _] => value(no, "false ? x : y = y"),
                [_, Some(1), Some(0)] if function.ty(condition) == ty => {
                    value(condition, "c ? true : false = c")
                }
                _ => value((yes == no).then_some(yes)?, "c ? x : x = x"),
            }
        }
        (Op::ByteOffset(0), &[address]) => value(address, "p + 0 = p"),
        (Op::Freeze, &[x]) if matches!(function.op(x), Op::Freeze) => {
            value(x, "freeze(freeze x) = freeze x")
        }
        (Op::Offset(_), &[address, ref indices @ ..])
            if function.ty(address) == ty
                && indices.iter().all(|&index| function.as_integer(index) == Some(0)) =>
        {
            value(address, "p + 0 = p")
        }
        _ => None,
    }
}

fn binary(function: &Function, op: BinaryOp, x: Value, y: Value, width: u32) -> Found {
    let ones = all_ones(width);
    match (op, function.as_integer(x), function.as_integer(y)) {
        (Add, _, Some(0)) => value(x, "x + 0 = x"),
        (Sub, _, Some(0)) => value(x, "x - 0 = x"),
        (Mul, _, Some(0)) => integer(0, "x * 0 = 0"),
        (Mul, _, Some(1)) => value(x, "x * 1 = x"),
        (UDiv | SDiv, _, Some(1)) => value(x, "x / 1 = x"),
        (URem | SRem, _, Some(1)) => integer(0, "x % 1 = 0"),
        (UDiv | SDiv | URem | SRem, Some(0), _) => integer(0, "0 / x = 0 % x = 0"),
        (Shl | LShr | AShr, _, Some(0)) => value(x, "x shifted by 0 = x"),
        (Shl | LShr | AShr, Some(0), _) => integer(0, "0 shifted = 0"),
        (AShr, Some(bits), _) if bits == ones => integer(ones, "~0 >> x = ~0, if signed"),
        (And, _, Some(mask)) => match KnownBits::of(function, x, width) {
            bits if bits.possible & mask == 0 => {
                integer(0, "x & m = 0, if m has no bit that x can have")
            }
            bits if (bits.possible ^ bits.certain) & mask == 0 => {
                integer(bits.certain & mask, "x & m, if those bits of x are known")
            }
            bits if bits.possible & !mask == 0 => {
                value(x, "x & m = x, if m has every bit that x can have")
            }
            _ => cancellation(function, op, x, y),
        },
        (Or, _, Some(0)) => value(x, "x | 0 = x"),
        (Or, _, Some(mask)) if mask == ones => integer(ones, "x | ~0 = ~0"),
        (Xor, _, Some(0)) => value(x, "x ^ 0 = x"),
        _ if x == y => same_operands(op, x),
        _ => cancellation(function, op, x, y),
    }
}

fn same_operands(op: BinaryOp, x: Value) -> Found {
    match op {
        Sub => integer(0, "x - x = 0"),
        Xor => integer(0, "x ^ x = 0"),
        And => value(x, "x & x = x"),
        Or => value(x, "x | x = x"),
        UDiv | SDiv => integer(1, "x / x = 1"),
        URem | SRem => integer(0, "x % x = 0"),
        _ => None,
    }
}

/// `outer` undoes or repeats the operation that made its operand `inner`.
fn cancellation(function: &Function, outer: BinaryOp, inner: Value, y: Value) -> Found {
    let (Op::Binary(op), &[a, b]) = (function.op(inner), function.operands(inner)) else {
        return None;
    };
    let x = if b == y { a } else { (a == y && op.commutes()).then_some(b)? };
    match (op, outer) {
        (Add, Sub) => value(x, "(x + y) - y = x"),
        (Sub, Add) => value(x, "(x - y) + y = x"),
        (Xor, Xor) => value(x, "(x ^ y) ^ y = x"),
        (And, And) => value(inner, "(x & y) & y = x & y"),
        (Or, Or) => value(inner, "(x | y) | y = x | y"),
        (Or, And) => value(y, "(x | y) & y = y"),
        (And, Or) => value(y, "(x & y) | y = y"),
        _ => None,
    }
}

fn comparison(function: &Function, predicate: Predicate, x: Value, y: Value, ty: Type) -> Found {
    if x == y {
        return integer(compare(predicate, 0, 0, 1).into(), "x compared with itself");
    }
    let (limit, width) = (function.as_integer(y)?, function.ty(y).bits()?);
    let answer = |sample: u128| compare(predicate, sample, limit, width);
    if let Some(Choice { bit, if_clear, if_set }) = as_choice(function, x)
        && function.ty(bit) == ty
        && (answer(if_clear), answer(if_set)) == (false, true)
    {
        return value(bit, "(b != 0) = b, for one bit");
    }
    let known @ KnownBits { certain, possible } = KnownBits::of(function, x, width);
    if matches!(predicate, Predicate::Eq | Predicate::Ne)
        && (limit & !possible | certain & !limit) != 0
    {
        return integer(answer(certain).into(), "x == a is false, if a bit is known to differ");
    }
    let result = known.range(width).compare(predicate, Range::single(limit, width))?;
    integer(result.into(), "x compared with a constant beyond its range")
}

/// The source of an extension.
fn extended(function: &Function, wide: Value) -> Option<Value> {
    matches!(function.op(wide), Op::Cast(Cast::ZeroExtend | Cast::SignExtend))
        .then(|| function.operands(wide)[0])
}
