//! Compares the volatile and atomic accesses of two runs, and plays the other threads.

use std::{iter, mem};

use rustc_hash::FxHashSet;

use super::compare::{Comparison, Memories, Mismatch};
use crate::check::interpreter::address::object_of;
use crate::check::interpreter::context::{AtomicAccess, Context, VolatileAccess};
use crate::llvm::inspect::ValueAttributes;

/// Compares the volatile accesses since the last event.
pub(super) fn compare_volatile_accesses<'r, 'm>(
    comparison: &mut Comparison,
    mut contexts: [&mut Context<'r, 'm>; 2],
) -> Result<(), Mismatch> {
    let lists = contexts.each_mut().map(|it| it.volatile_accesses.as_mut().map(mem::take));
    let [Some(expected), Some(found)] = lists else { return Ok(()) };
    let memories = &mut contexts.map(|it| &mut it.memory);
    let shape = |it: &VolatileAccess| (it.address, it.field.bytes(), it.stored.is_some());
    if !expected.iter().map(shape).eq(found.iter().map(shape)) {
        return Err(Mismatch::Differs("is reached after other volatile accesses".to_owned()));
    }
    for (old, new) in iter::zip(&expected, &found) {
        if let (Some(expected), Some(found)) = (old.stored, new.stored) {
            let result = comparison.value(
                memories,
                [expected, found],
                old.field,
                &ValueAttributes::default(),
            );
            result.map_err(|it| it.after(|| "is reached after a volatile store of ".to_owned()))?;
        }
    }
    Ok(())
}

/// Compares the atomic accesses and fences since the last event. A pass may merge or strengthen
/// them, which is not modelled, but each needs a counterpart that is at least as strong.
pub(super) fn compare_atomic_accesses(mut contexts: [&mut Context; 2]) -> Result<(), Mismatch> {
    let [expected, found] = contexts.each_mut().map(|it| mem::take(&mut it.atomic_accesses));
    if expected == found {
        return Ok(());
    }
    let has_counterpart = |old: &&AtomicAccess| {
        found.iter().any(|new| new.address == old.address && new.ordering.is_at_least(old.ordering))
    };
    if let Some(lost) = expected.iter().find(|it| !has_counterpart(it)) {
        let subject = if lost.address.is_some() { "an atomic access" } else { "a fence" };
        return Err(Mismatch::Differs(format!(
            "is reached after {subject} was weakened or dropped"
        )));
    }
    let [_, candidate] = contexts;
    candidate.note_unmodelled();
    Ok(())
}

/// After an acquire, shared memory may hold what other threads wrote. `is_private` says which
/// addresses they cannot reach. Writing an object that this thread has just written would be a race.
pub(super) fn acquire(memories: &mut Memories, event: u32, is_private: impl Fn(u64) -> bool) {
    let written: FxHashSet<u64> =
        memories.iter().flat_map(|it| &it.dirty).map(|&page| object_of(page)).collect();
    for memory in memories {
        memory.forget(event, |address| {
            !is_private(address) && !written.contains(&object_of(address))
        });
    }
}
