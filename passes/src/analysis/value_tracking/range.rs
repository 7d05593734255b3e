//! Sets of consecutive integers. A range may wrap around, so one type serves both orders: in eight
//! bits, `250..=3` is the signed range `-6..=3`.

use crate::ir::integer::{all_ones, convert, signed};
use crate::ir::{BinaryOp, Cast, Flags, Predicate};

/// How the bits of an integer are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Unsigned,
    Signed,
}

impl Order {
    /// The order that an extension keeps.
    pub fn of_cast(cast: Cast) -> Self {
        if cast == Cast::SignExtend { Self::Signed } else { Self::Unsigned }
    }

    pub fn of_predicate(predicate: Predicate) -> Self {
        if predicate == predicate.unsigned() { Self::Unsigned } else { Self::Signed }
    }

    /// The least and the greatest integer of this width.
    pub fn limits(self, width: u32) -> (u128, u128) {
        match self {
            Self::Unsigned => (0, all_ones(width)),
            Self::Signed => (1 << (width - 1), all_ones(width) >> 1),
        }
    }
}

/// A range is never empty. Where the empty set can occur, it is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub first: u128,
    /// How many members follow the first.
    pub span: u128,
    pub width: u32,
}

impl Range {
    pub fn full(width: u32) -> Self {
        Self { first: 0, span: all_ones(width), width }
    }

    pub fn single(bits: u128, width: u32) -> Self {
        Self::between(bits, bits, width)
    }

    /// Counts up from `first` to `last`. Both are cut to the width.
    pub fn between(first: u128, last: u128, width: u32) -> Self {
        let (ones, span) = (all_ones(width), last.wrapping_sub(first) & all_ones(width));
        Self { first: if span == ones { 0 } else { first & ones }, span, width }
    }

    /// The integers that stand in this relation to some member of `right`.
    pub fn satisfying(predicate: Predicate, right: Self) -> Option<Self> {
        use Predicate::*;
        let (order, width) = (Order::of_predicate(predicate), right.width);
        let ((least, greatest), (low, high)) = (order.limits(width), right.bounds(order));
        match predicate {
            Eq => Some(right),
            Ne if right.span == 0 => right.complement(),
            Ne => Some(Self::full(width)),
            Ule | Sle => Some(Self::between(least, high, width)),
            Uge | Sge => Some(Self::between(low, greatest, width)),
            Ult | Slt => Self::between(high, greatest, width).complement(),
            Ugt | Sgt => Self::between(least, low, width).complement(),
        }
    }

    /// The result of comparing any member with any member of `right`, if it is always the same.
    pub fn compare(self, predicate: Predicate, right: Self) -> Option<bool> {
        let is_impossible = |predicate: Predicate| {
            Self::satisfying(predicate, right).and_then(|it| it.intersection(self)).is_none()
        };
        [(predicate.negated(), true), (predicate, false)]
            .into_iter()
            .find(|it| is_impossible(it.0))
            .map(|it| it.1)
    }

    pub fn non_zero(width: u32) -> Self {
        Self::between(1, all_ones(width), width)
    }

    pub fn as_constant(self) -> Option<u128> {
        (self.span == 0).then_some(self.first)
    }

    pub fn contains(self, bits: u128) -> bool {
        bits.wrapping_sub(self.first) & all_ones(self.width) <= self.span
    }

    pub fn last(self) -> u128 {
        self.first.wrapping_add(self.span) & all_ones(self.width)
    }

    pub fn is_full(self) -> bool {
        self.span == all_ones(self.width)
    }

    pub fn is_non_negative(self) -> bool {
        self.bounds(Order::Unsigned).1 <= Order::Signed.limits(self.width).1
    }

    /// The least and the greatest member.
    pub fn bounds(self, order: Order) -> (u128, u128) {
        let limits = order.limits(self.width);
        let max_span = limits.1.wrapping_sub(self.first) & all_ones(self.width);
        if self.span <= max_span { (self.first, self.last()) } else { limits }
    }

    pub fn complement(self) -> Option<Self> {
        let (first, last) = (self.last().wrapping_add(1), self.first.wrapping_sub(1));
        (!self.is_full()).then(|| Self::between(first, last, self.width))
    }

    /// The members that both have. They are two ranges if `other` covers both ends of `self`.
    pub fn overlaps(self, other: Self) -> [Option<Self>; 2] {
        if self.is_full() || other.is_full() {
            return [Some(if self.is_full() { other } else { self }), None];
        }
        // Count from the first member, so that only `other` can wrap.
        let distance = |bits: u128| bits.wrapping_sub(self.first) & all_ones(self.width);
        let part = |from: u128, to: u128| {
            let [first, last] = [from, to.min(self.span)].map(|at| self.first.wrapping_add(at));
            (from <= self.span).then(|| Self::between(first, last, self.width))
        };
        match (distance(other.first), distance(other.last())) {
            (from, to) if from <= to => [part(from, to), None],
            (from, to) => [part(0, to), part(from, self.span)],
        }
    }

    /// A range with all that both have, and perhaps more.
    pub fn intersection(self, other: Self) -> Option<Self> {
        match self.overlaps(other) {
            [only, None] => only,
            _ => Some(if other.span < self.span { other } else { self }),
        }
    }

    /// The smallest range that includes both.
    pub fn union(self, other: Self) -> Self {
        let gaps = self.complement().zip(other.complement()).map(|(a, b)| a.overlaps(b));
        let widest = gaps.into_iter().flatten().flatten().max_by_key(|gap| gap.span);
        widest.and_then(Self::complement).unwrap_or(Self::full(self.width))
    }

    /// Each member with `bits` added.
    pub fn shifted(self, bits: u128) -> Self {
        Self::between(self.first.wrapping_add(bits), self.last().wrapping_add(bits), self.width)
    }

    /// What a cast makes of the members.
    pub fn cast(self, cast: Cast, width: u32) -> Self {
        let (first, last) = match cast {
            Cast::Truncate if self.span >= all_ones(width) => return Self::full(width),
            Cast::Truncate => (self.first, self.last()),
            _ => self.bounds(Order::of_cast(cast)),
        };
        let [first, last] = [first, last].map(|bits| convert(cast, bits, self.width, width));
        Self::between(first, last, width)
    }

    /// Exactly the integers of a smaller width that an extension makes members.
    pub fn before_extension(self, cast: Cast, width: u32) -> Option<Self> {
        let [low, high] = Self::full(width).cast(cast, self.width).overlaps(self);
        Some(Self::between(high.or(low)?.first, low?.last(), width))
    }

    /// A range with every minimum or maximum: the member of the two that stands in this relation to both.
    pub fn extremum(self, predicate: Predicate, other: Self) -> Option<Self> {
        let within = |range: Self, limit| range.intersection(Self::satisfying(predicate, limit)?);
        within(within(self.union(other), self)?, other)
    }

    /// A range with every result of the operation that is defined and not poison.
    pub fn binary(self, op: BinaryOp, flags: Flags, right: Self) -> Self {
        let (width, full) = (self.width, Self::full(self.width));
        let wrapping = self.wrapping(op, right).unwrap_or(full);
        let exact = flags.contains(Flags::NO_SIGNED_WRAP).then(|| self.unwrapped(op, right));
        let (least, greatest) = Order::Signed.limits(width);
        let fit = |bits: i128| bits.clamp(signed(least, width), signed(greatest, width)) as u128;
        let exact = exact.flatten().map(|(low, high)| Self::between(fit(low), fit(high), width));
        exact.and_then(|exact| exact.intersection(wrapping)).unwrap_or(wrapping)
    }

    fn wrapping(self, op: BinaryOp, right: Self) -> Option<Self> {
        let (width, ones) = (self.width, all_ones(self.width));
        let [(low, high), (right_low, right_high)] =
            [self, right].map(|range| range.bounds(Order::Unsigned));
        let fits = |bits: Option<u128>| bits.filter(|&bits| bits <= ones);
        let distance = |bits: u128| bits.min((width - 1).into()) as u32;
        let all_bits_up_to = |bits: u128| u128::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0);
        let (first, last) = match op {
            BinaryOp::Add | BinaryOp::Sub => {
                let span = fits(self.span.checked_add(right.span))?;
                let step =
                    if op == BinaryOp::Add { right.first } else { right.last().wrapping_neg() };
                let first = self.first.wrapping_add(step);
                (first, first.wrapping_add(span))
            }
            BinaryOp::Mul => (low.checked_mul(right_low)?, fits(high.checked_mul(right_high))?),
            BinaryOp::Shl => (low, fits(high.checked_mul(1 << distance(right_high)))?),
            BinaryOp::UDiv => (low.checked_div(right_high)?, high / right_low.max(1)),
            BinaryOp::URem => (0, high.min(right_high.checked_sub(1)?)),
            BinaryOp::SRem if right.is_non_negative() => {
                let largest = right_high.checked_sub(1)?;
                (if self.is_non_negative() { 0 } else { largest.wrapping_neg() }, largest)
            }
            BinaryOp::LShr => (low >> distance(right_high), high >> distance(right_low)),
            BinaryOp::AShr if right.span == 0 => {
                let (low, high) = self.signed_bounds();
                ((low >> distance(right_low)) as u128, (high >> distance(right_low)) as u128)
            }
            BinaryOp::And => (0, high.min(right_high)),
            BinaryOp::Or => (low.max(right_low), all_bits_up_to(high | right_high)),
            BinaryOp::Xor => (0, all_bits_up_to(high | right_high)),
            BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::AShr => return None,
        };
        Some(Self::between(first, last, width))
    }

    /// The least and the greatest result, if integers had no width.
    fn unwrapped(self, op: BinaryOp, right: Self) -> Option<(i128, i128)> {
        let ((a, b), (c, d)) = (self.signed_bounds(), right.signed_bounds());
        match op {
            BinaryOp::Add => Some((a.saturating_add(c), b.saturating_add(d))),
            BinaryOp::Sub => Some((a.saturating_sub(d), b.saturating_sub(c))),
            BinaryOp::Mul => {
                let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| x.saturating_mul(y));
                corners.into_iter().min().zip(corners.into_iter().max())
            }
            BinaryOp::Shl if a >= 0 => Some((a, i128::MAX)),
            _ => None,
        }
    }

    fn signed_bounds(self) -> (i128, i128) {
        let (low, high) = self.bounds(Order::Signed);
        (signed(low, self.width), signed(high, self.width))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::integer::{binary, compare};
    use crate::simplify::tests::{BINARY, PREDICATES};

    fn ranges() -> impl Iterator<Item = Range> {
        (0..64).map(|ends| Range::between(ends / 8, ends % 8, 3))
    }

    fn members(range: Range) -> impl Iterator<Item = u128> + Clone {
        (0..=range.span).map(move |step| (range.first + step) & all_ones(range.width))
    }

    fn set(numbers: impl IntoIterator<Item = u128>) -> u32 {
        numbers.into_iter().fold(0, |set, number| set | 1 << number)
    }

    fn set_of(ranges: impl IntoIterator<Item = Range>) -> u32 {
        set(ranges.into_iter().flat_map(members))
    }

    #[test]
    fn sets_of_three_bits_are_exact() {
        for a in ranges() {
            assert_eq!(set_of(a.complement()), !set_of([a]) & 0xff);
            for predicate in PREDICATES {
                let holds = |&x: &u128| members(a).any(|y| compare(predicate, x, y, 3));
                assert_eq!(set_of(Range::satisfying(predicate, a)), set((0..8).filter(holds)));
            }
            for cast in [Cast::ZeroExtend, Cast::SignExtend] {
                let is_member = |&x: &u128| members(a).any(|y| y == convert(cast, x, 2, 3));
                assert_eq!(set_of(a.before_extension(cast, 2)), set((0..4).filter(is_member)));
            }
            for b in ranges() {
                let both = set_of([a]) & set_of([b]);
                assert_eq!(set_of(a.overlaps(b).into_iter().flatten()), both, "{a:?} {b:?}");
                assert_eq!(both & !set_of(a.intersection(b)), 0);
                assert_eq!(set_of([a, b]) & !set_of([a.union(b)]), 0);
                for picks in [Predicate::Sle, Predicate::Sge, Predicate::Ule, Predicate::Uge] {
                    let extrema = members(a).flat_map(|x| {
                        members(b).map(move |y| if compare(picks, x, y, 3) { x } else { y })
                    });
                    assert_eq!(set(extrema) & !set_of(a.extremum(picks, b)), 0);
                }
            }
        }
    }

    #[test]
    fn results_of_three_bits_are_in_range() {
        let overflows = |op: BinaryOp, x: u128, y: u128| {
            let wide = [x, y].map(|bits| signed(bits, 3) as u128 & 0xffff);
            let result = binary(op, wide[0], wide[1], 16).map(|bits| signed(bits & 0xffff, 16));
            matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl)
                && result.is_some_and(|result| !(-4..4).contains(&result))
        };
        for a in ranges() {
            for (cast, width) in [(Cast::Truncate, 2), (Cast::ZeroExtend, 5), (Cast::SignExtend, 5)]
            {
                let results = set(members(a).map(|x| convert(cast, x, 3, width)));
                assert_eq!(results & !set_of([a.cast(cast, width)]), 0);
            }
            for (op, b) in BINARY.into_iter().flat_map(|op| ranges().map(move |b| (op, b))) {
                let [wrapping, exact] =
                    [Flags::empty(), Flags::NO_SIGNED_WRAP].map(|it| set_of([a.binary(op, it, b)]));
                for (x, y) in members(a).flat_map(|x| members(b).map(move |y| (x, y))) {
                    let result = set(binary(op, x, y, 3).map(|bits| bits & 7));
                    assert_eq!(result & !wrapping, 0, "{a:?} {op:?} {b:?}");
                    assert!(result & !exact == 0 || overflows(op, x, y), "{a:?} {op:?} {b:?}");
                }
            }
        }
    }
}
