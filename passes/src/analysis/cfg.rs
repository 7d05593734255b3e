//! The control-flow graph of a [`Function`].

use crate::ir::Function;
use crate::ssa::Cfg;

impl Cfg {
    /// The graph of `function`.
    ///
    /// # Panics
    /// If the function has no block, or a successor is not one of its blocks.
    pub fn new(function: &Function) -> Self {
        let mut cfg = Self::default();
        cfg.compute_for(function);
        cfg
    }

    pub(crate) fn compute_for(&mut self, function: &Function) {
        self.compute(function.blocks().len(), |block| function.successors(block));
    }
}
