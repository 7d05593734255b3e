//! Arithmetic on `float` and `double`. Where the result is open, `Nondeterminism` chooses it.

use inkwell::FloatPredicate;

use super::context::{Context, float_class};
use super::lane::{Field, Kind, Lane, State};
use crate::check::ir::graph::Opcode;
use crate::check::ir::operation::Flags;

/// Sums and products of whole numbers up to this are exact in any order.
const SMALL: f64 = 2048.0;
const SIGNALLING_NAN: u32 = 1;

/// Applies the fast-math flags to an operand or a result.
pub(super) fn loosen(context: &mut Context, lane: Lane, field: Field, flags: Flags) -> Lane {
    let has_flags = flags.nnan || flags.ninf || flags.nsz;
    if !has_flags
        || lane.state != State::Defined
        || !matches!(field.kind, Kind::Float | Kind::OtherFloat)
    {
        return lane;
    }
    match lane.known().filter(|_| field.kind == Kind::Float).map(|bits| field.number(bits)) {
        Some(it) if it == 0.0 && flags.nsz => with_any_sign(context, lane, field),
        Some(it) if !(flags.nnan && it.is_nan() || flags.ninf && it.is_infinite()) => lane,
        // LLVM's passes spread these flags to neighbouring instructions. So once the reference has
        // broken one, nothing is concluded from either version.
        number => {
            let mut outside = context.memory.outside.borrow_mut();
            outside.has_broken_fast_math |= context.is_reference();
            if outside.has_broken_fast_math || number.is_none() {
                Lane::UNKNOWN
            } else {
                Lane::POISON
            }
        }
    }
}

fn with_any_sign(context: &mut Context, lane: Lane, field: Field) -> Lane {
    Lane {
        bits: lane.bits ^ u128::from(context.nondeterminism.choose() & 1) << (field.width - 1),
        ..lane
    }
}

/// The instruction, intrinsic or function of the C library with this name, if it is known.
pub(super) fn apply(
    context: &mut Context,
    name: &str,
    flags: Flags,
    operands: &[Lane],
    field: Field,
) -> Option<Lane> {
    let mut lanes = [Lane::of(0); 3];
    for (lane, &operand) in lanes.iter_mut().zip(operands) {
        *lane = loosen(context, context.operand(operand), field, flags);
    }
    let (sign, [a, b, c]) = (1 << (field.width - 1), lanes.map(|lane| lane.bits));
    let bits = match name {
        "fneg" => Some(a ^ sign),
        "fabs" => Some(a & !sign),
        "copysign" => Some(a & !sign | b & sign),
        _ => arithmetic(context, name, flags, [a, b, c], field)?,
    };
    let result = Lane::unless_known(&lanes).or(bits.map(Lane::of)).unwrap_or(Lane::UNKNOWN);
    Some(loosen(context, context.derive_result(result, operands), field, flags))
}

/// Nothing if the name is unknown, and no bits if the result is.
fn arithmetic(
    context: &mut Context,
    name: &str,
    flags: Flags,
    operands: [u128; 3],
    field: Field,
) -> Option<Option<u128>> {
    let [x, y, z] = operands.map(|bits| field.number(bits));
    let round = |number| field.number(field.rounded(number));
    let mut is_approximate = flags.approximate;
    let mut is_zero_signed = !flags.approximate;
    // A `double` has room enough that rounding twice gives the right `float` for these.
    let exact = match name {
        "fadd" => x + y,
        "fsub" => x - y,
        "fmul" => x * y,
        "fdiv" => x / y,
        "frem" | "fmod" => x % y,
        "sqrt" => x.sqrt(),
        "floor" => x.floor(),
        "ceil" => x.ceil(),
        "trunc" => x.trunc(),
        "round" => x.round(),
        "rint" | "nearbyint" | "roundeven" => x.round_ties_even(),
        "fmuladd" if context.nondeterminism.choose() & 1 == 0 => round(x * y) + z,
        "fma" | "fmuladd" if field.width == 32 => (x as f32).mul_add(y as f32, z as f32).into(),
        "fma" | "fmuladd" => x.mul_add(y, z),
        "minimum" | "maximum" if x.is_nan() || y.is_nan() => f64::NAN,
        "minimum" => std::cmp::min_by(x, y, f64::total_cmp),
        "maximum" => std::cmp::max_by(x, y, f64::total_cmp),
        "minnum" | "fmin" | "maxnum" | "fmax" => {
            is_zero_signed &= x != y;
            if name.contains("min") { x.min(y) } else { x.max(y) }
        }
        _ => {
            is_approximate = true;
            transcendental(name, x, y)?
        }
    };
    let result = round(exact);
    let is_signalling = operands.iter().any(|&it| float_class(it, field) == SIGNALLING_NAN);
    if field.kind != Kind::Float || is_signalling || flags.approximate && !result.is_finite() {
        return Some(None);
    }
    let is_whole = [x, y, z, result].iter().all(|it| it.fract() == 0.0 && it.abs() <= SMALL);
    let is_exact =
        !is_approximate || is_whole && matches!(name, "fadd" | "fsub" | "fmul" | "fmuladd");
    let bits = field.rounded(result);
    Some(Some(if result.is_nan() {
        any_nan(context, field)
    } else if result == 0.0 && !is_zero_signed {
        with_any_sign(context, Lane::of(bits), field).bits
    } else if is_exact || !result.is_normal() {
        bits
    } else {
        bits.wrapping_add_signed([0, 1, -1, 2, -2][context.nondeterminism.choose() as usize % 5])
    }))
}

fn transcendental(name: &str, x: f64, y: f64) -> Option<f64> {
    Some(match name {
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "atan2" => x.atan2(y),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        "asinh" => x.asinh(),
        "acosh" => x.acosh(),
        "atanh" => x.atanh(),
        "cbrt" => x.cbrt(),
        "hypot" => x.hypot(y),
        "expm1" => x.exp_m1(),
        "log1p" => x.ln_1p(),
        "exp10" => 10_f64.powf(x),
        "exp" => x.exp(),
        "exp2" => x.exp2(),
        "log" => x.ln(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "pow" => x.powf(y),
        _ => return None,
    })
}

/// A quiet NaN of any sign and payload.
fn any_nan(context: &mut Context, field: Field) -> u128 {
    (field.rounded(f64::NAN) | u128::from(context.nondeterminism.choose())) & field.mask()
}

pub(super) fn compare(
    context: &mut Context,
    predicate: FloatPredicate,
    flags: Flags,
    operands: [Lane; 2],
    field: Field,
) -> Lane {
    use FloatPredicate::*;
    let [a, b] = operands.map(|lane| loosen(context, context.operand(lane), field, flags));
    if let Some(lane) =
        Lane::unless_known(&[a, b]).or((field.kind != Kind::Float).then_some(Lane::UNKNOWN))
    {
        return lane;
    }
    let order = field.number(a.bits).partial_cmp(&field.number(b.bits));
    let outcome = order.map_or(3, |order| (order as i32 + 1).cast_unsigned());
    context.decide(a, b.bits, outcome);
    context.decide(b, a.bits, outcome);
    let holds = match (predicate, order) {
        (PredicateFalse, _) | (UNO, Some(_)) => false,
        (PredicateTrue, _) | (ORD, Some(_)) => true,
        (_, None) => matches!(predicate, UEQ | UGT | UGE | ULT | ULE | UNE | UNO),
        (OEQ | UEQ, Some(order)) => order.is_eq(),
        (ONE | UNE, Some(order)) => order.is_ne(),
        (OGT | UGT, Some(order)) => order.is_gt(),
        (OGE | UGE, Some(order)) => order.is_ge(),
        (OLT | ULT, Some(order)) => order.is_lt(),
        (OLE | ULE, Some(order)) => order.is_le(),
    };
    Lane::of(holds.into())
}

/// A cast from or to a float.
pub(super) fn convert(
    context: &mut Context,
    opcode: Opcode,
    flags: Flags,
    operand: Lane,
    [from, to]: [Field; 2],
) -> Lane {
    let operand = loosen(context, context.operand(operand), from, flags);
    if let Some(lane) = Lane::unless_known(&[operand]) {
        return lane;
    }
    let (number, signed) = (from.number(operand.bits), from.signed(operand.bits));
    let (whole, limit) = (number.trunc(), 2_f64.powi(to.width.cast_signed()));
    let bits = match opcode {
        _ if [from.kind, to.kind].contains(&Kind::OtherFloat) => return Lane::UNKNOWN,
        Opcode::FPToSI if (-limit / 2.0..limit / 2.0).contains(&whole) => {
            whole as i128 as u128 & to.mask()
        }
        Opcode::FPToUI if (0.0..limit).contains(&whole) => whole as u128,
        Opcode::FPToSI | Opcode::FPToUI => return Lane::POISON,
        Opcode::UIToFP if flags.special && signed < 0 => return Lane::POISON,
        Opcode::UIToFP if to.width == 32 => (operand.bits as f32).to_bits().into(),
        Opcode::UIToFP => to.rounded(operand.bits as f64),
        Opcode::SIToFP if to.width == 32 => (signed as f32).to_bits().into(),
        Opcode::SIToFP => to.rounded(signed as f64),
        _ if number.is_nan() => any_nan(context, to),
        // A pass may leave out the rounding.
        _ if flags.approximate && to.number(to.rounded(number)) != number => return Lane::UNKNOWN,
        _ => to.rounded(number),
    };
    loosen(context, Lane { bits, ..operand }, to, flags)
}
