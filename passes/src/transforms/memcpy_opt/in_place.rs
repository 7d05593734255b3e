//! A slot that is filled by one copy, and then only read, needs no place of its own.
//!
//! ```text
//! int primes[] = {2, 3, 5, …}; return primes[i];       the load reads the initialiser's constant
//! struct big copy = *p; return copy.words[i];          it reads `*p`, if nothing writes that between
//! ```

use super::search::{MemoryAnalyses, bulk_location, note_forwarded};
use crate::analysis::{PointerUse, UseWalker, object_at};
use crate::context::FunctionContext;
use crate::ir::{Flags, Function, Op, Passing, Use, Value};
use crate::simplify::Builder;

/// A slot with more GEPs stays.
const MAX_GEPS: usize = 256;

/// All that uses a slot's address.
#[derive(Default)]
struct Users {
    /// The one write.
    copy: Option<Value>,
    loads: Vec<Value>,
    /// The offsets from the slot, and from those.
    offsets: Vec<Value>,
    /// Whether a copy or a call reads it too.
    has_other_readers: bool,
}

/// `None` if the slot is still needed.
pub(super) fn read_in_place(
    context: &mut FunctionContext,
    memory: &mut MemoryAnalyses,
    slot: Value,
) -> Option<()> {
    let Users { copy, loads, offsets, has_other_readers } = collect_users(context.function, slot)?;
    let (copy, own) = (copy?, context.function.object(slot));
    let (source, from) = (bulk_location(context, copy, 1)?, context.function.operand(copy, 1));
    let known = object_at(context.function, source);
    let alignment = known.alignment.max(context.function.alignment(copy, 1));
    if own.size == 0
        || source.size != Some(own.size)
        || source.underlying_object == slot
        || context.function.ty(from) != context.function.ty(slot)
    {
        return None;
    }
    let is_constant =
        context.function.op(from) == Op::Constant && known.is_constant && known.size >= own.size;
    if !is_constant || alignment < own.alignment {
        // The offsets count as readers, since they will need the source's address.
        if has_other_readers
            || loads.is_empty()
            || !memory.is_source_unchanged(
                context.function,
                source,
                copy,
                &[&loads[..], &offsets].concat(),
            )
        {
            return None;
        }
        // A load's annotations, such as the type of what it reads, need not hold of the source.
        for load in loads {
            let alignment = context.function.alignment(load, 0).min(own.alignment).min(alignment);
            let (address, ty) = context.function.accessed(load);
            let first_new = context.function.value_count();
            let plain = Builder { function: context.function, host: context.host, before: load }
                .load(ty, (address, alignment));
            memory.ssa.register_inserted(context.function, first_new, load);
            context.function.replace(load, plain);
        }
    }
    // The slot is not replaced, or a debugger would go on showing the source when that changes.
    note_forwarded(context, copy);
    context.remove_dead(copy);
    for Use { user, position } in Vec::from_iter(context.function.uses(slot)) {
        if context.function.op(user).is_lifetime_marker() {
            context.function.remove(user);
        } else {
            context.function.set_operand(user, position, from);
        }
    }
    memory.aliases.clear();
    Some(())
}

/// `None` if anything else may write the slot, or look at its address.
fn collect_users(function: &Function, slot: Value) -> Option<Users> {
    let mut found = Users::default();
    for derived in UseWalker::default().walk(function, slot) {
        match derived.kind {
            _ if derived.is_volatile_or_atomic(function) => return None,
            PointerUse::LifetimeMarker if derived.depth == 0 => {}
            PointerUse::Load => found.loads.push(derived.user),
            PointerUse::Gep if found.offsets.len() < MAX_GEPS => found.offsets.push(derived.user),
            PointerUse::CopyTarget if derived.depth == 0 && found.copy.is_none() => {
                found.copy = Some(derived.user);
            }
            PointerUse::CopySource
            | PointerUse::Argument(Passing::ReadOnly | Passing::ByVal { .. }) => {
                found.has_other_readers = true;
            }
            _ => return None,
        }
    }
    (!function.flags(slot).contains(Flags::PINNED)).then_some(found)
}
