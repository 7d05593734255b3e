//! The sections on liveness and reaching definitions.

use super::chapters::{Body, Section, Steps, Table, set};
use super::steps::Effect;
use crate::explain::phrase::{Phrase, phrase};
use crate::explain::report::{DataFlow, Live};

const TOO_LARGE: &str = "The table is left out: the function is too large.";

pub(super) fn sections(solution: &DataFlow) -> Vec<Section<'_>> {
    let mut sections = vec![liveness(&solution.liveness)];
    sections.extend((!solution.liveness.is_empty()).then(|| rounds(&solution.liveness)));
    sections.push(reaching(solution));
    sections.extend((!solution.chains.is_empty()).then(|| chains(solution)));
    sections
}

fn liveness(blocks: &[Live]) -> Section<'_> {
    let introduction = phrase![
        "UEVar holds the variables that a block reads before it assigns them, and VarKill those \
         that it assigns. LiveOut holds those that some path from its end reads first. ",
        if blocks.is_empty() { TOO_LARGE } else { "Pruned form has φs only for live variables." },
    ];
    let columns = ["Block", "UEVar", "VarKill", "LiveOut"];
    Section::table("Liveness", introduction, columns, blocks, |it| {
        [phrase![it.block], set(&it.ue_var), set(&it.var_kill), set(&it.live_out)]
    })
}

fn rounds(blocks: &[Live]) -> Section<'_> {
    let count = blocks[0].rounds.len();
    let mut order = Vec::from_iter(blocks);
    order.sort_by_key(|it| it.turn);
    let is_same = |it: &Live, round: usize| round > 0 && it.rounds[round - 1] == it.rounds[round];

    let mut columns = vec!["Block".to_owned(), "Start".to_owned()];
    columns.extend((1..=count).map(|round| format!("Round {round}")));
    let row = |it: &&Live| {
        let cell =
            |round| if is_same(it, round) { phrase!["same"] } else { set(&it.rounds[round]) };
        [phrase![it.block], set([])].into_iter().chain((0..count).map(cell)).collect()
    };
    let step = |(round, it): (usize, &Live)| {
        let (key, result) = (phrase!["LiveOut(", it.block, ")"], set(&it.rounds[round]));
        let sources = match it.successors.is_empty() {
            true => phrase!["it has no successor"],
            false => phrase!["what is live into ", Phrase::join(&it.successors, " or ")],
        };
        let note = phrase![
            "round ",
            round + 1,
            ": ",
            sources,
            is_same(it, round).then_some(", as before")
        ];
        let effect = Effect { related: it.successors.clone(), ..Effect::at(&it.block) };
        (
            [phrase![key, " = ", result], note],
            effect.setting(key, result).starting_group(it.turn == 0),
        )
    };
    let turns = (0..count).flat_map(|round| order.iter().map(move |&it| (round, it)));
    let introduction = phrase![
        "Each round sets LiveOut(n) = ⋃ UEVar(s) ∪ (LiveOut(s) − VarKill(s)) over the successors \
         s, in postorder. Round ",
        count,
        " changes nothing, so the sets are final.",
    ];
    let table = Body::Table(Table::new(&columns, order.iter().map(row)));
    Section {
        page_steps: Some(Steps::new("LiveOut so far", ["Step", "Note"], turns.map(step))),
        ..Section::new("Rounds of liveness", introduction, table)
    }
}

fn reaching(solution: &DataFlow) -> Section<'_> {
    let introduction = phrase![
        "Each definition goes by the name that renaming will give it. DEDef holds those that get \
         to the end of their block, and DefKill the others of the variables that the block assigns. \
         Reaches(n) = ⋃ DEDef(p) ∪ (Reaches(p) − DefKill(p)) over the predecessors p.",
        solution.reaching.is_empty().then(|| phrase![" ", TOO_LARGE]),
    ];
    let columns = ["Block", "DEDef", "DefKill", "Reaches"];
    Section::table("Reaching definitions", introduction, columns, &solution.reaching, |it| {
        [phrase![it.block], set(&it.de_def), set(&it.def_kill), set(&it.reaches)]
    })
}

fn chains(solution: &DataFlow) -> Section<'_> {
    let introduction =
        phrase!["The definitions that reach each use. Once φs are placed, there is just one."];
    let columns = ["Block", "Use", "Variable", "Reached by"];
    Section::table("Use-def chains", introduction, columns, &solution.chains, |it| {
        [phrase![it.block], phrase![it.instruction], phrase![it.variable], set(&it.definitions)]
    })
}
