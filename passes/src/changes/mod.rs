//! What the client gets back: the journal, reduced to what its own IR has to change.

mod block_moves;
mod change;
mod listing;

pub use change::{Change, Changes, PhiInputs};
pub(crate) use listing::Listing;
