//! The assumptions of a proof, indexed by what they mention.

use rustc_hash::FxHashMap;

use super::term::{Term, Terms};

/// `condition` holds wherever `guard` does.
#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub guard: Term,
    pub condition: Term,
    /// The earliest phase in which `guard` can hold.
    phase: u32,
}

#[derive(Clone, Default)]
pub(in crate::check) struct Facts {
    pub(super) all: Vec<Fact>,
    by_condition: FxHashMap<Term, usize>,
    /// By the atoms and by the leaves of their conditions.
    by_subterm: FxHashMap<Term, Vec<usize>>,
}

impl Facts {
    /// Assumes that `condition` holds wherever `guard` does.
    pub fn assume(&mut self, terms: &Terms, guard: Term, mut condition: Term) {
        if condition == Term::FALSE && guard > Term::TRUE {
            let [atom, high, low] = terms.split(guard);
            self.insert(terms, high, terms.not(atom));
            return self.insert(terms, low, atom);
        }
        // Each literal of a conjunction is a fact of its own.
        while condition > Term::TRUE {
            let (literal, rest) = match terms.split(condition) {
                [atom, rest, Term::FALSE] => (atom, rest),
                [atom, Term::FALSE, rest] => (terms.not(atom), rest),
                _ => break,
            };
            self.insert(terms, guard, literal);
            condition = rest;
        }
        self.insert(terms, guard, condition);
    }

    /// The facts that mention one of `subterms` and can apply in `context`, whose phase is `phase`.
    pub(super) fn find<'f>(
        &'f self,
        terms: &'f Terms,
        subterms: &[Term],
        (context, phase): (Term, u32),
    ) -> impl Iterator<Item = Fact> + use<'f> {
        let lists = subterms.iter().filter_map(|subterm| self.by_subterm.get(subterm));
        let mut indices: Vec<usize> = lists.flatten().copied().collect();
        indices.sort();
        indices.dedup();
        let facts = indices.into_iter().rev().map(|index| self.all[index]);
        facts.filter(move |fact| fact.phase <= phase && terms.are_compatible(fact.guard, context))
    }

    fn insert(&mut self, terms: &Terms, guard: Term, condition: Term) {
        if guard == Term::FALSE || condition == Term::TRUE {
            return;
        }
        let phase = terms.get_phase(guard);
        if let Some(&index) = self.by_condition.get(&condition) {
            let fact = &mut self.all[index];
            *fact = Fact {
                guard: terms.or(fact.guard, guard),
                condition,
                phase: fact.phase.min(phase),
            };
            return;
        }
        for subterm in [&terms.get_atoms(condition)[..], &terms.get_leaves(condition)].concat() {
            self.by_subterm.entry(subterm).or_default().push(self.all.len());
        }
        self.by_condition.insert(condition, self.all.len());
        self.all.push(Fact { guard, condition, phase });
    }
}
