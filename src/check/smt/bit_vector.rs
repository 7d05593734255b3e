//! Builds bit-vector terms. Constants are folded and sums are sorted, so that most addresses which
//! are equal are the same term, and the difference of two nearby addresses is a constant.

use std::collections::BTreeMap;

use super::term::{Binary, Operator, Term, Terms, get_mask};

/// A sum with more variable summands than this is not flattened into another.
const MAX_SUMMANDS: usize = 8;

/// The coefficient of each summand, and the constant.
type Sum = (BTreeMap<Term, u128>, u128);

impl Terms {
    pub fn zero_like(&self, term: Term) -> Term {
        self.constant_like(term, 0)
    }

    /// The constant `bits`, with the width of `term`.
    pub fn constant_like(&self, term: Term, bits: u128) -> Term {
        self.constant(self.get_width(term), bits)
    }

    pub fn select(&self, condition: Term, a: Term, b: Term) -> Term {
        match condition {
            _ if self.get_width(a) == 1 => self.select_boolean(condition, a, b),
            Term::FALSE => b,
            _ if condition == Term::TRUE || a == b => a,
            _ if a > b => self.select(self.not(condition), b, a),
            _ => self.intern(Operator::Select, self.get_width(a), &[condition, a, b]),
        }
    }

    /// The value of whichever of `cases` has a true condition. At most one may, and if none does,
    /// the value is arbitrary.
    pub fn merge(&self, cases: impl IntoIterator<Item = (Term, Term)>) -> Term {
        let mut conditions = BTreeMap::new();
        for (condition, value) in cases {
            let entry = conditions.entry(value).or_insert(Term::FALSE);
            *entry = self.or(*entry, condition);
        }
        let (mut result, mut context) = conditions.pop_last().expect("there is a case");
        while let Some((value, condition)) = conditions.pop_last() {
            context = self.or(context, condition);
            result = self.select(self.restrict(condition, context), value, result);
        }
        result
    }

    /// `term` without the outer selections that `context` decides.
    pub fn resolve(&self, mut term: Term, context: Term) -> Term {
        if self.get_width(term) == 1 {
            return self.decide(term, context).map_or(term, |bit| self.constant(1, bit.into()));
        }
        while let Some([condition, a, b]) = self.as_select(term)
            && let Some(holds) = self.decide(condition, context)
        {
            term = if holds { a } else { b };
        }
        term
    }

    pub fn add(&self, a: Term, b: Term) -> Term {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&self, a: Term, b: Term) -> Term {
        self.add(a, self.binary(Binary::Mul, b, self.constant_like(b, u128::MAX)))
    }

    pub fn binary(&self, operator: Binary, a: Term, b: Term) -> Term {
        use Binary::*;
        let width = self.get_width(a);
        let commutes = matches!(operator, Add | Mul | And | Or | Xor);
        let [a, b] = if commutes { self.sort_operands(a, b) } else { [a, b] };
        match (operator, self.as_constant(b)) {
            (Add | Xor, _) if width == 1 => self.xor(a, b),
            (Mul | And, _) if width == 1 => self.and(a, b),
            (Or, _) if width == 1 => self.or(a, b),
            (Add, _) => self.build_sum(width, &[(a, 1), (b, 1)]),
            (Mul, Some(factor)) => self.build_sum(width, &[(a, factor)]),
            (Or | Xor | Shl | LShr | AShr, Some(0)) => a,
            (Shl, Some(amount)) if amount < width.into() => {
                self.build_sum(width, &[(a, 1 << amount)])
            }
            (LShr | AShr, Some(amount)) if amount < width.into() => {
                let resize =
                    if operator == LShr { Self::resize_unsigned } else { Self::resize_signed };
                resize(self, self.extract(a, amount as u32, width - amount as u32), width)
            }
            // C computes on `int`, and passes narrow that again.
            (And, Some(_)) if let Some(narrow) = self.as_zero_extension(a) => {
                let mask = self.extract(b, 0, self.get_width(narrow));
                self.resize_unsigned(self.binary(And, narrow, mask), width)
            }
            // A divider is by far the largest circuit that the solver builds.
            (UDiv | SDiv | URem | SRem, Some(divisor))
                if divisor.is_power_of_two() && divisor.ilog2() < width - 1 =>
            {
                let [amount, mask] =
                    [divisor.ilog2().into(), divisor - 1].map(|it| self.constant(width, it));
                let rounded =
                    || self.add(a, self.select(self.is_negative(a), mask, self.zero_like(a)));
                match operator {
                    UDiv => self.binary(LShr, a, amount),
                    URem => self.binary(And, a, mask),
                    SDiv => self.binary(AShr, rounded(), amount),
                    _ => self.subtract(a, self.binary(Mul, self.binary(SDiv, a, b), b)),
                }
            }
            _ => self.fold(Operator::Binary(operator), width, &[a, b]),
        }
    }

    pub fn equal(&self, a: Term, b: Term) -> Term {
        let [a, b] = self.sort_operands(a, b);
        if a == b {
            return Term::TRUE;
        } else if self.get_width(a) == 1 {
            return self.not(self.xor(a, b));
        }
        for (selection, other) in [(a, b), (b, a)] {
            let is_decided =
                |arm| arm == other || self.as_constant(arm).and(self.as_constant(other)).is_some();
            if let Some([condition, x, y]) = self.as_select(selection)
                && (is_decided(x) || is_decided(y))
            {
                return self.select(condition, self.equal(x, other), self.equal(y, other));
            }
        }
        let node = self.get_node(a);
        if node.operator == Operator::Concat && self.as_constant(b).is_some() {
            let [high, low] = [node.operands[0], node.operands[1]];
            let boundary = self.get_width(low);
            let high = self.equal(high, self.extract(b, boundary, node.width - boundary));
            return self.and(high, self.equal(low, self.extract(b, 0, boundary)));
        }
        match self.get_distance(a, b) {
            Some(distance) => self.constant(1, (distance == 0).into()),
            None => self.intern(Operator::Equal, 1, &[a, b]),
        }
    }

    pub fn is_zero(&self, a: Term) -> Term {
        self.equal(a, self.zero_like(a))
    }

    pub fn is_negative(&self, a: Term) -> Term {
        self.signed_less(a, self.zero_like(a))
    }

    pub fn unsigned_less(&self, a: Term, b: Term) -> Term {
        if a == b { Term::FALSE } else { self.fold(Operator::UnsignedLess, 1, &[a, b]) }
    }

    pub fn signed_less(&self, a: Term, b: Term) -> Term {
        if a == b { Term::FALSE } else { self.fold(Operator::SignedLess, 1, &[a, b]) }
    }

    /// Whether `0 < start <= address <= end`, and the interval is less than half of the range.
    pub fn is_in_bounds(&self, address: Term, [start, end]: [Term; 2]) -> Term {
        self.intern(Operator::InBounds, 1, &[address, start, end])
    }

    /// `to - from`, if that is a constant.
    pub fn get_distance(&self, from: Term, to: Term) -> Option<u128> {
        let [from_sum, to_sum] = [from, to].map(|term| self.as_sum(term));
        let distance = to_sum.1.wrapping_sub(from_sum.1) & get_mask(self.get_width(from));
        (from_sum.0 == to_sum.0).then_some(distance)
    }

    /// The `width` bits of `a` from the index `low` upwards.
    pub fn extract(&self, a: Term, low: u32, width: u32) -> Term {
        let node = self.get_node(a);
        let last_width = node.operands.last().map_or(0, |&last| self.get_width(last));
        match (&node.operator, &node.operands[..]) {
            _ if width == node.width => a,
            (Operator::Concat | Operator::SignExtend, &[.., last]) if low + width <= last_width => {
                self.extract(last, low, width)
            }
            (Operator::Concat, &[high, _]) if low >= last_width => {
                self.extract(high, low - last_width, width)
            }
            (Operator::Extract(offset), &[inner]) => self.extract(inner, offset + low, width),
            _ => self.fold(Operator::Extract(low), width, &[a]),
        }
    }

    pub fn concat(&self, high: Term, low: Term) -> Term {
        self.fold(Operator::Concat, self.get_width(high) + self.get_width(low), &[high, low])
    }

    /// Truncates or zero-extends `a` to `width` bits.
    pub fn resize_unsigned(&self, a: Term, width: u32) -> Term {
        match self.get_width(a) {
            from if from >= width => self.extract(a, 0, width),
            from => self.concat(self.constant(width - from, 0), a),
        }
    }

    /// Truncates or sign-extends `a` to `width` bits.
    pub fn resize_signed(&self, a: Term, width: u32) -> Term {
        match self.get_width(a) {
            from if from >= width => self.extract(a, 0, width),
            _ => self.fold(Operator::SignExtend, width, &[a]),
        }
    }

    /// An upper bound of the number of bits that `a` needs as a signed integer.
    pub fn count_significant_bits(&self, a: Term) -> u32 {
        let node = self.get_node(a);
        if node.operator == Operator::SignExtend {
            return self.get_width(node.operands[0]);
        }
        self.as_zero_extension(a).map_or(node.width, |narrow| self.get_width(narrow) + 1)
    }

    /// The order of a commutative operator's operands, which puts a constant last.
    pub fn sort_operands(&self, a: Term, b: Term) -> [Term; 2] {
        let mut operands = [a, b];
        operands.sort_by_key(|&term| (self.as_constant(term).is_some(), term));
        operands
    }

    fn as_zero_extension(&self, a: Term) -> Option<Term> {
        let node = self.get_node(a);
        let is_extension =
            node.operator == Operator::Concat && self.as_constant(node.operands[0]) == Some(0);
        is_extension.then(|| node.operands[1])
    }

    fn fold(&self, operator: Operator, width: u32, operands: &[Term]) -> Term {
        let constants: Option<Vec<_>> =
            operands.iter().map(|&it| Some((self.get_width(it), self.as_constant(it)?))).collect();
        match constants.and_then(|constants| operator.evaluate(&constants)) {
            Some(bits) => self.constant(width, bits),
            None => self.intern(operator, width, operands),
        }
    }

    fn as_sum(&self, term: Term) -> Sum {
        let node = self.get_node(term);
        let parts = match node.operator {
            Operator::Binary(Binary::Add) if node.operands.len() <= MAX_SUMMANDS => &node.operands,
            _ => &vec![term],
        };
        let mut sum = Sum::default();
        for &part in parts {
            let node = self.get_node(part);
            match (&node.operator, node.operands.last().and_then(|&it| self.as_constant(it))) {
                (&Operator::Constant(bits), _) => sum.1 = bits,
                (Operator::Binary(Binary::Mul), Some(factor)) => {
                    sum.0.insert(node.operands[0], factor);
                }
                _ => _ = sum.0.insert(part, 1),
            }
        }
        sum
    }

    /// The sum of `parts`, each a term and its coefficient.
    fn build_sum(&self, width: u32, parts: &[(Term, u128)]) -> Term {
        let (mut coefficients, mut constant) = Sum::default();
        let accumulate = |total: &mut u128, value: u128, factor| {
            *total = total.wrapping_add(value.wrapping_mul(factor)) & get_mask(width);
        };
        for &(part, factor) in parts {
            let (summands, offset) = self.as_sum(part);
            accumulate(&mut constant, offset, factor);
            for (term, coefficient) in summands {
                accumulate(coefficients.entry(term).or_default(), coefficient, factor);
            }
        }
        let scale = |(term, coefficient)| match coefficient {
            0 => None,
            1 => Some(term),
            _ => {
                let operands = [term, self.constant(width, coefficient)];
                Some(self.intern(Operator::Binary(Binary::Mul), width, &operands))
            }
        };
        let mut operands: Vec<Term> = coefficients.into_iter().filter_map(scale).collect();
        if constant != 0 || operands.is_empty() {
            operands.push(self.constant(width, constant));
        }
        match operands[..] {
            [only] => only,
            _ => self.intern(Operator::Binary(Binary::Add), width, &operands),
        }
    }
}
