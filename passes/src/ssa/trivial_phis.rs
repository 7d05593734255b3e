//! Removing φs that merge only one value, with LLVM's rules for `undef` and `poison`.
//!
//! `φ(x, x)` and `φ(x, itself)` are `x`. `φ(x, poison)` is `x` if `x` dominates the φ, and
//! `φ(x, undef)` only if `x` also cannot be poison. `φ(undef, poison)` is `undef`.

use super::cfg::Cfg;
use super::dominators::Dominators;
use super::ids::{Block, Variable};
use crate::entity::SecondaryMap;

/// How many values the proof that one is not poison may visit.
const MAX_POISON_SEARCH: usize = 32;

/// What kind of value a φ input is, and where it is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    /// `undef`.
    Undef,
    /// `poison`.
    Poison,
    /// An argument or another constant.
    Invariant,
    /// An instruction or a φ of this block.
    Instruction(Block),
    /// The result of a terminator, which exists only on the edge to this block.
    EdgeResult(Block),
}

/// The values of a function in SSA form. No method returns a value that has been replaced.
pub trait ValueGraph {
    /// Identifies a value.
    type Value: Copy + Eq;

    /// The function's CFG.
    fn cfg(&self) -> &Cfg;

    /// Its dominator tree.
    fn dominators(&self) -> &Dominators;

    /// Classifies `value`.
    fn kind(&self, value: Self::Value) -> ValueKind;

    /// The inputs of `phi`, in the order of [`Cfg::predecessors`].
    fn phi_inputs(&self, phi: Self::Value) -> impl Iterator<Item = Self::Value>;

    /// The values of which one must be poison for `value` to be. `None` if it may create poison.
    fn poison_sources(&mut self, value: Self::Value) -> Option<Vec<Self::Value>>;

    /// Whether the behaviour is undefined if `value` is poison when control reaches `block`. The
    /// search visits at most `limit` uses.
    fn is_poison_undefined_at(&mut self, value: Self::Value, block: Block, limit: usize) -> bool;

    /// Removes `phi`, and replaces its uses with `value`.
    fn replace_phi(&mut self, phi: Self::Value, value: Self::Value);

    /// Removes the trivial ones of `phis`, and those that this makes trivial. Returns whether there
    /// was one. Sweeps alternate in direction, since removing a loop's φ affects the enclosing loop,
    /// and removing a join's φ affects later joins.
    fn remove_trivial_phis(&mut self, mut phis: Vec<(Block, Self::Value)>) -> bool {
        let initial_count = phis.len();
        loop {
            let previous_count = phis.len();
            phis.retain(|&(block, phi)| !self.remove_phi_if_trivial(block, phi));
            if phis.len() == previous_count {
                return previous_count < initial_count;
            }
            phis.reverse();
        }
    }

    /// Returns whether `phi`, a φ of `block` that has all its inputs, was removed.
    fn remove_phi_if_trivial(&mut self, block: Block, phi: Self::Value) -> bool {
        find_unique_input(self, block, phi).map(|value| self.replace_phi(phi, value)).is_some()
    }

    /// Removes the `phis` of each variable whose `definitions` all assign the same constant or
    /// argument. The test of a single φ misses those in a loop, which are each other's inputs.
    /// Returns whether there was one.
    fn remove_phis_of_invariant_variables(
        &mut self,
        definitions: &[(Variable, Self::Value)],
        phis: &[(Variable, Self::Value)],
    ) -> bool {
        // `Some(None)` if the variable is assigned different values.
        let mut assigned = SecondaryMap::<Variable, Option<Option<Self::Value>>>::default();
        for &(variable, value) in definitions {
            let is_unique = assigned[variable].is_none_or(|previous| previous == Some(value));
            assigned[variable] = Some(is_unique.then_some(value));
        }
        let mut has_removed = false;
        for &(variable, phi) in phis {
            if let Some(Some(value)) = assigned[variable]
                && matches!(self.kind(value), ValueKind::Invariant | ValueKind::Undef)
                && is_never_poison(self, value)
            {
                self.replace_phi(phi, value);
                has_removed = true;
            }
        }
        has_removed
    }

    /// Whether `value` is defined on every path to the start of `block`.
    fn is_available_at(&self, value: Self::Value, block: Block) -> bool {
        let first_block = match self.kind(value) {
            ValueKind::Instruction(defined_in) => defined_in,
            ValueKind::EdgeResult(to) if self.cfg().predecessors(to).len() == 1 => to,
            ValueKind::EdgeResult(_) => return false,
            ValueKind::Undef | ValueKind::Poison | ValueKind::Invariant => return true,
        };
        first_block != block && self.dominators().dominates(first_block, block)
    }
}

/// The value that can replace `phi`, if there is one.
fn find_unique_input<G: ValueGraph + ?Sized>(
    graph: &mut G,
    block: Block,
    phi: G::Value,
) -> Option<G::Value> {
    let (mut unique, mut undef, mut poison) = (None, None, None);
    for (input, &from) in graph.phi_inputs(phi).zip(graph.cfg().predecessors(block)) {
        if input == phi || Some(input) == unique || !graph.cfg().is_reachable(from) {
            continue;
        }
        match graph.kind(input) {
            ValueKind::Undef => undef = Some(input),
            ValueKind::Poison => poison = Some(input),
            _ if unique.is_some() => return None,
            _ => unique = Some(input),
        }
    }
    // Poison may be refined to `undef`, and `undef` to any value that is not poison.
    let Some(value) = unique else { return undef.or(poison) };
    let is_available = undef.or(poison).is_none() || graph.is_available_at(value, block);
    let is_refinement = is_available
        && (undef.is_none()
            || is_never_poison(graph, value)
            || graph.is_poison_undefined_at(value, block, MAX_POISON_SEARCH));
    is_refinement.then_some(value)
}

fn is_never_poison<G: ValueGraph + ?Sized>(graph: &mut G, value: G::Value) -> bool {
    let mut worklist = vec![value];
    for _ in 0..MAX_POISON_SEARCH {
        let Some(value) = worklist.pop() else { break };
        let Some(sources) = graph.poison_sources(value) else { return false };
        worklist.extend(sources.into_iter().filter(|&source| source != value));
    }
    worklist.is_empty()
}
