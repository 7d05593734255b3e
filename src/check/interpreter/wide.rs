//! Arithmetic on integers of more than 128 bits, which are rows of limbs.

use std::iter;

use num_bigint::{BigInt, Sign};

use super::code::Operands;
use super::context::Context;
use super::lane::{Field, Lane, State, Stop};
use crate::check::ir::graph::{Opcode, Predicate};

/// An operand, read as an unsigned and as a signed number.
struct Number {
    unsigned: BigInt,
    signed: BigInt,
}

impl Number {
    /// The low `width` bits of `value`.
    fn new(value: &BigInt, width: u32) -> Self {
        let modulus = BigInt::from(1) << width;
        let unsigned: BigInt = value & (&modulus - 1);
        let is_negative = unsigned.bit((width - 1).into());
        Self { signed: if is_negative { &unsigned - modulus } else { unsigned.clone() }, unsigned }
    }
}

fn get_width(fields: &[Field]) -> u32 {
    fields.iter().map(|field| field.width).sum()
}

/// An integer is poison as a whole.
pub(super) fn spread_poison(limbs: &mut [Lane]) {
    if limbs.iter().any(|limb| limb.state == State::Poison) {
        limbs.fill(Lane::POISON);
    }
}

/// Appends the lanes of the result.
pub(super) fn compute(
    context: &mut Context,
    operands: Operands,
    result: &mut Vec<Lane>,
) -> Result<(), Stop> {
    use Opcode::*;
    let (step, fields) = (operands.step, &operands.step.result.fields);
    let [first, last] = [0, step.operands.len() - 1].map(|position| {
        Vec::from_iter(operands.lanes(position).iter().map(|&it| context.operand(it)))
    });
    let (lanes, from) = ([&first[..], &last].concat(), &step.operands[0].fields);
    context.spend(lanes.len())?;
    if matches!(step.instruction.opcode, UDiv | SDiv | URem | SRem) {
        last.iter().try_for_each(|limb| limb.required().map(drop))?;
        if Lane::unless_known(&first).is_some() {
            return Err(Stop::Indeterminate);
        }
    }
    if let Some(lane) = Lane::unless_known(&lanes) {
        result.resize(fields.len(), lane);
        return Ok(());
    }
    if step.instruction.opcode == ICmp {
        for (&a, &b) in iter::zip(&first, &last) {
            context.decide(a, b.bits, (a.bits == b.bits).into());
        }
    }
    let [a, b] = [first, last].map(|limbs| {
        let parts =
            iter::zip(limbs, &**from).map(|(limb, field)| BigInt::from(limb.bits) << field.offset);
        Number::new(&parts.sum(), get_width(from))
    });
    let value = evaluate(operands, [&a, &b], get_width(fields))?;
    result.extend(fields.iter().map(|field| {
        let Some(value) = &value else { return Lane::POISON };
        let bits = (value >> field.offset) & BigInt::from(field.mask());
        context.derive_result(Lane::of(bits.try_into().expect("it is masked to 128 bits")), &lanes)
    }));
    Ok(())
}

/// The result, of which only the low `width` bits count. There is none if it is poison.
fn evaluate(operands: Operands, [a, b]: [&Number; 2], width: u32) -> Result<Option<BigInt>, Stop> {
    use Opcode::*;
    let (instruction, flags) = (operands.step.instruction, operands.step.flags);
    let is_zero = |value: BigInt| value.sign() == Sign::NoSign;
    let is_negative = |number: &Number| number.signed.sign() == Sign::Minus;
    // From the exact results on unsigned and on signed operands.
    let check_overflow = |unsigned: BigInt, signed: BigInt| {
        let wrapped = Number::new(&unsigned, width);
        let overflows =
            flags.nuw && wrapped.unsigned != unsigned || flags.nsw && wrapped.signed != signed;
        (unsigned, overflows)
    };
    let shift = u32::try_from(&b.unsigned).ok().filter(|&amount| amount < width);
    let (value, is_poison) = match (instruction.opcode, shift) {
        (UDiv | SDiv | URem | SRem, _) if b.unsigned.sign() == Sign::NoSign => {
            return Err(Stop::UndefinedBehaviour);
        }
        (SDiv | SRem, _) if &a.signed / &b.signed == BigInt::from(1) << (width - 1) => {
            return Err(Stop::UndefinedBehaviour);
        }
        (Shl | LShr | AShr, None) => return Ok(None),
        (Add, _) => check_overflow(&a.unsigned + &b.unsigned, &a.signed + &b.signed),
        (Sub, _) => check_overflow(&a.unsigned - &b.unsigned, &a.signed - &b.signed),
        (Mul, _) => check_overflow(&a.unsigned * &b.unsigned, &a.signed * &b.signed),
        (Shl, Some(amount)) => check_overflow(&a.unsigned << amount, &a.signed << amount),
        (Trunc, _) => check_overflow(a.unsigned.clone(), a.signed.clone()),
        (LShr | AShr, Some(amount)) => {
            let value = if instruction.opcode == LShr { &a.unsigned } else { &a.signed };
            (value >> amount, flags.special && (value >> amount) << amount != *value)
        }
        (UDiv, _) => {
            (&a.unsigned / &b.unsigned, flags.special && !is_zero(&a.unsigned % &b.unsigned))
        }
        (SDiv, _) => (&a.signed / &b.signed, flags.special && !is_zero(&a.signed % &b.signed)),
        (URem, _) => (&a.unsigned % &b.unsigned, false),
        (SRem, _) => (&a.signed % &b.signed, false),
        (And, _) => (&a.unsigned & &b.unsigned, false),
        (Or, _) => {
            (&a.unsigned | &b.unsigned, flags.special && !is_zero(&a.unsigned & &b.unsigned))
        }
        (Xor, _) => (&a.unsigned ^ &b.unsigned, false),
        (ZExt, _) => (a.unsigned.clone(), flags.special && is_negative(a)),
        (SExt, _) => (a.signed.clone(), false),
        _ => {
            let holds = compare(instruction.predicate.ok_or(Stop::Unsupported)?, a, b);
            (u8::from(holds).into(), flags.special && is_negative(a) != is_negative(b))
        }
    };
    Ok((!is_poison).then_some(value))
}

fn compare(predicate: Predicate, a: &Number, b: &Number) -> bool {
    use Predicate::*;
    let is_signed = matches!(predicate, SGT | SGE | SLT | SLE);
    let order = if is_signed { a.signed.cmp(&b.signed) } else { a.unsigned.cmp(&b.unsigned) };
    match predicate {
        EQ => order.is_eq(),
        NE => order.is_ne(),
        UGT | SGT => order.is_gt(),
        UGE | SGE => order.is_ge(),
        ULT | SLT => order.is_lt(),
        ULE | SLE => order.is_le(),
    }
}
