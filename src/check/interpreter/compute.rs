//! The instructions that make a value of their operands, and touch no memory.

use super::address::{Region, object_of};
use super::code::{Detail, Operands};
use super::context::Context;
use super::floats;
use super::lane::{Field, Kind, Lane, Provenance, State, Stop};
use crate::check::ir::arithmetic::{self, Outcome};
use crate::check::ir::graph::{Opcode, Predicate};
use crate::check::ir::operation::Flags;
use crate::llvm::inspect::Role;

/// Appends the lanes of the result.
pub(super) fn compute(
    context: &mut Context,
    operands: Operands,
    result: &mut Vec<Lane>,
) -> Result<(), Stop> {
    let (step, fields) = (operands.step, &operands.step.result.fields);
    let is_unsupported =
        |fields: &[Field]| fields.first().is_some_and(|it| it.kind == Kind::Unsupported);
    if is_unsupported(fields) || step.operands.iter().any(|it| is_unsupported(&it.fields)) {
        result.resize(fields.len(), Lane::UNKNOWN);
        return if step.instruction.role() == Role::Pure { Ok(()) } else { Err(Stop::Unsupported) };
    }
    let index = |position| {
        let index = context.operand(operands.scalar(position));
        let lane = Lane::unless_known(&[index]).map_or(Ok(index.bits), Err)?;
        usize::try_from(lane).ok().filter(|&it| it < operands.lanes(0).len()).ok_or(Lane::POISON)
    };
    match (step.instruction.opcode, &step.detail) {
        (Opcode::ExtractValue, &Detail::Member(first)) => {
            result.extend(&operands.lanes(0)[first..first + fields.len()]);
        }
        (Opcode::InsertValue, &Detail::Member(first)) => {
            result.extend(operands.lanes(0));
            result[first..][..operands.lanes(1).len()].copy_from_slice(operands.lanes(1));
        }
        (Opcode::ExtractElement, _) => {
            result.push(index(1).map_or_else(|it| it, |it| operands.lane(0, it)))
        }
        (Opcode::InsertElement, _) => {
            result.extend(operands.lanes(0));
            match index(2) {
                Ok(index) => result[index] = operands.scalar(1),
                Err(lane) => result.fill(lane),
            }
        }
        (_, Detail::Mask(mask)) => {
            let both = [operands.lanes(0), operands.lanes(1)].concat();
            result.extend(
                mask.iter().map(|&it| usize::try_from(it).map_or(Lane::POISON, |it| both[it])),
            );
        }
        (Opcode::BitCast, _) => {
            result
                .extend(fields.iter().map(|&to| bits_at(operands.lanes(0), operands.field(0), to)));
        }
        _ => {
            for (lane, &field) in fields.iter().enumerate() {
                result.push(compute_lane(context, operands, lane, field)?);
            }
        }
    }
    Ok(())
}

fn compute_lane(
    context: &mut Context,
    operands: Operands,
    lane: usize,
    to: Field,
) -> Result<Lane, Stop> {
    use Opcode::*;
    let (step, flags) = (operands.step, operands.step.flags);
    let (opcode, from) = (step.instruction.opcode, operands.field(0));
    let (a, b) = (operands.lane(0, lane), || operands.lane(1, lane));
    let mut float = |name, lanes: &[Lane]| {
        floats::apply(context, name, flags, lanes, to).ok_or(Stop::Unsupported)
    };
    Ok(match (opcode, &step.detail) {
        (FNeg, _) => float("fneg", &[a])?,
        (FAdd, _) => float("fadd", &[a, b()])?,
        (FSub, _) => float("fsub", &[a, b()])?,
        (FMul, _) => float("fmul", &[a, b()])?,
        (FDiv, _) => float("fdiv", &[a, b()])?,
        (FRem, _) => float("frem", &[a, b()])?,
        (_, &Detail::FloatComparison(predicate)) => {
            floats::compare(context, predicate, flags, [a, b()], from)
        }
        (FPToSI | FPToUI | SIToFP | UIToFP | FPExt | FPTrunc, _) => {
            floats::convert(context, opcode, flags, a, [from, to])
        }
        (Freeze, _) if a.state == State::Poison => context.operand(Lane::undef(to.width)),
        (Freeze, _) => context.operand(a),
        (Select, _) => {
            let (condition, choices) =
                (context.operand(a), [2, 1].map(|it| operands.lane(it, lane)));
            context.decide(condition, condition.bits ^ 1, condition.bits as u32);
            // With `nnan`, passes take even the value that is not chosen for a number.
            let choices = choices.map(|choice| floats::loosen(context, choice, to, flags));
            let is_unsure = flags.nnan && choices.iter().any(|it| it.state == State::Unknown);
            let chosen =
                if is_unsure { Lane::UNKNOWN } else { choices[condition.bits as usize & 1] };
            Lane::unless_known(&[condition]).unwrap_or(chosen)
        }
        (GetElementPtr, _) => offset(context, operands, lane),
        (PtrToInt, _) if has_no_fixed_address(context, a) => Lane::UNKNOWN,
        (Trunc | ZExt | SExt | PtrToInt | IntToPtr, _) => {
            note_address_use(context, &[a]);
            let result = integer(context, (opcode, None), flags, &[a], [from, to])?;
            if opcode == IntToPtr {
                Lane { provenance: Provenance::WILDCARD, ..result }
            } else {
                result
            }
        }
        (ICmp, _) => compare(context, step.instruction.predicate, flags, [a, b()], from)?,
        _ if step.operands.len() == 2 => {
            integer(context, (opcode, None), flags, &[a, b()], [from, to])?
        }
        _ => return Err(Stop::Unsupported),
    })
}

pub(super) fn integer(
    context: &mut Context,
    operation: (Opcode, Option<Predicate>),
    flags: Flags,
    operands: &[Lane],
    fields: [Field; 2],
) -> Result<Lane, Stop> {
    use Opcode::*;
    let widths = fields.map(|field| if field.kind == Kind::Pointer { 64 } else { field.width });
    let lanes = [operands[0], operands[operands.len() - 1]].map(|lane| context.operand(lane));
    let [a, b] = lanes;
    let evaluate =
        |bits: [u128; 2]| arithmetic::evaluate(operation, flags, &bits[..operands.len()], widths);
    if matches!(operation.0, UDiv | URem | SDiv | SRem) {
        context.decide(b, 0, u32::from(b.bits == 0));
        if matches!(operation.0, SDiv | SRem) {
            context.decide(b, u128::MAX, u32::from(b.bits == fields[0].mask()));
            context.decide(a, 1 << (widths[0] - 1), u32::from(a.bits == 1 << (widths[0] - 1)));
        }
        let may_overflow = matches!(operation.0, SDiv | SRem) && b.required()? == fields[0].mask();
        if b.required()? == 0 {
            return Err(Stop::UndefinedBehaviour);
        } else if may_overflow && a.known().is_none() {
            return Err(Stop::Indeterminate);
        }
    }
    let result = match (Lane::unless_known(&lanes), evaluate([a.bits, b.bits])) {
        (_, None) => return Err(Stop::Unsupported),
        (None, Some(Outcome::Bits(bits))) => Lane::of(bits),
        (None, Some(Outcome::Poison)) => Lane::POISON,
        (None, Some(Outcome::UndefinedBehaviour)) => return Err(Stop::UndefinedBehaviour),
        // Bit-fields and split structs keep defined bits beside `undef` ones.
        (Some(vague), Some(Outcome::Bits(bits)))
            if flags == Flags::default() && lanes.iter().all(|it| it.state == State::Defined) =>
        {
            let [x, y] = lanes.map(|lane| u128::from(lane.undef));
            match (operation.0, evaluate([x, b.bits])) {
                (And, _) => Lane::of(bits).with_undef(x & (b.bits | y) | y & a.bits),
                (Or, _) => Lane::of(bits).with_undef(x & !b.bits | y & !a.bits),
                (Xor, _) => Lane::of(bits).with_undef(x | y),
                (Shl | LShr | AShr, _) if y != 0 => vague,
                (
                    Shl | LShr | AShr | Trunc | ZExt | SExt | PtrToInt | IntToPtr,
                    Some(Outcome::Bits(mask)),
                ) => Lane::of(bits).with_undef(mask),
                _ => vague,
            }
        }
        (Some(vague), _) => vague,
    };
    if operation.0 == And && b.source.is_none() && widths[0] > 1 {
        let lowest = b.bits & b.bits.wrapping_neg();
        context.decide(
            a,
            if result.bits == 0 { a.bits | lowest } else { a.bits & !b.bits },
            u32::from(result.bits == 0),
        );
    }
    Ok(context.derive_result(result, &lanes))
}

pub(super) fn compare(
    context: &mut Context,
    predicate: Option<Predicate>,
    flags: Flags,
    [a, b]: [Lane; 2],
    field: Field,
) -> Result<Lane, Stop> {
    let is_wide = field.kind == Kind::Pointer;
    let [x, y] =
        [a, b].map(|lane| if is_wide { lane.bits as i128 } else { field.signed(lane.bits) });
    let outcome = (x.cmp(&y) as i32 + 1).cast_unsigned();
    context.decide(Lane { bits: x as u128, ..a }, y as u128, outcome);
    context.decide(Lane { bits: y as u128, ..b }, x as u128, outcome);
    if a.bits != 0 && b.bits != 0 && object_of(a.bits as u64) != object_of(b.bits as u64) {
        note_address_use(context, &[a, b]);
    }
    if is_wide && may_be_merged(context, [a.bits as u64, b.bits as u64]) {
        return Ok(Lane::UNKNOWN);
    }
    let result =
        integer(context, (Opcode::ICmp, predicate), flags, &[a, b], [field, Field::integer(1)])?;
    Ok(Lane { source: None, provenance: Provenance::NONE, ..result })
}

/// Whether a use of an address breaks `captures` depends on whether it changes the behaviour, which
/// is not tracked. That matters only if the pass has changed the function's attributes.
fn note_address_use(context: &Context, pointers: &[Lane]) {
    if !context.is_reference()
        && pointers.iter().any(|&pointer| context.monitor.hides_address(pointer))
        && !context.memory.program.globals[context.site.function].is_unchanged
    {
        context.note_unmodelled();
    }
}

/// Whether a pass may give two different objects one address.
fn may_be_merged(context: &Context, addresses: [u64; 2]) -> bool {
    if object_of(addresses[0]) == object_of(addresses[1]) {
        return false;
    }
    let [Some(a), Some(b)] = addresses.map(|it| context.memory.object(it)) else { return false };
    let is_mergeable = |address| {
        let global = context.memory.program.global_at(address);
        global.is_some_and(|it| it.symbols.iter().flatten().any(|it| it.traits.is_mergeable))
    };
    a.is_slot && b.is_slot && !(a.is_alive && b.is_alive)
        || a.is_constant && b.is_constant && addresses.into_iter().any(is_mergeable)
}

/// Whether it points to a global that the candidate has replaced, and so has elsewhere.
fn has_no_fixed_address(context: &Context, pointer: Lane) -> bool {
    let global = context.memory.program.global_at(pointer.bits as u64);
    global.is_some_and(|global| global.symbols.iter().any(Option::is_none))
}

/// A `getelementptr`.
fn offset(context: &mut Context, operands: Operands, lane: usize) -> Lane {
    let (flags, base) = (operands.step.flags, context.operand(operands.lane(0, lane)));
    let Some(strides) = &operands.step.instruction.strides else { return Lane::UNKNOWN };
    if let Some(vague) = Lane::unless_known(&[base]) {
        return vague;
    }
    let (object, start) = (context.memory.object(base.bits as u64), base.bits as u64);
    let is_inside = |address: u64| {
        object
            .as_ref()
            .is_none_or(|it| !it.is_bounded || (it.bytes.start..=it.bytes.end).contains(&address))
    };
    let (mut address, mut source) = (start, base.source);
    for (position, stride) in (1..).zip(strides) {
        let index = context.operand(operands.lane(position, lane));
        if let Some(vague) = Lane::unless_known(&[index]) {
            return vague;
        }
        let count = operands.field(position).signed(index.bits);
        let bytes = count.wrapping_mul(stride.scale.into()).wrapping_add(stride.offset.into());
        let next = address.wrapping_add(bytes as u64);
        let wraps = i64::try_from(bytes).is_err() && flags.nusw || bytes < 0 && flags.nuw;
        if wraps || !is_inside(next) || Region::of(next) != Region::of(start) {
            context.decide(index, 1, 0);
        }
        if bytes != 0 && flags.inbounds && (start == 0 || !is_inside(address) || !is_inside(next)) {
            return Lane::POISON;
        } else if bytes != 0 && (flags.nusw || flags.nuw) && object.is_none() {
            return Lane::UNKNOWN;
        } else if wraps {
            return Lane::POISON;
        } else if Region::of(next) != Region::of(start) {
            // It would seem to point into another object.
            return Lane::UNKNOWN;
        }
        (address, source) = (next, index.source.or(source));
    }
    Lane { bits: address.into(), source, ..base }
}

/// The bits of a vector or a scalar that a `bitcast` puts into the field `to`.
fn bits_at(lanes: &[Lane], from: Field, to: Field) -> Lane {
    let (width, end) = (u64::from(from.width), to.offset + u64::from(to.width));
    if from.width == to.width {
        return lanes[(to.offset / width) as usize];
    }
    let (mut result, mut undef) =
        (Lane { provenance: Provenance::derive_from(lanes), ..Lane::of(0) }, 0);
    for position in to.offset / width..end.div_ceil(width) {
        let (lane, start) = (lanes[position as usize], position * width);
        let place = |bits: u128| {
            bits >> to.offset.saturating_sub(start) << start.saturating_sub(to.offset) & to.mask()
        };
        (result.bits, undef) = (result.bits | place(lane.bits), undef | place(lane.undef.into()));
        result.source = result.source.or(lane.source);
        if lane.state != State::Defined && result.state != State::Poison {
            result.state = lane.state;
        }
    }
    if result.state == State::Defined {
        result.with_undef(undef)
    } else {
        Lane { bits: 0, ..result }
    }
}
