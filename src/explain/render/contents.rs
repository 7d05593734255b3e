//! The chapters of an explanation: one on the blocks, one for each pass, and the blocks left.

use super::chapters::{BLOCK_LIMIT, Body, Chapter, Section, Table, omission};
use super::{dominance, passes};
use crate::explain::explanation::Explanation;
use crate::explain::graph::{Graph, Node};
use crate::explain::phrase::{Phrase, phrase};

pub(super) fn of(explanation: &Explanation) -> Vec<Chapter<'_>> {
    let mut chapters = vec![dominance::chapter(&explanation.survey)];
    chapters.extend(explanation.reports.iter().map(passes::chapter));
    chapters.extend(explanation.final_graph.as_ref().map(final_chapter));
    chapters
}

fn final_chapter(graph: &Graph) -> Chapter<'_> {
    let shown = graph.first_blocks(BLOCK_LIMIT);
    let row = |&block: &usize| {
        let Node { name, successors, phis, .. } = &graph.nodes[block];
        vec![phrase![name], Phrase::list(graph.names(successors)).or("–"), Phrase::list(phis)]
    };
    let introduction = phrase!["The blocks that the last pass leaves, with their φs."];
    let body =
        Body::Graph(Table::new(&["Block", "Successors", "φs"], shown.iter().map(row)), graph);
    let section = Section {
        picture: Some(graph),
        omission: omission(shown.len(), graph.nodes.len(), "blocks"),
        ..Section::new("Control flow at the end", introduction, body)
    };
    Chapter { title: "Result".to_owned(), sections: vec![section] }
}
