//! The allocated objects that pointers point into. An object is a number, and its bounds are
//! uninterpreted functions of that.

use rustc_hash::FxHashMap;

use super::value::{OBJECT_WIDTH, Scalar};
use crate::check::smt::{Prover, Term, Terms, get_mask};
use crate::llvm::inspect::{Storage, Symbol};

/// The objects that exist before the call are numbered in this many bits, and slots after them.
/// Null has the number zero.
const EXTERNAL_OBJECT_WIDTH: u32 = 24;

/// A global or a slot.
#[derive(Clone, Copy)]
pub(super) struct Object<'m> {
    pub storage: Storage,
    /// Whether `storage.size` is its size, and not just a lower bound.
    pub has_exact_size: bool,
    pub symbol: Option<&'m Symbol<'m>>,
    /// Its index among the slots.
    pub slot: Option<usize>,
}

#[derive(Default)]
pub(super) struct Objects<'m> {
    known: FxHashMap<Term, Object<'m>>,
}

impl<'m> Objects<'m> {
    /// The address of the global or the slot that has the number `index` among its kind.
    pub fn get_address(
        &mut self,
        terms: &Terms,
        prover: &mut Prover,
        (index, object): (usize, Object<'m>),
        width: u32,
    ) -> Scalar {
        let first = if object.symbol.is_some() { 1 } else { 1 << EXTERNAL_OBJECT_WIDTH };
        let number = terms.constant(OBJECT_WIDTH, first + index as u128);
        let [start, end] = get_bounds(terms, number, width);
        if self.known.insert(number, object).is_none() && !object.storage.is_nullable {
            let size = u128::from(object.storage.size);
            let limit = terms.constant(width, get_mask(width).saturating_sub(size).max(2));
            prover.assume(Term::TRUE, terms.not(terms.is_zero(start)));
            prover.assume(Term::TRUE, terms.unsigned_less(start, limit));
            prover.assume(Term::TRUE, is_aligned(terms, start, object.storage.alignment));
            if object.has_exact_size {
                let is_end = terms.equal(end, terms.add(start, terms.constant(width, size)));
                prover.assume(Term::TRUE, is_end);
            }
        }
        Scalar { object: Some(number), ..Scalar::new(start, Term::FALSE) }
    }

    pub fn find(&self, object: Term) -> Option<Object<'m>> {
        self.known.get(&object).copied().filter(|it| !it.storage.is_nullable)
    }

    pub fn get_slots(&self) -> Vec<Term> {
        self.known.iter().filter(|(_, it)| it.symbol.is_none()).map(|(&object, _)| object).collect()
    }

    /// Whether `size` bytes at `address` are certain to lie in `object`, a global or a slot.
    pub fn contains(&self, terms: &Terms, object: Term, address: Term, size: Term) -> Term {
        let Some(known) = self.find(object) else { return Term::FALSE };
        let capacity = terms.constant_like(address, known.storage.size.into());
        let offset = get_offset(terms, object, address);
        let overflows = terms.unsigned_less(terms.subtract(capacity, size), offset);
        terms.not(terms.or(terms.unsigned_less(capacity, size), overflows))
    }

    /// Whether `address` lies in `object` or at its end.
    pub fn is_in_bounds(&self, terms: &Terms, object: Term, address: Term) -> Term {
        let is_contained = self.contains(terms, object, address, terms.zero_like(address));
        if is_contained == Term::TRUE || self.find(object).is_some_and(|it| it.has_exact_size) {
            return is_contained;
        }
        // No object contains null, or is as large as half of the address space.
        terms.is_in_bounds(address, get_bounds(terms, object, terms.get_width(address)))
    }
}

/// The object of an argument, which cannot be one of the function's slots.
pub(super) fn create_external_object(terms: &Terms) -> Term {
    terms.resize_unsigned(terms.create_variable(EXTERNAL_OBJECT_WIDTH), OBJECT_WIDTH)
}

/// How many bytes `address` is past the start of `object`.
pub(super) fn get_offset(terms: &Terms, object: Term, address: Term) -> Term {
    terms.subtract(address, get_bounds(terms, object, terms.get_width(address))[0])
}

pub(super) fn is_aligned(terms: &Terms, address: Term, alignment: u64) -> Term {
    match alignment.max(1).ilog2().min(terms.get_width(address)) {
        0 => Term::TRUE,
        bit_count => terms.is_zero(terms.extract(address, 0, bit_count)),
    }
}

/// The address at which `object` starts, and the one just past its end.
pub(super) fn get_bounds(terms: &Terms, object: Term, width: u32) -> [Term; 2] {
    ["start", "end"].map(|name| terms.function(name, width, &[object]))
}
