//! The binding to LLVM. It and `plugin` hold all of the crate's `unsafe`.

#[cfg(feature = "cli")]
pub(crate) mod explain;
pub(crate) mod function;
pub(crate) mod guard;
mod heap;
#[cfg(feature = "cli")]
pub(crate) mod inspect;
mod layout;
pub(crate) mod list;
mod llvm_passes;
mod mem2reg;
#[cfg(feature = "cli")]
mod message;
mod module;
#[cfg(feature = "cli")]
mod module_access;
#[cfg(feature = "cli")]
mod native_code;
mod parse;
pub(crate) mod program;
#[cfg(feature = "cli")]
mod response_files;
mod selection;
mod sink;
#[cfg(feature = "cli")]
mod supervisor;
mod target;
mod verify;

pub(crate) use function::{FunctionRef, Transformer};
pub use module::Module;
pub(crate) use parse::{Report, downgrade_syntax, parse};
#[cfg(feature = "cli")]
pub(crate) use response_files::expand_response_files;
pub(crate) use selection::Selection;
#[cfg(feature = "cli")]
pub(crate) use supervisor::supervise;
pub(crate) use target::Target;
