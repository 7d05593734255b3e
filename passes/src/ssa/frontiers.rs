//! Dominance frontiers, after Cooper and Torczon, *Engineering a Compiler*, section 9.3.2.
//!
//! The frontier of `n` is where its dominance ends: the joins that can be reached from `n`, but also
//! around it. A value that is defined in `n` meets other values there.
//!
//! **Requires** the dominator tree. **Computes** `DF(n)` for each reachable block.
//!
//! ```
//! # use ssa_passes::{Block, Cfg, Dominators, Frontiers, Function};
//! //   0 → 1 → 2 → 3      Block 1 heads a loop that 3 closes, so it is in its own frontier.
//! //       ↑└──────┤
//! //       └───────┘
//! # let mut function = Function::default();
//! # for successors in [&[1][..], &[2, 3], &[3], &[1]] {
//! #     let block = function.add_block();
//! #     function.set_successors(block, successors.iter().copied().map(Block::new));
//! # }
//! # let cfg = Cfg::new(&function);
//! let frontiers = Frontiers::new(&cfg, &Dominators::new(&cfg));
//! let [b0, b1, b2, b3] = [0, 1, 2, 3].map(Block::new);
//! assert_eq!([b0, b1, b2, b3].map(|block| frontiers.of(block)), [&[][..], &[b1], &[b3], &[b1]]);
//! ```

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::ids::Block;
use crate::entity::{Lists, SecondaryMap, ids};

/// `m` is in the frontier of `n` when `n` dominates a predecessor of `m`, but does not strictly
/// dominate `m`.
///
/// Deeply nested loops make the frontiers quadratic in size. See [`Dominators`] for an example.
#[derive(Clone, Debug, Default)]
pub struct Frontiers {
    frontiers: Lists<Block, Block>,
    last_added: SecondaryMap<Block, Option<Block>>,
}

impl Frontiers {
    /// The frontier of every block.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut frontiers = Self::default();
        frontiers.compute(cfg, dominators, usize::MAX);
        frontiers
    }

    /// The frontier of `block`, in block order.
    #[inline]
    pub fn of(&self, block: Block) -> &[Block] {
        &self.frontiers[block]
    }

    /// The algorithm, for one join: climb the tree from each predecessor, add the join to the
    /// frontier of every block passed, and stop at the join's immediate dominator.
    #[inline]
    fn add_join(&mut self, cfg: &Cfg, dominators: &Dominators, join: Block) {
        for predecessor in cfg.reachable_predecessors(join) {
            let mut runner = predecessor;
            // If an earlier runner added `join` here, it also added it to the blocks above.
            while Some(runner) != dominators.idom(join) && self.last_added[runner] != Some(join) {
                self.frontiers.add(runner, join);
                self.last_added[runner] = Some(join);
                runner = dominators.idom(runner).unwrap_or(runner);
            }
        }
    }

    /// Adds every join. Returns false if the frontiers have more than `max_size` members in total.
    pub(crate) fn compute(&mut self, cfg: &Cfg, dominators: &Dominators, max_size: usize) -> bool {
        self.frontiers.clear();
        self.last_added.reset(cfg.block_count());
        for join in ids(cfg.block_count()).filter(|&block| cfg.predecessors(block).len() > 1) {
            self.add_join(cfg, dominators, join);
            if self.frontiers.item_count() > max_size {
                return false;
            }
        }
        self.frontiers.group(cfg.block_count());
        true
    }
}
