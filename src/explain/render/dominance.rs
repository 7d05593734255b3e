//! The chapter on the graph: dominators, frontiers, loops, and the φs of the four forms.

use ssa_passes::Form;

use super::chapters::{BLOCK_LIMIT, Body, Chapter, Section, Steps, Table, omission, set};
use super::steps::Effect;
use crate::explain::graph::{Graph, NaturalLoop};
use crate::explain::phrase::{Phrase, Word, phrase};
use crate::explain::survey::{PhiCount, Round, Survey};

/// A longer Dom set shows only the entry and its closest members.
const DOM_SET_LIMIT: usize = 12;
const CLOSEST_MEMBERS: usize = 3;

pub(super) fn chapter(survey: &Survey) -> Chapter<'_> {
    let Survey { graph, rounds, phi_counts } = survey;
    let shown = graph.first_blocks(BLOCK_LIMIT);
    let mut sections = vec![dominance(graph, &shown), iteration(graph, rounds)];
    sections.extend(graph.nodes[0].frontier.is_some().then(|| climbs(graph, &shown)));
    sections.extend((!graph.loops.is_empty()).then(|| loops(graph)));
    sections.push(forms(phi_counts));
    sections[0].picture = Some(graph);
    Chapter { title: "Dominance".to_owned(), sections }
}

fn dominance(graph: &Graph, shown: &[usize]) -> Section<'static> {
    let mut introduction = "Dom(n) holds the blocks on every path from the entry to n, and the \
        closest is idom(n). The frontier DF(n) is where the dominance of n ends."
        .to_owned();
    if graph.nodes[0].frontier.is_none() {
        introduction += " The frontiers are left out: they are too large for the pass to store.";
    }
    let row = |&block: &usize| {
        let node = &graph.nodes[block];
        [
            phrase![node.name],
            Phrase::list(graph.names(&node.predecessors)).or("–"),
            phrase![node.idom.map(|idom| &graph.nodes[idom].name)].or("–"),
            phrase![node.frontier.as_ref().map(|frontier| set(graph.names(frontier)))],
            match node.is_reachable {
                true => dom_set(graph, graph.dominators(block)),
                false => phrase!["unreachable"],
            },
        ]
    };
    let columns = ["Block", "Predecessors", "idom", "DF", "Dom"];
    Section {
        omission: omission(shown.len(), graph.nodes.len(), "blocks"),
        ..Section::table("Dominators and frontiers", phrase![introduction], columns, shown, row)
    }
}

/// `path` leads from the block up to the entry.
fn dom_set(graph: &Graph, path: impl Iterator<Item = usize>) -> Phrase {
    let mut members: Vec<Word> =
        path.take(DOM_SET_LIMIT + 1).map(|block| graph.nodes[block].name.clone()).collect();
    if members.len() > DOM_SET_LIMIT {
        members.truncate(CLOSEST_MEMBERS);
        members.extend([Word::plain("…"), graph.nodes[0].name.clone()]);
    }
    set(members.iter().rev())
}

fn iteration(graph: &Graph, rounds: &[Round]) -> Section<'static> {
    let order = &graph.reverse_postorder;
    let shown = &order[..order.len().min(BLOCK_LIMIT)];
    let mut columns = vec!["Block".to_owned(), "Start".to_owned()];
    columns.extend((1..=rounds.len()).map(|round| format!("Round {round}")));
    let row = |&block: &usize| {
        let name = &graph.nodes[block].name;
        let mut cells = vec![phrase![name], if block == 0 { set([name]) } else { phrase!["all"] }];
        for (index, round) in rounds.iter().enumerate() {
            let is_same = index > 0 && rounds[index - 1].path(block).eq(round.path(block));
            cells.push(if is_same { phrase!["same"] } else { dom_set(graph, round.path(block)) });
        }
        cells
    };
    let ending = match rounds.last() {
        Some(Round { changed: false, .. }) => {
            format!("Round {} changes nothing, so the sets are final.", rounds.len())
        }
        _ => {
            "That is too slow for this graph, so Lengauer and Tarjan's algorithm took over.".into()
        }
    };
    let introduction = phrase![
        "Each round sets Dom(n) = {n} ∪ ⋂ Dom(p) over the predecessors p, in reverse postorder. ",
        ending
    ];
    let table = Body::Table(Table::new(&columns, shown.iter().map(row)));
    Section {
        page_steps: Some(round_steps(graph, rounds, shown)),
        omission: omission(shown.len(), order.len(), "blocks"),
        ..Section::new("Rounds of the iteration", introduction, table)
    }
}

/// One step for each block in each round. `order` is reverse postorder.
fn round_steps(graph: &Graph, rounds: &[Round], order: &[usize]) -> Steps {
    let dom = |block: usize| phrase!["Dom(", graph.nodes[block].name, ")"];
    let entry = set([&graph.nodes[0].name]);
    let start = (
        [phrase![dom(0), " = ", entry], phrase!["every other set starts full"]],
        Effect::at(&graph.nodes[0].name).setting(dom(0), entry).starting_group(true),
    );
    let turns =
        (0..rounds.len()).flat_map(|round| order[1..].iter().map(move |&block| (round, block)));
    let step = |(round, block): (usize, usize)| {
        let node = &graph.nodes[block];
        let result = dom_set(graph, rounds[round].path(block));
        let is_same = round > 0 && rounds[round - 1].path(block).eq(rounds[round].path(block));
        let sources = node.predecessors.iter().filter(|&&from| graph.nodes[from].is_reachable);
        let common = Phrase::join(sources.map(|&from| dom(from)), " ∩ ");
        let outcome = if is_same { ", as before" } else { "" };
        let note = phrase!["round ", round + 1, ": ", node.name, " and ", common, outcome];
        let related = graph.names(&node.predecessors).cloned().collect();
        let effect = Effect { related, ..Effect::at(&node.name) }.starting_group(block == order[1]);
        ([phrase![dom(block), " = ", result], note], effect.setting(dom(block), result))
    };
    Steps::new("Dom sets so far", ["Step", "Note"], [start].into_iter().chain(turns.map(step)))
}

/// The climbs that give the frontiers which the pass has found.
fn climbs(graph: &Graph, shown: &[usize]) -> Section<'static> {
    // The start of the function is one more way into the entry.
    let is_join =
        |&&block: &&usize| graph.nodes[block].predecessors.len() + usize::from(block == 0) > 1;
    let edges = shown.iter().filter(is_join).flat_map(|&join| {
        let mut sources = graph.nodes[join].predecessors.clone();
        sources.retain(|&from| graph.nodes[from].is_reachable);
        sources.dedup();
        sources.into_iter().enumerate().map(move |(index, from)| (index == 0, from, join))
    });
    let step = |(is_first, from, join): (bool, usize, usize)| {
        let (source, name, stop) =
            (&graph.nodes[from].name, &graph.nodes[join].name, graph.nodes[join].idom);
        let passed = graph.dominators(from).take_while(|&block| Some(block) != stop);
        let passed: Vec<Word> = passed.map(|block| graph.nodes[block].name.clone()).collect();
        let frontiers = Phrase::list(passed.iter().map(|block| phrase!["DF(", block, ")"]));
        let note = match stop.map(|stop| &graph.nodes[stop].name) {
            _ if passed.is_empty() => phrase!["adds nothing: ", source, " is idom(", name, ")"],
            Some(stop) => phrase!["adds ", name, " to ", frontiers, ", and stops at ", stop],
            None => phrase!["adds ", name, " to ", frontiers],
        };
        let mut effect = Effect { edge_to: Some(name.clone()), ..Effect::at(source) };
        for block in &passed {
            effect = effect.adding(phrase!["DF(", block, ")"], phrase![name]);
        }
        (
            [phrase![source, " → ", name], note],
            Effect { related: passed, ..effect }.starting_group(is_first),
        )
    };
    let steps = Steps::new("Frontiers so far", ["Edge", "Note"], edges.map(step));
    let introduction = match steps.effects.is_empty() {
        true => "No block is a join, so every frontier is empty.",
        false => {
            "From each predecessor of a join, climb the dominator tree as far as the join's idom. \
             The join is in the frontier of every block before that."
        }
    };
    Section::stepped("Finding the frontiers", phrase![introduction], steps)
}

fn loops(graph: &Graph) -> Section<'static> {
    let introduction = phrase![
        "A back edge leads to a header that dominates its source. The natural loop is the header, \
         and all that reaches such an edge without passing the header."
    ];
    let name = |block: usize| &graph.nodes[block].name;
    let row = |NaturalLoop { header, latches, parent, blocks }: &NaturalLoop| {
        [
            phrase![name(*header)],
            Phrase::list(graph.names(latches).map(|latch| phrase![latch, " → ", name(*header)])),
            phrase![parent.map(name)].or("–"),
            phrase![blocks.as_ref().map(|blocks| set(graph.names(blocks)))],
        ]
    };
    Section::table(
        "Loops",
        introduction,
        ["Header", "Back edges", "Inside", "Blocks"],
        &graph.loops,
        row,
    )
}

fn forms(counts: &[PhiCount]) -> Section<'static> {
    let row = |count: &PhiCount| {
        let rule = match count.form {
            Form::Maximal => "at every join, for every variable",
            Form::Minimal => "in the iterated frontier of the blocks that assign the variable",
            Form::SemiPruned => "the same, but only for Globals",
            Form::Pruned => "the same, but only where the variable is live and several values meet",
        };
        let phis = match (count.is_over_limit, count.form) {
            (false, _) => count.phis.to_string(),
            (true, Form::Maximal) => format!("{} (over the limit)", count.phis),
            (true, _) => format!("at least {} (over the limit)", count.phis),
        };
        [phrase![count.form.name()], phrase![phis], phrase![rule]]
    };
    let introduction = phrase!["How many φs to-ssa would add to this function in each form."];
    Section::table("The four forms", introduction, ["Form", "φs", "Where"], counts, row)
}
