//! Building SSA: the slots that are only loaded and stored become variables, which get their φs and
//! are renamed. `promotion.rs` has the whole in order.

mod address_use;
mod debug_info;
mod indirection;
mod next_round;
mod promotable;
mod promotion;
mod rename;

#[cfg(test)]
mod tests;

pub(crate) use promotion::Promotion;
pub(crate) use rename::SlotRenamer;
