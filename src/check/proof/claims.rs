//! Proves claims about terms, each by one of a few rules that lead to other claims.
//!
//! A claim that comes up again is taken as true. That is induction over the run, since a cycle of
//! claims passes through a φ, and so goes back in time. Should the claim prove false after all,
//! those that rest on it try their next rule.

use std::iter;

use rustc_hash::FxHashMap;

use super::terms::{Kind, TermId, Terms};
use crate::check::ir::operation::Operation;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// Wherever both are available, `found` has a value that `expected` may have.
    Refines {
        expected: TermId,
        found: TermId,
    },
    /// `expected` is only ever `undef` or `poison`, and so may become `found`, which is computed
    /// later. An equal term would then mean its value from an earlier round of a loop.
    Awaits {
        expected: TermId,
        found: TermId,
    },
    NeverPoison(TermId),
    /// The candidate's guarded instruction at this position is one of the reference's on the link.
    Allowed {
        node: usize,
        link: usize,
        position: usize,
    },
    False,
}

#[derive(Default)]
struct State {
    /// The rule that is being tried.
    rule: usize,
    /// The position of the first premise that proved false, in the first rule, and that premise.
    refuted_by: Option<(usize, Claim)>,
    is_false: bool,
    /// The claims that rest on it, each with the rule by which, and its position there.
    dependants: Vec<(Claim, usize, usize)>,
}

pub(super) struct Prover<'t, 'm> {
    terms: &'t Terms<'m>,
    states: FxHashMap<Claim, State>,
    /// The claims whose rule has yet to be applied.
    worklist: Vec<Claim>,
    /// How many more rules may be applied. Without any, what is left counts as false.
    budget: usize,
}

impl<'t, 'm> Prover<'t, 'm> {
    pub(super) fn new(terms: &'t Terms<'m>) -> Self {
        let inputs = terms.terms.iter().map(|term| match &term.kind {
            Kind::Phi { inputs, .. } => inputs.len(),
            _ => 1,
        });
        let budget = 100_000 + 50 * inputs.sum::<usize>();
        Self { terms, states: FxHashMap::default(), worklist: Vec::new(), budget }
    }

    pub(super) fn prove(&mut self, claim: Claim) -> bool {
        self.state(claim);
        while let Some(next) = self.worklist.pop() {
            self.apply_rule(next);
        }
        !self.states[&claim].is_false
    }

    /// For a false claim, the chain of false premises under it, each with its position.
    pub(super) fn refutation(&self, claim: Claim) -> impl Iterator<Item = (usize, Claim)> {
        let premise = |claim| self.states[&claim].refuted_by;
        iter::successors(premise(claim), move |&(_, claim)| premise(claim))
    }

    fn state(&mut self, claim: Claim) -> &mut State {
        self.states.entry(claim).or_insert_with(|| {
            self.worklist.push(claim);
            State::default()
        })
    }

    fn apply_rule(&mut self, claim: Claim) {
        let rule = self.states[&claim].rule;
        self.budget = self.budget.saturating_sub(1);
        let Some(premises) = self.premises(claim, rule).filter(|_| self.budget > 0) else {
            let state = self.state(claim);
            state.is_false = true;
            for (dependant, rule, position) in std::mem::take(&mut state.dependants) {
                self.abandon(dependant, rule, (position, claim));
            }
            return;
        };
        for (position, premise) in premises.into_iter().enumerate() {
            if matches!(premise, Claim::Refines { expected, found } if expected == found) {
                continue;
            }
            let state = self.state(premise);
            if state.is_false {
                return self.abandon(claim, rule, (position, premise));
            }
            state.dependants.push((claim, rule, position));
        }
    }

    fn abandon(&mut self, claim: Claim, rule: usize, false_premise: (usize, Claim)) {
        let state = self.state(claim);
        if state.rule == rule {
            state.rule += 1;
            state.refuted_by.get_or_insert(false_premise);
            self.worklist.push(claim);
        }
    }

    /// What the claim rests on by this rule, if it has that many.
    fn premises(&self, claim: Claim, rule: usize) -> Option<Vec<Claim>> {
        match claim {
            Claim::Refines { expected, found } => self.refines(expected, found, rule),
            Claim::Awaits { expected, found } => self.awaits(expected, found, rule),
            Claim::NeverPoison(term) => self.never_poison(term, rule),
            Claim::Allowed { node, link, position } => {
                let [expected, found] = &self.terms.guards[node][link];
                // It is no earlier in the reference, if the candidate only drops instructions.
                let (_, expected) = expected
                    [(rule < expected.len()).then(|| (position + rule) % expected.len())?];
                Some(self.same_operation(expected, found[position].1, true))
            }
            Claim::False => None,
        }
    }

    fn refines(&self, expected: TermId, found: TermId, rule: usize) -> Option<Vec<Claim>> {
        let [old, new] = [expected, found].map(|term| &self.terms.terms[term]);
        let refines = |expected, found| Claim::Refines { expected, found };
        let premises = match (&old.kind, &new.kind, rule) {
            (.., 0) if expected == found => Vec::new(),
            (Kind::Undef | Kind::Poison, ..) => return self.awaits(expected, found, rule),
            // The older term had its value already on each link into the other's node.
            (_, Kind::Phi { inputs, .. }, 0) if new.time > old.time => {
                inputs.iter().map(|&(found, _)| refines(expected, found)).collect()
            }
            (_, Kind::Phi { .. }, _) if new.time > old.time => return None,
            (&Kind::Either(written, simpler), ..) => {
                vec![refines(*[written, simpler].get(rule)?, found)]
            }
            (Kind::Phi { inputs, .. }, _, 0) if old.time > new.time => {
                inputs.iter().map(|&(expected, _)| refines(expected, found)).collect()
            }
            (Kind::Phi { inputs: expected, .. }, Kind::Phi { inputs: found, .. }, 0) => {
                iter::zip(expected, found).map(|(old, new)| refines(old.0, new.0)).collect()
            }
            (Kind::Phi { .. }, _, 0) => vec![Claim::Awaits { expected, found }],
            (Kind::Apply { .. }, Kind::Apply { .. }, 0) => {
                self.same_operation(expected, found, false)
            }
            (
                Kind::Apply { instruction, operands: a },
                Kind::Apply { instruction: other, operands: b },
                1,
            ) if instruction.traits.commutes
                && a.len() == 2
                && other.operation.computes(&instruction.operation) =>
            {
                vec![refines(a[0], b[1]), refines(a[1], b[0])]
            }
            _ => return None,
        };
        Some(premises)
    }

    fn awaits(&self, expected: TermId, found: TermId, rule: usize) -> Option<Vec<Claim>> {
        let awaits = |expected| Claim::Awaits { expected, found };
        match (&self.terms.terms[expected].kind, rule) {
            (Kind::Poison, 0) => Some(Vec::new()),
            (Kind::Undef, 0) => Some(vec![Claim::NeverPoison(found)]),
            (Kind::Phi { inputs, .. }, 0) => {
                Some(inputs.iter().map(|&(it, _)| awaits(it)).collect())
            }
            (&Kind::Either(written, simpler), _) => {
                Some(vec![awaits(*[written, simpler].get(rule)?)])
            }
            _ => None,
        }
    }

    /// LLVM is not asked about the candidate: it would look at the value's uses, and those are what
    /// is in question. So the value is never poison by its operands, or as one of the reference's is.
    fn never_poison(&self, found: TermId, rule: usize) -> Option<Vec<Claim>> {
        let term = &self.terms.terms[found];
        let (name, parts) = match &term.kind {
            Kind::Undef | Kind::Leaf { never_poison: true } if rule == 0 => return Some(Vec::new()),
            Kind::Phi { inputs, .. } => ("phi", Some(inputs.iter().map(|&(it, _)| it).collect())),
            Kind::Apply { instruction, operands } => {
                let is_safe = !instruction.traits.creates_poison && !instruction.traits.reads;
                (&*instruction.operation.name, is_safe.then(|| operands.clone()))
            }
            _ => return None,
        };
        let Some(counterpart) = rule.checked_sub(1) else {
            let premises = |parts: Vec<_>| parts.into_iter().map(Claim::NeverPoison).collect();
            return Some(parts.map_or(vec![Claim::False], premises));
        };
        let expected = *self.terms.never_poison.get(&(term.position, name))?.get(counterpart)?;
        Some(vec![Claim::Refines { expected, found }])
    }

    fn same_operation(&self, expected: TermId, found: TermId, must_run: bool) -> Vec<Claim> {
        let stands_for = if must_run { Operation::can_replace } else { Operation::computes };
        match [expected, found].map(|term| &self.terms.terms[term].kind) {
            [
                Kind::Apply { instruction: old, operands: a },
                Kind::Apply { instruction: new, operands: b },
            ] if a.len() == b.len() && stands_for(&new.operation, &old.operation) => {
                iter::zip(a, b)
                    .map(|(&expected, &found)| Claim::Refines { expected, found })
                    .collect()
            }
            _ => vec![Claim::False],
        }
    }
}
