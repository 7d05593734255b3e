//! The pictures of the CFG and of the dominator tree.

use std::fmt::Write;

use maud::{Html, html};
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::layout::{self, Arrow, Point};
use crate::explain::graph::{Graph, Node};
use crate::explain::phrase::Phrase;

/// `pictures.js` has it too.
const LABEL_LIMIT: usize = 22;
// These follow the sizes of the monospaced fonts in `pictures.css`.
const NAME_ADVANCE: f64 = 7.9;
const PHI_ADVANCE: f64 = 6.7;

/// The picture, and how many edges among `blocks` it leaves out.
pub(super) fn cfg(id: &str, graph: &Graph, blocks: &[usize]) -> (Html, usize) {
    let unreachable = blocks.iter().filter(|&&block| !graph.nodes[block].is_reachable);
    let top_down: Vec<usize> = unreachable.chain(reachable(graph, blocks)).copied().collect();
    let edges = edges(&top_down, |block| &graph.nodes[block].predecessors);
    let boxes = top_down.iter().map(|&block| BlockBox::new(&graph.nodes[block], true));
    draw(id, &boxes.collect::<Vec<_>>(), &edges)
}

pub(super) fn tree(graph: &Graph, blocks: &[usize]) -> Html {
    let top_down = reachable(graph, blocks);
    let edges = edges(top_down, |block| graph.nodes[block].idom.as_slice());
    let boxes = top_down.iter().map(|&block| BlockBox::new(&graph.nodes[block], false));
    draw("tree", &boxes.collect::<Vec<_>>(), &edges).0
}

/// Those of the graph's first `blocks`, in reverse postorder.
fn reachable<'a>(graph: &'a Graph, blocks: &[usize]) -> &'a [usize] {
    &graph.reverse_postorder[..blocks.len().min(graph.reverse_postorder.len())]
}

/// Each edge among `blocks` once, by their positions there.
fn edges<'a>(blocks: &[usize], sources: impl Fn(usize) -> &'a [usize]) -> Vec<(usize, usize)> {
    let positions: FxHashMap<usize, usize> = blocks.iter().copied().zip(0..).collect();
    let mut edges = Vec::new();
    for (to, &block) in blocks.iter().enumerate() {
        edges.extend(sources(block).iter().filter_map(|from| Some((*positions.get(from)?, to))));
    }
    edges.dedup();
    edges
}

struct BlockBox<'a> {
    node: &'a Node,
    name: String,
    phis: Option<String>,
    size: Point,
}

impl<'a> BlockBox<'a> {
    fn new(node: &'a Node, shows_phis: bool) -> Self {
        let name = clipped(&node.name.text);
        let phis =
            Some(Phrase::join(node.all_phis(), " ")).filter(|it| shows_phis && !it.is_empty());
        let phis = phis.map(|phis| clipped(&format!("φ {phis}")));
        let phi_width = phis.as_ref().map_or(0.0, |phis| phis.width() as f64 * PHI_ADVANCE);
        let size = Point {
            x: (name.width() as f64 * NAME_ADVANCE).max(phi_width).max(22.0).round() + 18.0,
            y: if phis.is_some() { 42.0 } else { 28.0 },
        };
        Self { node, name, phis, size }
    }
}

fn clipped(text: &str) -> String {
    match text.chars().count() > LABEL_LIMIT {
        true => text.chars().take(LABEL_LIMIT - 1).chain(['…']).collect(),
        false => text.to_owned(),
    }
}

/// The picture, and how many edges it leaves out.
fn draw(id: &str, boxes: &[BlockBox], edges: &[(usize, usize)]) -> (Html, usize) {
    let sizes: Vec<Point> = boxes.iter().map(|it| it.size).collect();
    let layout = layout::arrange(&sizes, edges);
    let (width, height) = (layout.size.x.ceil(), layout.size.y.ceil());
    let view = format!("{:.0} {:.0} {width} {height}", layout.corner.x, layout.corner.y);
    let picture = html! {
        svg id=(id) viewBox=(view) width=(width) height=(height) {
            marker id={ (id) "-arrow" } viewBox="0 0 8 8" refX="7" refY="4" orient="auto"
                markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" {
                path d="M0 1L8 4L0 7z" {}
            }
            @for &Arrow { from, to, ref route, is_routed } in &layout.arrows {
                path.edge.arc[!is_routed] d=(curve(route)) marker-end={ "url(#" (id) "-arrow)" }
                    data-from=(boxes[from].node.name.text) data-to=(boxes[to].node.name.text) {}
            }
            @for (it, centre) in boxes.iter().zip(&layout.centres) {
                g.node.unreachable[!it.node.is_reachable] data-block=(it.node.name.text)
                    tabindex="0" role="button"
                    transform=(format!("translate({:.1} {:.1})", centre.x, centre.y)) {
                    title { (it.node.name.text) }
                    rect x=(it.size.x / -2.0) y=(it.size.y / -2.0)
                        width=(it.size.x) height=(it.size.y) rx="6" {}
                    text y=(if it.phis.is_some() { -3.0 } else { 4.5 }) { (it.name) }
                    // The script adds each new φ once it has been placed.
                    @if it.phis.is_some() {
                        @let present = Phrase::join(&it.node.phis, " ").to_string();
                        text.phis y="13" data-phis=(present) {
                            @if !present.is_empty() { (clipped(&format!("φ {present}"))) }
                        }
                    }
                }
            }
        }
    };
    (picture, edges.len() - layout.arrows.len())
}

/// A path that rounds each corner of `route`.
fn curve(route: &[Point]) -> String {
    let [first, .., last] = route else { return String::new() };
    let mut path = format!("M{:.1} {:.1}", first.x, first.y);
    for window in route.windows(3) {
        let [before, corner, after] = [window[0], window[1], window[2]];
        if before.x == corner.x && corner.x == after.x {
            continue;
        }
        let halfway = |to: Point| ((corner.x + to.x) / 2.0, (corner.y + to.y) / 2.0);
        let ((x0, y0), (x1, y1)) = (halfway(before), halfway(after));
        write!(path, "L{x0:.1} {y0:.1}Q{:.1} {:.1} {x1:.1} {y1:.1}", corner.x, corner.y)
            .expect("a string takes every write");
    }
    path + &format!("L{:.1} {:.1}", last.x, last.y)
}
