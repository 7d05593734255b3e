//! The values that the interpreter computes with. A vector or an aggregate is a row of scalars.

use std::num::NonZero;

use crate::check::ir::arithmetic::{wide_ones, wide_signed};
use crate::llvm::inspect::{TypeClass, TypeLayout};

/// A value with more scalars than this is not interpreted.
const MAX_LANES: usize = 1024;
/// Nor is one whose type, written out, has more nodes. Empty structs add nodes but no scalars.
const MAX_TYPE_NODES: usize = 4 * MAX_LANES;

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::check) enum Stop {
    UndefinedBehaviour,
    /// Undefined behaviour because the run contradicts this attribute or metadata.
    Violation(&'static str),
    /// The interpreter does not model the instruction, so its function is not judged.
    Unsupported,
    /// What happens next depends on an unknown value, or exceeds a limit of the interpreter.
    Indeterminate,
    OutOfSteps,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) enum State {
    Defined,
    Poison,
    /// It may be anything, even poison. Nothing is concluded from it.
    Unknown,
}

/// An input that a value depends on, as its position among those drawn, counted from one.
pub(in crate::check) type Source = Option<NonZero<u16>>;

/// The argument that a pointer is based on. Only arguments with attributes are tracked.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) struct Provenance(pub u32);

impl Provenance {
    /// Based on no tracked argument.
    pub const NONE: Self = Self(0);
    /// Computed from integers, and so possibly based on any.
    pub const WILDCARD: Self = Self(u32::MAX);

    /// The provenance of a value that is computed from these operands.
    pub fn derive_from(operands: &[Lane]) -> Self {
        if operands.iter().all(|it| it.provenance == Self::NONE) {
            Self::NONE
        } else {
            Self::WILDCARD
        }
    }

    pub fn is_tracked(self) -> bool {
        self != Self::NONE && self != Self::WILDCARD
    }
}

/// One scalar.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) struct Lane {
    /// Zero where they are `undef`.
    pub bits: u128,
    /// The bits that are `undef`.
    pub undef: u64,
    pub state: State,
    pub source: Source,
    pub provenance: Provenance,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) enum Kind {
    Integer,
    /// Up to 64 bits of an integer that has more than 128. The least significant limb is first.
    Limb,
    /// `float` or `double`.
    Float,
    /// Its bits can only be copied.
    OtherFloat,
    Pointer,
    /// It is always unknown.
    Unsupported,
}

/// The type of a lane, and its place in the value.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) struct Field {
    pub kind: Kind,
    pub width: u32,
    /// In bits.
    pub offset: u64,
}

impl Lane {
    pub const POISON: Self = Self { state: State::Poison, ..Self::of(0) };
    pub const UNKNOWN: Self = Self { state: State::Unknown, ..Self::of(0) };

    pub const fn of(bits: u128) -> Self {
        Self { bits, undef: 0, state: State::Defined, source: None, provenance: Provenance::NONE }
    }

    pub fn undef(width: u32) -> Self {
        Self::of(0).with_undef(wide_ones(width))
    }

    pub fn with_undef(self, mask: u128) -> Self {
        match u64::try_from(mask) {
            Ok(undef) => Self { bits: self.bits & !mask, undef, ..self },
            Err(_) => Self::UNKNOWN,
        }
    }

    /// The pointer `bytes` further on.
    pub fn add_offset(self, bytes: u64) -> Self {
        Self { bits: (self.bits as u64).wrapping_add(bytes).into(), ..self }
    }

    pub fn known(self) -> Option<u128> {
        (self.state == State::Defined && self.undef == 0).then_some(self.bits)
    }

    /// For a use that is undefined on `undef` and poison, such as an address or a condition.
    pub fn required(self) -> Result<u128, Stop> {
        self.known().ok_or(match self.state {
            State::Unknown => Stop::Indeterminate,
            _ => Stop::UndefinedBehaviour,
        })
    }

    /// As [`Self::required`], for an address or a size.
    pub fn word(self) -> Result<u64, Stop> {
        self.required().map(|bits| bits as u64)
    }

    /// The result of an operation that needs all bits of its operands, if it lacks some.
    pub fn unless_known(operands: &[Self]) -> Option<Self> {
        if operands.iter().all(|operand| operand.known().is_some()) {
            return None;
        }
        let has_poison = operands.iter().any(|operand| operand.state == State::Poison);
        Some(if has_poison { Self::POISON } else { Self::UNKNOWN })
    }
}

impl Field {
    pub const BYTE: Self = Self::integer(8);
    pub const WORD: Self = Self::integer(64);
    const UNSUPPORTED: Self = Self { kind: Kind::Unsupported, ..Self::BYTE };

    pub const fn integer(width: u32) -> Self {
        Self { kind: Kind::Integer, width, offset: 0 }
    }

    /// The fields of a type. There is at least one, unless the type is empty.
    pub fn all_of(ty: TypeLayout) -> Vec<Self> {
        let (mut fields, mut node_budget) = (Vec::new(), MAX_TYPE_NODES);
        Self::collect(ty, 0, &mut fields, &mut node_budget)
            .map_or(vec![Self::UNSUPPORTED], |()| fields)
    }

    fn collect(
        ty: TypeLayout,
        offset: u64,
        fields: &mut Vec<Self>,
        node_budget: &mut usize,
    ) -> Option<()> {
        *node_budget = node_budget.checked_sub(1)?;
        let (kind, width) = match ty.class() {
            TypeClass::Integer(width @ ..=128) => (Kind::Integer, width),
            TypeClass::Integer(width) => {
                fields.extend((0..width).step_by(64).map(|low| Self {
                    kind: Kind::Limb,
                    width: (width - low).min(64),
                    offset: offset.wrapping_add(low.into()),
                }));
                return (fields.len() <= MAX_LANES).then_some(());
            }
            TypeClass::Float(width) => (Kind::Float, width),
            TypeClass::OtherFloat(width) => (Kind::OtherFloat, width),
            TypeClass::Pointer(width @ ..=64) => (Kind::Pointer, width),
            TypeClass::Sequence(count) | TypeClass::Struct(count) if count <= MAX_LANES as u64 => {
                let mut elements = (0..count).map(|index| ty.element(index));
                return elements.try_for_each(|(at, it)| {
                    Self::collect(it, offset.wrapping_add(at), fields, node_budget)
                });
            }
            _ => return None,
        };
        fields.push(Self { kind, width, offset });
        (fields.len() <= MAX_LANES).then_some(())
    }

    pub fn bytes(self) -> usize {
        self.width.div_ceil(8) as usize
    }

    pub fn signed(self, bits: u128) -> i128 {
        wide_signed(bits, self.width)
    }

    pub fn mask(self) -> u128 {
        wide_ones(self.width)
    }

    /// The value of a `float` or a `double`.
    pub fn number(self, bits: u128) -> f64 {
        if self.width == 32 {
            f32::from_bits(bits as u32).into()
        } else {
            f64::from_bits(bits as u64)
        }
    }

    /// The bits of the nearest `float` or `double`.
    pub fn rounded(self, number: f64) -> u128 {
        if self.width == 32 { (number as f32).to_bits().into() } else { number.to_bits().into() }
    }
}
