//! The text form of a function: `Display` and `FromStr`.

mod assembler;
mod parser;
mod printer;
mod syntax;

pub use parser::ParseFunctionError;
pub(super) use printer::{Printer, format_literal};
