//! A callee can write its result where the caller would copy it to, if it cannot tell the difference.
//!
//! ```text
//! f(sret t); copy(x, t); end of t          f(sret x)
//! ```

use std::iter;

use super::search::{bulk_location, note_forwarded};
use crate::analysis::{AliasAnalysis, MemoryLocation, object_at};
use crate::context::FunctionContext;
use crate::ir::{Flags, Function, Op, Passing, Use, Value};

/// How many instructions may stand between the call and the copy, and before the slot's end.
const MAX_BETWEEN: usize = 16;

/// `None` if the slot is still needed.
pub(super) fn write_in_place(
    context: &mut FunctionContext,
    aliases: &mut AliasAnalysis,
    slot: Value,
) -> Option<()> {
    let function = &*context.function;
    let uses = function.uses(slot).filter(|it| !function.op(it.user).is_lifetime_marker());
    let [call, copy] = <[Use; 2]>::try_from(Vec::from_iter(uses.take(3))).ok()?;
    let (call, copy) = if function.op(call.user) == Op::Call { (call, copy) } else { (copy, call) };
    if !function.is_plain(copy.user, Op::CopyBytes)
        || copy.position != 1
        || function.flags(slot).contains(Flags::PINNED)
    {
        return None;
    }
    let Passing::StructReturn { captures } = function.passing(call.user, call.position) else {
        return None;
    };
    // Once it is inlined, the callee stores with the slot's TBAA types, which an untyped copy may change.
    let is_typed = function.access(copy.user).is_some_and(|it| it.is_typed_copy);
    (is_typed || function.operation(call.user)?.is_never_inlined).then_some(())?;
    let (to, target) = (function.operand(copy.user, 0), bulk_location(context, copy.user, 0)?);
    let function = &*context.function;
    // The callee may have kept the slot's address, so the slot must end before anything can use that.
    let ends = |it: Value| function.op(it) == Op::LifetimeEnd && function.operands(it) == [slot];
    let involves_target = |it: Value| {
        it == to
            || function.op(it).is_lifetime_marker()
                && function.operands(it) == [target.underlying_object]
    };
    let before_copy = idle_until(function, call.user, |it| it == copy.user)?;
    idle_until(function, copy.user, ends)?;
    if before_copy.into_iter().any(involves_target) || function.ty(to) != function.ty(slot) {
        return None;
    }
    let (own, destination) = (function.object(slot), object_at(function, target));
    let alignment = destination.alignment.max(function.alignment(copy.user, 0));
    if own.size == 0
        || target.size != Some(own.size)
        || destination.size < own.size
        || alignment < own.alignment
        || !is_hidden(context, aliases, target, call.user, captures)
    {
        return None;
    }
    context.function.set_operand(call.user, call.position, to);
    aliases.clear();
    note_forwarded(context, copy.user);
    context.remove_dead(copy.user);
    Some(())
}

/// The instructions after `start` and before the first that `is_end`, if none of them has an effect
/// beyond starting or ending a lifetime.
fn idle_until(
    function: &Function,
    start: Value,
    is_end: impl Fn(Value) -> bool,
) -> Option<Vec<Value>> {
    let mut following = Vec::from_iter(
        iter::successors(function.next(start), |&it| function.next(it)).take(MAX_BETWEEN),
    );
    following.truncate(following.iter().position(|&it| is_end(it))?);
    let is_idle =
        |&it: &Value| function.flags(it).is_pure() || function.op(it).is_lifetime_marker();
    following.iter().all(is_idle).then_some(following)
}

/// Whether nothing can see `target` change early.
/// An exception leaves the function, since the call ends no block.
fn is_hidden(
    context: &mut FunctionContext,
    aliases: &mut AliasAnalysis,
    target: MemoryLocation,
    call: Value,
    captures: bool,
) -> bool {
    let object = context.function.object(target.underlying_object);
    let is_own = match context.function.op(target.underlying_object) {
        // The callee may read its result back, so the signature must not say `writeonly`.
        Op::Argument(_) => object.may_be_read && (object.may_be_captured || !captures),
        op => matches!(op, Op::Slot(_)),
    };
    is_own && aliases.is_inaccessible_to(context.function, target.underlying_object, call)
}
