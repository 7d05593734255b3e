//! φ-placement for one variable, in each form of SSA.
//!
//! Pruned form has two methods with one answer. Computing liveness first is slow for a long live
//! range; pruning afterwards is slow for a short one deep inside loops. They alternate with a growing
//! budget, so a variable costs a constant multiple of the faster method.

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::frontier_index::FrontierIndex;
use super::frontiers::Frontiers;
use super::ids::Block;
use super::iterated_frontier::{FrontierSource, IteratedFrontier, PhiSite};
use super::liveness::LiveBlocks;
use super::nearest_dominator::NearestDominator;
use super::occurrences::Occurrences;
use crate::budget::{Budget, Exhausted};
use crate::entity::EntitySet;
use crate::options::Form;

/// Frontiers are stored if they hold at most this many members for each block and edge.
const FRONTIER_MEMBERS_PER_ELEMENT: usize = 4;
/// The first budget of each pruning method, besides one unit for each occurrence.
const INITIAL_BUDGET: usize = 256;

#[derive(Default)]
pub(crate) struct Placement {
    is_prepared: bool,
    frontiers: Frontiers,
    frontiers_are_stored: bool,
    /// Used instead of `frontiers` when those are not stored.
    all_edges: FrontierIndex,
    live_edges: FrontierIndex,

    phis: IteratedFrontier,
    live: LiveBlocks,
    nearest: NearestDominator,
    worklist: Vec<Block>,
    is_used: EntitySet<Block>,
}

impl Placement {
    /// Must be called when the CFG or the order of the dominator tree has changed.
    pub fn invalidate(&mut self) {
        self.is_prepared = false;
    }

    pub fn is_prepared(&self) -> bool {
        self.is_prepared
    }

    /// The stored frontiers, unless they are too large.
    pub fn frontiers(&self) -> Option<&Frontiers> {
        self.frontiers_are_stored.then_some(&self.frontiers)
    }

    /// Computes the frontiers or their index, if that has not been done. Placement calls this itself.
    #[inline]
    pub fn prepare(&mut self, cfg: &Cfg, dominators: &Dominators) {
        if !self.is_prepared {
            self.prepare_within(
                cfg,
                dominators,
                50_000 + FRONTIER_MEMBERS_PER_ELEMENT * cfg.size(),
            );
        }
    }

    fn prepare_within(&mut self, cfg: &Cfg, dominators: &Dominators, max_members: usize) {
        self.frontiers_are_stored = self.frontiers.compute(cfg, dominators, max_members);
        if !self.frontiers_are_stored {
            self.all_edges.build(cfg, dominators, cfg.reverse_postorder());
        }
        self.is_prepared = true;
    }

    /// The φ sites of a variable that [`may_need_phis`].
    pub fn place(
        &mut self,
        cfg: &Cfg,
        dominators: &Dominators,
        form: Form,
        variable: Occurrences,
    ) -> &[PhiSite] {
        self.prepare(cfg, dominators);
        self.phis.sites.clear();
        match form {
            Form::Maximal => {
                let joins = cfg.reverse_postorder().iter().filter(|&&block| cfg.is_join(block));
                self.phis.sites.extend(joins.map(|&block| PhiSite { block, frontier_of: None }));
            }
            Form::Minimal | Form::SemiPruned => {
                Budget::unlimited(|budget| self.place_minimal(cfg, dominators, variable, budget));
            }
            Form::Pruned => self.place_pruned(cfg, dominators, variable),
        }
        &self.phis.sites
    }

    /// The sites of minimal form, unless finding them takes more than `budget`.
    pub fn place_minimal(
        &mut self,
        cfg: &Cfg,
        dominators: &Dominators,
        variable: Occurrences,
        budget: &mut Budget,
    ) -> Result<&[PhiSite], Exhausted> {
        self.prepare(cfg, dominators);
        let phis = &mut self.phis;
        if self.frontiers_are_stored {
            place_within(phis, variable, &self.frontiers, |_| true, budget)?;
        } else {
            place_within(phis, variable, self.all_edges.restore(dominators), |_| true, budget)?;
        }
        Ok(&self.phis.sites)
    }

    fn place_pruned(&mut self, cfg: &Cfg, dominators: &Dominators, variable: Occurrences) {
        let mut units = INITIAL_BUDGET + variable.definitions.len() + variable.exposed_uses.len();
        while self.prune_before_placing(cfg, dominators, variable, &mut Budget::new(units)).is_err()
            && self.prune_after_placing(cfg, dominators, variable, &mut Budget::new(units)).is_err()
        {
            units *= 4;
        }
    }

    /// The textbook's method: find where the variable is live, and place φs only there.
    fn prune_before_placing(
        &mut self,
        cfg: &Cfg,
        dominators: &Dominators,
        variable: Occurrences,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.live.compute(cfg, variable, budget)?;
        let (phis, is_live) = (&mut self.phis, |block: Block| self.live.contains(block));
        if self.frontiers_are_stored {
            return place_within(phis, variable, &self.frontiers, is_live, budget);
        }
        self.live_edges.build(cfg, dominators, self.live.blocks());
        place_within(phis, variable, self.live_edges.restore(dominators), is_live, budget)
    }

    /// Places the φs of minimal form, and keeps those whose value reaches a use.
    fn prune_after_placing(
        &mut self,
        cfg: &Cfg,
        dominators: &Dominators,
        variable: Occurrences,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.place_minimal(cfg, dominators, variable, budget)?;
        self.nearest.build(dominators, self.phis.definitions().iter().copied());
        let phi_at_end_of = |block: Block| {
            self.nearest.find(dominators, block).filter(|&found| !self.phis.is_defined_in(found))
        };
        let phi_at_start_of = |&block: &Block| {
            if self.phis.has_phi(block) {
                Some(block)
            } else {
                phi_at_end_of(dominators.idom(block)?)
            }
        };

        self.is_used.clear();
        self.worklist.clear();
        self.worklist.extend(variable.exposed_uses.iter().filter_map(phi_at_start_of));
        while let Some(block) = self.worklist.pop() {
            if self.is_used.insert(block) {
                budget.spend(cfg.predecessors(block).len())?;
                self.worklist.extend(cfg.reachable_predecessors(block).filter_map(phi_at_end_of));
            }
        }
        self.phis.sites.retain(|site| self.is_used.contains(site.block));
        Ok(())
    }
}

/// Runs the textbook's placement on the members of the frontiers for which `is_included` holds,
/// until `budget` is exhausted.
fn place_within(
    phis: &mut IteratedFrontier,
    variable: Occurrences,
    frontiers: impl FrontierSource,
    is_included: impl Fn(Block) -> bool,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let mut filtered = FilteredFrontiers { frontiers, is_included, budget, outcome: Ok(()) };
    phis.place(variable.definitions, &mut filtered);
    filtered.outcome
}

struct FilteredFrontiers<'a, F, W> {
    frontiers: F,
    is_included: W,
    budget: &'a mut Budget,
    outcome: Result<(), Exhausted>,
}

impl<F: FrontierSource, W: Fn(Block) -> bool> FrontierSource for FilteredFrontiers<'_, F, W> {
    #[inline]
    fn frontier(&mut self, block: Block) -> impl Iterator<Item = Block> {
        let Self { frontiers, is_included, budget, outcome } = self;
        let is_within_budget = move |_: &Block| {
            *outcome = budget.spend(1);
            outcome.is_ok()
        };
        frontiers.frontier(block).take_while(is_within_budget).filter(|&member| is_included(member))
    }
}

/// False for most variables, and known without the frontiers.
#[inline]
pub(crate) fn may_need_phis(dominators: &Dominators, form: Form, variable: Occurrences) -> bool {
    let is_global = !variable.exposed_uses.is_empty();
    match form {
        Form::Maximal | Form::Minimal => true,
        Form::SemiPruned => is_global,
        Form::Pruned => is_global && !has_one_dominating_definition(dominators, variable),
    }
}

/// Whether exactly one block defines the variable, and strictly dominates its exposed uses. No φ of
/// such a variable is live. Most parameters and temporaries are of this kind.
#[inline]
fn has_one_dominating_definition(dominators: &Dominators, variable: Occurrences) -> bool {
    let &[source] = variable.definitions else { return false };
    variable
        .exposed_uses
        .iter()
        .all(|&block| block != source && dominators.dominates(source, block))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Accesses;
    use crate::random::functions;

    fn blocks(sites: &[PhiSite]) -> Vec<Block> {
        let mut blocks: Vec<Block> = sites.iter().map(|site| site.block).collect();
        blocks.sort();
        blocks
    }

    /// One `Placement` serves all, so that state left from an earlier function is detected.
    #[test]
    fn every_method_places_the_same_phis() {
        let (placement, mut indexed_count) = (&mut Placement::default(), 0);
        for (seed, function, _) in functions() {
            let cfg = &Cfg::new(&function);
            let (dominators, accesses) = (&Dominators::new(cfg), Accesses::new(&function, cfg));
            let [stored, indexed] = [usize::MAX, 0].map(|members| {
                placement.prepare_within(cfg, dominators, members);
                indexed_count += usize::from(!placement.frontiers_are_stored);
                let sites = accesses.variables().map(|variable| {
                    let variable = accesses.occurrences(variable);
                    let [pruned, afterwards] =
                        [Placement::prune_before_placing, Placement::prune_after_placing].map(
                            |method| {
                                Budget::unlimited(|all| {
                                    method(placement, cfg, dominators, variable, all)
                                });
                                blocks(&placement.phis.sites)
                            },
                        );
                    assert_eq!(pruned, afterwards, "seed {seed}");
                    (pruned, blocks(placement.place(cfg, dominators, Form::Minimal, variable)))
                });
                sites.collect::<Vec<_>>()
            });
            assert_eq!(stored, indexed, "seed {seed}");
        }
        assert!(indexed_count > 300, "the index was used only {indexed_count} times");
    }
}
