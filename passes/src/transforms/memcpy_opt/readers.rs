//! What copies a temporary on can read the temporary's source instead.
//!
//! ```text
//! copy(t, a); copy(b, t)      copy(t, a); copy(b, a)
//! copy(t, a); f(byval t)      copy(t, a); f(byval a)
//! fill(t, 0); copy(b, t)      fill(t, 0); fill(b, 0)
//! ```

use super::search::{MemoryAnalyses, bulk_location, note_forwarded};
use crate::analysis::{MemoryLocation, object_at};
use crate::context::FunctionContext;
use crate::ir::{Builtin, Op, Passing, Type, Value, alignment_after};
use crate::simplify::Builder;

/// Some bytes of a slot, as the last copy or fill left them.
struct Written {
    by: Value,
    /// Where they start among the bytes that it wrote.
    offset: u32,
}

/// Where a copy took some bytes from. They are still there.
struct CopySource {
    location: MemoryLocation,
    alignment: u32,
}

pub(super) fn read_source(
    context: &mut FunctionContext,
    memory: &mut MemoryAnalyses,
    reader: Value,
) {
    if context.function.is_plain(reader, Op::CopyBytes) {
        forward_to_copy(context, memory, reader);
    } else if context.function.op(reader) == Op::Call {
        (0..context.function.operands(reader).len())
            .for_each(|position| _ = forward_to_argument(context, memory, reader, position));
    }
}

fn forward_to_copy(
    context: &mut FunctionContext,
    memory: &mut MemoryAnalyses,
    copy: Value,
) -> Option<()> {
    let (target, read) = (bulk_location(context, copy, 0)?, bulk_location(context, copy, 1)?);
    let written = last_write(context, memory, copy, read)?;
    let to = (context.function.operand(copy, 0), context.function.alignment(copy, 0));
    let (from, length) =
        (context.function.operand(written.by, 1), context.function.operand(copy, 2));
    let first_new = context.function.value_count();
    if context.function.op(written.by) == Op::FillBytes {
        Builder { function: context.function, host: context.host, before: copy }
            .fill_bytes(to, from, length);
    } else {
        let source = source(context, memory, &written, (copy, read))?;
        let is_no_alias = memory.aliases.is_no_alias(context.function, target, source.location);
        if !is_no_alias && !context.host.can_create(Op::Builtin(Builtin::MoveBytes)) {
            return None;
        }
        let mut builder = Builder { function: context.function, host: context.host, before: copy };
        let from = builder.offset(from, written.offset);
        if is_no_alias {
            builder.copy_bytes(to, (from, source.alignment), length);
        } else {
            builder.add(Op::Builtin(Builtin::MoveBytes), Type::VOID, &[to.0, from, length]);
            memory.aliases.clear();
        }
    }
    memory.ssa.register_inserted(context.function, first_new, copy);
    note_forwarded(context, written.by);
    context.remove_dead(copy);
    Some(())
}

fn forward_to_argument(
    context: &mut FunctionContext,
    memory: &mut MemoryAnalyses,
    call: Value,
    position: usize,
) -> Option<()> {
    let argument = context.function.operand(call, position);
    let read = MemoryLocation::at(context.function, argument, None);
    let passed =
        read.is_in_slot(context.function).then(|| context.function.passing(call, position))?;
    let Passing::ByVal { size, alignment: Some(alignment) } = passed else { return None };
    let read = MemoryLocation { size: Some(size), ..read };
    let written = last_write(context, memory, call, read)
        .filter(|it| context.function.op(it.by) == Op::CopyBytes)?;
    let from = context.function.operand(written.by, 1);
    if source(context, memory, &written, (call, read))?.alignment < alignment
        || context.function.ty(from) != context.function.ty(argument)
    {
        return None;
    }
    let first_new = context.function.value_count();
    let from = Builder { function: context.function, host: context.host, before: call }
        .offset(from, written.offset);
    memory.ssa.register_inserted(context.function, first_new, call);
    context.function.set_operand(call, position, from);
    note_forwarded(context, written.by);
    Some(())
}

/// The copy or fill that has written all of `read`, if that is in a slot.
fn last_write(
    context: &mut FunctionContext,
    memory: &mut MemoryAnalyses,
    reader: Value,
    read: MemoryLocation,
) -> Option<Written> {
    read.is_in_slot(context.function).then_some(())?;
    let by = memory.ssa.find_clobber(context.function, &mut memory.aliases, reader, read)?;
    let is_bulk =
        [Op::CopyBytes, Op::FillBytes].into_iter().any(|op| context.function.is_plain(by, op));
    let written =
        is_bulk.then(|| bulk_location(context, by, 0))?.filter(|it| it.base == read.base)?;
    let offset = read.offset.checked_sub(written.offset)?;
    (offset.checked_add(read.size?)? <= written.size?).then_some(Written { by, offset })
}

fn source(
    context: &mut FunctionContext,
    memory: &mut MemoryAnalyses,
    written: &Written,
    (reader, read): (Value, MemoryLocation),
) -> Option<CopySource> {
    let (target, whole) =
        (bulk_location(context, written.by, 0)?, bulk_location(context, written.by, 1)?);
    let location = MemoryLocation { size: read.size, ..whole.further(written.offset)? };
    // A copy between ranges that overlap changes its own source.
    let is_intact = memory.aliases.is_no_alias(context.function, target, whole)
        && memory.is_source_unchanged(context.function, location, written.by, &[reader]);
    let stated = alignment_after(context.function.alignment(written.by, 1), written.offset);
    is_intact.then(|| CopySource {
        location,
        alignment: stated.max(object_at(context.function, location).alignment),
    })
}
