//! Rules for `select`. `a` and `b` are constants.

use super::comparisons::RangeTest;
use super::terms::Pattern::{Binary, Compare, Extend, Extremum, Select, Truncate};
use super::terms::Term::{self, Int, Var};
use super::terms::{Found, Rewriter};
use crate::analysis::value_tracking::Outcomes;
use crate::ir::BinaryOp::{Sub, Xor};
use crate::ir::Cast::{self, SignExtend, ZeroExtend};
use crate::ir::integer::{all_ones, compare, convert};
use crate::ir::{Builtin, Predicate};

impl Rewriter<'_> {
    /// For `condition ? yes : no`.
    #[rustfmt::skip]
    pub(super) fn choice(&mut self, condition: Term, yes: Term, no: Term) -> Found {
        let ones = all_ones(self.width(Var(self.root)));
        if let Some(found) = self.nested(condition, yes, no) {
            return Some(found);
        }
        Some(match (self.pattern(condition), yes, no) {
            (_, Int(1), Int(0)) => ("c ? 1 : 0 = zext c", self.resize(ZeroExtend, condition)),
            (_, Int(a), Int(0)) if a == ones => ("c ? -1 : 0 = sext c", self.resize(SignExtend, condition)),
            (_, Int(0), Int(1)) => {
                let opposite = self.not(condition);
                ("c ? 0 : 1 = zext !c", self.resize(ZeroExtend, opposite))
            }
            (Binary(Xor, c, Int(1)), ..) => ("!c ? x : y = c ? y : x", self.select(c, no, yes)),
            (Compare(Predicate::Eq, x, y), ..) if (x, y) == (yes, no) || (y, x) == (yes, no) => return self.if_same_type(x, no),
            (Compare(Predicate::Ne, x, y), ..) if (x, y) == (yes, no) || (y, x) == (yes, no) => return self.if_same_type(x, yes),
            (Compare(predicate, x, y), ..) if self.width(x) > 1 => {
                return (self.comparing(predicate, [x, y], [yes, no])).or_else(|| self.comparing(predicate.negated(), [x, y], [no, yes]));
            }
            _ => return None,
        })
    }

    /// For a `select` that has another as an arm.
    fn nested(&mut self, outer: Term, yes: Term, no: Term) -> Found {
        [(true, yes, no), (false, no, yes)].into_iter().find_map(|(answer, inner, other)| {
            let (Var(first), Select(Var(second), x, y)) = (outer, self.pattern(inner)) else {
                return None;
            };
            if first == second {
                let [yes, no] = if answer { [x, no] } else { [yes, y] };
                return Some(("c ? (c ? x : y) : z = c ? x : z", self.select(outer, yes, no)));
            }
            let (inner_answer, own) =
                if y == other { (true, x) } else { (x == other).then_some((false, y))? };
            let (_, both) = self.conjunction([(first, answer), (second, inner_answer)], true)?;
            Some(("c ? (d ? x : y) : y = c && d ? x : y", self.select(both, own, other)))
        })
    }

    fn if_same_type(&self, compared: Term, arm: Term) -> Found {
        (self.ty(compared) == self.ty(Var(self.root))).then_some(("x == y ? x : y = y", arm))
    }

    /// For `x predicate y ? yes : no`, where `yes` comes from `x`. An arm may be cast, since C
    /// compares and chooses in `int` whatever the types are.
    fn comparing(
        &mut self,
        predicate: Predicate,
        [x, y]: [Term; 2],
        [yes, no]: [Term; 2],
    ) -> Found {
        let (cast, source) = self.before_cast(yes, x);
        let (rule, result) = match (y, no) {
            (Var(_), _) if source == x && self.before_cast(no, x) == (cast, y) => {
                let picks =
                    |it: Builtin| it.picks_left_if().is_some_and(|own| agree(own, predicate));
                let extremum = Builtin::EXTREMA.into_iter().find(|&it| picks(it))?;
                ("x < y ? x : y = min(x, y)", self.builtin(extremum, &[x, y])?)
            }
            (Int(limit), Int(arm)) => self.bounded(predicate, [x, source], limit, (cast, arm))?,
            (Int(limit), Var(_))
                if source == x && cast != Some(ZeroExtend) && cast != Some(Cast::Truncate) =>
            {
                let test = RangeTest::new(predicate, x, limit, self.width(x));
                let is = |predicate| test == RangeTest::new(predicate, x, 0, self.width(x));
                if self.pattern(no) != Binary(Sub, Int(0), yes)
                    || !(is(Predicate::Sge) || is(Predicate::Sgt))
                {
                    return None;
                }
                // The magnitude of the least integer is right if it is read as unsigned.
                let magnitude = self.builtin(Builtin::Abs, &[x])?;
                return Some(("x < 0 ? -x : x = abs(x)", self.resize(ZeroExtend, magnitude)));
            }
            _ => return None,
        };
        Some((rule, self.resize(cast.unwrap_or(ZeroExtend), result)))
    }

    /// For `x predicate limit ? cast(source) : arm`.
    fn bounded(
        &mut self,
        predicate: Predicate,
        [x, source]: [Term; 2],
        limit: u128,
        (cast, arm): (Option<Cast>, u128),
    ) -> Found {
        let (width, arm_width) = (self.width(x), self.width(Var(self.root)));
        let test = RangeTest::new(predicate, x, limit, width);
        // `x < 8 ? x : 7` is a minimum too.
        let bounds =
            [limit, limit.wrapping_sub(1), limit.wrapping_add(1)].map(|it| it & all_ones(width));
        let is_arm =
            |&bound: &u128| arm == cast.map_or(bound, |it| convert(it, bound, width, arm_width));
        let bound = bounds.into_iter().find(is_arm)?;
        let (extremum, picks_x) = Builtin::EXTREMA.into_iter().find_map(|extremum| {
            let loose = extremum.picks_left_if()?;
            let is = |predicate| test == RangeTest::new(predicate, x, bound, width);
            (is(loose) || is(loose.swapped().negated())).then_some((extremum, loose))
        })?;
        let rule = match self.pattern(source) {
            _ if source == x => "x < a ? x : a = min(x, a)",
            Extremum(inner, y, Int(other))
                if y == x
                    && inner.picks_left_if() == Some(picks_x.swapped())
                    && compare(picks_x, other, bound, width) =>
            {
                "x < a ? a : min(x, b) = max(min(x, b), a)"
            }
            _ => return None,
        };
        Some((rule, self.builtin(extremum, &[source, Int(bound)])?))
    }

    /// What `arm` is a cast of, if it is not of the type of `compared`.
    fn before_cast(&self, arm: Term, compared: Term) -> (Option<Cast>, Term) {
        match self.pattern(arm) {
            Extend(cast, x) if self.ty(x) == self.ty(compared) => (Some(cast), x),
            Truncate(x) if self.ty(x) == self.ty(compared) => (Some(Cast::Truncate), x),
            _ => (None, arm),
        }
    }
}

/// Whether two predicates give the same answer for operands that differ.
fn agree(first: Predicate, second: Predicate) -> bool {
    let differing = Outcomes::of(Predicate::Ne);
    Outcomes::of(first).and(differing) == Outcomes::of(second).and(differing)
}
