//! Proves that a candidate does what a reference does, for all inputs.
//!
//! `pairing` matches their effects and branches, `terms` restates their values over those pairs,
//! and `claims` shows that each effect gets the operands that it gets in the reference. It knows no
//! arithmetic, and needs no solver: it suits a pass that promotes slots or removes dead code.

mod claims;
pub(super) mod obligation;
mod pairing;
mod routes;
mod terms;

use std::iter;

use claims::{Claim, Prover};
pub(super) use obligation::{CANDIDATE, REFERENCE};
use obligation::{Cause, Failure, UnprovedObligation};
use pairing::Pairing;
use routes::Stops;
use terms::{Kind, Terms};

use super::ir::graph::{Graph, pair_slots};
use crate::llvm::inspect::Role;

/// The first may be only hard to prove, and a later one a fault.
const MAX_OBLIGATIONS: usize = 4;

pub(super) fn prove<'m>(reference: &'m Graph<'m>, candidate: &'m Graph<'m>) -> Result<(), Failure> {
    let graphs = [reference, candidate];
    if reference.signature != candidate.signature {
        let is_hidden = reference.header == candidate.header;
        let shown = graphs.map(|it| if is_hidden { &it.signature } else { &it.header }.clone());
        let obligation = UnprovedObligation {
            shown,
            ..UnprovedObligation::between(Cause::Signature, graphs, [0, 0])
        };
        return Err(unpaired(obligation, 0));
    }
    let mut furthest: Option<Failure> = None;
    for stops in [Stops::EveryBlock, Stops::Essential] {
        let Err(failure) = attempt(graphs, stops) else { return Ok(()) };
        furthest = furthest.filter(|best| best.progress >= failure.progress).or(Some(failure));
    }
    furthest.map_or(Ok(()), Err)
}

fn unpaired(obligation: UnprovedObligation, progress: usize) -> Failure {
    Failure { obligations: vec![obligation], progress, is_paired: false, keeps_loads: false }
}

fn attempt<'m>(graphs: [&'m Graph<'m>; 2], stops: Stops) -> Result<(), Failure> {
    let pairing = pairing::pair(graphs, stops).map_err(|stops| {
        unpaired(UnprovedObligation::between(Cause::Structure, graphs, stops), 1 + stops[CANDIDATE])
    })?;
    let terms = terms::build(graphs, &pairing);
    let mut proof = Proof { graphs, pairing: &pairing, terms: &terms, prover: Prover::new(&terms) };
    let obligations: Vec<UnprovedObligation> = (0..pairing.nodes.len())
        .filter_map(|node| {
            proof.find_unproved_guards(node).or_else(|| proof.find_unproved_operands(node))
        })
        .take(MAX_OBLIGATIONS)
        .collect();
    let Some(first) = obligations.first() else { return Ok(()) };
    let progress = 1 + graphs[CANDIDATE].instructions.len() + first.at[CANDIDATE];
    Err(Failure {
        progress,
        is_paired: are_slots_paired(graphs),
        keeps_loads: proof.keeps_loads(),
        obligations,
    })
}

fn are_slots_paired(graphs: [&Graph; 2]) -> bool {
    let instructions = &graphs[CANDIDATE].instructions;
    let live = instructions.iter().filter(|it| it.role() == Role::Slot && it.is_live).count();
    pair_slots(graphs).iter().filter(|pair| instructions[pair[CANDIDATE]].is_live).count() == live
}

struct Proof<'t, 'm> {
    graphs: [&'m Graph<'m>; 2],
    pairing: &'t Pairing,
    terms: &'t Terms<'m>,
    prover: Prover<'t, 'm>,
}

impl Proof<'_, '_> {
    fn find_unproved_operands(&mut self, node: usize) -> Option<UnprovedObligation> {
        let [expected, found] = &self.terms.operands[node];
        iter::zip(expected, found).enumerate().find_map(|(position, (&expected, &found))| {
            let claim = Claim::Refines { expected, found };
            let at = self.pairing.nodes[node].stops;
            (expected != found && !self.prover.prove(claim))
                .then(|| self.explain(claim, at, position))
        })
    }

    fn find_unproved_guards(&mut self, node: usize) -> Option<UnprovedObligation> {
        let mut links = self.terms.guards[node].iter().enumerate();
        links.find_map(|(link, [expected, found])| {
            let allowed = |position| Claim::Allowed { node, link, position };
            let position = (0..found.len()).find(|&it| !self.prover.prove(allowed(it)))?;
            let stop = self.pairing.nodes[node].stops[REFERENCE];
            let at = [expected.get(position).map_or(stop, |guard| guard.0), found[position].0];
            Some(match self.prover.refutation(allowed(position)).next() {
                Some((operand, claim @ Claim::Refines { .. })) if expected.len() == found.len() => {
                    self.explain(claim, at, operand)
                }
                _ => UnprovedObligation::between(Cause::Guard, self.graphs, at),
            })
        })
    }

    /// Follows the false claim about an operand down to the values that do not match.
    fn explain(&self, claim: Claim, at: [usize; 2], operand: usize) -> UnprovedObligation {
        let mut obligation = UnprovedObligation::between(Cause::Operand(operand), self.graphs, at);
        let (mut last, terms) = (claim, &self.terms.terms);
        // Memory has no text, so two loads that read different memory are shown themselves.
        let mut loads = None;
        for (position, premise) in self.prover.refutation(claim) {
            let (Claim::Refines { expected, found } | Claim::Awaits { expected, found }) = last
            else {
                break;
            };
            if terms[expected].reads_memory_as(position) && terms[found].reads_memory_as(position) {
                loads.get_or_insert([expected, found]);
            }
            match (last, premise) {
                (_, Claim::False) => break,
                (_, Claim::NeverPoison(_)) => {
                    obligation.cause = Cause::Poison(operand);
                    break;
                }
                (Claim::Refines { .. }, Claim::Awaits { .. }) => {}
                _ => {
                    // The later of the two was followed back, if it is a φ.
                    let is_awaited = matches!(last, Claim::Awaits { .. });
                    let found_is_later = !is_awaited && terms[found].time >= terms[expected].time;
                    let is_either = matches!(terms[expected].kind, Kind::Either(..));
                    let is_tie = terms[found].time == terms[expected].time && is_either;
                    let traced = if found_is_later && !is_tie { found } else { expected };
                    if let Kind::Phi { node, inputs } = &terms[traced].kind {
                        let link = &self.pairing.nodes[*node].links[position];
                        let mut edges = link.steps[CANDIDATE].iter().filter_map(|it| it.edge());
                        let origin = inputs[position].1.filter(|_| traced == found);
                        obligation.edge = origin.or(edges.next_back());
                    }
                }
            }
            last = premise;
        }
        if let Claim::Refines { expected, found } | Claim::Awaits { expected, found } = last {
            let describe =
                |term: usize| self.graphs[terms[term].source.0].describe(terms[term].source.1);
            obligation.shown = loads.unwrap_or([expected, found]).map(describe);
            if expected == found {
                obligation.cause = Cause::Late(operand);
            }
        }
        obligation
    }

    fn keeps_loads(&self) -> bool {
        self.terms.guards.iter().flatten().all(|guards| {
            let loads = |side: usize| {
                let all =
                    guards[side].iter().map(move |&(it, _)| &self.graphs[side].instructions[it]);
                all.filter(|instruction| instruction.traits.reads)
            };
            let live = loads(REFERENCE).filter(|load| load.is_live).count();
            (live..=loads(REFERENCE).count()).contains(&loads(CANDIDATE).count())
        })
    }
}
