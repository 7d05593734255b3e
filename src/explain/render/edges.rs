//! The sections on splitting edges and leaving SSA.

use super::chapters::{Section, Steps, introduction};
use super::steps::Effect;
use crate::explain::phrase::{Phrase, Word, phrase};
use crate::explain::report::{CriticalEdge, Report, Slot};

fn on_edge(from: &Word, to: &Word) -> Effect {
    Effect { edge_to: Some(to.clone()), ..Effect::at(from) }
}

pub(super) fn critical_edges(report: &Report) -> Section<'_> {
    let introduction = introduction(
        &report.critical_edges,
        "A critical edge leads from a block with several successors to one with several \
         predecessors. Code for it needs a new block.",
        "No edge is critical.",
    );
    let step = |CriticalEdge { from, to, can_split, new_block }: &CriticalEdge| {
        let reason = if *can_split { "none: it has no copy" } else { "it cannot be split" };
        let (edge, mut effect) = (phrase![from, " → ", to], on_edge(from, to).starting_group(true));
        if let Some(block) = new_block {
            effect = effect.adding(&edge, phrase![block]);
        }
        ([edge, phrase![new_block].or(reason)], effect)
    };
    let rows = report.critical_edges.iter().map(step);
    Section::stepped(
        "Critical edges",
        introduction,
        Steps::new("New blocks", ["Edge", "New block"], rows),
    )
}

pub(super) fn slots(report: &Report) -> Section<'_> {
    let (noun, column) =
        if report.shows_slots { ("slot", "Slot") } else { ("variable", "Variable") };
    let rule = format!(
        "Each φ becomes a {noun}. φs that feed each other and are never live together share one."
    );
    let introduction = introduction(&report.slots, &rule, "The function has no φ.");
    let step = |Slot { slot, phis, place: (block, line) }: &Slot| {
        let effect = Effect { line: *line, ..Effect::at(block) }.starting_group(true);
        ([phrase![slot], Phrase::list(phis)], effect.setting(&slot.text, Phrase::list(phis)))
    };
    let steps = Steps::new("Names so far", [column, "φs"], report.slots.iter().map(step));
    Section::stepped("Coalesced names", introduction, steps)
}

pub(super) fn copies(report: &Report) -> Section<'_> {
    let introduction = introduction(
        &report.copies,
        "The copies of each edge, in the order that they run. A copy between coalesced names has \
         vanished, and a temporary breaks each cycle.",
        "No edge needs a copy.",
    );
    let rows = report.copies.iter().flat_map(|edge| {
        edge.copies.iter().enumerate().map(move |(position, copy)| {
            let (name, code) =
                (phrase![edge.from, " → ", edge.to], phrase![copy.target, " ← ", copy.source]);
            let effect = on_edge(&edge.from, &edge.to).starting_group(position == 0);
            let effect = effect.adding(&name, code.clone());
            ([name, code, phrase![edge.new_block]], effect)
        })
    });
    Section::stepped(
        "Copies",
        introduction,
        Steps::new("Copies so far", ["Edge", "Copy", "New block"], rows),
    )
}
