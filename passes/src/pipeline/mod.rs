//! The pass pipeline: `passes.rs` lists each pass's steps, and `steps.rs` runs them.

mod parse;
mod passes;
mod steps;

pub use parse::ParseError;
pub use passes::Pass;
pub(crate) use steps::PassState;
