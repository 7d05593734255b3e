//! `check`'s own reading of a module, and its own arithmetic.

pub(super) mod arithmetic;
pub(super) mod graph;
mod listing;
pub(super) mod operation;
mod read;
pub(super) mod snapshot;
