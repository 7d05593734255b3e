//! Slots that a round of promotion makes promotable in ways that `indirection.rs` does not predict:
//! the variable held an alias of the address, or merged it with `undef`.

use super::address_use::{UseKind, classify, is_alias};
use super::promotable::Promotable;
use super::rename::SlotRenamer;
use crate::context::FunctionContext;
use crate::ir::{Function, Op, Use, Value};

/// How many offsets the search for a stored address's underlying slot looks through.
const MAX_OFFSET_DEPTH: usize = 8;

/// The unpromoted slots that a promoted variable pointed into.
pub(super) fn find_stored_slots(
    function: &Function,
    renamer: &SlotRenamer,
    promotable: &Promotable,
) -> Vec<Value> {
    let mut stored_slots = Vec::new();
    if promotable.kept.is_empty() {
        return stored_slots;
    }
    for (_, store) in renamer.accesses.stores() {
        let mut address = function.latest(function.operand(store, 0));
        for _ in 0..MAX_OFFSET_DEPTH {
            match function.op(address) {
                Op::Offset(_) | Op::ByteOffset(_) | Op::Copy => {
                    address = function.operand(address, 0)
                }
                _ => break,
            }
        }
        if matches!(function.op(address), Op::Slot(_)) && !function.is_removed(address) {
            stored_slots.push(address);
        }
    }
    stored_slots.sort_unstable();
    stored_slots.dedup();
    stored_slots
}

/// Whether one of `stored_slots` is promotable now. Removes the unused aliases of its address.
pub(super) fn has_promotable_slot(context: &mut FunctionContext, stored_slots: &[Value]) -> bool {
    let mut is_any_promotable = false;
    for &slot in stored_slots {
        let mut unused = Vec::new();
        let is_promotable = context.function.uses(slot).all(|Use { user, position }| {
            if is_alias(context.function, user) && context.function.uses(user).next().is_none() {
                unused.push(user);
                return true;
            }
            let found = classify(context.function, slot, user, position);
            !matches!(found, UseKind::Obstacle(_))
        });
        if is_promotable && !context.function.is_removed(slot) {
            unused.into_iter().for_each(|alias| context.remove_dead(alias));
            is_any_promotable = true;
        }
    }
    is_any_promotable
}
