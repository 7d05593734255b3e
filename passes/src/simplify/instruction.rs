//! Trying each kind of simplification on an instruction.

use super::aggregates;
use super::identities::{self, Simpler};
use crate::ir::integer;
use crate::ir::{Flags, Function, Host, Op, Shape, Value};
use crate::observer::Rule;

/// A value that already exists, or a constant, that `instruction` can be shown to equal. It
/// has no effect.
#[inline]
pub(crate) fn simplify(
    function: &mut Function,
    host: &mut dyn Host,
    instruction: Value,
) -> Option<(Value, Rule)> {
    if function.op(instruction) == Op::Copy {
        return Some((function.operands(instruction)[0], Rule::Copy));
    }
    if let Some(constant) = fold(function, host, instruction) {
        return Some((constant, Rule::ConstantFolding));
    }
    let (value, identity) = match function.op(instruction) {
        Op::Load | Op::Other(_) | Op::Call | Op::Float(_) | Op::FloatCompare(_) => return None,
        // A division that may trap.
        _ if function.flags(instruction).contains(Flags::KEEP) => return None,
        Op::Extract(_) | Op::Insert(_) => aggregates::find(function, instruction)?,
        Op::Bitcast | Op::PtrToInt => round_trip(function, instruction)?,
        _ => match identities::find(function, instruction)? {
            (Simpler::Value(value), identity) => (value, identity),
            (Simpler::Integer(bits), identity) => {
                (function.integer(function.ty(instruction), bits), identity)
            }
        },
    };
    Some((value, Rule::Identity(identity)))
}

/// The constant that `instruction` computes, if its operands are all constants.
#[inline]
pub(crate) fn fold(
    function: &mut Function,
    host: &mut dyn Host,
    instruction: Value,
) -> Option<Value> {
    if !function.operands(instruction).iter().all(|&operand| function.op(operand).is_constant()) {
        return None;
    }
    if let Some(bits) = integer::fold(function, instruction) {
        return Some(function.integer(function.ty(instruction), bits));
    }
    let is_builtin = matches!(function.op(instruction), Op::Builtin(_));
    if function.flags(instruction).contains(Flags::KEEP) || is_builtin {
        return None;
    }
    host.fold(function, instruction)
}

/// A conversion that undoes another. An address that has been an integer is not the same again.
fn round_trip(function: &Function, instruction: Value) -> Option<(Value, &'static str)> {
    let converted = function.operands(instruction)[0];
    let &[source] = function.operands(converted) else { return None };
    let ty = Some(function.ty(source)).filter(|&ty| ty == function.ty(instruction))?;
    let is_undone = match (function.op(converted), function.op(instruction)) {
        (Op::Bitcast, Op::Bitcast) => true,
        (Op::IntToPtr, Op::PtrToInt) => {
            function.shape(function.ty(converted)) == Shape::Pointer
                && ty.bits()? <= 8 * function.size_of(function.ty(converted))?
        }
        _ => false,
    };
    is_undone.then_some((source, "x converted and back = x"))
}
