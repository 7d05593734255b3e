//! Which instructions may run on a path that did not run them.

use crate::analysis::{MemoryLocation, object_at};
use crate::ir::{Behaviour, BinaryOp, Builtin, Flags, Function, Op, Value};

/// Whether `instruction` has no side effect and cannot trap, whatever conditions lead to it.
pub(crate) fn is_safe_to_speculate(function: &Function, instruction: Value) -> bool {
    match function.op(instruction) {
        _ if function.flags(instruction).intersects(Flags::HAS_SIDE_EFFECTS | Flags::UNIQUE) => {
            false
        }
        Op::Load => {
            let location = MemoryLocation::of(function, instruction);
            let object = object_at(function, location);
            location.size.is_some_and(|size| size <= object.size)
                && function.alignment(instruction, 0) <= object.alignment
        }
        // The least signed integer overflows when it is divided by −1.
        Op::Binary(op) if op.divides() => {
            let is_minus_one =
                |bits: u128| Some(bits.count_ones()) == function.ty(instruction).bits();
            function.as_integer(function.operand(instruction, 1)).is_some_and(|divisor| {
                divisor != 0
                    && (matches!(op, BinaryOp::UDiv | BinaryOp::URem) || !is_minus_one(divisor))
            })
        }
        // Its index may be out of bounds.
        Op::Builtin(Builtin::RelativeTableLookup) => false,
        Op::Call | Op::Other(_) => function.behaviour(instruction) == Behaviour::Speculatable,
        _ => true,
    }
}
