//! What only `explain` needs from LLVM.

mod applied;
mod listing;

pub(crate) use applied::{Applied, Meaning};
pub(crate) use listing::{Listing, readable};
