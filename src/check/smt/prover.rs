//! Proves claims from facts, with the cheapest query that suffices.
//!
//! Each query is an abstraction of the whole problem: it omits facts, and may replace subterms with
//! variables. That only adds models, so if it is unsatisfiable, the claim holds.

use rustc_hash::FxHashSet;

use super::facts::Facts;
use super::query::{self, Precision};
use super::solver::{Answer, Solver};
use super::term::{Term, Terms};

/// How many facts one query may use.
const MAX_FACTS: usize = 48;

/// In the solver's resource units, which do not depend on the machine's speed or load.
#[derive(Clone, Copy)]
pub(in crate::check) struct Limits {
    pub per_query: u64,
    pub total: u64,
}

pub(in crate::check) struct Prover<'p> {
    terms: &'p Terms,
    solver: &'p mut Solver,
    pub facts: Facts,
    /// The last term that the facts are mostly about. It only guides the choice of premises.
    pub watermark: Term,
    /// `total` is what remains.
    limits: Limits,
}

impl<'p> Prover<'p> {
    pub fn new(terms: &'p Terms, solver: &'p mut Solver, limits: Limits) -> Self {
        Self { terms, solver, facts: Facts::default(), watermark: Term::TRUE, limits }
    }

    pub fn is_exhausted(&self) -> bool {
        self.limits.total == 0 || self.terms.is_exhausted()
    }

    /// Assumes that `condition` holds wherever `guard` does.
    pub fn assume(&mut self, guard: Term, condition: Term) {
        self.facts.assume(self.terms, guard, condition);
    }

    /// Whether the facts show that `claim` holds wherever `context` does. The answer means nothing
    /// once the terms [are exhausted](Terms::is_exhausted).
    pub fn prove(&mut self, context: Term, claim: Term) -> bool {
        self.prove_with(context, claim, true)
    }

    /// As [`Self::prove`], but with abstract queries only.
    pub fn prove_quickly(&mut self, context: Term, claim: Term) -> bool {
        self.prove_with(context, claim, false)
    }

    /// Whether `a` and `b` are equal by the operators in which they differ, whatever they share.
    pub fn prove_identity(&mut self, a: Term, b: Term) -> bool {
        let terms = self.terms;
        let in_a: FxHashSet<Term> =
            terms.collect(&[a], |term| !terms.is_opaque(term)).into_iter().collect();
        let mut shared =
            terms.collect(&[b], |term| !terms.is_opaque(term) && !in_a.contains(&term));
        shared.retain(|term| in_a.contains(term));
        self.is_unsatisfiable(&[terms.not(terms.equal(a, b))], Precision::Abstract(&shared))
    }

    /// The values of `outputs` in a model of `goals` and all the facts.
    pub fn find_model(&mut self, goals: &[Term], outputs: &[Term]) -> Option<Vec<u128>> {
        let facts =
            self.facts.all.iter().map(|fact| self.terms.implies(fact.guard, fact.condition));
        let assertions: Vec<Term> = facts.chain(goals.iter().copied()).collect();
        match self.solve(&assertions, outputs, Precision::Exact) {
            Answer::Satisfiable(values) => Some(values),
            Answer::Unsatisfiable | Answer::Unknown => None,
        }
    }

    fn prove_with(&mut self, context: Term, claim: Term, allows_exact_query: bool) -> bool {
        let (terms, phase) = (self.terms, self.terms.get_phase(context));
        let (context, claim) = match terms.decide(claim, context) {
            _ if context == Term::FALSE => return true,
            Some(true) => return true,
            Some(false) => (Term::TRUE, terms.not(context)),
            None => (context, terms.restrict(claim, context)),
        };
        let mut known = context;
        let facts = self.facts.find(terms, &terms.get_atoms(claim), (context, phase));
        for fact in facts.take(MAX_FACTS) {
            known = terms.and(known, terms.implies(fact.guard, fact.condition));
            if terms.implies(known, claim) == Term::TRUE {
                return true;
            }
        }
        let simplified = terms.restrict(claim, known);
        let goal = terms.not(if simplified == Term::FALSE { claim } else { simplified });
        // A goal fails by what is new in it. Its other atoms matter if they share leaves with that.
        let mut atoms = terms.get_atoms(goal);
        if atoms.first().is_some_and(|&newest| newest > self.watermark) {
            atoms.retain(|&atom| atom > self.watermark);
        }
        let leaves: Vec<Term> =
            atoms.into_iter().flat_map(|atom| terms.get_leaves(atom).to_vec()).collect();
        let local =
            terms.project(goal, |atom| terms.get_leaves(atom).iter().all(|it| leaves.contains(it)));
        if self.is_unsatisfiable(&[local], Precision::Abstract(&[])) {
            return true;
        }
        let premises = self.select_premises(&leaves, (context, phase), terms.and(known, goal));
        if self.is_unsatisfiable(&premises, Precision::Abstract(&[])) {
            return true;
        }
        if !allows_exact_query {
            return false;
        }
        let mut all_leaves = terms.collect(&[goal], |_| true);
        all_leaves.retain(|&term| terms.is_opaque(term));
        let premises = self.select_premises(&all_leaves, (context, phase), terms.and(known, goal));
        self.is_unsatisfiable(&premises, Precision::Exact)
    }

    /// The facts that mention `leaves` and can apply in `context`, and what `goal` says about those.
    fn select_premises(
        &self,
        leaves: &[Term],
        (context, phase): (Term, u32),
        goal: Term,
    ) -> Vec<Term> {
        let terms = self.terms;
        let mut relevant: FxHashSet<Term> = leaves.iter().copied().collect();
        let mut premises = Vec::new();
        for fact in self.facts.find(terms, leaves, (context, phase)).take(MAX_FACTS) {
            let guard = terms.restrict(fact.guard, context);
            if terms.get_phase(guard) <= phase {
                relevant.extend(terms.get_leaves(guard).iter());
            }
            premises.push(terms.implies(guard, fact.condition));
        }
        let is_relevant = |atom| terms.get_leaves(atom).iter().any(|leaf| relevant.contains(leaf));
        let atoms: FxHashSet<Term> =
            terms.get_atoms(goal).into_iter().filter(|&atom| is_relevant(atom)).collect();
        premises.push(terms.project(goal, |atom| atoms.contains(&atom)));
        premises
    }

    fn is_unsatisfiable(&mut self, assertions: &[Term], precision: Precision) -> bool {
        self.solve(assertions, &[], precision) == Answer::Unsatisfiable
    }

    fn solve(&mut self, assertions: &[Term], outputs: &[Term], precision: Precision) -> Answer {
        if self.is_exhausted() {
            return Answer::Unknown;
        } else if assertions.contains(&Term::FALSE) {
            return Answer::Unsatisfiable;
        }
        let query = query::print(self.terms, assertions, outputs, precision);
        let (answer, cost) = self.solver.solve(query, self.limits.per_query);
        self.limits.total = self.limits.total.saturating_sub(cost);
        answer
    }
}
