//! Placing φ-functions, after Cytron, Ferrante, Rosen, Wegman and Zadeck, "Efficiently Computing
//! Static Single Assignment Form and the Control Dependence Graph" (1991).
//!
//! A definition in block `b` needs a φ in every block of `DF(b)`. A φ is a definition too, so a
//! worklist runs until no more are added.
//!
//! **Requires** the frontiers, and the blocks that define the variable. **Computes** the blocks where
//! it needs a φ in minimal form. For pruned form, `placement.rs` restricts each frontier to the
//! blocks where the variable is live.
//!
//! ```text
//! 0 → 1 → 2 → 3      x is assigned in block 2. DF(2) = {3}, so 3 gets a φ.
//!     ↑└──────┤      That defines x in 3, and DF(3) = {1}, so 1 gets a φ.
//!     └───────┘      DF(1) = {1}, which has one already.
//! ```

use super::frontiers::Frontiers;
use super::ids::Block;
use crate::entity::EntitySet;

/// A block that needs a φ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PhiSite {
    pub block: Block,
    /// The defining block in whose frontier it was found.
    pub frontier_of: Option<Block>,
}

/// Provides the dominance frontiers.
pub(crate) trait FrontierSource {
    /// `DF(block)`. It may omit blocks that an earlier call returned.
    fn frontier(&mut self, block: Block) -> impl Iterator<Item = Block>;
}

impl FrontierSource for &Frontiers {
    #[inline]
    fn frontier(&mut self, block: Block) -> impl Iterator<Item = Block> {
        self.of(block).iter().copied()
    }
}

/// Where one variable has φs.
#[derive(Default)]
pub(super) struct IteratedFrontier {
    pub sites: Vec<PhiSite>,
    worklist: Vec<Block>,
    is_defining: EntitySet<Block>,
    has_phi: EntitySet<Block>,
}

impl IteratedFrontier {
    /// Places the φs of the variable `x` that `blocks` define: the textbook's `Blocks(x)`.
    pub fn place(&mut self, blocks: &[Block], frontiers: &mut impl FrontierSource) {
        // The sets keep a block from being queued twice, or given two φs.
        self.is_defining.clear();
        self.has_phi.clear();
        self.sites.clear();
        self.worklist.clear();
        self.worklist.extend(blocks.iter().filter(|&&block| self.is_defining.insert(block)));

        let mut next = 0;
        while let Some(&definition) = self.worklist.get(next) {
            next += 1;
            for block in frontiers.frontier(definition) {
                if self.has_phi.insert(block) {
                    self.sites.push(PhiSite { block, frontier_of: Some(definition) });
                    if !self.is_defining.contains(block) {
                        self.worklist.push(block);
                    }
                }
            }
        }
    }

    /// The blocks that define the variable or have a φ for it.
    pub fn definitions(&self) -> &[Block] {
        &self.worklist
    }

    pub fn is_defined_in(&self, block: Block) -> bool {
        self.is_defining.contains(block)
    }

    pub fn has_phi(&self, block: Block) -> bool {
        self.has_phi.contains(block)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cfg, Dominators, examples};

    #[test]
    fn places_the_phis_of_the_module_example() {
        let cfg = Cfg::new(&examples::graph(&[&[1], &[2, 3], &[3], &[1]]));
        let frontiers = Frontiers::new(&cfg, &Dominators::new(&cfg));
        let (mut phis, [b1, b2, b3]) = (IteratedFrontier::default(), [1, 2, 3].map(Block::new));
        phis.place(&[b2], &mut &frontiers);
        let site = |block, frontier_of| PhiSite { block, frontier_of: Some(frontier_of) };
        assert_eq!(phis.sites, [site(b3, b2), site(b1, b3)]);
    }
}
