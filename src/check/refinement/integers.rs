//! Integer instructions and intrinsics, as the Language Reference defines them.
//!
//! Each function returns the result's bits, and the poison that the operation itself creates.

use super::value::Scalar;
use crate::check::ir::graph::{Opcode, Predicate};
use crate::check::ir::operation::Flags;
use crate::check::smt::{Binary, Term, Terms, get_mask, to_signed};

/// `None` if `opcode` is no binary operator on integers.
pub(super) fn encode_binary(
    terms: &Terms,
    opcode: Opcode,
    flags: Flags,
    [a, b]: [Term; 2],
) -> Option<Scalar> {
    let apply = |operator| terms.binary(operator, a, b);
    if flags.special
        && let Some(result) = encode_exact_shift(terms, opcode, [a, b])
    {
        return Some(result);
    }
    let bits = match opcode {
        Opcode::Add => terms.add(a, b),
        Opcode::Sub => terms.subtract(a, b),
        Opcode::Mul => apply(Binary::Mul),
        Opcode::UDiv => apply(Binary::UDiv),
        Opcode::SDiv => apply(Binary::SDiv),
        Opcode::URem => apply(Binary::URem),
        Opcode::SRem => apply(Binary::SRem),
        Opcode::Shl => apply(Binary::Shl),
        Opcode::LShr => apply(Binary::LShr),
        Opcode::AShr => apply(Binary::AShr),
        Opcode::And => apply(Binary::And),
        Opcode::Or => apply(Binary::Or),
        Opcode::Xor => apply(Binary::Xor),
        _ => return None,
    };
    let is_nonzero = |term| terms.not(terms.is_zero(term));
    let loses_bits = |inverse| terms.not(terms.equal(terms.binary(inverse, bits, b), a));
    let width = terms.constant_like(b, terms.get_width(b).into());
    let is_shift = matches!(opcode, Opcode::Shl | Opcode::LShr | Opcode::AShr);
    let find_wrap = |is_signed| match opcode {
        Opcode::Shl => loses_bits(if is_signed { Binary::AShr } else { Binary::LShr }),
        _ => encode_overflow(terms, opcode, is_signed, [a, b]),
    };
    let conditions = [
        is_shift.then(|| terms.not(terms.unsigned_less(b, width))),
        flags.nsw.then(|| find_wrap(true)),
        flags.nuw.then(|| find_wrap(false)),
        flags.special.then(|| match opcode {
            Opcode::Or => is_nonzero(apply(Binary::And)),
            Opcode::UDiv => is_nonzero(apply(Binary::URem)),
            Opcode::SDiv => is_nonzero(apply(Binary::SRem)),
            _ => loses_bits(Binary::Shl),
        }),
    ];
    Some(Scalar::new(bits, terms.any(conditions.into_iter().flatten())))
}

/// An `exact` right shift by a constant, or an `exact` division by a power of two, which is one.
fn encode_exact_shift(terms: &Terms, opcode: Opcode, [a, b]: [Term; 2]) -> Option<Scalar> {
    let constant = terms.as_constant(b)?;
    let (operator, amount) = match opcode {
        Opcode::LShr => (Binary::LShr, constant),
        Opcode::AShr => (Binary::AShr, constant),
        Opcode::UDiv if constant.is_power_of_two() => (Binary::LShr, constant.ilog2().into()),
        Opcode::SDiv if constant.is_power_of_two() => (Binary::AShr, constant.ilog2().into()),
        _ => return None,
    };
    (1..u128::from(terms.get_width(a) - 1)).contains(&amount).then(|| {
        let poison = terms.not(terms.is_zero(terms.extract(a, 0, amount as u32)));
        Scalar::new(terms.binary(operator, a, terms.constant_like(a, amount)), poison)
    })
}

/// Whether the `add`, `sub` or `mul` that `opcode` names overflows.
pub(super) fn encode_overflow(
    terms: &Terms,
    opcode: Opcode,
    is_signed: bool,
    [a, b]: [Term; 2],
) -> Term {
    let [a, b] = if opcode == Opcode::Sub { [a, b] } else { terms.sort_operands(a, b) };
    match (opcode, is_signed) {
        (Opcode::Add, true) => {
            terms.xor(terms.signed_less(terms.add(a, b), a), terms.is_negative(b))
        }
        (Opcode::Add, false) => terms.unsigned_less(terms.add(a, b), a),
        (Opcode::Sub, true) => {
            let is_positive = terms.signed_less(terms.zero_like(b), b);
            terms.xor(terms.signed_less(terms.subtract(a, b), a), is_positive)
        }
        (Opcode::Sub, false) => terms.unsigned_less(a, b),
        _ => encode_product_overflow(terms, is_signed, [a, b]),
    }
}

fn encode_product_overflow(terms: &Terms, is_signed: bool, [a, b]: [Term; 2]) -> Term {
    let width = terms.get_width(a);
    let factor = terms.as_constant(b).filter(|&factor| !is_signed || to_signed(factor, width) >= 0);
    match factor {
        _ if width == 1 => terms.all([terms.constant(1, is_signed.into()), a, b]),
        Some(0 | 1) => Term::FALSE,
        Some(factor) if !is_signed => {
            terms.unsigned_less(terms.constant(width, get_mask(width) / factor), a)
        }
        Some(factor) if terms.count_significant_bits(a) + factor.ilog2() < width => Term::FALSE,
        Some(factor) => {
            let sign = 1 << (width - 1);
            let minimum = terms.constant(width, (sign / factor).wrapping_neg());
            let maximum = terms.constant(width, (sign - 1) / factor);
            terms.or(terms.signed_less(a, minimum), terms.signed_less(maximum, a))
        }
        None => {
            let extend = format!("(_ {}_extend {width})", if is_signed { "sign" } else { "zero" });
            let text =
                format!("(distinct (bvmul ({extend} $0) ({extend} $1)) ({extend} (bvmul $0 $1)))");
            terms.expensive_expression(&text, 1, &[a, b])
        }
    }
}

/// Whether the division or remainder that `opcode` names has defined behaviour.
pub(super) fn is_division_defined(terms: &Terms, opcode: Opcode, [a, b]: [Scalar; 2]) -> Term {
    let mut is_undefined = terms.or(b.poison, terms.is_zero(b.bits));
    if matches!(opcode, Opcode::SDiv | Opcode::SRem) {
        let is_minimum = terms.or(a.poison, terms.equal(a.bits, get_signed_minimum(terms, a.bits)));
        let is_minus_one = terms.equal(b.bits, terms.constant_like(b.bits, u128::MAX));
        is_undefined = terms.or(is_undefined, terms.and(is_minimum, is_minus_one));
    }
    terms.not(is_undefined)
}

pub(super) fn encode_comparison(
    terms: &Terms,
    predicate: Predicate,
    flags: Flags,
    [a, b]: [Term; 2],
) -> Scalar {
    let result = match predicate {
        Predicate::EQ => terms.equal(a, b),
        Predicate::NE => terms.not(terms.equal(a, b)),
        Predicate::ULT => terms.unsigned_less(a, b),
        Predicate::UGT => terms.unsigned_less(b, a),
        Predicate::UGE => terms.not(terms.unsigned_less(a, b)),
        Predicate::ULE => terms.not(terms.unsigned_less(b, a)),
        Predicate::SLT => terms.signed_less(a, b),
        Predicate::SGT => terms.signed_less(b, a),
        Predicate::SGE => terms.not(terms.signed_less(a, b)),
        Predicate::SLE => terms.not(terms.signed_less(b, a)),
    };
    let signs_differ = flags.special.then(|| terms.xor(terms.is_negative(a), terms.is_negative(b)));
    Scalar::new(result, terms.any(signs_differ))
}

/// A truncation or an extension to `width` bits. Only `sext` extends the sign.
pub(super) fn encode_cast(
    terms: &Terms,
    opcode: Opcode,
    flags: Flags,
    a: Term,
    width: u32,
) -> Scalar {
    let resize = if opcode == Opcode::SExt { Terms::resize_signed } else { Terms::resize_unsigned };
    let (bits, source_width) = (resize(terms, a, width), terms.get_width(a));
    let conditions = [
        flags.special.then(|| terms.is_negative(a)),
        flags.nuw.then(|| terms.not(terms.equal(terms.resize_unsigned(bits, source_width), a))),
        flags.nsw.then(|| terms.not(terms.equal(terms.resize_signed(bits, source_width), a))),
    ];
    Scalar::new(bits, terms.any(conditions.into_iter().flatten()))
}

/// The operator of an intrinsic such as `sadd.sat`, given its `sadd`, and whether it is signed.
pub(super) fn parse_operator(name: &str) -> Option<(Opcode, bool)> {
    let opcode = match name.strip_prefix(['s', 'u'])? {
        "add" => Opcode::Add,
        "sub" => Opcode::Sub,
        "mul" => Opcode::Mul,
        _ => return None,
    };
    Some((opcode, name.starts_with('s')))
}

/// The intrinsic `name`, whose result has `width` bits, if it is one that is modelled.
pub(super) fn encode_intrinsic(
    terms: &Terms,
    name: &str,
    operands: &[Term],
    width: u32,
) -> Option<Scalar> {
    let constant = |bits| terms.constant(width, bits);
    let get_bit = |a, index| terms.extract(a, index, 1);
    let reverse = |a, step: u32| {
        let parts = (0..width / step).map(|index| terms.extract(a, index * step, step));
        parts.reduce(|high, low| terms.concat(high, low))
    };
    let less = if name.starts_with('s') { Terms::signed_less } else { Terms::unsigned_less };
    let mut poison = Term::FALSE;
    let bits = match (name, operands) {
        ("expect" | "expect.with.probability", &[a, ..]) => a,
        ("smin" | "umin", &[a, b]) => terms.select(less(terms, a, b), a, b),
        ("smax" | "umax", &[a, b]) => terms.select(less(terms, b, a), a, b),
        ("scmp" | "ucmp", &[a, b]) => {
            let is_greater = terms.resize_unsigned(less(terms, b, a), width);
            terms.select(less(terms, a, b), constant(u128::MAX), is_greater)
        }
        ("abs", &[a, is_minimum_poison]) => {
            poison = terms.and(is_minimum_poison, terms.equal(a, get_signed_minimum(terms, a)));
            terms.select(terms.is_negative(a), terms.subtract(constant(0), a), a)
        }
        ("bswap", &[a]) => reverse(a, 8)?,
        ("bitreverse", &[a]) => reverse(a, 1)?,
        ("ctpop", &[a]) => {
            let bits = (0..width).map(|index| terms.resize_unsigned(get_bit(a, index), width));
            bits.reduce(|sum, bit| terms.add(sum, bit))?
        }
        ("ctlz" | "cttz", &[a, is_zero_poison]) => {
            poison = terms.and(is_zero_poison, terms.is_zero(a));
            (0..width).rev().fold(constant(width.into()), |rest, count| {
                let index = if name == "cttz" { count } else { width - 1 - count };
                terms.select(get_bit(a, index), constant(count.into()), rest)
            })
        }
        ("fshl" | "fshr", &[high, low, amount]) if width > 1 => {
            let amount = terms.binary(Binary::URem, amount, constant(width.into()));
            let rest = terms.subtract(constant(width.into()), amount);
            let [left, right] = if name == "fshl" { [amount, rest] } else { [rest, amount] };
            // In SMT-LIB, a shift by the whole width gives zero.
            let high = terms.binary(Binary::Shl, high, left);
            terms.binary(Binary::Or, high, terms.binary(Binary::LShr, low, right))
        }
        (_, &[a, b]) => {
            let (opcode, is_signed) = parse_operator(name.strip_suffix(".sat")?)?;
            let minimum = get_signed_minimum(terms, a);
            let limit = match (is_signed, opcode) {
                (true, _) => terms.select(
                    terms.is_negative(a),
                    minimum,
                    terms.subtract(minimum, constant(1)),
                ),
                (false, Opcode::Add) => constant(u128::MAX),
                (false, _) => constant(0),
            };
            let wrapped = encode_binary(terms, opcode, Flags::default(), [a, b])?.bits;
            terms.select(encode_overflow(terms, opcode, is_signed, [a, b]), limit, wrapped)
        }
        _ => return None,
    };
    Some(Scalar::new(bits, poison))
}

fn get_signed_minimum(terms: &Terms, like: Term) -> Term {
    terms.constant_like(like, 1 << (terms.get_width(like) - 1))
}
