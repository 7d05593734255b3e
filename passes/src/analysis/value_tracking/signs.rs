//! Proofs that a number is not negative, by induction round loops.

use crate::ir::{FloatOp::*, Function, Op, Value};

/// How many values one proof may involve.
pub(super) const MAX_VALUES: usize = 32;

/// Whether a claim holds for `value`. `premises` gives the values for which it must hold if it is to
/// hold for another, or `None` if that fails. A value that is met again holds by induction.
pub(super) fn holds_by_induction(
    value: Value,
    premises: impl Fn(Value) -> Option<Vec<Value>>,
) -> bool {
    let (mut worklist, mut next) = (vec![value], 0);
    while let Some(&value) = worklist.get(next) {
        next += 1;
        let Some(premises) = premises(value) else { return false };
        for premise in premises {
            if !worklist.contains(&premise) {
                worklist.push(premise);
            }
            if worklist.len() > MAX_VALUES {
                return false;
            }
        }
    }
    true
}

/// Whether the floating-point `value < 0` is never true, as for `x * x + y * y`. It may still be NaN or `-0`.
pub(crate) fn is_never_negative(function: &Function, value: Value) -> bool {
    holds_by_induction(value, |value| {
        let operands = function.operands(value);
        let unless_square = |all: usize| if operands[0] == operands[1] { 2..all } else { 0..all };
        let premises = match function.op(value) {
            Op::Constant if function.as_float(value) >= Some(0.0) => 0..0,
            Op::Float(Sqrt | FAbs | UiToFp) => 0..0,
            Op::Float(FpExt | FpTrunc) => 0..1,
            Op::Float(FAdd) => 0..2,
            Op::Float(FMul) => unless_square(2),
            Op::Float(Fma | FMulAdd) => unless_square(3),
            Op::Select => 1..3,
            Op::Phi if operands.len() <= MAX_VALUES => 0..operands.len(),
            _ => return None,
        };
        Some(operands[premises].to_vec())
    })
}
