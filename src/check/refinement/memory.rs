//! Symbolic memory. A state of memory is a term: a variable that names a [`Version`], or a
//! selection among states.
//!
//! A load looks back through the writes that are known to miss it, or to cover it. Where it can get
//! no further, its value is an uninterpreted function of that state and of its location.

use rustc_hash::FxHashMap;

use super::value::{Field, Kind, OBJECT_WIDTH, Scalar};
use crate::check::smt::{Term, Terms, to_signed};

/// The width of the terms that stand for states.
pub(super) const STATE_WIDTH: u32 = 16;

/// `size` bytes from `address` on, in `object`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Location {
    pub object: Term,
    pub address: Term,
    pub size: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Value {
        value: Scalar,
        is_pointer: bool,
    },
    /// This byte, repeated.
    Fill(Scalar),
    Copy {
        state: Term,
        source: Location,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Write {
    pub previous: Term,
    pub location: Location,
    pub content: Content,
}

#[derive(Clone, Copy)]
pub(super) enum Version {
    Unknown,
    Uninitialized,
    Written(Write),
}

/// How a location lies relative to another.
pub(super) enum Overlap {
    None,
    /// Both have constant sizes, and the second starts this many bytes after the first.
    At(i128),
    Unknown,
}

pub(super) struct Memory<'t> {
    terms: &'t Terms,
    pub uninitialized: Term,
    writes: FxHashMap<Term, Write>,
    interned: FxHashMap<Write, Term>,
    loads: FxHashMap<(Term, Location, bool), Scalar>,
}

impl Location {
    pub fn get_constant_size(self, terms: &Terms) -> Option<i128> {
        terms.as_constant(self.size).map(u128::cast_signed)
    }

    /// The `size` bytes at `offset` from its address.
    pub fn slice(self, terms: &Terms, offset: i128, size: i128) -> Self {
        let [offset, size] = [offset, size].map(|it| terms.constant_like(self.address, it as u128));
        Self { address: terms.add(self.address, offset), size, ..self }
    }

    /// The bytes of `field`, in a value at its address.
    pub fn get_field(self, terms: &Terms, field: Field) -> Self {
        self.slice(terms, (field.bit_offset / 8).into(), (field.width / 8).into())
    }

    pub fn get_overlap(self, terms: &Terms, other: Self) -> Overlap {
        if terms.equal(self.object, other.object) == Term::FALSE {
            return Overlap::None;
        }
        let Some(distance) = terms.get_distance(self.address, other.address) else {
            return Overlap::Unknown;
        };
        let offset = to_signed(distance, terms.get_width(self.address));
        match [self, other].map(|it| it.get_constant_size(terms)) {
            [Some(size), _] if offset >= size => Overlap::None,
            [_, Some(size)] if -offset >= size => Overlap::None,
            [Some(_), Some(_)] if self.object == other.object => Overlap::At(offset),
            _ => Overlap::Unknown,
        }
    }

    /// Whether it is certain that every byte of `other` is one of its own.
    pub fn contains(self, terms: &Terms, other: Self) -> bool {
        let get_size = |it: Self| it.get_constant_size(terms).unwrap_or_default();
        self == other
            || matches!(self.get_overlap(terms, other), Overlap::At(offset @ 0..)
                if offset + get_size(other) <= get_size(self))
    }

    pub fn is_equal(self, terms: &Terms, other: Self) -> Term {
        let parts =
            [[self.size, other.size], [self.object, other.object], [self.address, other.address]];
        terms.all(parts.map(|[a, b]| terms.equal(a, b)))
    }
}

impl<'t> Memory<'t> {
    pub fn new(terms: &'t Terms) -> Self {
        let (writes, interned, loads) = Default::default();
        Self { terms, uninitialized: terms.create_variable(STATE_WIDTH), writes, interned, loads }
    }

    /// `state` must not be a selection.
    pub fn get_version(&self, state: Term) -> Version {
        match self.writes.get(&state) {
            Some(&write) => Version::Written(write),
            None if state == self.uninitialized => Version::Uninitialized,
            None => Version::Unknown,
        }
    }

    /// The state after `write`.
    pub fn write(&mut self, write: Write) -> Term {
        *self.interned.entry(write).or_insert_with(|| {
            let state = self.terms.create_variable(STATE_WIDTH);
            self.writes.insert(state, write);
            state
        })
    }

    /// The value at `location`, whose size is a constant of 1 to 16 bytes.
    pub fn load(&mut self, state: Term, location: Location, is_pointer: bool) -> Scalar {
        let key = (state, location, is_pointer);
        if let Some(&value) = self.loads.get(&key) {
            return value;
        }
        let value = self.look_back(state, location, is_pointer);
        let value = if is_pointer { value.convert_to(self.terms, Kind::Pointer) } else { value };
        self.loads.insert(key, value);
        value
    }

    /// The `size` bytes of what `write` wrote from `offset` on.
    pub fn slice(&mut self, write: Write, offset: i128, size: i128) -> Scalar {
        let (terms, width) = (self.terms, 8 * size as u32);
        match write.content {
            Content::Value { value, .. } => {
                let bits = terms.extract(value.bits, 8 * offset as u32, width);
                Scalar { bits, object: value.object.filter(|_| bits == value.bits), ..value }
            }
            Content::Fill(byte) => {
                let bits = (1..size).fold(byte.bits, |bits, _| terms.concat(byte.bits, bits));
                Scalar { bits, object: None, ..byte }
            }
            Content::Copy { state, source } => {
                self.load(state, source.slice(terms, offset, size), false)
            }
        }
    }

    fn look_back(&mut self, mut state: Term, location: Location, is_pointer: bool) -> Scalar {
        let terms = self.terms;
        let size = location.get_constant_size(terms).expect("a load has a constant size");
        let field = Field::integer(8 * size as u32);
        loop {
            if let Some([condition, a, b]) = terms.as_select(state) {
                let [a, b] = [a, b].map(|state| self.load(state, location, is_pointer));
                return Scalar::select(terms, condition, a, b);
            }
            let write = match self.get_version(state) {
                Version::Written(write) => write,
                Version::Unknown => break,
                Version::Uninitialized => {
                    let zero = Scalar::new(terms.constant(field.width, 0), Term::FALSE);
                    return Scalar { undef: Term::TRUE, ..zero };
                }
            };
            let offset = match write.location.get_overlap(terms, location) {
                Overlap::None => {
                    state = write.previous;
                    continue;
                }
                Overlap::At(offset) => offset,
                Overlap::Unknown => break,
            };
            let available = write.location.get_constant_size(terms).unwrap_or_default() - offset;
            if offset >= 0 && size <= available {
                return self.slice(write, offset, size);
            }
            let boundary = if offset < 0 { -offset } else { available };
            let [low, high] = [(0, boundary), (boundary, size - boundary)]
                .map(|(offset, size)| self.load(state, location.slice(terms, offset, size), false));
            // A scalar cannot be partly `undef`.
            if terms.or(low.undef, high.undef) != Term::FALSE {
                break;
            }
            return Scalar::new(
                terms.concat(high.bits, low.bits),
                terms.or(low.poison, high.poison),
            );
        }
        let operands = [state, location.object, location.address];
        let value = Scalar::from_function(terms, &format!("load {size}"), field, &operands);
        let has_pointer_size = field.width == terms.get_width(location.address);
        let object =
            has_pointer_size.then(|| terms.function("provenance", OBJECT_WIDTH, &operands));
        Scalar { object, ..value }
    }
}
