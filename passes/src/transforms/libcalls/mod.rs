//! Calls of the C library whose result is known, or that have a cheaper equal. `folding.rs` has the
//! list of functions.

mod allocations;
mod call;
mod folding;
mod memory;
mod strings;

pub(crate) use allocations::remove_unread_allocations;
pub(crate) use {folding::fold_library_calls, memory::expand_small_copies};
