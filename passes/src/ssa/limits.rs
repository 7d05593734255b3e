//! Limits on the forms of SSA that can be quadratic in the function's size.

use super::cfg::Cfg;
use super::iterated_frontier::PhiSite;
use super::occurrences::Occurrences;
use crate::budget::Budget;
use crate::error::{Error, PHI_INPUT_LIMIT};
use crate::options::Form;

/// The joins that all variables may have per block and edge, and each variable per definition.
const JOINS_PER_ELEMENT: usize = 16;

/// Enforces [`PHI_INPUT_LIMIT`] while φs are placed in a form other than pruned.
pub(crate) struct PhiCounter {
    form: Form,
    uncounted_variables: u64,
    phis: u64,
    inputs: u64,
}

impl PhiCounter {
    pub fn new(form: Form, variable_count: usize) -> Self {
        Self { form, uncounted_variables: variable_count as u64, phis: 0, inputs: 0 }
    }

    /// Counts the φs of one variable.
    pub fn add(&mut self, cfg: &Cfg, sites: &[PhiSite]) -> Result<(), Error> {
        let multiplier = match self.form {
            Form::Pruned => return Ok(()),
            // Every variable gets the same φs, so the first determines the total.
            Form::Maximal => std::mem::take(&mut self.uncounted_variables),
            Form::Minimal | Form::SemiPruned => 1,
        };
        let input_count: usize = sites.iter().map(|site| cfg.predecessors(site.block).len()).sum();
        self.phis += multiplier * sites.len() as u64;
        self.inputs += multiplier * input_count as u64;
        let Self { form, phis, inputs, .. } = *self;
        if inputs > PHI_INPUT_LIMIT {
            return Err(Error::TooManyPhis { form, phis, inputs });
        }
        Ok(())
    }
}

/// Keeps linear the search for the joins at which debug information must end a variable's location.
/// Those are the sites of minimal form, whichever form is built.
pub(crate) struct JoinBudget(Budget);

impl JoinBudget {
    pub fn new(cfg: &Cfg) -> Self {
        Self(Budget::linear(JOINS_PER_ELEMENT, cfg.size()))
    }

    /// Adds the share of one more variable, and returns the budget for its search.
    pub fn extend_for(&mut self, variable: Occurrences) -> &mut Budget {
        self.0.add(JOINS_PER_ELEMENT * variable.definitions.len());
        &mut self.0
    }
}
