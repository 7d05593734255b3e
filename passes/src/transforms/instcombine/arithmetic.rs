//! Rules for arithmetic and casts. `a` and `b` are constants.

use super::terms::Pattern::{Binary, Compare, Extend, Extremum, Select, Truncate};
use super::terms::Term::{self, Int, Var};
use super::terms::{Found, Rewriter};
use crate::ir::BinaryOp::{self, *};
use crate::ir::Cast::{self, ZeroExtend};
use crate::ir::integer::{all_ones, binary, signed};
use crate::ir::{Builtin, Flags};

/// How many operations deep a truncation is moved.
const NARROWING_DEPTH: u32 = 4;

impl Rewriter<'_> {
    /// For `left op b`.
    #[rustfmt::skip]
    pub(super) fn with_constant(&mut self, op: BinaryOp, left: Term, b: u128) -> Found {
        let (width, flags) = (self.width(left), self.wrap_flags(left));
        let (bits, ones) = (u128::from(width), all_ones(width));
        let [nsw, nuw] = [Flags::NO_SIGNED_WRAP, Flags::NO_UNSIGNED_WRAP].map(|it| flags.contains(it));
        Some(match (self.pattern(left), op) {
            (_, Shl | LShr | AShr) if b >= bits => return None,
            (Binary(Shl | LShr | AShr, _, Int(a)), _) if a >= bits => return None,
            (Binary(Add, x, Int(a)), Add) => ("(x + a) + b = x + (a + b)", self.sum(left, x, a, b)),
            (Binary(inner, x, Int(a)), Mul | And | Or | Xor) if inner == op =>
                ("(x op a) op b = x op (a op b)", self.binary(op, x, Int(binary(op, a, b, width)?))),
            (Binary(Sub, Int(a), x), Add) => ("(a - x) + b = (a + b) - x", self.binary(Sub, Int(a.wrapping_add(b)), x)),
            (Binary(inner, _, Int(a)), Shl | LShr) if inner == op && a + b >= bits => ("all bits shifted out = 0", Int(0)),
            (Binary(inner, x, Int(a)), Shl | LShr | AShr) if inner == op =>
                ("(x >> a) >> b = x >> (a + b)", self.binary(op, x, Int((a + b).min(bits - 1)))),
            (Binary(Shl, x, Int(a)), AShr) if a == b && nsw => ("(x << a) >> a = x, if x << a does not wrap", x),
            (Binary(Shl, x, Int(a)), LShr) if a == b => ("(x << a) >> a = x & m", self.binary(And, x, Int(ones >> a))),
            (Binary(LShr | AShr, x, Int(a)), Shl) if a == b => ("(x >> a) << a = x & m", self.binary(And, x, Int(ones << a))),
            (Binary(Mul, x, Int(a)), SDiv) if a == b && nsw => ("(x * a) / a = x, if x * a does not wrap", x),
            (Binary(Mul, x, Int(a)), UDiv) if a == b && nuw => ("(x * a) / a = x, if x * a does not wrap", x),
            (Extend(ZeroExtend, _), AShr) => ("zext x >> b needs no sign", self.binary(LShr, left, Int(b))),
            (_, UDiv) if b.is_power_of_two() => ("x / 2ⁿ = x >> n", self.binary(LShr, left, Int(b.ilog2().into()))),
            (_, URem) if b.is_power_of_two() => ("x % 2ⁿ = x & (2ⁿ - 1)", self.binary(And, left, Int(b - 1))),
            (Compare(predicate, x, y), Xor) if b == 1 && self.has_one_use(left) =>
                ("!(x < y) = x >= y", self.compare(predicate.negated(), x, y)),
            _ => return None,
        })
    }

    /// For `left op right`, where `right` is no constant.
    #[rustfmt::skip]
    pub(super) fn with_variable(&mut self, op: BinaryOp, left: Term, right: Term) -> Found {
        let are_own = self.has_one_use(left) && self.has_one_use(right);
        Some(match (self.pattern(left), op, self.pattern(right)) {
            (_, Add, Binary(Sub, Int(0), y)) => ("x + -y = x - y", self.binary(Sub, left, y)),
            (_, Sub, Binary(Sub, Int(0), y)) => ("x - -y = x + y", self.binary(Add, left, y)),
            (_, Sub, Binary(Sub, x, y)) if x == left => ("x - (x - y) = y", y),
            (_, Sub, Binary(Add, x, y)) if x == left => ("x - (x + y) = -y", self.binary(Sub, Int(0), y)),
            (Binary(Sub, x, y), Sub, _) if x == right => ("(x - y) - x = -y", self.binary(Sub, Int(0), y)),
            (Binary(Add, x, y), Sub, Binary(Add, w, z)) if x == w => ("(x + y) - (x + z) = y - z", self.binary(Sub, y, z)),
            (Binary(And, x, y), Add, Binary(Or, w, z)) | (Binary(Or, w, z), Add, Binary(And, x, y)) if (x, y) == (w, z) || (x, y) == (z, w) =>
                ("(x & y) + (x | y) = x + y", self.binary(Add, x, y)),
            (Binary(And, x, Int(a)), Or, Binary(And, y, Int(b))) if x == y =>
                ("(x & a) | (x & b) = x & (a | b)", self.binary(And, x, Int(a | b))),
            (Extend(ZeroExtend, x), And | Or | Xor, Extend(ZeroExtend, y)) if self.ty(x) == self.ty(y) && are_own => {
                let narrow = self.binary(op, x, y);
                ("ext x & ext y = ext(x & y)", self.resize(ZeroExtend, narrow))
            }
            (Binary(Shl, x, up), Or | Add | Xor, Binary(LShr, y, down)) | (Binary(LShr, y, down), Or | Add | Xor, Binary(Shl, x, up)) if x == y =>
                ("x << n | x >> (width - n) = rotate(x, n)", self.rotation(op, x, up, down)?),
            _ => return None,
        })
    }

    /// For `outer(inner)`.
    #[rustfmt::skip]
    pub(super) fn cast(&mut self, outer: Cast, inner: Term) -> Found {
        Some(match (outer, self.pattern(inner)) {
            (Cast::Truncate, Extend(cast, x)) => ("trunc(ext x) = x, resized", self.resize(cast, x)),
            (Cast::Truncate, Truncate(x)) => ("trunc(trunc x) = trunc x", self.resize(outer, x)),
            (_, Extend(cast, x)) if cast == outer || cast == ZeroExtend => ("ext(ext x) = ext x", self.resize(cast, x)),
            (Cast::Truncate, _) if self.narrow_width() >= 8 && self.gains_by_narrowing(inner, NARROWING_DEPTH) =>
                ("trunc(ext x op y) = x op trunc y", self.narrowed(inner)?),
            _ => return None,
        })
    }

    /// `(x + a) + b`. It does not wrap if neither addition does, nor the sum of the constants.
    fn sum(&mut self, inner: Term, x: Term, a: u128, b: u128) -> Term {
        let (width, sum) = (self.width(x), a.wrapping_add(b) & all_ones(self.width(x)));
        let mut flags = self.wrap_flags(inner) & self.wrap_flags(Var(self.root));
        if signed(a, width).checked_add(signed(b, width)) != Some(signed(sum, width)) {
            flags -= Flags::NO_SIGNED_WRAP;
        }
        self.binary_with(Add, flags, x, Int(sum))
    }

    /// `(x << up) op (x >> down)`, if the two distances add up to the width.
    fn rotation(&mut self, op: BinaryOp, x: Term, up: Term, down: Term) -> Option<Term> {
        let (Var(_), width) = (x, u128::from(self.width(x))) else { return None };
        let unmasked = |distance: Term| match self.pattern(distance) {
            Binary(And, inner, Int(mask)) if width.is_power_of_two() && mask == width - 1 => {
                Some(inner)
            }
            _ => None,
        };
        let is_rest =
            |n: Term, rest: Term| match (n, rest, unmasked(rest).map(|it| self.pattern(it))) {
                (Int(a), Int(b), _) => a < width && b < width && a + b == width,
                // Both distances may be zero, and then only `|` gives x.
                (_, _, Some(Binary(Sub, Int(from), m))) => {
                    op == Or && from % width == 0 && (m == n || Some(m) == unmasked(n))
                }
                _ => self.pattern(rest) == Binary(Sub, Int(width), n),
            };
        // C computes a distance as an `int`, whatever it shifts.
        let [left, right] = [up, down].map(|distance| match self.pattern(distance) {
            Extend(ZeroExtend, narrow) => narrow,
            _ => distance,
        });
        match (is_rest(left, right), is_rest(right, left)) {
            (true, _) => self.builtin(Builtin::RotateLeft, &[x, up]),
            (_, true) => self.builtin(Builtin::RotateRight, &[x, down]),
            _ => None,
        }
    }

    fn narrow_width(&self) -> u32 {
        self.width(Var(self.root))
    }

    /// Whether computing `wide` in the root's type saves an extension, and adds no instruction.
    fn gains_by_narrowing(&self, wide: Term, depth: u32) -> bool {
        let gains = |operand: Term| self.gains_by_narrowing(operand, depth - 1);
        match self.pattern(wide) {
            Extend(_, x) => self.width(x) <= self.narrow_width(),
            _ if depth == 0 || !self.has_one_use(wide) => false,
            Binary(Add | Sub | Mul | And | Or | Xor, x, y) | Select(_, x, y) => {
                gains(x) || gains(y)
            }
            Binary(Shl, x, Int(distance)) => distance < self.narrow_width().into() && gains(x),
            Binary(LShr, x, Int(distance)) => distance < self.narrow_width().into() && self.fits(x),
            Binary(AShr, x, Int(distance)) => {
                distance < self.narrow_width().into() && self.is_extended(Cast::SignExtend, x)
            }
            Extremum(_, x, y) => self.fits(x) && self.fits(y),
            _ => false,
        }
    }

    /// Whether `wide` has only zeros above the width of the root's type.
    fn fits(&self, wide: Term) -> bool {
        self.is_extended(ZeroExtend, wide)
    }

    fn is_extended(&self, cast: Cast, wide: Term) -> bool {
        matches!(self.pattern(wide), Extend(it, x) if it == cast && self.width(x) <= self.narrow_width())
    }

    /// Moves the truncation to the operands. The rules then apply to those truncations in turn.
    fn narrowed(&mut self, wide: Term) -> Option<Term> {
        let pattern = self.pattern(wide);
        let (Binary(_, x, y) | Select(_, x, y) | Extremum(_, x, y)) = pattern else { return None };
        let [x, y] = [x, y].map(|operand| self.resize(Cast::Truncate, operand));
        match pattern {
            Binary(op, ..) => Some(self.binary(op, x, y)),
            Select(condition, ..) => Some(self.select(condition, x, y)),
            Extremum(Builtin::SignedMin | Builtin::UnsignedMin, ..) => {
                self.builtin(Builtin::UnsignedMin, &[x, y])
            }
            _ => self.builtin(Builtin::UnsignedMax, &[x, y]),
        }
    }
}
