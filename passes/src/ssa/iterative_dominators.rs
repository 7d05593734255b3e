//! Dominators, after Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001).
//!
//! `d` dominates `n` when every path from the entry to `n` passes through `d`. As data flow:
//!
//! ```text
//! Dom(entry) = {entry}        Dom(n) = {n} ∪ ⋂ Dom(p), over the predecessors p of n
//! ```
//!
//! A set is stored as its path up the dominator tree: `n`, `idom(n)`, and so on to the entry.
//!
//! **Requires** the blocks in reverse postorder. **Computes** each reachable block's immediate
//! dominator, once a round has changed nothing.
//!
//! ```
//! # use ssa_passes::{Block, Cfg, Dominators, Function};
//! //   0 → 1 → 2 → 3      Block 3 can be reached around 2, but not around 1.
//! //       └───────┘
//! # let mut function = Function::default();
//! # for successors in [&[1][..], &[2, 3], &[3], &[]] {
//! #     let block = function.add_block();
//! #     function.set_successors(block, successors.iter().copied().map(Block::new));
//! # }
//! let dominators = Dominators::new(&Cfg::new(&function));
//! let idom = |block| dominators.idom(Block::new(block)).map(Block::index);
//! assert_eq!([0, 1, 2, 3].map(idom), [None, Some(0), Some(1), Some(1)]);
//! ```

use super::cfg::Cfg;
use super::ids::Block;
use crate::entity::PrimaryMap;

/// Each block's immediate dominator. The entry is its own, and `None` is the set of all blocks.
pub(crate) type Idoms = PrimaryMap<Block, Option<Block>>;

pub(super) struct Iteration<'a> {
    cfg: &'a Cfg,
    pub idoms: &'a mut Idoms,
}

impl<'a> Iteration<'a> {
    /// `Dom(entry) = {entry}`, and every other set starts full.
    pub fn new(cfg: &'a Cfg, idoms: &'a mut Idoms) -> Self {
        idoms.reset(cfg.block_count(), None);
        idoms[Block::ENTRY] = Some(Block::ENTRY);
        Self { cfg, idoms }
    }

    /// Applies the equation to every block. Returns whether a set changed.
    pub fn run_round(&mut self) -> bool {
        let mut changed = false;
        for &block in &self.cfg.reverse_postorder()[1..] {
            // The full set is the identity of intersection.
            let mut idom = None;
            for &from in self.cfg.predecessors(block) {
                if self.idoms[from].is_some() {
                    idom = Some(self.intersect(from, idom.unwrap_or(from)));
                }
            }
            changed |= self.idoms[block] != idom;
            self.idoms[block] = idom;
        }
        changed
    }

    /// The intersection of two sets: the nearest common ancestor of `a` and `b` in the tree.
    #[inline(always)]
    fn intersect(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let deeper =
                if self.cfg.rpo_index(a) > self.cfg.rpo_index(b) { &mut a } else { &mut b };
            *deeper = self.idoms[*deeper].expect("a path up the tree ends at the entry");
        }
        a
    }
}
