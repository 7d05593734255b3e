//! Formulas over bit vectors, and the SMT solver that decides them. Nothing here knows LLVM.
//!
//! `term` interns the formulas, which `boolean` and `bit_vector` build in a normal form. `prover`
//! selects the `facts` that bear on a claim, and `query` prints them for the `solver` process.
//! `sample` guesses which terms are equal.

mod bit_vector;
mod boolean;
mod facts;
mod prover;
mod query;
mod sample;
mod solver;
mod term;

pub(super) use prover::{Limits, Prover};
pub(super) use sample::{Sampler, Signature};
pub(super) use solver::Solver;
pub(super) use term::{Binary, Term, Terms, get_mask, to_signed};
