//! SSA construction from start to end, for a function that is described by plain arrays.

use super::dominators::{ChildOrder, TreeStep};
use super::form::{Definition, PhiData, SsaForm};
use super::ids::{Access, Block, Variable};
use super::iterated_frontier::PhiSite;
use super::limits::{JoinBudget, PhiCounter};
use super::occurrences::OccurrenceTable;
use super::placement::{Placement, may_need_phis};
use super::rename::PlacedPhi;
use crate::entity::{PrimaryMap, SecondaryMap, Span};
use crate::error::Error;
use crate::options::Form;

#[derive(Clone, Copy)]
struct AccessData {
    variable: Variable,
    is_definition: bool,
}

#[derive(Clone, Copy)]
struct BlockData {
    /// Its range of `SsaBuilder::successors`.
    successors: Span,
    /// The ids of its accesses.
    accesses: Span,
}

/// Computes SSA form from a CFG and each block's definitions and uses. See [the module](super).
///
/// [`clear`](Self::clear) keeps the allocations, so use one builder for many functions.
#[derive(Default)]
pub struct SsaBuilder {
    /// False for a variable that has been excluded.
    is_included: PrimaryMap<Variable, bool>,
    blocks: PrimaryMap<Block, BlockData>,
    successors: Vec<Block>,
    accesses: PrimaryMap<Access, AccessData>,
    dead_join_requests: Vec<Variable>,
    /// The first invalid call, which `build` reports.
    error: Option<Error>,

    occurrences: OccurrenceTable,
    placement: Placement,
    /// For each block, the predecessor that last gave its φs their inputs.
    last_predecessors: SecondaryMap<Block, Option<Block>>,
    result: SsaForm,
}

/// Describing the function.
impl SsaBuilder {
    /// Starts another function.
    pub fn clear(&mut self) {
        self.is_included.clear();
        self.blocks.clear();
        self.successors.clear();
        self.accesses.clear();
        self.dead_join_requests.clear();
        self.error = None;
    }

    /// Adds a variable, which is undefined at the entry.
    #[inline]
    pub fn add_variable(&mut self) -> Variable {
        self.is_included.push(true)
    }

    /// Gives `variable` no φs, for a client that learns late that it must stay in memory. The reaching
    /// definitions of its uses are then meaningless.
    pub fn exclude_variable(&mut self, variable: Variable) {
        if self.validate_variable(variable) {
            self.is_included[variable] = false;
        }
    }

    /// Starts a block, to which the following uses and definitions belong. The first is the entry.
    /// `successors` has one element for each edge, and may name blocks that are added later.
    #[inline]
    pub fn add_block(&mut self, successors: impl IntoIterator<Item = Block>) -> Block {
        self.blocks.push(BlockData {
            successors: Span::append(&mut self.successors, successors),
            accesses: Span { start: self.accesses.len() as u32, len: 0 },
        })
    }

    /// Replaces the successors of `block`, for a client that numbers its blocks as it adds them.
    #[inline]
    pub fn set_successors(&mut self, block: Block, successors: impl IntoIterator<Item = Block>) {
        if block.index() < self.blocks.len() {
            self.blocks[block].successors = Span::append(&mut self.successors, successors);
        } else {
            self.error.get_or_insert(Error::Malformed { block, fault: "is missing" });
        }
    }

    /// Appends a read of `variable` to the current block.
    #[inline]
    pub fn add_use(&mut self, variable: Variable) -> Access {
        self.add_access(AccessData { variable, is_definition: false })
    }

    /// Appends an assignment of `variable` to the current block. For `x = x + 1`, add the use first.
    #[inline]
    pub fn add_definition(&mut self, variable: Variable) -> Access {
        self.add_access(AccessData { variable, is_definition: true })
    }

    /// Has [`build`](Self::build) compute [`SsaForm::dead_joins`] for `variable`.
    pub fn request_dead_joins(&mut self, variable: Variable) {
        self.validate_variable(variable);
        self.dead_join_requests.push(variable);
    }

    #[inline]
    fn add_access(&mut self, access: AccessData) -> Access {
        self.validate_variable(access.variable);
        match self.blocks.ids().next_back() {
            Some(block) => self.blocks[block].accesses.len += 1,
            None => self.record_error("must be added before the first use or definition"),
        }
        self.accesses.push(access)
    }

    #[inline]
    fn validate_variable(&mut self, variable: Variable) -> bool {
        let is_valid = variable.index() < self.is_included.len();
        if !is_valid {
            self.record_error("names a variable that has not been added");
        }
        is_valid
    }

    #[cold]
    fn record_error(&mut self, fault: &'static str) {
        let block = self.blocks.ids().next_back().unwrap_or(Block::ENTRY);
        self.error.get_or_insert(Error::Malformed { block, fault });
    }
}

/// The algorithm.
impl SsaBuilder {
    /// Places the φs of `form`, and finds the definition that reaches each use.
    ///
    /// Pruned form has a φ wherever live definitions meet. The builder does not see values, so such a
    /// φ may still merge equal ones.
    ///
    /// # Errors
    /// [`Error::Malformed`] if there is no block, an edge leads to the entry or to a block that does
    /// not exist, or an access names no variable or precedes the first block.
    /// [`Error::TooManyPhis`] if a form other than pruned is too large.
    pub fn build(&mut self, form: Form) -> Result<&SsaForm, Error> {
        self.validate()?;
        let SsaForm { cfg, dominators, .. } = &mut self.result;
        let successors = |block: Block| &self.successors[self.blocks[block].successors.range()];
        cfg.compute(self.blocks.len(), successors);
        dominators.compute(cfg, ChildOrder::Layout, |_, _| {});
        self.collect_occurrences();
        self.place_phis(form)?;
        self.rename();
        self.find_dead_joins();
        Ok(&self.result)
    }

    fn validate(&self) -> Result<(), Error> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        if self.blocks.len() == 0 {
            return Err(Error::Malformed { block: Block::ENTRY, fault: "is missing" });
        }
        let is_valid = |successor: &Block| (1..self.blocks.len()).contains(&successor.index());
        let has_invalid_edge = |&block: &Block| {
            !self.successors[self.blocks[block].successors.range()].iter().all(is_valid)
        };
        let fault = "leads to the entry, or to a block that does not exist";
        let invalid_block = self.blocks.ids().find(has_invalid_edge);
        invalid_block.map_or(Ok(()), |block| Err(Error::Malformed { block, fault }))
    }

    fn collect_occurrences(&mut self) {
        self.occurrences.reset(self.is_included.len());
        // Without a join there is no φ, whatever the occurrences are.
        let blocks = self.result.cfg.reverse_postorder();
        let has_join = self.successors.len() >= blocks.len();
        for &block in if has_join { blocks } else { &[] } {
            for access in self.blocks[block].accesses.range().map(Access::new) {
                let AccessData { variable, is_definition } = self.accesses[access];
                if is_definition {
                    self.occurrences.add_definition(variable, block);
                } else {
                    self.occurrences.add_use(variable, block);
                }
            }
        }
        self.occurrences.finish(self.is_included.len());
    }

    fn place_phis(&mut self, form: Form) -> Result<(), Error> {
        let SsaForm { cfg, dominators, renamer, phis, phi_inputs, .. } = &mut self.result;
        let variables = self.is_included.ids().filter(|&variable| self.is_included[variable]);
        let mut counter = PhiCounter::new(form, variables.clone().count());
        self.placement.invalidate();
        renamer.clear();
        phis.clear();
        phi_inputs.clear();
        for variable in variables {
            let occurrences = self.occurrences.get(variable);
            if !may_need_phis(dominators, form, occurrences) {
                continue;
            }
            let sites = self.placement.place(cfg, dominators, form, occurrences);
            counter.add(cfg, sites)?;
            for &PhiSite { block, .. } in sites {
                // The inputs from unreachable predecessors stay undefined.
                let undefined = cfg.predecessors(block).iter().map(|_| Definition::Undefined);
                let inputs = Span::append(phi_inputs, undefined);
                let phi = phis.push(PhiData { block, variable, inputs });
                renamer.phis.add(block, PlacedPhi { variable, phi });
            }
        }
        renamer.phis.group(cfg.block_count());
        Ok(())
    }

    fn rename(&mut self) {
        let SsaForm { cfg, dominators, renamer, phis, phi_inputs, reaching_definitions, .. } =
            &mut self.result;
        reaching_definitions.reset(self.accesses.len(), Definition::Undefined);
        self.last_predecessors.reset(self.blocks.len());
        for step in dominators.walk() {
            let TreeStep::Enter(block) = step else {
                renamer.leave_block();
                continue;
            };
            renamer.enter_block(block);
            for access in self.blocks[block].accesses.range().map(Access::new) {
                let AccessData { variable, is_definition } = self.accesses[access];
                if is_definition {
                    renamer.define(variable, Definition::Access(access));
                } else {
                    reaching_definitions[access] =
                        renamer.current_name(variable).unwrap_or_default();
                }
            }
            for &successor in &self.successors[self.blocks[block].successors.range()] {
                // Parallel edges get the same inputs, so the first fills in those of all.
                if renamer.phis[successor].is_empty()
                    || self.last_predecessors[successor].replace(block) == Some(block)
                {
                    continue;
                }
                let edges = cfg.predecessor_indices(block, successor);
                for (PlacedPhi { phi, .. }, name) in renamer.phi_inputs(successor) {
                    phi_inputs[phis[phi].inputs.range()][edges.clone()]
                        .fill(name.unwrap_or_default());
                }
            }
        }
    }

    fn find_dead_joins(&mut self) {
        let SsaForm { cfg, dominators, renamer, dead_joins, dead_join_blocks, .. } =
            &mut self.result;
        let mut budget = JoinBudget::new(cfg);
        dead_joins.clear();
        dead_join_blocks.clear();
        for &variable in &self.dead_join_requests {
            let occurrences = self.occurrences.get(variable);
            let budget = budget.extend_for(occurrences);
            if let Ok(sites) = self.placement.place_minimal(cfg, dominators, occurrences, budget) {
                let joins = sites.iter().map(|site| site.block);
                let dead = joins.filter(|&join| !renamer.has_phi(join, variable));
                dead_joins[variable] = Some(Span::append(dead_join_blocks, dead));
            }
        }
    }
}
