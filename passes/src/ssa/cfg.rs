//! The control-flow graph: predecessors, and the orders of a depth-first search.

use super::ids::Block;
use crate::entity::{PrimaryMap, Span, ids};

const UNREACHABLE: u32 = u32::MAX;

/// The predecessors of each block, and the reachable blocks in reverse postorder.
///
/// See [`Dominators`](crate::Dominators) for an example.
#[derive(Clone, Debug, Default)]
pub struct Cfg {
    predecessors: Vec<Block>,
    /// Each block's range of `predecessors`.
    in_edges: PrimaryMap<Block, Span>,
    /// The reachable blocks in depth-first preorder, each with its parent in the search.
    spanning_tree: Vec<(Block, Block)>,
    reverse_postorder: Vec<Block>,
    rpo_indices: PrimaryMap<Block, u32>,
    /// The search's current path: each block with its number of unvisited successors.
    stack: Vec<(Block, usize)>,
}

impl Cfg {
    /// The source of each edge into `block`, in block order: twice, if two edges come from it.
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[self.in_edges[block].range()]
    }

    /// Whether a path leads from the entry to `block`.
    #[inline]
    pub fn is_reachable(&self, block: Block) -> bool {
        self.rpo_indices[block] != UNREACHABLE
    }

    /// Whether `block` has two or more distinct reachable predecessors.
    pub fn is_join(&self, block: Block) -> bool {
        block != Block::ENTRY
            && self.is_reachable(block)
            && self.unique_predecessor(block).is_none()
    }

    /// The reachable blocks, each before its successors except along retreating edges.
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.reverse_postorder
    }

    /// Requires `block_count > 0`, and every successor's index to be less than `block_count`.
    pub(crate) fn compute<'a>(
        &mut self,
        block_count: usize,
        successors: impl Fn(Block) -> &'a [Block],
    ) {
        self.collect_predecessors(block_count, &successors);
        self.search_depth_first(&successors);
    }

    /// A counting sort of the edges by target.
    fn collect_predecessors<'a>(
        &mut self,
        block_count: usize,
        successors: impl Fn(Block) -> &'a [Block],
    ) {
        self.in_edges.reset(block_count, Span::default());
        for from in ids(block_count) {
            successors(from).iter().for_each(|&to| self.in_edges[to].len += 1);
        }
        let mut edge_count = 0;
        for block in ids(block_count) {
            let empty = Span { start: edge_count, len: 0 };
            edge_count += std::mem::replace(&mut self.in_edges[block], empty).len;
        }
        self.predecessors.resize(edge_count as usize, Block::ENTRY);
        for from in ids(block_count) {
            for &to in successors(from) {
                self.predecessors[self.in_edges[to].range().end] = from;
                self.in_edges[to].len += 1;
            }
        }
    }

    /// Visits successors last to first, so that reverse postorder has them first to last.
    fn search_depth_first<'a>(&mut self, successors: impl Fn(Block) -> &'a [Block]) {
        self.rpo_indices.reset(self.in_edges.len(), UNREACHABLE);
        self.spanning_tree.clear();
        self.reverse_postorder.clear();
        self.discover(Block::ENTRY, Block::ENTRY, successors(Block::ENTRY).len());
        while let Some(&mut (from, ref mut unvisited_count)) = self.stack.last_mut() {
            if *unvisited_count == 0 {
                self.reverse_postorder.push(from);
                self.stack.pop();
                continue;
            }
            *unvisited_count -= 1;
            let to = successors(from)[*unvisited_count];
            if !self.is_reachable(to) {
                self.discover(to, from, successors(to).len());
            }
        }
        self.reverse_postorder.reverse();
        for (index, &block) in (0..).zip(&self.reverse_postorder) {
            self.rpo_indices[block] = index;
        }
    }

    #[inline(always)]
    fn discover(&mut self, block: Block, parent: Block, successor_count: usize) {
        self.rpo_indices[block] = 0;
        self.spanning_tree.push((block, parent));
        self.stack.push((block, successor_count));
    }

    #[inline]
    pub(crate) fn unreachable_blocks(&self) -> impl Iterator<Item = Block> + '_ {
        let count = self.block_count() - self.reverse_postorder.len();
        self.rpo_indices.ids().filter(|&block| !self.is_reachable(block)).take(count)
    }

    #[inline]
    pub(crate) fn block_count(&self) -> usize {
        self.rpo_indices.len()
    }

    /// The number of blocks plus the number of edges.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.block_count() + self.predecessors.len()
    }

    /// A reachable block's index in reverse postorder.
    #[inline]
    pub(crate) fn rpo_index(&self, block: Block) -> u32 {
        self.rpo_indices[block]
    }

    pub(crate) fn spanning_tree(&self) -> &[(Block, Block)] {
        &self.spanning_tree
    }

    #[inline]
    pub(crate) fn reachable_predecessors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.predecessors(block).iter().copied().filter(|&from| self.is_reachable(from))
    }

    /// Whether an edge between two reachable blocks goes back in reverse postorder. Back edges do.
    #[inline]
    pub(crate) fn is_retreating_edge(&self, from: Block, to: Block) -> bool {
        self.rpo_index(from) >= self.rpo_index(to)
    }

    /// The indices in [`predecessors(to)`](Self::predecessors) of the edges from `from`.
    #[inline]
    pub(crate) fn predecessor_indices(&self, from: Block, to: Block) -> std::ops::Range<usize> {
        let predecessors = self.predecessors(to);
        let start = predecessors.partition_point(|&predecessor| predecessor < from);
        start..start + predecessors[start..].iter().take_while(|&&other| other == from).count()
    }

    /// The only reachable predecessor of `block`, which may have several edges to it.
    #[inline]
    pub(crate) fn unique_predecessor(&self, block: Block) -> Option<Block> {
        let mut predecessors = self.reachable_predecessors(block);
        predecessors.next().filter(|&first| predecessors.all(|other| other == first))
    }
}
