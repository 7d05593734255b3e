//! `check` and `campaign`: judging a pass against its input, or against LLVM's mem2reg.
//!
//! Nothing here shares an algorithm with the passes that it judges. `command` turns arguments into
//! a `batch` of `job`s, each a `file` of the user's or an input of the `campaign`. `structure`
//! judges one without building it: a structural `proof`, or else `refinement` with the `smt` solver,
//! gives agreement, and a `search` with the `interpreter` a difference.
//! `execution` judges it by running it, and `reduce` cuts down one that fails.

mod batch;
mod campaign;
mod candidate;
mod case;
mod command;
mod execution;
mod file;
mod globals;
mod interpreter;
mod ir;
mod job;
mod options;
mod process;
mod proof;
mod reduce;
mod references;
mod refinement;
mod report;
mod search;
mod smt;
mod source;
mod structure;
mod summary;
mod verdict;

pub(crate) use command::{Campaign, Check};
pub(crate) use job::Worker;
pub(crate) use reduce::ReductionTest;
