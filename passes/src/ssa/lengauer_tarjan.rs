//! Lengauer and Tarjan's "A Fast Algorithm for Finding Dominators in a Flowgraph", in its simple
//! form: O(m log n) on every graph. A vertex is a block's index in depth-first preorder.

use super::cfg::Cfg;
use super::ids::Block;
use super::iterative_dominators::Idoms;
use crate::entity::{Id, PrimaryMap, id, ids};

id! { Vertex }

#[derive(Clone, Copy)]
struct Node {
    semidominator: Vertex,
    ancestor: Option<Vertex>,
    /// The vertex with the minimum semidominator on the path from this one to `ancestor`.
    label: Vertex,
    idom: Vertex,
    /// The bucket is a linked list of the vertices that this one semidominates.
    first_in_bucket: Option<Vertex>,
    next_in_bucket: Option<Vertex>,
}

/// The processed part of the depth-first spanning tree, with path compression.
#[derive(Default)]
struct Forest {
    nodes: PrimaryMap<Vertex, Node>,
    path: Vec<(Vertex, Vertex)>,
}

impl Forest {
    /// The paper's `EVAL`: the vertex with the minimum semidominator on the path from `vertex` up to,
    /// but not including, the root of its tree.
    fn evaluate(&mut self, vertex: Vertex) -> Vertex {
        let Self { nodes, path } = self;
        let mut top = vertex;
        while let Some(next) = nodes[top].ancestor.filter(|&next| nodes[next].ancestor.is_some()) {
            path.push((top, next));
            top = next;
        }
        while let Some((child, parent)) = path.pop() {
            if nodes[nodes[parent].label].semidominator < nodes[nodes[child].label].semidominator {
                nodes[child].label = nodes[parent].label;
            }
            nodes[child].ancestor = nodes[parent].ancestor;
        }
        nodes[vertex].label
    }
}

/// Sets the immediate dominator of every reachable block but the entry.
pub(super) fn compute(cfg: &Cfg, idoms: &mut Idoms) {
    let tree = cfg.spanning_tree();
    let (mut vertices, mut forest) = (PrimaryMap::<Block, Vertex>::default(), Forest::default());
    vertices.reset(cfg.block_count(), Vertex::default());
    forest.nodes.reserve(tree.len());
    for (vertex, &(block, _)) in ids(tree.len()).zip(tree) {
        vertices[block] = forest.nodes.push(Node {
            semidominator: vertex,
            ancestor: None,
            label: vertex,
            idom: vertex,
            first_in_bucket: None,
            next_in_bucket: None,
        });
    }

    for vertex in forest.nodes.ids().skip(1).rev() {
        let (block, parent) = (tree[vertex.index()].0, vertices[tree[vertex.index()].1]);
        let mut semidominator = vertex;
        for predecessor in cfg.reachable_predecessors(block) {
            let minimum = forest.evaluate(vertices[predecessor]);
            semidominator = semidominator.min(forest.nodes[minimum].semidominator);
        }
        let next_in_bucket = forest.nodes[semidominator].first_in_bucket.replace(vertex);
        let node = &mut forest.nodes[vertex];
        *node = Node { semidominator, ancestor: Some(parent), next_in_bucket, ..*node };

        while let Some(member) = forest.nodes[parent].first_in_bucket {
            forest.nodes[parent].first_in_bucket = forest.nodes[member].next_in_bucket;
            let minimum = forest.evaluate(member);
            // If a path bypasses `parent`, `member` has the idom of `minimum`; the last loop copies it.
            let is_bypassed = forest.nodes[minimum].semidominator < parent;
            forest.nodes[member].idom = if is_bypassed { minimum } else { parent };
        }
    }

    let nodes = &mut forest.nodes;
    for vertex in nodes.ids().skip(1) {
        if nodes[vertex].idom != nodes[vertex].semidominator {
            nodes[vertex].idom = nodes[nodes[vertex].idom].idom;
        }
        idoms[tree[vertex.index()].0] = Some(tree[nodes[vertex].idom.index()].0);
    }
}
