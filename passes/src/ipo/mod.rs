//! Passes over a whole module: inlining, summaries, statics, constant arguments and tail calls.
//!
//! They see the client's IR through one trait, [`Program`]. It reads a function into the IR, lists
//! the uses of a symbol, and does the clerical work, such as copying a body into its caller. Every
//! decision is made here.

mod always_inline;
mod constant_arguments;
mod context;
mod effects;
mod frequency;
mod function_attrs;
mod global_opt;
mod inline_cost;
mod inliner;
mod outline;
mod program;
mod size;
mod summary;
mod tail_calls;
#[cfg(test)]
mod tests;

pub use context::Counts;
pub use inline_cost::Limits;
pub use inliner::BottomUp;
pub use program::{
    Argument, Call, CallFlags, Description, Edit, Permission, Program, Properties, Stored, Use,
};
pub use summary::{Objects, Summary};

use crate::pipeline::Pass;
use context::Context;

/// A transformation of a module.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ModulePass {
    /// Optimises each function that is needed, callees first, and inlines calls.
    BottomUp(BottomUp),
    /// Makes a static constant if nothing writes it, and drops its stores if nothing reads it. Then
    /// it runs these passes on the functions that this affects.
    Statics(&'static [Pass]),
    /// Replaces a parameter that every call gives the same constant, and runs these passes on its
    /// function.
    ConstantArguments(&'static [Pass]),
    /// Marks the calls that cannot reach their caller's frame, so that a last one can be a jump.
    /// These passes run where more than a jump lies between a last call and its return.
    TailCalls(&'static [Pass]),
}

impl ModulePass {
    /// The name under which its time and its faults are reported.
    pub fn name(self) -> &'static str {
        match self {
            Self::BottomUp(_) => "ssa-inline",
            Self::Statics(_) => "ssa-statics",
            Self::ConstantArguments(_) => "ssa-arguments",
            Self::TailCalls(_) => "ssa-tail-calls",
        }
    }

    /// Transforms `program`, and adds what it did to `counts`.
    pub fn run(self, program: &mut impl Program, counts: &mut Counts) {
        let context = &mut Context::new(program, counts);
        match self {
            Self::BottomUp(recipe) => inliner::optimise(context, recipe),
            Self::Statics(passes) => global_opt::simplify(context, passes),
            Self::ConstantArguments(passes) => constant_arguments::propagate_all(context, passes),
            Self::TailCalls(passes) => tail_calls::mark_all(context, passes),
        }
    }
}
