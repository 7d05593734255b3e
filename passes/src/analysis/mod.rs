//! Facts about a function that change nothing in it.

mod accesses;
mod address;
mod affine;
mod alias;
mod cfg;
pub(crate) mod cost;
mod escape;
mod induction;
mod liveness;
mod loops;
mod memory_ssa;
mod reaching;
pub(crate) mod value_tracking;

#[cfg(test)]
mod tests;

pub(crate) use crate::ssa::ChildOrder;
pub use crate::ssa::{Cfg, Dominators, Frontiers};
pub(crate) use accesses::{Accesses, Mention};
pub(crate) use address::{MemoryLocation, byte_offset, is_made_of, is_same_address, object_at};
pub(crate) use affine::AffineExpr;
pub(crate) use alias::{AliasAnalysis, Dependence};
pub(crate) use escape::{PointerUse, UseWalker, address_use, classify_use};
pub(crate) use induction::ExitTest;
pub use induction::{Increment, Induction, InductionVariable};
pub use liveness::Liveness;
pub use loops::{Loop, Loops};
pub(crate) use memory_ssa::{MemoryDef, MemorySsa, find_clobbering_blocks};
pub use reaching::ReachingDefinitions;
pub(crate) use reaching::count_links;
pub(crate) use value_tracking::is_safe_to_speculate;
