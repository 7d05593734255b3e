//! Loop idioms: a loop's store that fills or copies consecutive bytes becomes one `memset`, `memcpy` or
//! `memmove` in the preheader. The loop is then often dead.
//!
//! ```text
//! do { a[i] = 0; } while (++i < n);      →      memset(&a[i], 0, 4 * max(n - i, 1));
//! ```

use super::effects::{Direction, Effects};
use super::expander::{Expander, counting_test, progression};
use super::loop_simplify::{SimplifiedLoop, simplify_loops};
use crate::analysis::{AliasAnalysis, MemoryLocation};
use crate::context::FunctionContext;
use crate::ir::{Attributes, BinaryOp, Builtin, Flags, Function, Op, Shape, Type, Value};
use crate::observer::LoopChange;

/// A loop that fills or copies has few instructions, and each of its stores is compared with all.
const MAX_LOOP_SIZE: usize = 40;

/// An operand that is an address: its instruction, and its position there.
type Access = (Value, usize);

/// What one iteration does.
struct Element {
    target: Access,
    source: StoredData,
    size: u32,
}

#[derive(Clone, Copy)]
enum StoredData {
    Byte(Value),
    Memory(Access),
}

/// A quick test, before the loop is rotated.
pub(super) fn may_become_idiom(context: &mut FunctionContext, body: &SimplifiedLoop) -> bool {
    let instructions: Vec<Value> =
        body.instructions(context.function).take(MAX_LOOP_SIZE).collect();
    body.blocks().len() <= 2
        && instructions.into_iter().any(|at| element(context, body, at).is_some())
}

/// Returns whether there was one.
pub(crate) fn replace_idioms(context: &mut FunctionContext) -> bool {
    let (memory, before) = (&mut AliasAnalysis::default(), context.statistics.loop_idioms);
    for body in &simplify_loops(context) {
        if body.blocks().len() == 1
            && context.function.body(body.header).nth(MAX_LOOP_SIZE).is_none()
        {
            for instruction in context.function.body(body.header).collect::<Vec<_>>() {
                element(context, body, instruction)
                    .and_then(|element| replace(context, memory, body, element));
            }
        }
    }
    context.statistics.loop_idioms > before
}

fn element(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    instruction: Value,
) -> Option<Element> {
    let function = &*context.function;
    if function.flags(instruction).intersects(Flags::VOLATILE | Flags::ATOMIC) {
        return None;
    }
    let length = || u32::try_from(function.as_integer(function.operand(instruction, 2))?).ok();
    let (position, source, size) = match function.op(instruction) {
        Op::FillBytes => (0, StoredData::Byte(function.operand(instruction, 1)), length()?),
        Op::CopyBytes => (0, StoredData::Memory((instruction, 1)), length()?),
        Op::Store => {
            let value = function.operand(instruction, 0);
            let (size, is_loaded) = (
                context.function.size_of(function.ty(value))?,
                function.is_plain(value, Op::Load) && function.has_one_use(value),
            );
            let shape = context.function.shape(function.ty(value));
            let fills_its_bytes = match shape {
                Shape::Integer => function.ty(value).bits() == Some(8 * size),
                shape => !matches!(shape, Shape::Opaque | Shape::Aggregate),
            };
            let source = match is_loaded && !body.is_invariant(function, value) {
                _ if !fills_its_bytes => return None,
                true => StoredData::Memory((value, 0)),
                false => StoredData::Byte(repeated_byte(context, value, size)?),
            };
            (1, source, size)
        }
        _ => return None,
    };
    let is_fixed =
        !matches!(source, StoredData::Byte(byte) if !body.is_invariant(context.function, byte));
    is_fixed.then_some(Element { target: (instruction, position), source, size })
}

/// The byte that all `size` bytes of `value` are.
fn repeated_byte(context: &mut FunctionContext, value: Value, size: u32) -> Option<Value> {
    let byte_type = context.function.integer_type(8);
    let byte = match (context.function.op(value), context.function.as_integer(value)) {
        _ if context.function.ty(value) == byte_type => return Some(value),
        (Op::Constant, _) => match *context.function.attributes(value) {
            Attributes::RepeatedByte(byte) => byte,
            Attributes::Null => 0,
            Attributes::Float(number) if number.to_bits() == 0 => 0,
            _ => return None,
        },
        (_, Some(bits)) => {
            let lane_size = context.function.ty(value).bits().filter(|bits| bits % 8 == 0)? / 8;
            let bytes = &bits.to_le_bytes()[..lane_size.min(size) as usize];
            bytes.iter().all(|&byte| byte == bytes[0]).then_some(bytes[0])?
        }
        _ => return None,
    };
    Some(context.function.integer(byte_type, byte.into()))
}

fn replace(
    context: &mut FunctionContext,
    memory: &mut AliasAnalysis,
    body: &SimplifiedLoop,
    element: Element,
) -> Option<()> {
    let Element { target, source, size } = element;
    let (induction, effects) = (&body.induction(context), Effects::of(context, body));
    let test = counting_test(context, body, induction).filter(|_| !effects.may_not_return)?;
    let (written, stride) =
        progression(context, body, induction, address(context.function, target))?;
    if stride.unsigned_abs() != size.into() || body.hints(context).has_other_request {
        return None;
    }
    // The library's functions take pointers of one address space.
    let pointer_type = context.function.info.data_layout?.pointer_type;
    let is_generic =
        |access: Access| context.function.ty(address(context.function, access)) == pointer_type;
    (is_generic(target) && !matches!(source, StoredData::Memory(load) if !is_generic(load)))
        .then_some(())?;
    let (store, to) = (
        target.0,
        MemoryLocation::of_whole_object(context.function, address(context.function, target)),
    );
    let (op, own) = match source {
        StoredData::Byte(_) => (Op::FillBytes, [store; 2]),
        StoredData::Memory(load) => {
            let (read, _) = progression(context, body, induction, address(context.function, load))
                .filter(|found| found.1 == stride)?;
            let from =
                MemoryLocation::of_whole_object(context.function, address(context.function, load));
            effects.is_written_only_by(context, memory, (load.0, from), &[store]).then_some(())?;
            // `memmove` reads each byte before it is written. So does a loop that reads ahead.
            let reads_ahead = || {
                read.minus(&written).is_some_and(|lead| {
                    lead.signum() == stride.signum() && lead.unsigned_abs() < 1 << 31
                })
            };
            let op = if memory.is_no_alias(context.function, to, from) {
                Op::CopyBytes
            } else {
                reads_ahead().then_some(Op::Builtin(Builtin::MoveBytes))?
            };
            (op, [store, load.0])
        }
    };
    (effects.can_move_store(context, memory, (store, to), Direction::Hoist, &own)
        && context.host.can_create(op))
    .then_some(())?;

    let expander = &mut Expander::new(context, body, induction);
    let last = expander.back_edges(&test);
    let lowest = if stride < 0 {
        last
    } else {
        expander.builder.function.integer(expander.builder.function.ty(last), 0)
    };
    let mut lowest_address =
        |access: Access| expander.in_iteration(address(expander.builder.function, access), lowest);
    let (to, from) = (
        lowest_address(target),
        match source {
            StoredData::Byte(byte) => byte,
            StoredData::Memory(load) => lowest_address(load),
        },
    );
    let (length_type, builder) = (expander.integer_type(to), &mut expander.builder);
    let last = builder.resize(last, length_type);
    let count = builder.with_constant(BinaryOp::Add, last, 1);
    let length = builder.with_constant(BinaryOp::Mul, count, size.into());
    let call =
        builder.function.insert(builder.before, (op, Type::VOID), &[to, from, length], Some(store));
    copy_alignment(context, target, (call, 0));
    if let StoredData::Memory(load) = source {
        copy_alignment(context, load, (call, 1));
    }
    // The call may capture a slot that did not escape.
    memory.clear();
    body.report(context, LoopChange::Idiom { store, call });
    own.into_iter().for_each(|access| context.function.remove(access));
    context.statistics.loop_idioms += 1;
    Some(())
}

fn address(function: &Function, (instruction, position): Access) -> Value {
    function.operand(instruction, position)
}

fn copy_alignment(context: &mut FunctionContext, (from, position): Access, (to, operand): Access) {
    let bytes = context.function.alignment(from, position);
    context.function.set_alignment(to, operand, bytes);
}
