//! Infers invariants of the reference's loops, by the Houdini algorithm (Flanagan and Leino, 2001):
//! assume all candidates, and drop those that are not preserved until the rest are.

use std::rc::Rc;

use super::encoder::{Encoder, Event};
use super::value::{Kind, Scalar};
use crate::check::proof::REFERENCE;
use crate::check::smt::{Term, Terms};

/// A property of one φ lane, wherever that is not poison.
#[derive(Clone, Copy)]
enum Property {
    NotPoison,
    NotZero,
    NotNegative,
    /// It is an unsigned integer of this many bits.
    Fits(u32),
    /// It is refined by its initial value.
    Unchanged,
    /// It is refined by the lane at this index.
    Duplicates(usize),
}

struct Invariant {
    event: Rc<Event>,
    event_index: usize,
    lane: usize,
    property: Property,
}

impl Invariant {
    /// Whether it holds if the φs have `values`.
    fn holds(&self, terms: &Terms, values: &[Scalar]) -> Term {
        let value = values[self.lane];
        let is_refined_by = |other| terms.all(value.get_refinement(terms, other, true));
        let condition = match self.property {
            Property::NotPoison => return value.is_well_defined(terms),
            Property::NotZero => terms.not(terms.is_zero(value.bits)),
            Property::NotNegative => terms.not(terms.is_negative(value.bits)),
            Property::Fits(width) => {
                terms.unsigned_less(value.bits, terms.constant_like(value.bits, 1 << width))
            }
            Property::Unchanged => is_refined_by(self.event.operands[0][self.lane]),
            Property::Duplicates(other) => is_refined_by(values[other]),
        };
        terms.or(value.poison, terms.and(terms.not(value.undef), condition))
    }
}

impl Encoder<'_, '_> {
    /// Adds invariants to the facts, and returns whether there are any.
    pub fn infer_invariants(&mut self) -> bool {
        let (terms, facts, mut invariants) =
            (self.terms, self.prover.facts.clone(), self.list_invariants());
        loop {
            self.prover.facts = facts.clone();
            for invariant in &invariants {
                self.prover.assume(
                    invariant.event.after.reach,
                    invariant.holds(terms, &invariant.event.result),
                );
            }
            let count = invariants.len();
            invariants.retain(|invariant| {
                let entry = (invariant.event.before.reach, &invariant.event.operands[0]);
                let back_edges =
                    self.trace.back_edges.get(&invariant.event_index).into_iter().flatten();
                let mut edges =
                    [entry].into_iter().chain(back_edges.map(|it| (it.state.reach, &it.values)));
                edges
                    .all(|(reach, values)| self.prover.prove(reach, invariant.holds(terms, values)))
            });
            if invariants.len() == count {
                self.rejected_pairings.clear();
                return count > 0;
            }
        }
    }

    fn list_invariants(&self) -> Vec<Invariant> {
        let mut invariants = Vec::new();
        for (event_index, event) in self.trace.events.iter().enumerate().filter(|it| it.1.is_loop) {
            let initial = &event.operands[0];
            for (lane, (field, is_live)) in
                self.get_phi_fields(REFERENCE, self.get_header(event)).into_iter().enumerate()
            {
                let is_duplicate =
                    |&other: &usize| other != lane && initial[other] == initial[lane];
                let mut properties = vec![Property::NotPoison, Property::Unchanged];
                properties.extend(
                    (0..initial.len()).filter(is_duplicate).take(2).map(Property::Duplicates),
                );
                if field.kind == Kind::Pointer {
                    properties.push(Property::NotZero);
                } else if field.kind == Kind::Integer && field.width > 1 {
                    properties.push(Property::NotNegative);
                    properties.extend(
                        [1, 8, 16, 32]
                            .into_iter()
                            .filter(|&it| it < field.width)
                            .map(Property::Fits),
                    );
                }
                let create =
                    |property| Invariant { event: event.clone(), event_index, lane, property };
                invariants.extend(properties.into_iter().filter(|_| is_live).map(create));
            }
        }
        invariants
    }
}
