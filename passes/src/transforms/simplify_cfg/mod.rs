//! Cleaning the CFG, after Cooper and Torczon's *Clean*. `sweep.rs` has the rules in order, and
//! each other file but `conditions.rs` is one of them.

mod bypass;
mod conditions;
mod fold;
mod if_conversion;
mod merge;
mod skip_branch;
mod sweep;
mod switch;

pub(crate) use fold::{fold_constant_branches, remove_unreachable_blocks};
pub(crate) use sweep::{Progress, sweep};
