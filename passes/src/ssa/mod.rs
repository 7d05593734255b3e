//! SSA construction on plain arrays: the CFG, dominators, dominance frontiers, φ-placement and
//! renaming. Nothing here depends on an IR.
//!
//! Give an [`SsaBuilder`] each block's successors, uses and definitions. The resulting [`SsaForm`] has
//! the φs, and the [`Definition`] that reaches each use.
//!
//! ```
#![doc = include_str!("../../examples/ssa_only.rs")]
//! ```

mod builder;
mod cfg;
mod dominators;
mod form;
mod frontier_index;
mod frontiers;
mod ids;
mod iterated_frontier;
mod iterative_dominators;
mod lengauer_tarjan;
mod limits;
mod liveness;
mod nearest_dominator;
mod occurrences;
mod placement;
mod rename;
mod trivial_phis;

#[cfg(test)]
mod tests;

pub use builder::SsaBuilder;
pub use cfg::Cfg;
pub use dominators::Dominators;
pub(crate) use dominators::{ChildOrder, TreeStep};
pub use form::{Definition, SsaForm};
pub use frontiers::Frontiers;
pub use ids::{Access, Block, Phi, Variable};
pub(crate) use iterated_frontier::PhiSite;
pub(crate) use limits::{JoinBudget, PhiCounter};
pub(crate) use liveness::LiveBlocks;
pub(crate) use nearest_dominator::NearestDominator;
pub(crate) use occurrences::{OccurrenceTable, Occurrences};
pub(crate) use placement::{Placement, may_need_phis};
pub(crate) use rename::{PlacedPhi, Renamer};
#[doc(hidden)]
pub use trivial_phis::{ValueGraph, ValueKind};
