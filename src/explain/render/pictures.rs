//! The pane beside the page's tables: the pictures of one stage at a time, and the source.

use maud::{Html, html};
use serde_json::json;

use super::chapters::{BLOCK_LIMIT, ROW_LIMIT};
use super::svg;
use crate::explain::code::Source;
use crate::explain::graph::Graph;

/// How many lines before the function a long source shows.
const LINES_BEFORE: usize = 100;

/// The first graph is shown. The script takes the others out of their templates.
pub(super) fn pane(graphs: &[&Graph], source: Option<&Source>) -> Html {
    html! {
        aside #graphs {
            (pictures(graphs[0]))
            @for graph in &graphs[1..] { template { (pictures(graph)) } }
            @if let Some(source) = source { (source_lines(source)) }
        }
        p #selection aria-live="polite" {}
    }
}

fn pictures(graph: &Graph) -> Html {
    let drawn = graph.first_blocks(BLOCK_LIMIT);
    let (cfg, edges_left_out) = svg::cfg("cfg", graph, &drawn);
    let figure = |caption: &str, picture: Html| {
        html! {
            figure {
                figcaption {
                    span { (caption) }
                    button data-zoom="0.8" title="Zoom out" { "−" }
                    button data-zoom="1.25" title="Zoom in" { "+" }
                    button data-whole title="Show all of it, or go back" { "all" }
                }
                .canvas { (picture) }
            }
        }
    };
    html! {
        .pictures data-dominance=(dominance(graph, &drawn)) {
            .figures {
                (figure("Control flow", cfg))
                (figure("Dominator tree", svg::tree(graph, &drawn)))
            }
            @if drawn.len() < graph.nodes.len() {
                p.omission {
                    "Left out of the pictures: " (graph.nodes.len() - drawn.len()) " of the "
                    (graph.nodes.len()) " blocks, the last in reverse postorder. "
                    "--format dot has all."
                }
            }
            (omitted_edges(edges_left_out))
        }
    }
}

pub(super) fn final_picture(graph: &Graph) -> Html {
    let (cfg, edges_left_out) = svg::cfg("final", graph, &graph.first_blocks(BLOCK_LIMIT));
    html! { .box { (cfg) } (omitted_edges(edges_left_out)) }
}

fn omitted_edges(count: usize) -> Html {
    html! {
        @if count > 0 {
            p.omission { "Left out of the control flow: its " (count) " longest edges." }
        }
    }
}

/// What a click on a block needs to know, as JSON.
fn dominance(graph: &Graph, blocks: &[usize]) -> String {
    let blocks = blocks.iter().map(|&block| {
        let node = &graph.nodes[block];
        json!({
            "name": node.name,
            "reachable": node.is_reachable,
            "idom": node.idom.map(|idom| &graph.nodes[idom].name),
            "frontier": node.frontier.as_ref().map(|it| graph.names(it).collect::<Vec<_>>()),
        })
    });
    json!({ "total": graph.nodes.len(), "blocks": blocks.collect::<Vec<_>>() }).to_string()
}

fn source_lines(source: &Source) -> Html {
    let start = source.block_lines.iter().map(|&(_, line)| line).min().unwrap_or(1);
    let text = source.text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    let lines = (1..).zip(text.split_terminator(['\n', '\r']));
    html! {
        #source data-start=(start) aria-label="Source" {
            @for (number, line) in lines.skip(start.saturating_sub(LINES_BEFORE)).take(ROW_LIMIT) {
                div data-number=(number) { (line) }
            }
        }
    }
}
