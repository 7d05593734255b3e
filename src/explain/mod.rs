//! `ssa-llvm explain`: the textbook's tables for one function.
//!
//! The passes run for real on the `subject`. `survey` and `report` say what their observer sees, in
//! the words of the input's `language`, and `render` writes that in one of four formats.

mod code;
mod command;
mod explanation;
mod graph;
mod language;
mod phrase;
mod render;
mod report;
mod subject;
mod survey;

pub(crate) use command::Explain;
