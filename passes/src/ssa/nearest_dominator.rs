//! The nearest dominator of a block among a set of candidates, without climbing the tree.
//!
//! The candidates' subtrees are nested ranges of the preorder. Their bounds divide it into intervals
//! that each have one answer, and a binary search finds the interval.

use super::dominators::Dominators;
use super::ids::Block;

#[derive(Clone, Debug, Default)]
pub(crate) struct NearestDominator {
    /// Where each interval starts, and its answer. Of intervals with the same start, the last counts.
    intervals: Vec<(u32, Option<Block>)>,
    candidates: Vec<Block>,
    /// The candidates whose subtrees contain the current position.
    stack: Vec<Block>,
}

impl NearestDominator {
    /// `candidates` are reachable blocks, and may repeat.
    pub fn build(&mut self, dominators: &Dominators, candidates: impl Iterator<Item = Block>) {
        self.candidates.clear();
        self.candidates.extend(candidates);
        self.candidates.sort_unstable_by_key(|&block| dominators.subtree(block).start);
        self.intervals.clear();
        self.intervals.push((0, None));
        for index in 0..self.candidates.len() {
            let block = self.candidates[index];
            let start = dominators.subtree(block).start;
            self.close_before(dominators, start);
            self.stack.push(block);
            self.intervals.push((start, Some(block)));
        }
        self.close_before(dominators, u32::MAX);
    }

    fn close_before(&mut self, dominators: &Dominators, position: u32) {
        while let Some(closed) = self.stack.pop_if(|open| dominators.subtree(*open).end <= position)
        {
            self.intervals.push((dominators.subtree(closed).end, self.stack.last().copied()));
        }
    }

    /// The nearest candidate that dominates the reachable `block`, which may be itself.
    pub fn find(&self, dominators: &Dominators, block: Block) -> Option<Block> {
        let position = dominators.subtree(block).start;
        self.intervals[self.intervals.partition_point(|&(start, _)| start <= position) - 1].1
    }
}
