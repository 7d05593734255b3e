//! The oracle: an expression's value, by arithmetic on numbers much wider than its types.

use ssa_passes::BinaryOp::*;
use ssa_passes::Predicate::*;
use ssa_passes::{Builtin, Cast, Flags, Function, Op, Value};

/// `None` for poison, and where the result is undefined. `inputs` go by the index of the value.
pub fn evaluate(function: &Function, value: Value, inputs: &[i64]) -> Option<i64> {
    let width_of = |value: Value| i64::from(function.ty(value).bits().unwrap());
    let (width, operands) = (width_of(value), function.operands(value));
    let operand = |index: usize| evaluate(function, operands[index], inputs);
    let result = match function.op(value) {
        Op::Input => inputs[value.index()],
        Op::Integer(_) => function.as_integer(value)? as i64,
        Op::Select => operand(2 - operand(0)? as usize)?,
        op => {
            let (a, b) = (operand(0)?, if operands.len() > 1 { operand(1)? } else { 0 });
            let count = 1 << width_of(operands[0]);
            let signed = [a, b].map(|bits| if bits >= count / 2 { bits - count } else { bits });
            apply(op, function.flags(value), [a, b], signed, width)?
        }
    };
    Some(result.rem_euclid(1 << width))
}

/// `a` and `b` are the operands as unsigned numbers, and `x` and `y` as signed ones.
fn apply(op: Op, flags: Flags, [a, b]: [i64; 2], [x, y]: [i64; 2], width: i64) -> Option<i64> {
    let fits_signed = |number: &i64| (-(1 << (width - 1))..1 << (width - 1)).contains(number);
    let checked = |unsigned: i64, signed: i64| {
        let wraps = (flags.contains(Flags::NO_UNSIGNED_WRAP)
            && !(0..1 << width).contains(&unsigned))
            || (flags.contains(Flags::NO_SIGNED_WRAP) && !fits_signed(&signed));
        (!wraps).then_some(unsigned)
    };
    Some(match op {
        Op::Binary(Add) => checked(a + b, x + y)?,
        Op::Binary(Sub) => checked(a - b, x - y)?,
        Op::Binary(Mul) => checked(a * b, x * y)?,
        Op::Binary(UDiv) => a.checked_div(b)?,
        Op::Binary(URem) => a.checked_rem(b)?,
        Op::Binary(SDiv) => x.checked_div(y).filter(fits_signed)?,
        Op::Binary(SRem) => x - y * x.checked_div(y).filter(fits_signed)?,
        Op::Binary(Shl | LShr | AShr) if b >= width => return None,
        Op::Binary(Shl) => checked(a << b, x << b)?,
        Op::Binary(LShr) => a >> b,
        Op::Binary(AShr) => x >> b,
        Op::Binary(And) => a & b,
        Op::Binary(Or) => a | b,
        Op::Binary(Xor) => a ^ b,
        Op::Compare(predicate) => i64::from(match predicate {
            Eq => a == b,
            Ne => a != b,
            Ult => a < b,
            Ule => a <= b,
            Ugt => a > b,
            Uge => a >= b,
            Slt => x < y,
            Sle => x <= y,
            Sgt => x > y,
            Sge => x >= y,
        }),
        Op::Cast(Cast::SignExtend) => x,
        Op::Cast(_) => a,
        Op::Builtin(Builtin::SignedMin) => x.min(y),
        Op::Builtin(Builtin::SignedMax) => x.max(y),
        Op::Builtin(Builtin::UnsignedMin) => a.min(b),
        Op::Builtin(Builtin::UnsignedMax) => a.max(b),
        Op::Builtin(Builtin::Abs) => x.abs(),
        Op::Builtin(Builtin::RotateLeft) => a << (b % width) | a >> (width - b % width),
        Op::Builtin(Builtin::RotateRight) => a >> (b % width) | a << (width - b % width),
        op => panic!("no expression has {op:?}"),
    })
}
