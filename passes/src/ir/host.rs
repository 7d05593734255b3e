//! What only the client can do for the passes.

use super::function::Function;
use super::ids::Value;
use super::opcodes::Op;

/// The client's side of a run. Facts about the function are in the [`Function`] itself.
///
/// Every default is safe, and `()` is the host that keeps them all. The client's IR is unchanged until
/// it applies the changes; [`Function::original`] leads back to it.
pub trait Host {
    /// The constant that `instruction` computes, given that its operands are all constants, if it
    /// then has no side effect. The passes fold integer arithmetic themselves.
    fn fold(&mut self, function: &mut Function, instruction: Value) -> Option<Value> {
        let _ = (function, instruction);
        None
    }

    /// The bytes from a constant `address` to the end of its object, if nothing ever writes them.
    fn constant_bytes(&mut self, address: Value) -> Option<Vec<u8>> {
        let _ = address;
        None
    }

    /// Whether a pass may introduce an [`Op::Builtin`], an [`Op::Float`], or an [`Op::FillBytes`] or
    /// [`Op::CopyBytes`] in place of a loop.
    fn can_create(&mut self, op: Op) -> bool {
        let _ = op;
        false
    }

    /// How a lookup table can hold this [`Op::Constant`], which is not a number.
    fn table_encoding(&mut self, constant: Value) -> Option<TableEncoding> {
        let _ = constant;
        None
    }

    /// Whether two of the client's calls or [`Op::Other`] instructions with the same tag, type and
    /// operands can be merged.
    fn can_merge(&mut self, survivor: Value, duplicate: Value) -> bool {
        let _ = (survivor, duplicate);
        true
    }

    /// Whether one of the client's instructions stays even if it is unused. Unlike one with a side
    /// effect, it can still be folded, merged and moved.
    fn keeps_unused(&mut self, instruction: Value) -> bool {
        let _ = instruction;
        false
    }

    /// When one of the client's values can be poison. An IR without poison answers [`Poison::Never`].
    fn poison(&mut self, function: &mut Function, value: Value) -> Poison {
        let _ = (function, value);
        Poison::Possible
    }

    /// Whether passing the block of `load` has undefined behaviour if `load`, which reads `value`
    /// from a slot, gives poison. `value` may be one that a pass made.
    fn shows_not_poison(&mut self, load: Value, value: Value) -> bool {
        let _ = (load, value);
        false
    }
}

impl Host for () {}

/// How a lookup table holds a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableEncoding {
    /// As it is: [`Builtin::TableEntry`](super::Builtin::TableEntry).
    Absolute,
    /// As an offset from the table, which needs no load-time relocation:
    /// [`Builtin::RelativeTableLookup`](super::Builtin::RelativeTableLookup).
    Relative,
}

/// When a value can be poison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Poison {
    /// In no execution whose behaviour is defined.
    Never,
    /// Only if one of its operands is.
    FromOperands,
    /// Whatever its operands are.
    Possible,
}
