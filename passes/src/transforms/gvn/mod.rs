//! Value numbering. `dbgvn.rs` has the textbook's algorithm. `numbering.rs` adds to it what branches
//! and stores tell, and `redundancy.rs` finds what is left after that.

mod available_loads;
mod dbgvn;
mod facts;
mod loop_phis;
mod memory;
mod numbering;
mod redundancy;
mod value_table;

pub(crate) use loop_phis::has_redundant_phis;
pub(crate) use numbering::Numbering;
pub(crate) use redundancy::Redundancy;
