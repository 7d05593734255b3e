//! How each input language names and writes the values of a pass's model.

mod llvm;
mod llvm_text;
mod notation;
mod three_address;
mod traits;

pub(super) use llvm::Llvm;
pub(super) use llvm_text::LlvmText;
pub(super) use notation::{apply, immediate, operation, sign};
pub(super) use three_address::{ThreeAddress, code_of};
pub(super) use traits::{Language, Part, Printer};
