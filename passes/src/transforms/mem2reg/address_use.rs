//! Classifies the uses of a slot's address for promotion.

use crate::analysis::{PointerUse, address_use, classify_use};
use crate::entity::PrimaryMap;
use crate::ir::{AddressUse, Flags, Function, Op, Use, Value};
use crate::obstacle::Obstacle;
use crate::ssa::Variable;

/// What one operand does with a slot's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UseKind {
    Access,
    Marker,
    Assumption,
    Obstacle(Obstacle),
}

/// Classifies operand `position` of `user`, which is the address of `slot`.
#[inline(always)]
pub(super) fn classify(function: &Function, slot: Value, user: Value, position: usize) -> UseKind {
    let accessed = match classify_use(function, Use { user, position }) {
        PointerUse::Load => user,
        PointerUse::StoreTarget => function.operands(user)[0],
        PointerUse::StoredValue => return UseKind::Obstacle(Obstacle::Stored),
        PointerUse::LifetimeMarker => return UseKind::Access,
        PointerUse::Compare => return UseKind::Obstacle(Obstacle::Compared),
        kind => {
            return match address_use(function, user) {
                AddressUse::Marker => UseKind::Marker,
                AddressUse::Assumption => UseKind::Assumption,
                AddressUse::Escapes if kind == PointerUse::Gep => {
                    UseKind::Obstacle(Obstacle::Offset)
                }
                AddressUse::Escapes | AddressUse::Cast => UseKind::Obstacle(Obstacle::Passed),
            };
        }
    };
    if function.flags(user).contains(Flags::VOLATILE) {
        UseKind::Obstacle(Obstacle::Volatile)
    } else if !matches!(function.op(slot), Op::Slot(ty) if ty == function.ty(accessed)) {
        UseKind::Obstacle(Obstacle::OtherType)
    } else {
        UseKind::Access
    }
}

/// What keeps each variable in memory, and the instruction that causes it.
pub(super) type Obstacles = PrimaryMap<Variable, Option<(Obstacle, Value)>>;

/// Whether the instruction returns the same address as its first operand.
pub(super) fn is_alias(function: &Function, instruction: Value) -> bool {
    let is_zero = |&index: &Value| function.as_integer(index) == Some(0);
    match function.op(instruction) {
        Op::Offset(_) => function.operands(instruction)[1..].iter().all(is_zero),
        op => matches!(op, Op::Copy | Op::ByteOffset(0)),
    }
}
