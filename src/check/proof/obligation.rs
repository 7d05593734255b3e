//! Why a proof failed. That alone does not make the candidate wrong.

use crate::check::ir::graph::{Edge, Graph};

/// The sides of a comparison, as indices of its pairs.
pub(in crate::check) const REFERENCE: usize = 0;
pub(in crate::check) const CANDIDATE: usize = 1;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) enum Cause {
    Signature,
    /// The two do not have the same effects in the same order, under the same branches.
    Structure,
    /// The candidate loads, divides or assumes where the reference may not.
    Guard,
    /// An operand, by its position, was not shown to be the reference's.
    Operand(usize),
    /// As [`Self::Operand`], where the reference has `undef`.
    Poison(usize),
    /// As [`Self::Operand`], where the reference has the value of an earlier round of a loop.
    Late(usize),
}

#[derive(Clone)]
pub(in crate::check) struct UnprovedObligation {
    pub cause: Cause,
    /// The reference's instruction and the candidate's.
    pub at: [usize; 2],
    /// What the reference has and what the candidate has, as text.
    pub shown: [String; 2],
    /// The candidate's edge where they part.
    pub edge: Option<Edge>,
}

pub(in crate::check) struct Failure {
    /// Never empty.
    pub obligations: Vec<UnprovedObligation>,
    /// How far the proof got. Of several failures, the furthest is the likeliest to show a fault.
    pub progress: usize,
    /// Whether both have the same slots, and the same effects under the same branches.
    pub is_paired: bool,
    /// Whether the candidate also loads where the reference does, and nowhere else.
    pub keeps_loads: bool,
}

impl UnprovedObligation {
    /// About two instructions that should do the same.
    pub(super) fn between(cause: Cause, graphs: [&Graph; 2], at: [usize; 2]) -> Self {
        let [expected, found] =
            [REFERENCE, CANDIDATE].map(|side| &graphs[side].instructions[at[side]]);
        // The difference may hide behind a `#1` or a `!1`.
        let shown = if expected.text == found.text && expected.operation != found.operation {
            [expected.operation.print_in_full(), found.operation.print_in_full()]
        } else {
            [expected.text.clone(), found.text.clone()]
        };
        Self { cause, at, shown, edge: None }
    }
}
