//! The common intrinsics. Any other gives an unknown result, or ends the run if it has effects.

use super::address::Region;
use super::code::{Access, Operands};
use super::compute::compare;
use super::context::{Context, float_class};
use super::floats;
use super::lane::{Field, Kind, Lane, State, Stop};
use super::monitor::AccessKind;
use crate::check::ir::arithmetic::{self, Outcome};
use crate::check::ir::graph::Opcode;
use crate::check::ir::operation::Flags;
use crate::llvm::inspect::Role;

/// Appends the lanes of the result. `name` lacks `llvm.` and the types.
pub(super) fn call(
    context: &mut Context,
    name: &str,
    operands: Operands,
    result: &mut Vec<Lane>,
) -> Result<(), Stop> {
    let (step, scalar) = (operands.step, |position| operands.scalar(position));
    match name {
        "lifetime.start" | "lifetime.end" => {
            let slot =
                scalar(0).known().map(|bits| bits as u64).filter(|&it| context.memory.is_local(it));
            slot.into_iter()
                .for_each(|slot| context.memory.set_alive(slot, name == "lifetime.start"));
        }
        "memcpy" | "memcpy.inline" | "memmove" | "memset" | "memset.inline" => {
            if scalar(3).bits == 1 {
                context.volatile_accesses = None;
            }
            transfer(context, name, [0, 1, 2].map(scalar))?;
        }
        // An operand bundle promises more than we check.
        "assume" if step.operands.len() > 1 => return Err(Stop::Unsupported),
        "assume" if scalar(0).required()? == 0 => return Err(Stop::Violation("llvm.assume")),
        "assume"
        | "stackrestore"
        | "prefetch"
        | "donothing"
        | "sideeffect"
        | "fake.use"
        | "invariant.end"
        | "experimental.noalias.scope.decl" => {}
        "stacksave" => result.push(Lane::of(0)),
        // The answer depends on how much the optimiser knows, so either is right.
        "objectsize" | "is.constant" => {}
        // A small positive number for each type, which the search can steer an exception towards.
        "eh.typeid.for" => result.push(Lane::of(
            Region::of(scalar(0).word()?).map_or(1, |(_, number)| number as u128 + 2),
        )),
        "invariant.start" => {
            context.memory.outside.borrow_mut().has_invariant_memory = true;
            result.push(Lane::of(0));
        }
        "expect" | "expect.with.probability" | "threadlocal.address" | "ssa.copy" => {
            result.extend(operands.lanes(0))
        }
        "masked.load" | "masked.gather" | "masked.store" | "masked.scatter" => {
            masked(context, name, operands, result)?
        }
        _ if step.instruction.role() == Role::Effect => return Err(Stop::Unsupported),
        _ if step
            .operands
            .iter()
            .chain([&step.result])
            .any(|it| it.fields.first().is_none_or(|it| it.kind == Kind::Unsupported)) => {}
        _ => match pure(context, name, operands) {
            Some(lanes) => result.extend(lanes),
            None => context.note_unmodelled(),
        },
    }
    result.resize(step.result.fields.len(), Lane::UNKNOWN);
    Ok(())
}

/// `memcpy`, `memmove` or `memset`.
pub(super) fn transfer(
    context: &mut Context,
    name: &str,
    [to, from, size]: [Lane; 3],
) -> Result<(), Stop> {
    context.decide(size, 0, size.bits.min(2) as u32);
    let size = size.word()?;
    if size == 0 {
        return Ok(());
    }
    let to = context.require_access(to, size, AccessKind::Write)?;
    if name.starts_with("memset") {
        context.memory.fill(to, from, size);
        return Ok(());
    }
    let (is_readable, from) = (context.check_read(from, size)?, from.word()?);
    if name != "memmove" && (1..size).contains(&to.abs_diff(from)) {
        return Err(Stop::UndefinedBehaviour);
    }
    if is_readable {
        context.memory.copy(to, from, size)
    } else {
        context.memory.fill(to, Lane::POISON, size)
    }
    Ok(())
}

fn masked(
    context: &mut Context,
    name: &str,
    operands: Operands,
    result: &mut Vec<Lane>,
) -> Result<(), Stop> {
    let is_store = matches!(name, "masked.store" | "masked.scatter");
    let (pointers, values) = if is_store { (1, 0) } else { (0, 2) };
    for (lane, &field) in operands.step.operands[values].fields.iter().enumerate() {
        let (pointer, value) = (operands.lane(pointers, lane), operands.lane(values, lane));
        if context.operand(operands.lane(pointers + 1, lane)).known().ok_or(Stop::Indeterminate)?
            == 0
        {
            result.push(value);
            continue;
        }
        let offset =
            if matches!(name, "masked.load" | "masked.store") { field.offset / 8 } else { 0 };
        let pointer = pointer.add_offset(offset);
        let (field, access) = (Field { offset: field.offset % 8, ..field }, Access::default());
        if is_store {
            context.store(pointer, field, &access, value)?;
        } else {
            result.push(context.load(pointer, field, &access)?);
        }
    }
    Ok(())
}

fn pure(context: &mut Context, name: &str, operands: Operands) -> Option<Vec<Lane>> {
    let (step, count) = (operands.step, operands.step.operands.len());
    let (field, lanes) = (step.operands.first()?.fields[0], 0..operands.lanes(0).len());
    let at = |lane| (0..count).map(|position| operands.lane(position, lane)).collect::<Vec<_>>();
    if let Some(operation) = name.strip_prefix("vector.reduce.") {
        let mut all = (0..count).flat_map(|position| operands.lanes(position)).copied();
        let first = all.next()?;
        let mut reduce =
            |sum, lane| scalar(context, operation, step.flags, &[sum, lane], [field; 2]);
        return Some(vec![all.try_fold(first, &mut reduce)?]);
    }
    if let Some(operation) = name.strip_suffix(".with.overflow") {
        let (opcode, flags) = checked(operation)?;
        let part = |is_flag: bool, lane| {
            let lanes: Vec<Lane> = at(lane).into_iter().map(|it| context.operand(it)).collect();
            let flags = if is_flag { flags } else { Flags::default() };
            let bits = match arithmetic::binary(
                opcode,
                flags,
                lanes[0].bits,
                lanes[1].bits,
                field.width,
            ) {
                Some(Outcome::Bits(bits)) if !is_flag => bits,
                outcome => (outcome == Some(Outcome::Poison)).into(),
            };
            Lane::unless_known(&lanes).unwrap_or(context.derive_result(Lane::of(bits), &lanes))
        };
        return Some(
            [false, true]
                .iter()
                .flat_map(|&it| lanes.clone().map(move |lane| part(it, lane)))
                .collect(),
        );
    }
    let fields = [field, step.result.fields[0]];
    lanes.map(|lane| scalar(context, name, step.flags, &at(lane), fields)).collect()
}

/// For `sadd` and the like, the instruction and the flag that makes its overflow poison.
fn checked(name: &str) -> Option<(Opcode, Flags)> {
    let (sign, operation) = name.split_at_checked(1)?;
    let flags = Flags { nsw: sign == "s", nuw: sign == "u", ..Flags::default() };
    Some((opcode_of(operation)?, flags))
}

fn opcode_of(name: &str) -> Option<Opcode> {
    use Opcode::*;
    let all = [("add", Add), ("sub", Sub), ("mul", Mul), ("and", And), ("or", Or), ("xor", Xor)];
    all.into_iter().find(|&(known, _)| known == name).map(|(_, opcode)| opcode)
}

/// One lane of an intrinsic, or one step of a reduction or of an `atomicrmw`.
pub(super) fn scalar(
    context: &mut Context,
    name: &str,
    flags: Flags,
    operands: &[Lane],
    [from, to]: [Field; 2],
) -> Option<Lane> {
    if matches!(to.kind, Kind::Float | Kind::OtherFloat) {
        let name = name.strip_prefix('f').filter(|it| it.ends_with("imum")).unwrap_or(name);
        return floats::apply(context, name, flags, operands, to);
    }
    let lanes: Vec<Lane> = operands.iter().map(|&lane| context.operand(lane)).collect();
    let bits = |position: usize| lanes.get(position).map_or(0, |lane| lane.bits);
    let (a, b, width) = (bits(0), bits(1), from.width);
    let (x, y) = (from.signed(a), from.signed(b));
    if matches!(name, "smin" | "smax" | "umin" | "umax") {
        // Only to tell the search.
        _ = compare(context, None, flags, [lanes[0], lanes[1]], from);
    }
    let result = match name {
        "smin" => Some(x.min(y) as u128),
        "smax" => Some(x.max(y) as u128),
        "umin" => Some(a.min(b)),
        "umax" => Some(a.max(b)),
        "scmp" => Some(x.cmp(&y) as u128),
        "ucmp" => Some(a.cmp(&b) as u128),
        "abs" => (b == 0 || a != 1 << (width - 1)).then(|| x.unsigned_abs()),
        "ctpop" => Some(a.count_ones().into()),
        "ctlz" => (b == 0 || a != 0).then(|| (a.leading_zeros() - (128 - width)).into()),
        "cttz" => (b == 0 || a != 0).then(|| a.trailing_zeros().min(width).into()),
        "bswap" => Some(a.swap_bytes() >> (128 - width)),
        "bitreverse" => Some(a.reverse_bits() >> (128 - width)),
        "fshl" | "fshr" => {
            let amount = (bits(2) % u128::from(width)) as u32;
            let left = if name == "fshl" { amount } else { width - amount };
            Some(a.unbounded_shl(left) | b.unbounded_shr(width - left))
        }
        "uadd.sat" => Some(a.saturating_add(b).min(from.mask())),
        "usub.sat" => Some(a.saturating_sub(b)),
        "sadd.sat" | "ssub.sat" => {
            let largest = (from.mask() >> 1) as i128;
            let exact = if name == "sadd.sat" { x.saturating_add(y) } else { x.saturating_sub(y) };
            Some(exact.clamp(-largest - 1, largest) as u128)
        }
        "is.fpclass" if from.kind == Kind::Float => {
            Some((float_class(a, from) & b as u32 != 0).into())
        }
        _ => match arithmetic::binary(opcode_of(name)?, Flags::default(), a, b, width)? {
            Outcome::Bits(bits) => Some(bits),
            _ => None,
        },
    };
    let result = match Lane::unless_known(&lanes) {
        // A shift by nothing takes nothing from its other operand.
        Some(vague) if vague.state == State::Poison && name.starts_with("fsh") => Lane::UNKNOWN,
        Some(vague) => vague,
        None => result.map_or(Lane::POISON, |bits| Lane::of(bits & to.mask())),
    };
    Some(context.derive_result(result, &lanes))
}
