//! The cost model: how much machine code an instruction becomes, in units of one simple instruction.

use crate::ir::{Cast, Function, Op, Value};

/// A call besides its arguments: the jump, the return, and the registers saved around them.
pub(crate) const CALL_SIZE: u32 = 4;

pub(crate) fn code_size(function: &Function, instruction: Value) -> u32 {
    let operand_count = function.operands(instruction).len() as u32;
    match function.op(instruction) {
        Op::Phi | Op::Jump | Op::Return | Op::Unreachable | Op::LifetimeStart | Op::LifetimeEnd => {
            0
        }
        Op::Copy | Op::Freeze | Op::Extract(_) | Op::Insert(_) => 0,
        Op::Bitcast | Op::PtrToInt | Op::IntToPtr | Op::Cast(Cast::Truncate | Cast::ZeroExtend) => {
            0
        }
        Op::Branch | Op::Switch => operand_count,
        _ if is_constant_offset(function, instruction) || function.is_hint(instruction) => 0,
        // A pure one is mostly an intrinsic.
        Op::Call if !function.flags(instruction).is_pure() => CALL_SIZE + operand_count - 1,
        _ => 1,
    }
}

/// Such an offset is folded into the addressing mode of its user.
pub(crate) fn is_constant_offset(function: &Function, value: Value) -> bool {
    function.op(value).is_offset()
        && function.operands(value)[1..].iter().all(|&index| function.as_integer(index).is_some())
}
