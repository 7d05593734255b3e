//! Liveness of one variable: a backward search from each exposed use that stops at definitions.

use super::cfg::Cfg;
use super::ids::Block;
use super::occurrences::Occurrences;
use crate::budget::{Budget, Exhausted};
use crate::entity::EntitySet;

/// The blocks on entry to which one variable is live.
#[derive(Clone, Debug, Default)]
pub(crate) struct LiveBlocks {
    blocks: Vec<Block>,
    live: EntitySet<Block>,
    defines: EntitySet<Block>,
}

impl LiveBlocks {
    /// Spends one unit of the budget on each edge into a live block.
    pub fn compute(
        &mut self,
        cfg: &Cfg,
        variable: Occurrences,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.live.clear();
        self.defines.clear();
        for &block in variable.definitions {
            self.defines.insert(block);
        }
        self.blocks.clear();
        self.blocks.extend(variable.exposed_uses.iter().filter(|&&block| self.live.insert(block)));
        let mut next = 0;
        while let Some(&block) = self.blocks.get(next) {
            next += 1;
            budget.spend(cfg.predecessors(block).len())?;
            for from in cfg.reachable_predecessors(block) {
                if !self.defines.contains(from) && self.live.insert(from) {
                    self.blocks.push(from);
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn contains(&self, block: Block) -> bool {
        self.live.contains(block)
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }
}
