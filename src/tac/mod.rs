//! Three-address code, as compiler courses print it. `docs/three-address-code.md` defines the text.
//!
//! It is a client of `ssa_passes` with an IR of its own, as LLVM is. For each pass, `lower` builds
//! the model of a [`Program`], `names` gives the result the textbook's subscripts, and `lift` reads
//! it back as statements.

mod blocks;
mod host;
mod lift;
mod llvm_ir;
mod lower;
mod names;
mod operators;
mod parse;
mod print;
mod program;
#[cfg(test)]
mod tests;
mod tokens;
mod transform;

pub(crate) use blocks::{File, is_three_address_code};
pub(crate) use lift::Lifter;
pub(crate) use lower::Lowered;
pub(crate) use names::Names;
pub(crate) use print::Piece;
pub(crate) use program::Operand;
pub(crate) use transform::Transformed;
