//! Replaces a value of the candidate with an equal one of the reference as soon as it is computed,
//! as SAT sweeping does for circuits. What is computed from the two is then the same term, so each
//! query covers about one rewrite.

use super::encoder::{Encoder, Unproved};
use super::value::Scalar;
use crate::check::smt::Term;

/// How many values of the reference are tried for one of the candidate.
const MAX_CANDIDATES: usize = 3;

impl Encoder<'_, '_> {
    /// Records a value of the reference, or returns a value that the candidate's refines.
    pub fn sweep(&mut self, lane: Scalar) -> Scalar {
        let (bits, poison) = self.sweep_term(lane.bits, lane.poison);
        let object = lane.object.map(|object| self.sweep_term(object, poison));
        let poison = self.sweep_poison(bits, object.map_or(poison, |it| it.1));
        Scalar { bits, poison, object: object.map(|it| it.0), ..lane }
    }

    /// As [`Self::sweep`], for a condition on which execution branches.
    pub fn sweep_condition(&mut self, condition: Term) -> Result<Term, Unproved> {
        let (condition, poison) = self.sweep_term(condition, Term::FALSE);
        self.require(self.terms.not(poison)).map(|()| condition)
    }

    /// If `condition` equals no value of the reference, it may still lead to one of its blocks, as
    /// when two branches have become one.
    pub fn sweep_branch(&mut self, condition: Term) -> Result<Term, Unproved> {
        let (terms, reach) = (self.terms, self.state.reach);
        for polarity in [Term::TRUE, Term::FALSE] {
            let edge = terms.and(reach, terms.equal(condition, polarity));
            if !self.is_reference()
                && self.is_new(condition)
                && let block = self.sweep_condition(edge)?
                && block != edge
            {
                return Ok(terms.equal(block, polarity));
            }
        }
        Ok(condition)
    }

    /// Whether `term`, or an atom of it, is unknown to the reference.
    fn is_new(&self, term: Term) -> bool {
        let decision = self.terms.as_select(term).filter(|_| self.terms.get_width(term) == 1);
        decision.map_or(term, |[atom, ..]| atom) > self.prover.watermark
    }

    /// Removes from `poison`, that of the value `bits`, the conditions that only the candidate has.
    fn sweep_poison(&mut self, bits: Term, poison: Term) -> Term {
        if self.is_reference() {
            return poison;
        }
        let (terms, reach, watermark) = (self.terms, self.state.reach, self.prover.watermark);
        let new_atoms = terms.get_atoms(poison).into_iter().filter(|&atom| atom > watermark);
        // Each atom is tried once, and not again for every value that inherits it.
        if new_atoms.filter(|&atom| self.frame.swept_atoms.insert(atom)).count() == 0 {
            return poison;
        }
        let certain = terms.not(terms.project(terms.not(poison), |atom| atom <= watermark));
        let key = (terms.get_width(bits), self.sampler.get_signature(terms, bits));
        let equals = self.trace.values.get(&key).into_iter().flatten().filter(|it| it[1] == bits);
        let expected = equals.min_by_key(|it| it[0] != reach).map(|it| it[2]);
        if self.prover.prove_quickly(reach, terms.implies(poison, certain)) {
            return certain;
        }
        expected.filter(|&it| self.prover.prove(reach, terms.implies(poison, it))).unwrap_or(poison)
    }

    fn sweep_term(&mut self, term: Term, poison: Term) -> (Term, Term) {
        let (terms, reach, width) = (self.terms, self.state.reach, self.terms.get_width(term));
        if terms.as_constant(term).is_some() || !self.is_reference() && !self.is_new(term) {
            return (term, poison);
        } else if self.is_reference() {
            for term in [Some(term), (width == 1).then(|| terms.not(term))].into_iter().flatten() {
                let key = (width, self.sampler.get_signature(terms, term));
                self.trace.values.entry(key).or_default().push([reach, term, poison]);
            }
            return (term, poison);
        }
        let signature = self.sampler.get_signature(terms, term);
        let mut candidates =
            self.trace.values.get(&(width, signature)).cloned().unwrap_or_default();
        // Many values that are not equal share a constant signature, or that of a Boolean.
        if width == 1 || signature.iter().all(|&sample| sample == signature[0]) {
            let leaves = terms.get_leaves(term);
            candidates.retain(|&[_, other, _]| terms.get_leaves(other) == leaves);
        }
        candidates.sort_by_cached_key(|&[other, ..]| {
            (other != reach, !terms.are_compatible(other, reach))
        });
        let mut tried = Vec::new();
        for [_, other, other_poison] in candidates {
            if tried.contains(&other) || tried.len() == MAX_CANDIDATES {
                continue;
            }
            tried.push(other);
            if self.prover.prove_identity(term, other) {
                return (other, poison);
            }
            // Where the two differ only if the reference's is poison, the result is poison too.
            let (is_equal, either) = (terms.equal(term, other), terms.or(poison, other_poison));
            if self.prover.prove(reach, terms.or(either, is_equal)) {
                let is_exact = either == poison
                    || self.prover.prove_quickly(reach, terms.or(poison, is_equal));
                return (other, if is_exact { poison } else { either });
            }
        }
        (term, poison)
    }
}
