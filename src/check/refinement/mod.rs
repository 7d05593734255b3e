//! Proves with an SMT solver that a candidate function refines a reference, or finds inputs on
//! which it may not.
//!
//! The `executor` runs the reference symbolically, and records what it does. That the reference has
//! no undefined behaviour becomes the facts of the proof. Then it runs the candidate, whose
//! undefined behaviour must be impossible, and whose `events`, `accesses` and results must each
//! match one of the reference's.
//!
//! An event is a call, another effect, or the entry into one of the `loops`. Whether execution
//! continues after it is a free variable, so no proof can rest on what happens later.

mod accesses;
mod attributes;
mod constants;
mod counterexample;
mod encoder;
mod events;
mod executor;
mod floats;
mod integers;
mod invariants;
mod loops;
mod memory;
mod memory_refinement;
mod objects;
mod operations;
mod slots;
mod sweeping;
mod value;

pub(super) use counterexample::{Counterexample, Datum, InputSource};
use encoder::{Encoder, Mode, Obligation, Problem, Unproved};

use super::ir::graph::Graph;
use super::ir::snapshot::Snapshot;
use super::proof::{CANDIDATE, REFERENCE};
use super::smt::{Limits, Solver, Terms};

/// A function with more instructions than this is not tried.
const MAX_INSTRUCTIONS: usize = 2500;
/// A function with more instructions than this is not unrolled.
const MAX_UNROLLED_INSTRUCTIONS: usize = 120;
/// How many back edges a path may take in the search for a counterexample.
const MAX_BACK_EDGES: usize = 3;
/// How often the candidate is run again with another pairing of φs.
const MAX_RETRIES: usize = 4;
/// A function without loops and with at most this many instructions gets [`SMALL_FUNCTION_LIMITS`].
const SMALL_FUNCTION_SIZE: usize = 12;
const SMALL_FUNCTION_LIMITS: Limits = Limits { per_query: 20_000_000, total: 24_000_000 };
const LIMITS: Limits = Limits { per_query: 200_000, total: 2_000_000 };

/// Why a function is not proved. That alone does not make it wrong.
pub(super) struct ProofFailure {
    pub reason: String,
    /// Inputs for which the solver's model of the two versions differs. Only a run can confirm them.
    pub counterexample: Option<Counterexample>,
}

/// `graphs` are the reference and the candidate, and `snapshots` have their symbols and layouts.
pub(super) fn prove<'m>(
    graphs: [&'m Graph<'m>; 2],
    snapshots: [&'m Snapshot<'m>; 2],
    solver: &mut Solver,
) -> Result<(), ProofFailure> {
    let size = graphs[REFERENCE].instructions.len().max(graphs[CANDIDATE].instructions.len());
    let fail = |reason: &str| ProofFailure { reason: reason.to_owned(), counterexample: None };
    if size > MAX_INSTRUCTIONS {
        return Err(fail("the function is too large for the solver"));
    }
    let problem = &Problem::new(graphs, snapshots).map_err(fail)?;
    let has_cycle = graphs.into_iter().any(Graph::has_cycle);
    let limits =
        if size <= SMALL_FUNCTION_SIZE && !has_cycle { SMALL_FUNCTION_LIMITS } else { LIMITS };
    let terms = &Terms::new();
    let mut encoder = Encoder::new(problem, terms, solver, limits, Mode::Induction);
    let Err(unproved) = prove_by_induction(&mut encoder) else { return Ok(()) };
    let reason = unproved.to_string();
    let counterexample = if !has_cycle {
        encoder.find_counterexample(&unproved)
    } else if size <= MAX_UNROLLED_INSTRUCTIONS {
        let terms = &Terms::new();
        let mut encoder =
            Encoder::new(problem, terms, solver, limits, Mode::Unroll(MAX_BACK_EDGES));
        let result = encoder.run(REFERENCE).and_then(|()| encoder.run(CANDIDATE));
        result.err().and_then(|unproved| encoder.find_counterexample(&unproved))
    } else {
        None
    };
    Err(ProofFailure { reason, counterexample })
}

fn prove_by_induction(encoder: &mut Encoder) -> Result<(), Unproved> {
    encoder.run(REFERENCE)?;
    let run_candidate = |encoder: &mut Encoder| {
        let mut result = encoder.run(CANDIDATE);
        for _ in 0..MAX_RETRIES {
            if result.is_ok() || !encoder.reject_phi_pairing() {
                break;
            }
            result = encoder.run(CANDIDATE);
        }
        result
    };
    match run_candidate(encoder) {
        Err(Unproved { obligation, .. })
            if !matches!(
                obligation,
                Obligation::Support | Obligation::Budget | Obligation::Loop
            ) && encoder.infer_invariants() =>
        {
            run_candidate(encoder)
        }
        result => result,
    }
}
