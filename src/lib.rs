//! Rebuilds SSA form in LLVM IR, with the algorithms of [`ssa_passes`].
//!
//! ```
//! use ssa_llvm::{Form, Module, Pipeline};
//!
//! let text = "define i32 @twice(i32 %n) {
//!   %x = alloca i32
//!   store i32 %n, ptr %x
//!   %a = load i32, ptr %x
//!   %sum = add i32 %a, %n
//!   ret i32 %sum
//! }";
//! let mut module = Module::parse(text.as_bytes(), "twice.ll")?;
//! Pipeline::parse("to-ssa,dbgvn", Form::Pruned)?.run(&mut module)?;
//! module.verify()?;
//! assert!(module.to_text().contains("%sum = add i32 %n, %n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(unsafe_code)]

#[cfg(feature = "cli")]
mod cc;
#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod cli_support;
mod error;
#[cfg(feature = "cli")]
mod explain;
mod input;
#[allow(unsafe_code)]
mod llvm;
mod pipeline;
#[cfg(feature = "plugin")]
#[allow(unsafe_code)]
mod plugin;
#[cfg(feature = "cli")]
mod tac;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{main as run_command, main_with as run_command_with};
pub use error::Error;
pub use inkwell;
pub use llvm::Module;
pub use pipeline::{Pipeline, Stats};
pub use ssa_passes::{Form, ParseError, Statistics};
