//! The symbolic value of an LLVM operand, and what it means for one to refine another.

use std::iter;

use crate::check::smt::{Term, Terms};
use crate::llvm::inspect::{TypeClass, TypeLayout};

/// A type with more scalars than this is unsupported.
const MAX_LANES: usize = 64;
/// A type that is nested deeper than this is unsupported.
const MAX_TYPE_DEPTH: u32 = 8;
pub(super) const OBJECT_WIDTH: u32 = 32;

/// An integer, the bits of a float, or a pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Scalar {
    pub bits: Term,
    pub poison: Term,
    /// Whether it is the constant `undef`, or was loaded from uninitialised memory.
    pub undef: Term,
    /// The provenance of a pointer. An integer has one only while it is a copy of loaded bytes.
    pub object: Option<Term>,
}

/// The scalars of a value: none for `void`, and several for a vector or an aggregate.
pub(super) type Lanes = Vec<Scalar>;

/// The type of one lane.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Field {
    pub kind: Kind,
    pub width: u32,
    /// Its position in the whole value.
    pub bit_offset: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Integer,
    /// `float` or `double`.
    Float,
    OtherFloat,
    Pointer,
}

impl Scalar {
    pub fn new(bits: Term, poison: Term) -> Self {
        Self { bits, poison, undef: Term::FALSE, object: None }
    }

    /// The value of the uninterpreted function `name`.
    pub fn from_function(terms: &Terms, name: &str, field: Field, operands: &[Term]) -> Self {
        let apply = |part, width| terms.function(&format!("{part} of {name}"), width, operands);
        let object = (field.kind == Kind::Pointer).then(|| apply("object", OBJECT_WIDTH));
        Self { object, ..Self::new(apply("bits", field.width), apply("poison", 1)) }
    }

    pub fn create_variable(terms: &Terms, field: Field) -> Self {
        let object = (field.kind == Kind::Pointer).then(|| terms.create_variable(OBJECT_WIDTH));
        Self { object, ..Self::new(terms.create_variable(field.width), terms.create_variable(1)) }
    }

    /// Gives a pointer that has no provenance yet that of the object at its address.
    pub fn convert_to(self, terms: &Terms, kind: Kind) -> Self {
        let find_object = || terms.function("object at", OBJECT_WIDTH, &[self.bits]);
        let object = self.object.or_else(|| (kind == Kind::Pointer).then(find_object));
        Self { object, ..self }
    }

    pub fn add_poison(self, terms: &Terms, poison: Term) -> Self {
        Self { poison: terms.or(self.poison, poison), ..self }
    }

    /// Whether it satisfies `noundef`.
    pub fn is_well_defined(self, terms: &Terms) -> Term {
        terms.not(terms.or(self.poison, self.undef))
    }

    /// See [`Terms::merge`].
    pub fn merge(terms: &Terms, cases: &[(Term, Self)]) -> Self {
        let merge =
            |part: fn(&Self) -> Term| terms.merge(cases.iter().map(|it| (it.0, part(&it.1))));
        let objects: Option<Vec<_>> = cases.iter().map(|it| Some((it.0, it.1.object?))).collect();
        Self {
            bits: merge(|it| it.bits),
            poison: merge(|it| it.poison),
            undef: merge(|it| it.undef),
            object: objects.map(|objects| terms.merge(objects)),
        }
    }

    pub fn select(terms: &Terms, condition: Term, a: Self, b: Self) -> Self {
        Self {
            bits: terms.select(condition, a.bits, b.bits),
            poison: terms.select(condition, a.poison, b.poison),
            undef: terms.select(condition, a.undef, b.undef),
            object: a.object.zip(b.object).map(|(a, b)| terms.select(condition, a, b)),
        }
    }

    /// The conditions under which `found` may replace `self`. They are separate, because small
    /// claims are easier to prove. With `has_provenance`, the objects must be equal too.
    pub fn get_refinement(self, terms: &Terms, found: Self, has_provenance: bool) -> [Term; 3] {
        let same_object = match (self.object, found.object) {
            (Some(expected), found) if has_provenance => {
                let are_equal = found.map_or(Term::FALSE, |found| terms.equal(expected, found));
                terms.or(are_equal, terms.is_zero(self.bits))
            }
            _ => Term::TRUE,
        };
        let same_bits = terms.and(terms.not(found.undef), terms.equal(self.bits, found.bits));
        let is_defined = self.is_well_defined(terms);
        [
            terms.implies(found.poison, self.poison),
            terms.implies(is_defined, same_bits),
            terms.implies(is_defined, same_object),
        ]
    }
}

impl Field {
    pub fn integer(width: u32) -> Self {
        Self { kind: Kind::Integer, width, bit_offset: 0 }
    }

    /// The bit offset just past it.
    pub fn get_end(&self) -> u64 {
        self.bit_offset + u64::from(self.width)
    }

    pub fn fills_bytes(&self) -> bool {
        self.width.is_multiple_of(8) && self.bit_offset.is_multiple_of(8)
    }
}

/// The lanes of `ty`, unless the type is unsupported.
pub(super) fn get_fields(ty: TypeLayout) -> Option<Vec<Field>> {
    let (mut fields, mut worklist) = (Vec::new(), vec![(0, ty, 0)]);
    for _ in 0..4 * MAX_LANES {
        let Some((bit_offset, ty, depth)) = worklist.pop() else { break };
        let (kind, width) = match ty.class() {
            TypeClass::Integer(width @ ..=128) => (Kind::Integer, width),
            TypeClass::Float(width) => (Kind::Float, width),
            TypeClass::OtherFloat(width) => (Kind::OtherFloat, width),
            TypeClass::Pointer(width @ (32 | 64)) => (Kind::Pointer, width),
            TypeClass::Sequence(count) | TypeClass::Struct(count)
                if count <= MAX_LANES as u64 && depth < MAX_TYPE_DEPTH =>
            {
                let elements = (0..count).rev().map(|index| ty.element(index));
                worklist
                    .extend(elements.map(|(at, ty)| (at.wrapping_add(bit_offset), ty, depth + 1)));
                continue;
            }
            _ => return None,
        };
        fields.push(Field { kind, width, bit_offset });
    }
    (worklist.is_empty() && fields.len() <= MAX_LANES).then_some(fields)
}

/// Merges `cases` lane by lane. See [`Terms::merge`].
pub(super) fn merge_lanes(terms: &Terms, cases: &[(Term, &Lanes)]) -> Lanes {
    let get_lane = |lane: usize| cases.iter().map(|it| (it.0, it.1[lane])).collect::<Vec<_>>();
    (0..cases[0].1.len()).map(|lane| Scalar::merge(terms, &get_lane(lane))).collect()
}

/// The conditions under which `found` may replace `expected`, whose lanes have the types `fields`.
pub(super) fn get_refinement(
    terms: &Terms,
    fields: &[Field],
    [expected, found]: [&[Scalar]; 2],
) -> Vec<Term> {
    let lanes = iter::zip(fields, iter::zip(expected, found));
    lanes
        .flat_map(|(field, (old, &new))| {
            old.get_refinement(terms, new, field.kind == Kind::Pointer)
        })
        .collect()
}
