//! Dominance frontiers on demand, for functions where storing them would take quadratic space.
//!
//! The frontier of `b` is the targets of the edges that leave `b`'s subtree for a block no deeper
//! than `b` (Sreedhar and Gao). With the edges sorted by their source's preorder index, a
//! subtree's edges are a range, and a tree of minimum depths finds each in logarithmic time.

use std::ops::Range;

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::ids::Block;
use super::iterated_frontier::FrontierSource;

/// The depth of an edge that no query may find.
const REMOVED: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct FrontierIndex {
    /// Each edge's source, as its preorder index, and its target.
    edges: Vec<(u32, Block)>,
    /// A segment tree of minima, rooted at 1, whose leaves are the depths of the edges' targets.
    min_depths: Vec<u32>,
    removed_edges: Vec<usize>,
}

impl FrontierIndex {
    /// Indexes the edges into `targets`. Queries find no other block.
    pub fn build(&mut self, cfg: &Cfg, dominators: &Dominators, targets: &[Block]) {
        self.edges.clear();
        self.removed_edges.clear();
        for &to in targets {
            let sources =
                cfg.reachable_predecessors(to).filter(|&from| Some(from) != dominators.idom(to));
            self.edges.extend(sources.map(|from| (dominators.subtree(from).start, to)));
        }
        self.edges.sort_unstable();
        let leaf_count = self.edges.len().next_power_of_two();
        self.min_depths.clear();
        self.min_depths.resize(2 * leaf_count, REMOVED);
        for edge in 0..self.edges.len() {
            self.set_depth(edge, dominators.depth(self.edges[edge].1));
        }
    }

    /// Removes one edge into the frontier of `block` from the index, and returns its target.
    /// An iterated frontier thus visits each edge once, however many blocks share it.
    fn pop_edge(&mut self, dominators: &Dominators, block: Block) -> Option<Block> {
        let subtree = dominators.subtree(block);
        let first_from = |index: u32| self.edges.partition_point(|&(source, _)| source < index);
        let query = first_from(subtree.start)..first_from(subtree.end);
        let edge = self.find_edge(1, 0..self.leaf_count(), &query, dominators.depth(block))?;
        self.set_depth(edge, REMOVED);
        self.removed_edges.push(edge);
        Some(self.edges[edge].1)
    }

    /// Restores every removed edge, for the frontiers of the next variable.
    pub fn restore<'a>(&'a mut self, dominators: &'a Dominators) -> impl FrontierSource + 'a {
        while let Some(edge) = self.removed_edges.pop() {
            self.set_depth(edge, dominators.depth(self.edges[edge].1));
        }
        (self, dominators)
    }

    fn leaf_count(&self) -> usize {
        self.min_depths.len() / 2
    }

    /// The first edge of `query` whose target is no deeper than `depth`. `node` covers `covered`.
    fn find_edge(
        &self,
        node: usize,
        covered: Range<usize>,
        query: &Range<usize>,
        depth: u32,
    ) -> Option<usize> {
        if self.min_depths[node] > depth || covered.end <= query.start || query.end <= covered.start
        {
            return None;
        }
        if covered.len() == 1 {
            return Some(covered.start);
        }
        let middle = covered.start.midpoint(covered.end);
        self.find_edge(2 * node, covered.start..middle, query, depth)
            .or_else(|| self.find_edge(2 * node + 1, middle..covered.end, query, depth))
    }

    fn set_depth(&mut self, edge: usize, depth: u32) {
        let mut node = self.leaf_count() + edge;
        self.min_depths[node] = depth;
        while node > 1 {
            node /= 2;
            self.min_depths[node] = self.min_depths[2 * node].min(self.min_depths[2 * node + 1]);
        }
    }
}

impl FrontierSource for (&mut FrontierIndex, &Dominators) {
    fn frontier(&mut self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::from_fn(move || self.0.pop_edge(self.1, block))
    }
}
