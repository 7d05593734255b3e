//! The edges between blocks, seen from both ends.
//!
//! An edge has a *position* among the edges into its target, and the φs there have their inputs in
//! that order. When an edge goes, the last takes its position, so the cost of a change does not
//! depend on how many neighbours the edge has.

use super::ids::Block;
use crate::entity::{Id, PrimaryMap, Span, id, ids};

id! {
    /// An edge of the CFG. It keeps its id when it is redirected.
    pub(crate) Edge
}

#[derive(Clone, Copy, Debug, Default)]
struct Vertex {
    /// The ids of the edges that leave the block.
    exits: Span,
    /// Its part of `entries` and `predecessors`, which has room for `capacity` edges.
    entries: Span,
    capacity: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    vertices: PrimaryMap<Block, Vertex>,
    /// By edge.
    targets: Vec<Block>,
    positions: Vec<u32>,
    /// The edges into each block, and their sources.
    entries: Vec<Edge>,
    predecessors: Vec<Block>,
}

/// Reading. Only `successors` and `exits` are known before [`find_in_edges`](Self::find_in_edges).
impl Graph {
    #[inline]
    pub fn successors(&self, block: Block) -> &[Block] {
        &self.targets[self.vertices[block].exits.range()]
    }

    /// The edges out of `block`, in the order of its successors.
    #[inline]
    pub fn out_edges(
        &self,
        block: Block,
    ) -> impl DoubleEndedIterator<Item = Edge> + ExactSizeIterator + Clone + use<> {
        self.vertices[block].exits.range().map(Edge::new)
    }

    /// The edges into `block`, by position.
    #[inline]
    pub fn in_edges(&self, block: Block) -> &[Edge] {
        &self.entries[self.vertices[block].entries.range()]
    }

    /// The sources of those edges.
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[self.vertices[block].entries.range()]
    }

    #[inline]
    pub fn source(&self, edge: Edge) -> Block {
        self.predecessors[self.cell(edge)]
    }

    #[inline]
    pub fn target(&self, edge: Edge) -> Block {
        self.targets[edge.index()]
    }

    #[inline]
    pub fn position(&self, edge: Edge) -> usize {
        self.positions[edge.index()] as usize
    }

    /// Which successor of its source the edge leads to.
    #[inline]
    pub fn successor_index(&self, edge: Edge) -> usize {
        edge.index() - self.vertices[self.source(edge)].exits.start as usize
    }

    /// An edge from one block to another. It looks no further than the shorter of the two lists.
    pub fn between(&self, from: Block, to: Block) -> Option<Edge> {
        self.out_edges(from).zip(self.in_edges(to)).find_map(|(exit, &entry)| {
            let by_entry = (self.source(entry) == from).then_some(entry);
            (self.target(exit) == to).then_some(exit).or(by_entry)
        })
    }

    #[inline]
    fn cell(&self, edge: Edge) -> usize {
        self.vertices[self.target(edge)].entries.start as usize + self.position(edge)
    }
}

/// Building.
impl Graph {
    pub(super) fn clear(&mut self) {
        self.vertices.clear();
        self.targets.clear();
    }

    #[inline]
    pub(super) fn add_block(&mut self) {
        self.vertices.push(Vertex::default());
    }

    /// The targets need not exist yet.
    #[inline]
    pub(super) fn set_successors(&mut self, block: Block, to: impl IntoIterator<Item = Block>) {
        self.vertices[block].exits = Span::append(&mut self.targets, to);
    }

    /// Lists the edges into each block, in the order of their sources.
    pub fn find_in_edges(&mut self) {
        let blocks = ids::<Block>(self.vertices.len());
        blocks.clone().for_each(|block| self.vertices[block].entries.len = 0);
        self.positions.resize(self.targets.len(), 0);
        for from in blocks.clone() {
            for edge in self.vertices[from].exits.range() {
                let entries = &mut self.vertices[self.targets[edge]].entries;
                self.positions[edge] = entries.len;
                entries.len += 1;
            }
        }
        let mut end = 0;
        for block in blocks.clone() {
            let Vertex { entries, capacity, .. } = &mut self.vertices[block];
            (entries.start, *capacity) = (end, entries.len);
            end += entries.len;
        }
        self.entries.resize(end as usize, Edge::default());
        self.predecessors.resize(end as usize, Block::ENTRY);
        for from in blocks {
            self.out_edges(from).for_each(|edge| self.fill_cell(edge, from));
        }
    }

    #[inline]
    fn fill_cell(&mut self, edge: Edge, from: Block) {
        let cell = self.cell(edge);
        (self.entries[cell], self.predecessors[cell]) = (edge, from);
    }
}

/// Changing.
impl Graph {
    /// Gives `block`, whose edges have all been detached, `count` new ones to attach.
    pub(super) fn renew_exits(&mut self, block: Block, count: usize) {
        self.set_successors(block, (0..count).map(|_| block));
        self.positions.resize(self.targets.len(), 0);
    }

    /// Makes `edge` the last edge into `to`.
    pub(super) fn attach(&mut self, edge: Edge, from: Block, to: Block) {
        let Vertex { entries, capacity, .. } = &mut self.vertices[to];
        if entries.len == *capacity {
            let start = self.entries.len();
            *capacity = 2 * entries.len + 1;
            self.entries.extend_from_within(entries.range());
            self.predecessors.extend_from_within(entries.range());
            self.entries.resize(start + *capacity as usize, edge);
            self.predecessors.resize(start + *capacity as usize, from);
            entries.start = start as u32;
        }
        (self.targets[edge.index()], self.positions[edge.index()]) = (to, entries.len);
        entries.len += 1;
        self.fill_cell(edge, from);
    }

    /// Takes `edge` from its target, whose last edge takes its position.
    pub(super) fn detach(&mut self, edge: Edge) {
        let to = self.target(edge);
        let last = *self.in_edges(to).last().expect("the edge is one of them");
        let from = self.source(last);
        self.positions[last.index()] = self.positions[edge.index()];
        self.fill_cell(last, from);
        self.vertices[to].entries.len -= 1;
    }

    /// `to` has no edges of its own, and takes those that leave `from`.
    pub(super) fn move_out_edges(&mut self, from: Block, to: Block) {
        self.vertices[to].exits = std::mem::take(&mut self.vertices[from].exits);
        self.out_edges(to).for_each(|edge| self.fill_cell(edge, to));
    }

    /// Puts the edges into `block` in the order of their sources, and returns the old position of each.
    pub(super) fn sort_in_edges(&mut self, block: Block) -> Vec<usize> {
        let describe = |&edge: &Edge| (self.source(edge), edge, self.position(edge));
        let mut entries: Vec<_> = self.in_edges(block).iter().map(describe).collect();
        entries.sort_unstable();
        for (position, &(from, edge, _)) in (0..).zip(&entries) {
            self.positions[edge.index()] = position;
            self.fill_cell(edge, from);
        }
        entries.into_iter().map(|(_, _, position)| position).collect()
    }
}
