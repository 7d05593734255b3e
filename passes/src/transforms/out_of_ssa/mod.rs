//! Leaving SSA, and splitting critical edges. `destruction.rs` has the whole in order.

mod coalesce;
mod copies;
mod destruction;
mod edges;
mod parallel_copy;
mod phis;
mod slots;

pub(crate) use destruction::Destruction;
pub(crate) use edges::split_critical_edges;
