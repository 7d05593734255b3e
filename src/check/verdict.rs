//! Turns a failed proof, and what the runs showed, into a finding.

use super::ir::graph::Graph;
use super::proof::obligation::{CANDIDATE, Cause, Failure, UnprovedObligation};
use super::report::{Finding, Kind, Verdict};
use super::search::Fault;

/// Names the place where the proof failed. The verdict is "differs" only with a `fault`.
pub(super) fn on_proof(candidate: &Graph, failure: &Failure, fault: Option<&Fault>) -> Finding {
    let has_run = |obligation: &&UnprovedObligation| {
        let block = obligation
            .edge
            .map_or(candidate.instructions[obligation.at[CANDIDATE]].block, |it| it.0);
        fault.is_some_and(|fault| fault.path.contains(&candidate.blocks[block].label))
    };
    let obligation = failure.obligations.iter().find(has_run).unwrap_or(&failure.obligations[0]);
    let verdict = if fault.is_some() { Verdict::Differs } else { Verdict::Unjudged };
    let instruction = &candidate.instructions[obligation.at[CANDIDATE]];
    let kind = match obligation.cause {
        Cause::Operand(_) | Cause::Late(_) => Kind::Value,
        Cause::Poison(_) => Kind::Poison,
        Cause::Signature | Cause::Structure | Cause::Guard => Kind::Structure,
    };
    let mut finding = Finding::new(verdict, kind, reason(obligation, candidate, fault.is_some()));
    if obligation.cause != Cause::Signature {
        finding = finding.at(&candidate.blocks[instruction.block].label, &instruction.text);
    }
    Finding {
        seen: fault.map(|it| seen(it, &candidate.name)),
        ..finding.showing(&obligation.shown)
    }
}

/// For a fault of the function `name` about which no proof has anything to say.
pub(super) fn on_fault(fault: &Fault, name: &str) -> Finding {
    let finding =
        Finding::new(Verdict::Differs, Kind::Value, "it does not behave as the input does");
    let finding =
        if fault.function == name { finding.at(&fault.block, &fault.instruction) } else { finding };
    Finding { seen: Some(seen(fault, name)), ..finding }
}

fn seen(fault: &Fault, name: &str) -> String {
    let Fault { function, instruction, what, .. } = fault;
    let place = if function == name { String::new() } else { format!(" in {function}") };
    format!("`{instruction}`{place} {what}")
}

fn reason(obligation: &UnprovedObligation, candidate: &Graph, is_wrong: bool) -> String {
    let (position, fault) = match (obligation.cause, is_wrong) {
        (Cause::Operand(position), true) => (position, "is a different value"),
        (Cause::Operand(position) | Cause::Late(position), false) => {
            (position, "cannot be shown to be the same value")
        }
        (Cause::Late(position), true) => (position, "is computed too late"),
        (Cause::Poison(position), _) => (position, "may be poison where it should be undef"),
        (Cause::Signature, _) => return "the signature or the attributes differ".to_owned(),
        (_, true) => return "an instruction was changed, added or dropped".to_owned(),
        (Cause::Guard, false) => {
            return "a load, division or call that can go wrong was changed, added or moved"
                .to_owned();
        }
        (_, false) => {
            return "an effect or a branch was changed, added or dropped, which cannot be followed"
                .to_owned();
        }
    };
    let label = |block: usize| &candidate.blocks[block].label;
    let edge = obligation
        .edge
        .map(|(from, to)| format!(" after the edge {} -> {}", label(from), label(to)));
    format!("operand {} {fault}{}", position + 1, edge.unwrap_or_default())
}
