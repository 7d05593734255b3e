//! An integer or an address as a sum: `&a[2 * i + 1]`, with elements of 4 bytes, is `a + 8·i + 4`.

use crate::ir::{AddressMode, BinaryOp, Cast, Flags, Function, Op, Value};

/// How many instructions one sum may be put together from.
const MAX_INSTRUCTIONS: u32 = 24;

/// A value that is not taken further apart, and how it is extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub value: Value,
    pub extension: Option<Cast>,
    pub factor: i128,
}

/// The sum of its terms and its constant.
#[derive(Clone, Debug, Default)]
pub(crate) struct AffineExpr {
    pub terms: Vec<Term>,
    pub constant: i128,
}

impl AffineExpr {
    /// Without an `extension`, the sum equals `value` in its own wrapping arithmetic. With one, it
    /// equals the signed or unsigned number that `value` is, and so goes only through instructions
    /// that do not wrap: `sext(i +nsw 1)` is `sext(i) + 1`, but `sext(i + 1)` is one term.
    pub fn of(function: &Function, value: Value, extension: Option<Cast>) -> Self {
        let mut sum = Self::default();
        sum.add(function, Term { value, extension, factor: 1 }, &mut { MAX_INSTRUCTIONS });
        sum
    }

    /// `self − other`, if their terms cancel.
    pub fn minus(&self, other: &Self) -> Option<i128> {
        let is_matched = |term: &Term| other.terms.contains(term);
        (self.terms.len() == other.terms.len() && self.terms.iter().all(is_matched))
            .then(|| self.constant.wrapping_sub(other.constant))
    }

    fn add(&mut self, function: &Function, term: Term, budget: &mut u32) {
        let Term { value, extension, factor } = term;
        if let Some(number) = constant(function, value, extension) {
            self.constant = self.constant.wrapping_add(number.wrapping_mul(factor));
        } else if let Some(left) = budget.checked_sub(1)
            && let Some(parts) = Self::parts(function, value, extension)
        {
            *budget = left;
            self.constant = self.constant.wrapping_add(parts.constant.wrapping_mul(factor));
            for part in parts.terms {
                self.add(
                    function,
                    Term { factor: part.factor.wrapping_mul(factor), ..part },
                    budget,
                );
            }
        } else {
            match self.terms.iter_mut().find(|old| (old.value, old.extension) == (value, extension))
            {
                Some(old) => old.factor = old.factor.wrapping_add(factor),
                None => self.terms.push(term),
            }
            self.terms.retain(|term| term.factor != 0);
        }
    }

    /// One instruction as a sum of its operands.
    fn parts(function: &Function, value: Value, extension: Option<Cast>) -> Option<Self> {
        let (op, operands) = (function.op(value), function.operands(value));
        if op == Op::Copy {
            let source = Term { value: operands[0], extension, factor: 1 };
            return Some(Self { terms: vec![source], constant: 0 });
        }
        if let Op::Cast(cast @ (Cast::SignExtend | Cast::ZeroExtend)) = op {
            let source = Term { value: operands[0], extension: Some(cast), factor: 1 };
            let is_same_number = (extension, cast) != (Some(Cast::ZeroExtend), Cast::SignExtend);
            return is_same_number.then(|| Self { terms: vec![source], constant: 0 });
        }
        let needed = match extension {
            None => Flags::empty(),
            Some(Cast::ZeroExtend) if !op.is_offset() => Flags::NO_UNSIGNED_WRAP,
            Some(_) => Flags::NO_SIGNED_WRAP,
        };
        if !function.flags(value).contains(needed) {
            return None;
        }
        let term =
            |position: usize, factor: i128| Term { value: operands[position], extension, factor };
        let right = || constant(function, operands[1], extension);
        let terms = match op {
            Op::Binary(BinaryOp::Add) => vec![term(0, 1), term(1, 1)],
            Op::Binary(BinaryOp::Sub) => vec![term(0, 1), term(1, -1)],
            Op::Binary(BinaryOp::Mul) => match right() {
                Some(factor) => vec![term(0, factor)],
                None => vec![term(1, constant(function, operands[0], extension)?)],
            },
            Op::Binary(BinaryOp::Shl) => {
                vec![term(0, 1 << right().filter(|by| (0..63).contains(by))?)]
            }
            Op::ByteOffset(bytes) => {
                return Some(Self { terms: vec![term(0, 1)], constant: bytes.into() });
            }
            Op::Offset(addressing) => {
                return Self::offset_parts(
                    function,
                    value,
                    function.address_mode(addressing),
                    term(0, 1),
                );
            }
            _ => return None,
        };
        Some(Self { terms, constant: 0 })
    }

    fn offset_parts(
        function: &Function,
        offset: Value,
        mode: AddressMode,
        address: Term,
    ) -> Option<Self> {
        let AddressMode::Strided { offset: constant, strides } = mode else { return None };
        let address_bits = 8 * function.size_of(function.ty(offset))?;
        let mut terms = vec![address];
        for (&index, stride) in function.operands(offset)[1..].iter().zip(strides) {
            let bits = function.ty(index).bits().filter(|&bits| bits <= address_bits)?;
            let is_exact = bits < address_bits || address.extension.is_some();
            terms.push(Term {
                value: index,
                extension: is_exact.then_some(Cast::SignExtend),
                factor: stride.into(),
            });
        }
        Some(Self { terms, constant: constant.into() })
    }
}

/// An integer constant of at most 64 bits, as a signed number unless it is zero-extended.
pub(super) fn constant(function: &Function, value: Value, extension: Option<Cast>) -> Option<i128> {
    let width = function.ty(value).bits().filter(|&width| width <= 64)?;
    let bits = function.as_integer(value)? as i128;
    Some(if extension == Some(Cast::ZeroExtend) { bits } else { signed_low_bits(bits, width) })
}

/// The signed number that the low `width` bits are.
pub(super) fn signed_low_bits(number: i128, width: u32) -> i128 {
    number << (128 - width) >> (128 - width)
}
