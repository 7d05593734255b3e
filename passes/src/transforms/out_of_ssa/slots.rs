//! Adding slots, and the loads and stores of them.

use crate::context::FunctionContext;
use crate::ir::{Function, Op, Type, Value};

/// The IR has no type for the address, which only loads and stores use.
pub(super) fn add_slot(context: &mut FunctionContext, phi: Value) -> Value {
    context.statistics.with_coalescing.slots += 1;
    context.function.add_slot(context.function.ty(phi), Type::VOID, phi)
}

/// The load stands for the φ that is its `origin`, if it has one.
pub(super) fn add_load(
    function: &mut Function,
    slot: Value,
    before: Value,
    origin: Option<Value>,
) -> Value {
    let Op::Slot(ty) = function.op(slot) else { unreachable!("only slots are loaded") };
    function.insert(before, (Op::Load, ty), &[slot], origin)
}

pub(super) fn add_store(function: &mut Function, value: Value, slot: Value, before: Value) {
    function.insert(before, (Op::Store, Type::VOID), &[value, slot], None);
}
