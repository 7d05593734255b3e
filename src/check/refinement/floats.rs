//! Operations on `float` and `double`, whose values are their IEEE 754 bits.

use inkwell::FloatPredicate;

use super::value::Scalar;
use crate::check::ir::graph::Opcode;
use crate::check::ir::operation::Flags;
use crate::check::smt::{Binary, Term, Terms, get_mask};

/// The masks of `llvm.is.fpclass`.
pub(super) const NAN_CLASSES: u32 = 0x3;
pub(super) const INFINITY_CLASSES: u32 = 0x204;

/// What a NaN result is. The Language Reference allows a choice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NanResult {
    /// Any NaN, as an unknown function of the operands that are NaNs.
    Unknown,
    /// The first operand, unchanged, if that is a NaN. It is one of the allowed choices.
    Propagated,
}

/// `None` unless `opcode` is `fadd`, `fsub`, `fmul` or `fdiv`.
pub(super) fn encode_binary(
    terms: &Terms,
    opcode: Opcode,
    [a, b]: [Term; 2],
    nan_result: NanResult,
) -> Option<Term> {
    let (symbol, [a, b]) = match opcode {
        Opcode::FAdd => ("fp.add", terms.sort_operands(a, b)),
        Opcode::FMul => ("fp.mul", terms.sort_operands(a, b)),
        Opcode::FSub => ("fp.sub", [a, b]),
        Opcode::FDiv => ("fp.div", [a, b]),
        _ => return None,
    };
    let width = terms.get_width(a);
    let text = format!("({symbol} RNE {} {})", print_operand(width, 0), print_operand(width, 1));
    let result = encode_result(terms, &text, width, &[a, b]);
    let is_propagated = nan_result == NanResult::Propagated;
    Some(if is_propagated { terms.select(is_nan(terms, a), a, result) } else { result })
}

pub(super) fn encode_comparison(
    terms: &Terms,
    predicate: FloatPredicate,
    [a, b]: [Term; 2],
) -> Term {
    use FloatPredicate::*;
    let (x, y) = (print_operand(terms.get_width(a), 0), print_operand(terms.get_width(a), 1));
    let less = |a, b| terms.expensive_expression(&format!("(fp.lt {x} {y})"), 1, &[a, b]);
    let equal =
        terms.expensive_expression(&format!("(fp.eq {x} {y})"), 1, &terms.sort_operands(a, b));
    let ordered = match predicate {
        OEQ | UNE => equal,
        OLT | UGE => less(a, b),
        OGT | ULE => less(b, a),
        OLE | UGT => terms.or(less(a, b), equal),
        OGE | ULT => terms.or(less(b, a), equal),
        ONE | UEQ => terms.or(less(a, b), less(b, a)),
        ORD | UNO => terms.not(terms.or(is_nan(terms, a), is_nan(terms, b))),
        PredicateFalse | PredicateTrue => Term::FALSE,
    };
    let is_negated = matches!(predicate, UNE | UGE | ULE | UGT | ULT | UEQ | UNO | PredicateTrue);
    if is_negated { terms.not(ordered) } else { ordered }
}

/// A conversion to or from a float, whose result has `width` bits. `None` for other opcodes.
pub(super) fn encode_cast(
    terms: &Terms,
    opcode: Opcode,
    flags: Flags,
    a: Term,
    width: u32,
) -> Option<Scalar> {
    let (source_width, format) = (terms.get_width(a), print_format(width));
    match opcode {
        Opcode::FPExt | Opcode::FPTrunc => {
            let text = format!("((_ to_fp {format}) RNE {})", print_operand(source_width, 0));
            Some(Scalar::new(encode_result(terms, &text, width, &[a]), Term::FALSE))
        }
        Opcode::SIToFP | Opcode::UIToFP => {
            let (symbol, operand) = match opcode {
                Opcode::SIToFP => ("to_fp", terms.resize_signed(a, source_width.max(2))),
                _ => ("to_fp_unsigned", terms.resize_unsigned(a, source_width.max(2))),
            };
            let text = format!("(fp.to_ieee_bv ((_ {symbol} {format}) RNE $0))");
            let poison = terms.any(flags.special.then(|| terms.is_negative(a)));
            Some(Scalar::new(terms.expensive_expression(&text, width, &[operand]), poison))
        }
        Opcode::FPToSI | Opcode::FPToUI if (2..=64).contains(&width) => {
            let (symbol, minimum, limit) = match opcode {
                Opcode::FPToSI => ("sbv", format!("(- {}.0)", 1_u128 << (width - 1)), width - 1),
                _ => ("ubv", "0.0".to_owned(), width),
            };
            let operand = print_operand(source_width, 0);
            let from_real = format!("(_ to_fp {}) RNE", print_format(source_width));
            let fits = format!(
                "(let ((r (fp.roundToIntegral RTZ {operand}))) \
                 (and (fp.geq r ({from_real} {minimum})) (fp.lt r ({from_real} {}.0))))",
                1_u128 << limit
            );
            let text = format!("((_ fp.to_{symbol} {width}) RTZ {operand})");
            let poison = terms.not(terms.expensive_expression(&fits, 1, &[a]));
            Some(Scalar::new(terms.expensive_expression(&text, width, &[a]), poison))
        }
        _ => None,
    }
}

/// `fneg`, or the intrinsic `name`, if it is one of those that only look at bits.
pub(super) fn encode_bitwise(terms: &Terms, name: &str, operands: &[Term]) -> Option<Term> {
    let a = *operands.first()?;
    let sign = terms.constant_like(a, 1 << (terms.get_width(a) - 1));
    Some(match (name, operands) {
        ("fneg", _) => terms.binary(Binary::Xor, a, sign),
        ("fabs", _) => get_magnitude(terms, a),
        ("copysign", &[_, b]) => {
            terms.binary(Binary::Or, get_magnitude(terms, a), terms.binary(Binary::And, b, sign))
        }
        ("is.fpclass", &[_, classes]) => {
            is_in_classes(terms, a, terms.as_constant(classes)? as u32)
        }
        _ => return None,
    })
}

/// Whether `a` is in one of `classes`, a mask as for `llvm.is.fpclass`.
pub(super) fn is_in_classes(terms: &Terms, a: Term, classes: u32) -> Term {
    let width = terms.get_width(a);
    let (smallest_normal, infinity) = (1 << count_fraction_bits(width), get_infinity(width));
    // From zero, subnormal, normal and infinite up to signalling and quiet NaNs: the least
    // magnitude, and the class's bits for a positive and for a negative sign.
    let intervals = [
        (0, 6, 5),
        (1, 7, 4),
        (smallest_normal, 8, 3),
        (infinity, 9, 2),
        (infinity + 1, 0, 0),
        (infinity + smallest_normal / 2, 1, 1),
    ];
    let is_included = |bit: u32| terms.constant(1, (classes >> bit).into());
    intervals.into_iter().fold(Term::FALSE, |below, (start, positive, negative)| {
        let here = terms.select(terms.is_negative(a), is_included(negative), is_included(positive));
        let is_below = terms.unsigned_less(get_magnitude(terms, a), terms.constant(width, start));
        if start == 0 { here } else { terms.select(is_below, below, here) }
    })
}

fn is_nan(terms: &Terms, a: Term) -> Term {
    is_in_classes(terms, a, NAN_CLASSES)
}

/// The bits of the SMT-LIB float `text`, which has `width` bits and at most two `operands`.
fn encode_result(terms: &Terms, text: &str, width: u32, operands: &[Term]) -> Term {
    let get_payload =
        |a| terms.select(is_nan(terms, a), get_magnitude(terms, a), terms.zero_like(a));
    let first = get_payload(operands[0]);
    let second = operands.get(1).map_or(terms.zero_like(first), |&b| get_payload(b));
    let is_sorted = terms.unsigned_less(first, second);
    let payloads = [terms.select(is_sorted, first, second), terms.select(is_sorted, second, first)];
    let unknown = terms.function("NaN", width, &payloads);
    let quiet = terms.constant(width, get_infinity(width) | 1 << (count_fraction_bits(width) - 1));
    let nan = terms.select(is_nan(terms, unknown), unknown, quiet);
    let text =
        format!("(let ((r {text})) (ite (fp.isNaN r) ${} (fp.to_ieee_bv r)))", operands.len());
    terms.expensive_expression(&text, width, &[operands, &[nan]].concat())
}

fn get_magnitude(terms: &Terms, a: Term) -> Term {
    terms.binary(Binary::And, a, terms.constant_like(a, get_mask(terms.get_width(a) - 1)))
}

fn get_infinity(width: u32) -> u128 {
    get_mask(width - 1) & !get_mask(count_fraction_bits(width))
}

fn count_fraction_bits(width: u32) -> u32 {
    if width == 32 { 23 } else { 52 }
}

fn print_format(width: u32) -> &'static str {
    if width == 32 { "8 24" } else { "11 53" }
}

fn print_operand(width: u32, index: usize) -> String {
    format!("((_ to_fp {}) ${index})", print_format(width))
}
