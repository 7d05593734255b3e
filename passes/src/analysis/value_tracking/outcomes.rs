//! What comparing two values can find.

use crate::ir::Predicate::{self, *};
use crate::ir::integer::compare;

/// A set of outcomes. Two integers are equal, or else less or greater in each of the two orders,
/// which makes five outcomes. A predicate is the set of those for which it holds, so
/// `x < y || x == y` is `x <= y` by a union, and `x < y && x > y` is false by an intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outcomes(u8);

/// A pair of 2-bit integers for each outcome. Exchanging the two reverses the list.
const EXAMPLES: [(u128, u128); 5] = [(0, 1), (0, 3), (0, 0), (3, 0), (1, 0)];

impl Outcomes {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(0b11111);

    pub fn of(predicate: Predicate) -> Self {
        Self::from(EXAMPLES.map(|(left, right)| compare(predicate, left, right, 2)))
    }

    /// Floats have four outcomes. The two in which the integers' orders disagree stand for NaN.
    pub fn of_floats(less: bool, equal: bool, greater: bool, unordered: bool) -> Self {
        Self::from([less, unordered, equal, unordered, greater])
    }

    fn from(outcomes: [bool; 5]) -> Self {
        Self(outcomes.into_iter().fold(0, |set, is_member| set << 1 | u8::from(is_member)))
    }

    /// The predicate on integers that holds for just these.
    pub fn predicate(self) -> Option<Predicate> {
        [Eq, Ne, Ult, Ule, Ugt, Uge, Slt, Sle, Sgt, Sge]
            .into_iter()
            .find(|&it| Self::of(it) == self)
    }

    /// The same with the two values exchanged.
    pub fn swapped(self) -> Self {
        Self(self.0.reverse_bits() >> 3)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The outcomes for which a test that holds for these gives `answer`.
    pub fn giving(self, answer: bool) -> Self {
        if answer { self } else { Self(self.0 ^ Self::ALL.0) }
    }
}
