//! Loop optimisations, one to a file. `loop_simplify.rs` gives them loops with a preheader, and
//! `effects.rs` says what a loop does to memory. `pipeline/passes.rs` has their order.
//!
//! Each goes through all loops of a function, and leaves the analyses to be computed again once
//! afterwards, so that the time does not grow with the square of the number of loops.

mod deletion;
mod effects;
mod expander;
mod hoist_sink;
mod idioms;
mod indvars;
mod licm;
mod load_elimination;
mod loop_simplify;
mod peel;
mod rotate;
mod scalar_promotion;
mod unroll;
mod vector_candidates;

pub(crate) use deletion::remove_dead_loops;
pub(crate) use hoist_sink::merge_arms;
pub(crate) use idioms::replace_idioms;
pub(crate) use indvars::widen_counters;
pub(crate) use licm::hoist_invariants;
pub(crate) use load_elimination::carry_loads;
pub(crate) use loop_simplify::{has_loops, report_loops};
pub(crate) use peel::peel_loops;
pub(crate) use rotate::{rotate_loops, rotate_where_needed};
pub(crate) use scalar_promotion::keep_in_registers;
pub(crate) use unroll::unroll_loops;
pub use vector_candidates::VectorCandidates;
