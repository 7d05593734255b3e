//! Liveness of the slots of a [`Function`].

use super::accesses::Accesses;
use crate::budget::Budget;
use crate::entity::Lists;
use crate::ir::{Block, Function, Value};
use crate::ssa::{Cfg, LiveBlocks, Variable};

/// Where each slot of the entry block is live: where some path leads to a load before any store.
///
/// Only reachable loads and stores that name the slot count, so the answer is exact for a slot
/// whose address goes nowhere else. See [`ReachingDefinitions`](super::ReachingDefinitions) for an
/// example.
#[derive(Clone, Debug)]
pub struct Liveness {
    accesses: Accesses,
    live_in: Lists<Variable, Block>,
}

impl Liveness {
    /// The liveness of every slot. Its size can be the slots times the blocks.
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let accesses = Accesses::new(function, cfg);
        let (mut live, mut live_in) = (LiveBlocks::default(), Lists::default());
        for variable in accesses.variables() {
            Budget::unlimited(|budget| live.compute(cfg, accesses.occurrences(variable), budget));
            let mut blocks = live.blocks().to_vec();
            blocks.sort_unstable();
            blocks.into_iter().for_each(|block| live_in.add(variable, block));
        }
        live_in.group(accesses.count());
        Self { accesses, live_in }
    }

    /// The blocks on entry to which `slot` is live, in block order.
    pub fn live_in(&self, slot: Value) -> &[Block] {
        self.accesses.variable(slot).map_or(&[], |variable| &self.live_in[variable])
    }
}
