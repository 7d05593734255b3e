//! Where a graph's boxes and arrows go. The `dagre` crate arranges them in layers.
//!
//! Only this file knows that crate. It is young, but the alternatives do not do the job:
//! `rust-sugiyama` 0.4 and `dagre-rs` 0.1 route no edges, and `layout-rs` 0.1.3 gives its edges only
//! as calls to a drawing back end.

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

const MARGIN: f64 = 12.0;
/// The least space between two boxes of a layer.
const GAP: f64 = 20.0;
// The crate's time grows with the edges, and with the layers that they cross in all.
const ROUTED_EDGES: usize = 800;
const ROUTED_LAYERS: usize = 3000;
const DRAWN_EDGES: usize = 3000;

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    /// From the rim of one box to the rim of the other.
    pub route: Vec<Point>,
    /// Whether the route avoids the boxes. In a tangled graph, the longest are plain arcs.
    pub is_routed: bool,
}

pub(super) struct Layout {
    /// The top left one of the whole picture.
    pub corner: Point,
    pub size: Point,
    /// The centre of each box.
    pub centres: Vec<Point>,
    /// One for each edge, but for the longest of a very dense graph.
    pub arrows: Vec<Arrow>,
}

/// `edges` name their boxes by index. Of the two boxes of an edge, the earlier one goes above.
pub(super) fn arrange(sizes: &[Point], edges: &[(usize, usize)]) -> Layout {
    let (routed, arcs) = choose_edges(sizes.len(), edges);
    let (centres, mut arrows) = run_dagre(sizes, &routed);
    let rim = |it: usize, down: f64| Point {
        x: centres[it].x + sizes[it].x / 2.0,
        y: centres[it].y + sizes[it].y * down,
    };
    arrows.extend(arcs.into_iter().map(|(from, to)| {
        let route = arc(rim(from, 0.25), rim(to, -0.25));
        Arrow { from, to, route, is_routed: from == to }
    }));

    // The crate's own bounds leave out the edges that swing around the boxes.
    let corners = centres.iter().zip(sizes).flat_map(|(centre, size)| {
        [-0.5, 0.5].map(|half| Point { x: centre.x + half * size.x, y: centre.y + half * size.y })
    });
    let points: Vec<Point> =
        corners.chain(arrows.iter().flat_map(|arrow| arrow.route.iter().copied())).collect();
    let extreme = |pick: fn(f64, f64) -> f64| {
        let picked = |a: Point, b: Point| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) };
        points.iter().copied().reduce(picked).unwrap_or_default()
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let corner = Point { x: low.x - MARGIN, y: low.y - MARGIN };
    let size = Point { x: high.x + MARGIN - corner.x, y: high.y + MARGIN - corner.y };
    Layout { corner, size, centres, arrows }
}

type Edges = Vec<(usize, usize)>;

fn downward(&(from, to): &(usize, usize)) -> (usize, usize) {
    (from.min(to), from.max(to))
}

/// The shortest edges, for the crate to route, and those to draw as arcs. It loses a box's edge to
/// itself, so that is an arc.
fn choose_edges(box_count: usize, edges: &[(usize, usize)]) -> (Edges, Edges) {
    let (mut arcs, mut edges): (Edges, Edges) = edges.iter().partition(|(from, to)| from == to);
    edges.sort_by_key(downward);
    let mut layers = vec![0; box_count];
    for (above, below) in edges.iter().map(downward) {
        layers[below] = layers[below].max(layers[above] + 1);
    }
    let span = |&(from, to): &(usize, usize)| usize::abs_diff(layers[from], layers[to]);
    edges.sort_by_key(span);
    edges.truncate(DRAWN_EDGES);
    let affordable = edges.iter().take(ROUTED_EDGES).scan(ROUTED_LAYERS, |budget, edge| {
        budget.checked_sub(span(edge)).map(|left| *budget = left)
    });
    arcs.extend(edges.split_off(affordable.count()));
    // Their order decides which of two boxes goes left.
    edges.sort_by_key(downward);
    (edges, arcs)
}

fn run_dagre(sizes: &[Point], edges: &[(usize, usize)]) -> (Vec<Point>, Vec<Arrow>) {
    let kind = GraphOptions { directed: true, multigraph: true, compound: false };
    let mut graph: Graph<NodeLabel, EdgeLabel> = Graph::with_options(kind);
    for (index, size) in sizes.iter().enumerate() {
        let label = NodeLabel { width: size.x, height: size.y, ..NodeLabel::default() };
        graph.set_node(index.to_string(), Some(label));
    }
    // An edge that leads up is turned round, and may then lie beside one that leads down.
    let key = |edge: &(usize, usize)| {
        let (above, below) = downward(edge);
        (above.to_string(), below.to_string(), (above != edge.0).then_some("up"))
    };
    for (above, below, name) in edges.iter().map(key) {
        graph.set_edge(above, below, Some(EdgeLabel::default()), name);
    }
    let options = LayoutOptions {
        nodesep: GAP,
        edgesep: 14.0,
        ranksep: 30.0,
        // Keeps siblings in order, left to right, where that costs no crossing.
        tie_keep_first: true,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));

    let centre = |index: usize| {
        let node = graph.node(&index.to_string())?;
        Some(Point { x: node.x?, y: node.y? })
    };
    let arrow = |edge: &(usize, usize)| {
        let (above, below, name) = key(edge);
        let points = &graph.edge(&above, &below, name)?.points;
        let mut route: Vec<Point> = points.iter().map(|it| Point { x: it.x, y: it.y }).collect();
        if name.is_some() {
            route.reverse();
        }
        Some(Arrow { from: edge.0, to: edge.1, route, is_routed: true })
    };
    let centres: Option<_> = (0..sizes.len()).map(centre).collect();
    centres.zip(edges.iter().map(arrow).collect()).expect("every box and edge is placed")
}

/// A route that bulges to the right, the more the longer it is.
fn arc(start: Point, end: Point) -> Vec<Point> {
    let x = start.x.max(end.x) + 0.6 * GAP + 2.0 * (start.y - end.y).abs().sqrt();
    vec![start, Point { x, ..start }, Point { x, ..end }, end]
}
