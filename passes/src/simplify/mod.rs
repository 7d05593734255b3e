//! What one instruction equals, from its operands alone: constant folding and identities.

mod aggregates;
mod builder;
mod identities;
mod instruction;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use builder::Builder;
pub(crate) use instruction::{fold, simplify};
