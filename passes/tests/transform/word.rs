//! Values of every type as bits, some of which may be undefined or poison, and arithmetic on them.

use ssa_passes::{BinaryOp, Predicate};

/// A struct or a vector is the integer that a load of its bytes would give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub bits: u128,
    /// The bits that another correct run may have otherwise.
    pub undefined: u128,
    /// Those of the undefined bits that are poison.
    pub poison: u128,
}

pub fn ones(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

impl Word {
    /// Not zero, so that a pass does not get away with reading what was never written.
    pub const UNDEFINED: Self =
        Self { bits: u128::MAX / 0xff * 0xa5, undefined: u128::MAX, poison: 0 };
    pub const POISON: Self = Self { poison: u128::MAX, ..Self::UNDEFINED };

    pub fn new(bits: u128) -> Self {
        Self { bits, undefined: 0, poison: 0 }
    }

    /// A result that is all undefined, or all poison, if any bit of an operand is.
    pub fn computed(bits: u128, operands: &[Self]) -> Self {
        let spread = |mask: fn(&Self) -> u128| match operands.iter().any(|at| mask(at) != 0) {
            true => u128::MAX,
            false => 0,
        };
        Self { bits, undefined: spread(|at| at.undefined), poison: spread(|at| at.poison) }
    }

    pub fn frozen(self) -> Self {
        Self { poison: 0, ..self }
    }

    /// `width` bits, from bit `start` on.
    pub fn part(self, start: u32, width: u32) -> Self {
        let cut = |bits: u128| (bits >> start) & ones(width);
        Self { bits: cut(self.bits), undefined: cut(self.undefined), poison: cut(self.poison) }
    }

    pub fn with_part(self, start: u32, width: u32, part: Self) -> Self {
        let set =
            |old: u128, new: u128| (old & !(ones(width) << start)) | ((new & ones(width)) << start);
        Self {
            bits: set(self.bits, part.bits),
            undefined: set(self.undefined, part.undefined),
            poison: set(self.poison, part.poison),
        }
    }

    /// Whether a transformed program may give `other` where the original gives this.
    pub fn allows(self, other: Self) -> bool {
        (self.bits ^ other.bits) & !self.undefined == 0 && other.poison & !self.poison == 0
    }
}

pub fn signed(bits: u128, width: u32) -> i128 {
    ((bits << (128 - width)) as i128) >> (128 - width)
}

/// `None` for a division by zero. A shift is by less than the width.
pub fn binary(op: BinaryOp, left: u128, right: u128, width: u32) -> Option<u128> {
    Some(match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::UDiv => left.checked_div(right)?,
        BinaryOp::URem => left.checked_rem(right)?,
        BinaryOp::SDiv => signed(left, width).checked_div(signed(right, width))? as u128,
        BinaryOp::SRem => signed(left, width).checked_rem(signed(right, width))? as u128,
        BinaryOp::Shl => left << right,
        BinaryOp::LShr => left >> right,
        BinaryOp::AShr => (signed(left, width) >> right) as u128,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
    })
}

pub fn compare(predicate: Predicate, left: u128, right: u128, width: u32) -> bool {
    let (unsigned, signed) = (left.cmp(&right), signed(left, width).cmp(&signed(right, width)));
    match predicate {
        Predicate::Eq => unsigned.is_eq(),
        Predicate::Ne => unsigned.is_ne(),
        Predicate::Ult => unsigned.is_lt(),
        Predicate::Ule => unsigned.is_le(),
        Predicate::Ugt => unsigned.is_gt(),
        Predicate::Uge => unsigned.is_ge(),
        Predicate::Slt => signed.is_lt(),
        Predicate::Sle => signed.is_le(),
        Predicate::Sgt => signed.is_gt(),
        Predicate::Sge => signed.is_ge(),
    }
}

/// Whether a sum or a difference of at most 64 bits overflows as a signed integer.
pub fn overflows(op: BinaryOp, left: Word, right: Word, width: u32) -> bool {
    let [left, right] = [left, right].map(|word| signed(word.bits, width));
    let exact = if op == BinaryOp::Add { left + right } else { left - right };
    signed(exact as u128 & ones(width), width) != exact
}
