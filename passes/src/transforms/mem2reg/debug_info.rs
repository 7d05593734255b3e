//! Debug records for promoted variables: at each store, and at each join.

use super::promotable::Promotable;
use super::rename::SlotRenamer;
use crate::context::FunctionContext;
use crate::entity::EntitySet;
use crate::ir::Flags;
use crate::ssa::{JoinBudget, PlacedPhi, Variable};

pub(super) fn describe_variables(
    context: &mut FunctionContext,
    renamer: &SlotRenamer,
    promotable: &Promotable,
) {
    let accesses = &renamer.accesses;
    let has_debug_info = |&variable: &Variable| {
        context.function.flags(accesses.slot(variable)).contains(Flags::HAS_DEBUG_INFO)
    };
    let variables: Vec<Variable> = promotable.variables().filter(has_debug_info).collect();
    if variables.is_empty() {
        return;
    }
    let (cfg, mut described) = (context.cfg(), EntitySet::default());
    let mut budget = JoinBudget::new(&cfg);
    for variable in variables {
        // A variable with too many joins is not described at all, which is never wrong.
        if describe_dead_joins(context, renamer, variable, &mut budget) {
            described.insert(variable);
        }
    }
    for &PlacedPhi { variable, phi } in renamer.names.phis.all() {
        if described.contains(variable) {
            context.function.describe_join(
                context.function.block_of(phi),
                accesses.slot(variable),
                phi,
            );
        }
    }
    for (variable, store) in accesses.stores() {
        if described.contains(variable) && cfg.is_reachable(context.function.block_of(store)) {
            let value = context.function.operands(store)[0];
            context.function.describe_store(store, accesses.slot(variable), value);
        }
    }
}

/// A dead variable gets no φ at a join, where a debugger would keep showing the value from one path.
/// Ends its location there. Returns false if `budget` is exhausted.
fn describe_dead_joins(
    context: &mut FunctionContext,
    renamer: &SlotRenamer,
    variable: Variable,
    budget: &mut JoinBudget,
) -> bool {
    let (slot, occurrences) =
        (renamer.accesses.slot(variable), renamer.accesses.occurrences(variable));
    let Some(sites) = context.minimal_sites(occurrences, budget.extend_for(occurrences)) else {
        return false;
    };
    for site in sites {
        if !renamer.names.has_phi(site.block, variable) {
            context.function.describe_join(site.block, slot, renamer.undefined[variable]);
        }
    }
    true
}
