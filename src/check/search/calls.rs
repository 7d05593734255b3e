//! Compares a call that leaves the module, and then plays its callee for both versions.

use std::iter;

use super::compare::{Comparison, Memories, Mismatch, Pair};
use crate::check::interpreter::address::object_of;
use crate::check::interpreter::dispatch::Call;
use crate::check::interpreter::environment::{EnvironmentState, Input};
use crate::check::interpreter::lane::{Kind, Lane};
use crate::check::interpreter::memory::Memory;
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::{Effects, ValueAttributes};

/// Functions of the C library that no pass removes, merges or replaces.
const KEPT: [&str; 12] = [
    "@fopen", "@fclose", "@fread", "@fflush", "@fgets", "@getc", "@getchar", "@open", "@read",
    "@write", "@qsort", "@scanf",
];

/// The same call in both versions.
pub(super) struct Exchange<'c, 'r, 'm> {
    pub calls: [&'c Call<'r, 'm>; 2],
    /// Counts the calls of a run, from one.
    pub number: u32,
    /// The objects that the callee may reach only if it is given them, and whether even then it may
    /// not write them.
    pub restricted: Vec<(u64, bool)>,
}

/// Whether a right pass may remove the call, or put another in its place.
pub(super) fn is_replaceable(call: &Call) -> bool {
    let effects = call.effects();
    let is_kept = call.global.is_some_and(|global| KEPT.contains(&global.name()));
    let has_effects = effects.writes_other || effects.writes_inaccessible;
    effects.may_return && !is_kept && (call.is_library() || !has_effects)
}

impl<'c, 'r, 'm> Exchange<'c, 'r, 'm> {
    /// A pass may know more of a library function than the input says.
    fn trusted(&self) -> &[&'c Call<'r, 'm>] {
        &self.calls[..if self.calls[REFERENCE].is_library() { 2 } else { 1 }]
    }

    pub fn effects(&self) -> Effects {
        self.trusted().iter().fold(self.calls[REFERENCE].effects(), |all, it| all.and(it.effects()))
    }

    /// What the callee does with an argument.
    pub fn attributes(&self, position: usize) -> ValueAttributes {
        let all = || self.trusted().iter().flat_map(|call| call.attributes(position));
        let byval_bytes = all().map(|it| it.byval_bytes).max().unwrap_or(0);
        ValueAttributes {
            no_capture: all().any(|it| it.no_capture),
            no_provenance_capture: all().any(|it| it.no_provenance_capture) || byval_bytes > 0,
            no_read: all().any(|it| it.no_read || it.is_output) || !self.effects().reads_arguments,
            no_write: all().any(|it| it.no_write)
                || !self.effects().writes_arguments
                || byval_bytes > 0,
            is_returned: all().any(|it| it.is_returned),
            dead_on_return: all().any(|it| it.dead_on_return),
            dead_on_unwind: all().any(|it| it.dead_on_unwind),
            byval_bytes,
            ..ValueAttributes::default()
        }
    }

    /// The arguments that are pointers: their positions, and their addresses in both versions.
    pub fn pointers(&self) -> impl Iterator<Item = (usize, [u64; 2])> {
        let [expected, found] = self.calls;
        let arguments =
            iter::zip(&expected.arguments, &found.arguments).zip(&expected.step.operands);
        arguments.enumerate().filter_map(|(position, ((old, new), operand))| {
            operand.fields.first().filter(|field| field.kind == Kind::Pointer)?;
            Some((position, [old[0].known()? as u64, new[0].known().unwrap_or(0) as u64]))
        })
    }

    /// Whether the address is in an object that is passed with such promises.
    fn is_passed(&self, address: u64, with: impl Fn(&ValueAttributes) -> bool) -> bool {
        self.pointers().any(|(position, [it, _])| {
            object_of(it) == object_of(address) && with(&self.attributes(position))
        })
    }

    fn is_restricted(&self, address: u64) -> bool {
        self.restricted.iter().any(|&(object, _)| object == object_of(address))
    }

    pub fn compare(
        &self,
        comparison: &mut Comparison,
        memories: &mut Memories,
    ) -> Result<(), Mismatch> {
        let [expected, found] = self.calls;
        let shape = |call: &Call| call.arguments.iter().map(Vec::len).collect::<Vec<_>>();
        if expected.callee != found.callee || shape(expected) != shape(found) {
            let instead = &expected.step.instruction.text;
            return Err(Mismatch::Differs(format!("runs in place of `{instead}`")));
        }
        for (position, (old, new)) in iter::zip(&expected.arguments, &found.arguments).enumerate() {
            for ((&old, &new), &field) in
                iter::zip(old, new).zip(&*expected.step.operands[position].fields)
            {
                let result =
                    comparison.value(memories, [old, new], field, &self.attributes(position));
                result.map_err(|it| it.after(|| format!("gets, as operand {}, ", position + 1)))?;
            }
        }
        if is_replaceable(expected) || !self.effects().reads_other {
            return Ok(());
        }
        let has_escaped: Vec<u64> =
            comparison.escaped.iter().map(|pair| object_of(pair.starts[REFERENCE])).collect();
        comparison.memory(memories, |memory, address| {
            let is_closed = memory.is_closed(address)
                && !memory.object(address).is_some_and(|object| object.is_constant)
                && !has_escaped.contains(&object_of(address));
            self.is_passed(address, |it| it.no_read)
                || (is_closed || self.is_restricted(address)) && !self.is_passed(address, |_| true)
        })
    }

    /// Does to memory what the callee may do before it returns, or `unwinds`.
    pub fn write(&self, comparison: &Comparison, memories: &mut Memories, unwinds: bool) {
        let is_vague = is_replaceable(self.calls[REFERENCE]);
        let calls_write = memories[REFERENCE].outside.borrow().environment.calls_write();
        if calls_write && !is_vague && self.effects().writes_other {
            let is_spared = |address| {
                self.is_restricted(address)
                    || self.is_passed(address, |it| it.no_write)
                    || comparison.private.contains(&object_of(address))
            };
            self.forget(memories, |address| !is_spared(address));
            for (&pair, key) in comparison
                .escaped
                .iter()
                .zip(0..)
                .filter(|(it, _)| !is_spared(it.starts[REFERENCE]))
            {
                self.overwrite(memories, pair, 2 * key);
            }
        }
        for (position, starts @ [old, _]) in self.pointers() {
            let attributes = self.attributes(position);
            if attributes.no_write || self.restricted.contains(&(object_of(old), true)) {
                continue;
            }
            let reference = &memories[REFERENCE];
            if is_vague || attributes.dead_on_return || attributes.dead_on_unwind && unwinds {
                iter::zip(&mut *memories, starts).for_each(|(memory, it)| memory.make_unknown(it));
            } else if reference.is_local(old) || reference.is_closed(old) {
                let pair = Pair { starts, size: reference.reach(old) };
                self.overwrite(memories, pair, 2 * position as u64 + 1);
            } else if calls_write || attributes.no_read {
                self.forget(memories, |address| object_of(address) == object_of(old));
            }
        }
    }

    fn forget(&self, memories: &mut Memories, lost: impl Fn(u64) -> bool) {
        memories.iter_mut().for_each(|memory| memory.forget(self.number, &lost));
    }

    fn overwrite(&self, memories: &mut Memories, pair: Pair, key: u64) {
        let is_writable = |memory: &Memory, start| {
            memory.object(start).is_some_and(|it| it.is_alive && !it.is_constant)
        };
        if is_writable(memories[REFERENCE], pair.starts[REFERENCE]) {
            for (memory, start) in iter::zip(memories, pair.starts) {
                memory.overwrite(start, pair.size, key << 16, self.number);
            }
        }
    }

    /// The result in each version.
    pub fn results(
        &self,
        comparison: &mut Comparison,
        outside: &mut EnvironmentState,
    ) -> [Vec<Lane>; 2] {
        let expected = self.calls[REFERENCE];
        if let Some(position) =
            (0..expected.arguments.len()).find(|&it| self.attributes(it).is_returned)
        {
            return [REFERENCE, CANDIDATE].map(|side| self.calls[side].arguments[position].clone());
        }
        let all = || self.trusted().iter().flat_map(|call| &call.contracts).map(|it| it.result);
        let limited =
            all().find(|it| it.non_null || it.range[0] != it.range[1]).unwrap_or_default();
        let lanes = expected.step.result.fields.iter().enumerate();
        let draw = |(lane, &field)| {
            outside.draw(Input::Result { call: self.number, lane }, field, &limited)
        };
        let result: Vec<Lane> = lanes.map(draw).collect();
        if all().any(|it| it.no_alias) {
            comparison.private.insert(object_of(result[0].bits as u64));
            outside.exclusive.insert(object_of(result[0].bits as u64));
        }
        [result.clone(), result]
    }
}
