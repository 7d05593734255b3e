//! Rules for comparisons, and for two conditions that are one. `a` and `b` are constants.

use super::terms::Pattern::{Binary, Compare, Extend};
use super::terms::Term::{self, Int, Var};
use super::terms::{Found, Rewriter};
use crate::analysis::value_tracking::{Choice, Order, Outcomes, Range, as_choice, as_conjunction};
use crate::ir::BinaryOp::{Add, And, SRem, Sub, Xor};
use crate::ir::Predicate::{self, *};
use crate::ir::integer::{all_ones, compare, signed};
use crate::ir::{Cast, Flags, Value};

/// Through how many additions and extensions the subject of a test is sought.
const DEPTH: u32 = 3;

/// The condition that `subject` is in `range`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RangeTest {
    pub subject: Term,
    pub range: Option<Range>,
}

impl RangeTest {
    pub fn new(predicate: Predicate, subject: Term, limit: u128, width: u32) -> Self {
        Self { subject, range: Range::satisfying(predicate, Range::single(limit, width)) }
    }
}

impl Rewriter<'_> {
    /// For `left predicate b`.
    #[rustfmt::skip]
    pub(super) fn against_constant(&mut self, predicate: Predicate, left: Term, b: u128) -> Found {
        let (Var(value), width) = (left, self.width(left)) else { return None };
        if let Some(Choice { bit, if_clear, if_set }) = as_choice(self.function, value) {
            let answers = [if_clear, if_set].map(|bits| Int(compare(predicate, bits, b, width).into()));
            return Some(("(c ? a : b) < k = c ? a < k : b < k", self.select(Var(bit), answers[1], answers[0])));
        }
        let is_exact = Order::of_predicate(predicate) == Order::Signed && self.wrap_flags(left).contains(Flags::NO_SIGNED_WRAP);
        let test = RangeTest::new(predicate, left, b, width);
        Some(match (self.pattern(left), predicate) {
            (Extend(..), _) => ("ext x < a = x < a", self.range_test(self.of_source(test)?)),
            _ if !self.has_one_use(left) => return None,
            (Binary(Sub | Xor, x, y @ Var(_)), Eq | Ne) if b == 0 => ("x - y == 0 = x == y", self.compare(predicate, x, y)),
            (Binary(Xor, x, Int(a)), Eq | Ne) => ("x ^ a == b = x == a ^ b", self.compare(predicate, x, Int(a ^ b))),
            (Binary(SRem, x, Int(a)), Eq | Ne) if b == 0 && a.is_power_of_two() => {
                let low_bits = self.binary(And, x, Int(a - 1));
                ("x % 2ⁿ == 0 = x & (2ⁿ - 1) == 0", self.compare(predicate, low_bits, Int(0)))
            }
            (Binary(Add, x, Int(a)), _) if is_exact && can_subtract(b, a, width) =>
                ("x + a < b = x < b - a, if x + a does not wrap", self.compare(predicate, x, Int(b.wrapping_sub(a)))),
            (Binary(Add, x, Int(_)), _) => {
                let test = self.of_source(test)?;
                let is_simpler = matches!(self.pattern(x), Extend(..)) || test.range.is_none_or(|it| as_comparison(it).is_some());
                ("x + a in a range = x in a range", is_simpler.then(|| self.range_test(self.of_origin(test)))?)
            }
            _ => return None,
        })
    }

    /// For `left predicate right`, where neither is a constant.
    #[rustfmt::skip]
    pub(super) fn against_variable(&mut self, predicate: Predicate, left: Term, right: Term) -> Found {
        // Adding the same to both sides keeps their order only if it does not wrap.
        let needed = match Order::of_predicate(predicate) {
            _ if matches!(predicate, Eq | Ne) => Flags::empty(),
            Order::Signed => Flags::NO_SIGNED_WRAP,
            Order::Unsigned => Flags::NO_UNSIGNED_WRAP,
        };
        let [is_left_exact, is_right_exact] = [left, right].map(|sum| self.wrap_flags(sum).contains(needed));
        Some(match (self.pattern(left), self.pattern(right)) {
            (Extend(cast, x), Extend(other, y)) if cast == other && self.ty(x) == self.ty(y) => {
                let predicate = if cast == Cast::ZeroExtend { predicate.unsigned() } else { predicate };
                ("ext x < ext y = x < y", self.compare(predicate, x, y))
            }
            (Binary(Add, x, y), _) if x == right && is_left_exact => ("x + y < x = y < 0", self.compare_as(left, predicate, y, Int(0))),
            (_, Binary(Add, x, y)) if x == left && is_right_exact => ("x + y < x = y < 0", self.compare_as(left, predicate, Int(0), y)),
            (Binary(Add, x, y), Binary(Add, w, z)) if x == w && is_left_exact && is_right_exact =>
                ("x + y < x + z = y < z", self.compare_as(left, predicate, y, z)),
            _ => return None,
        })
    }

    /// For a root that is `a && b` or `a || b`.
    pub(super) fn logic(&mut self) -> Found {
        [true, false].into_iter().find_map(|answer| {
            let parts = as_conjunction(self.function, self.root, answer)?;
            self.conjunction(parts, answer)
        })
    }

    /// One condition that gives `answer` just when both parts give theirs.
    pub(super) fn conjunction(&mut self, parts: [(Value, bool); 2], answer: bool) -> Found {
        if parts[0] == parts[1] {
            return None;
        }
        let [(first, x, y), (second, w, z)] =
            [self.comparison(parts[0])?, self.comparison(parts[1])?];
        if let (Int(a), Int(b)) = (y, z) {
            let [left, right] = [(first, x, a), (second, w, b)]
                .map(|(it, x, limit)| self.of_origin(RangeTest::new(it, x, limit, self.width(x))));
            let range = self.both(left, right)?;
            let range = if answer { range } else { complement(range, self.width(left.subject)) };
            let merged = self.range_test(RangeTest { range, ..left });
            return Some(("x >= a && x <= b = x - a <= b - a", merged));
        }
        let second =
            if (w, z) == (x, y) { second } else { ((z, w) == (x, y)).then(|| second.swapped())? };
        let merged = match Outcomes::of(first).and(Outcomes::of(second)).giving(answer) {
            Outcomes::NONE => Int(0),
            Outcomes::ALL => Int(1),
            outcomes => self.compare(outcomes.predicate()?, x, y),
        };
        Some(("x < y || x == y = x <= y", merged))
    }

    /// The comparison that holds if the condition gives this answer.
    fn comparison(&self, (condition, answer): (Value, bool)) -> Option<(Predicate, Term, Term)> {
        let Compare(predicate, x, y) = self.pattern(Var(condition)) else { return None };
        Some((if answer { predicate } else { predicate.negated() }, x, y))
    }

    /// The integers that pass both tests, if those have one subject, and that makes one range.
    fn both(&self, left: RangeTest, right: RangeTest) -> Option<Option<Range>> {
        match left.range.zip(right.range).map(|(left, right)| left.overlaps(right)) {
            _ if left.subject != right.subject => None,
            Some([_, Some(_)]) => None,
            overlaps => Some(overlaps.and_then(|[only, _]| only)),
        }
    }

    /// The same test, of the value that the subject adds a constant to or extends.
    fn of_source(&self, RangeTest { subject, range }: RangeTest) -> Option<RangeTest> {
        let (subject, range) = match self.pattern(subject) {
            Binary(Add, x, Int(step)) => (x, range.map(|range| range.shifted(step.wrapping_neg()))),
            Extend(cast, x) => {
                (x, range.and_then(|range| range.before_extension(cast, self.width(x))))
            }
            _ => return None,
        };
        Some(RangeTest { subject, range })
    }

    /// The same test, as far back as [`of_source`](Self::of_source) leads.
    fn of_origin(&self, test: RangeTest) -> RangeTest {
        (0..DEPTH).fold(test, |test, _| self.of_source(test).unwrap_or(test))
    }

    /// Builds the test as one comparison, after an addition if need be.
    fn range_test(&mut self, RangeTest { subject, range }: RangeTest) -> Term {
        let Some(range) = range else { return Int(0) };
        if range.is_full() {
            return Int(1);
        }
        if let Some((predicate, limit)) = as_comparison(range) {
            return self.compare(predicate, subject, Int(limit));
        }
        let distance = self.binary(Add, subject, Int(range.first.wrapping_neg()));
        self.compare(Ult, distance, Int(range.span + 1))
    }

    /// Compares two terms of the type of `like`, which may both be constants.
    fn compare_as(&mut self, like: Term, predicate: Predicate, x: Term, y: Term) -> Term {
        match (x, y) {
            (Int(a), Int(b)) => Int(compare(predicate, a, b, self.width(like)).into()),
            _ => self.compare(predicate, x, y),
        }
    }
}

fn complement(range: Option<Range>, width: u32) -> Option<Range> {
    range.map_or(Some(Range::full(width)), Range::complement)
}

/// The comparison with a constant that just the members pass.
fn as_comparison(range: Range) -> Option<(Predicate, u128)> {
    let ones = all_ones(range.width);
    let [before, after] =
        [range.first.wrapping_sub(1), range.last().wrapping_add(1)].map(|it| it & ones);
    let candidates =
        [(Eq, range.first), (Ne, after), (Ult, after), (Ugt, before), (Slt, after), (Sgt, before)];
    candidates.into_iter().find(|&(predicate, limit)| {
        Range::satisfying(predicate, Range::single(limit, range.width)) == Some(range)
    })
}

/// Whether `b - a` does not overflow as a signed integer.
fn can_subtract(b: u128, a: u128, width: u32) -> bool {
    let difference = b.wrapping_sub(a) & all_ones(width);
    signed(b, width).checked_sub(signed(a, width)) == Some(signed(difference, width))
}
