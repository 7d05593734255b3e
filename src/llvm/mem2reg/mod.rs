//! Promotion of an LLVM function's slots (`mem2reg`) without the passes' IR.
//!
//! `scan.rs` lists the slots and their accesses, [`ssa_passes::ssa`] places φs and renames,
//! `values.rs` gives each definition its LLVM value, and `rewrite.rs` edits the function. Long chains
//! of slots that point to slots, and φs of their addresses, are left to the IR's promotion.

mod promoter;
mod rewrite;
mod scan;
mod shim;
mod values;

pub(super) use promoter::Promoter;
