//! Boolean terms, as reduced ordered binary decision diagrams (Bryant, 1986).
//!
//! Their atoms are the Boolean terms that are not connectives, and the newest is tested first. Two
//! conditions that are equivalent by propositional logic are thus the same term, however the
//! branches that they come from are arranged.

use rustc_hash::FxHashMap;

use super::term::{Operator, Term, Terms};

impl Terms {
    pub fn not(&self, a: Term) -> Term {
        self.select_boolean(a, Term::FALSE, Term::TRUE)
    }

    pub fn and(&self, a: Term, b: Term) -> Term {
        self.select_boolean(a.min(b), a.max(b), Term::FALSE)
    }

    pub fn or(&self, a: Term, b: Term) -> Term {
        self.select_boolean(a.min(b), Term::TRUE, a.max(b))
    }

    pub fn xor(&self, a: Term, b: Term) -> Term {
        self.select_boolean(a, self.not(b), b)
    }

    pub fn implies(&self, premise: Term, conclusion: Term) -> Term {
        self.select_boolean(premise, conclusion, Term::TRUE)
    }

    pub fn all(&self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::TRUE, |all, condition| self.and(all, condition))
    }

    pub fn any(&self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::FALSE, |any, condition| self.or(any, condition))
    }

    /// Whether `a` and `b` can both hold, as far as propositional logic can tell.
    pub fn are_compatible(&self, a: Term, b: Term) -> bool {
        self.and(a, b) != Term::FALSE
    }

    /// The value that `condition` has wherever `context` holds, if propositional logic fixes it.
    pub fn decide(&self, condition: Term, context: Term) -> Option<bool> {
        match self.and(context, condition) {
            Term::FALSE => Some(false),
            both => (both == context).then_some(true),
        }
    }

    /// A simpler condition that equals `condition` wherever `context` holds (Coudert and Madre, 1990).
    pub fn restrict(&self, condition: Term, context: Term) -> Term {
        if condition <= Term::TRUE || context <= Term::TRUE || self.is_exhausted() {
            return condition;
        } else if let Some(&result) = self.restrict_cache.borrow().get(&[condition, context]) {
            return result;
        }
        let atom = self.split(condition)[0].max(self.split(context)[0]);
        let [high, low] = self.get_cofactors(condition, atom);
        let result = match self.get_cofactors(context, atom) {
            [Term::FALSE, context] => self.restrict(low, context),
            [context, Term::FALSE] => self.restrict(high, context),
            [a, b] if high == low => self.restrict(condition, self.or(a, b)),
            [a, b] => self.join(atom, self.restrict(high, a), self.restrict(low, b)),
        };
        self.restrict_cache.borrow_mut().insert([condition, context], result);
        result
    }

    /// Quantifies existentially over the atoms of `condition` that `should_keep` rejects.
    pub fn project(&self, condition: Term, should_keep: impl Fn(Term) -> bool) -> Term {
        let mut results = FxHashMap::from_iter([Term::FALSE, Term::TRUE].map(|it| (it, it)));
        for term in self.collect(&[condition], |term| self.as_select(term).is_some()) {
            if term > Term::TRUE {
                let [atom, high, low] = self.split(term);
                let (high, low) = (results[&high], results[&low]);
                let result =
                    if should_keep(atom) { self.join(atom, high, low) } else { self.or(high, low) };
                results.insert(term, result);
            }
        }
        results[&condition]
    }

    /// The atoms of `condition`, newest first.
    pub fn get_atoms(&self, condition: Term) -> Vec<Term> {
        let mut atoms = self.collect(&[condition], |term| self.as_select(term).is_some());
        atoms.retain(|&term| term > Term::TRUE && self.as_select(term).is_none());
        atoms.sort_by(|a, b| b.cmp(a));
        atoms
    }

    /// The first atom that `condition` tests, and what is left if that is true and if it is false.
    pub(super) fn split(&self, condition: Term) -> [Term; 3] {
        self.as_select(condition).unwrap_or([condition, Term::TRUE, Term::FALSE])
    }

    pub(super) fn select_boolean(&self, condition: Term, a: Term, b: Term) -> Term {
        match (condition, a, b) {
            (Term::TRUE, ..) => return a,
            (Term::FALSE, ..) => return b,
            (_, Term::TRUE, Term::FALSE) => return condition,
            _ if a == b || self.is_exhausted() => return a,
            _ => {}
        }
        let key = [condition, a, b];
        if let Some(&result) = self.select_cache.borrow().get(&key) {
            return result;
        }
        let atom = self.split(condition)[0].max(self.split(a)[0]).max(self.split(b)[0]);
        let [condition, a, b] = key.map(|term| self.get_cofactors(term, atom));
        let high = self.select_boolean(condition[0], a[0], b[0]);
        let low = self.select_boolean(condition[1], a[1], b[1]);
        let result = self.join(atom, high, low);
        self.select_cache.borrow_mut().insert(key, result);
        result
    }

    /// `condition` for `atom` true and for `atom` false. It must test no newer atom.
    fn get_cofactors(&self, condition: Term, atom: Term) -> [Term; 2] {
        match self.split(condition) {
            [first, high, low] if first == atom => [high, low],
            _ => [condition; 2],
        }
    }

    fn join(&self, atom: Term, high: Term, low: Term) -> Term {
        match (high, low) {
            (Term::TRUE, Term::FALSE) => atom,
            _ if high == low => high,
            _ => self.intern(Operator::Select, 1, &[atom, high, low]),
        }
    }
}
