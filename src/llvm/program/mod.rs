//! Our passes on an LLVM module, and under LLVM's pass manager. `shim/program/` has the other half.

mod llvm_program;
mod managers;
mod remarks;
mod runner;
mod shim;
mod statements;
mod stopwatch;
mod translate;

pub(crate) use llvm_program::LlvmProgram;
pub(crate) use managers::OwnManagers;
pub(crate) use runner::Runner;
pub(crate) use stopwatch::Stopwatch;
#[cfg(feature = "plugin")]
pub(crate) use {managers::Managers, runner::PassError, shim::ssa_calls_setjmp, shim::ssa_symbol};
