//! `ssa-llvm check` and `ssa-llvm campaign`, end to end.

#[path = "../support/mod.rs"]
mod support;

mod against_input;
mod campaign;
mod candidate_command;
mod claims;
mod clean_ups;
mod command;
mod constructs;
mod directory;
mod faults;
mod manual;
mod mutants;
mod ours;
mod random;
mod refinements;
mod rules;
mod running;
mod slots;
mod solver;
