//! What a call or a function may do.

use std::fmt;
use std::ops::{BitOr, BitOrAssign};

/// A set of objects in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Objects {
    /// One [bit](Self::bit) for each object that is told apart. In a [`Summary`], those are the
    /// objects that the arguments point into.
    pub numbered: u64,
    /// Whether any other object is in the set.
    pub others: bool,
}

impl Objects {
    pub(super) const NONE: Self = Self { numbered: 0, others: false };
    pub(super) const OTHERS: Self = Self { numbered: 0, others: true };

    /// The bit of the object with this number. The last bit stands for all from 63 on.
    pub fn bit(number: u32) -> u64 {
        1 << number.min(u64::BITS - 1)
    }

    pub(super) fn only(number: u32) -> Self {
        Self { numbered: Self::bit(number), others: false }
    }
}

impl BitOr for Objects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { numbered: self.numbered | other.numbered, others: self.others | other.others }
    }
}

impl BitOrAssign for Objects {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// All that a call may do besides giving its result. The default is to do nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// What it may read.
    pub reads: Objects,
    /// What it may write.
    pub writes: Objects,
    /// The [bits](Objects::bit) of the arguments that it may keep or return a copy of.
    pub keeps: u64,
    /// The bits of the arguments whose addresses it may compare.
    pub compares: u64,
    /// Whether it may end with an exception.
    pub may_throw: bool,
    /// Whether it may run for ever, or end the program.
    pub may_not_return: bool,
}

impl Summary {
    /// The same in the caller's terms, given what each argument may point into there.
    pub(super) fn given(self, arguments: impl Iterator<Item = Objects>) -> Self {
        let others = |objects: Objects| Objects { numbered: 0, ..objects };
        let (reads, writes) = (others(self.reads), others(self.writes));
        let mut result = Self { reads, writes, keeps: 0, compares: 0, ..self };
        for (number, argument) in (0..).zip(arguments) {
            let if_among =
                |bits: u64| if bits & Objects::bit(number) != 0 { argument } else { Objects::NONE };
            result.reads |= if_among(self.reads.numbered);
            result.writes |= if_among(self.writes.numbered);
            result.keeps |= if_among(self.keeps).numbered;
            result.compares |= if_among(self.compares).numbered;
        }
        result
    }

    /// Adds what may happen through the copies of a kept argument, which are not followed.
    pub(super) fn with_copies(mut self) -> Self {
        for accessed in [&mut self.reads, &mut self.writes] {
            accessed.numbered |= if accessed.others { self.keeps } else { 0 };
        }
        Self { compares: self.compares | self.keeps, ..self }
    }
}

impl BitOrAssign for Summary {
    fn bitor_assign(&mut self, other: Self) {
        self.reads |= other.reads;
        self.writes |= other.writes;
        self.keeps |= other.keeps;
        self.compares |= other.compares;
        self.may_throw |= other.may_throw;
        self.may_not_return |= other.may_not_return;
    }
}

/// As in "reads its arguments' memory, writes nothing, and returns".
impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [reads, writes] = [self.reads, self.writes].map(|objects| match objects {
            Objects::NONE => "nothing",
            Objects { others: false, .. } => "its arguments' memory",
            _ => "any memory",
        });
        let end = match (self.may_throw, self.may_not_return) {
            (false, false) => "returns",
            (false, true) => "does not throw",
            (true, _) => "may throw",
        };
        write!(out, "reads {reads}, writes {writes}, and {end}")
    }
}
