//! Holds the running functions to their attributes.
//!
//! Each call is an activation, whose `memory`, `tail`, `nofree`, `nosync` and `norecurse` restrict
//! all that happens until it ends. A pointer argument with attributes gets a [`Provenance`] of its
//! own, which the pointers based on it inherit. That decides `noalias`, `readonly`, `writeonly`
//! and `captures`. A violation is undefined behaviour: it discards a run of the reference, and is a
//! difference in the candidate.

use std::iter;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::address::{get_errno_address, object_of};
use super::lane::{Lane, Provenance, Stop};
use super::memory::Memory;
use crate::llvm::inspect::{Contract, Effects, ValueAttributes};

/// The attribute that forbids something.
pub(in crate::check) type Permission = Result<(), &'static str>;

#[derive(Default)]
pub(in crate::check) struct Monitor {
    activations: Vec<Activation>,
    /// Indexed by provenance, less one.
    arguments: Vec<TrackedArgument>,
    /// Those of the running functions, outermost first.
    noalias: Vec<NoAliasArgument>,
}

struct Activation {
    function: usize,
    effects: Effects,
    is_tail: bool,
    /// [`Memory::clock`] at its start.
    start_time: u32,
    /// The local objects from this number on are its own.
    first_local: usize,
    /// The objects that its arguments point into.
    argument_objects: Vec<u64>,
    /// Its part of [`Monitor::arguments`].
    arguments: Range<usize>,
    /// The lengths of [`Monitor::noalias`] and [`Memory::pointer_stores`] at its start.
    first_noalias: usize,
    first_pointer_store: usize,
}

#[derive(Clone, Copy, Default)]
struct TrackedArgument {
    /// The index of the argument that it is based on in turn.
    parent: Option<u32>,
    is_live: bool,
    start_time: u32,
    no_read: bool,
    no_write: bool,
    no_provenance_capture: bool,
    no_result_capture: bool,
    no_address_capture: bool,
}

struct NoAliasArgument {
    provenance: Provenance,
    object: u64,
    /// For each byte, how it was accessed through other pointers, and through this one.
    accesses: FxHashMap<u64, [Option<AccessKind>; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::check) enum AccessKind {
    Read,
    Write,
}

impl Monitor {
    /// Starts a call of `function`. `contracts` are those of the function and of the call, and
    /// `pointers` the pointer arguments with their positions, which get their provenance here.
    pub(super) fn enter<'l>(
        &mut self,
        memory: &mut Memory,
        (function, first_local): (usize, usize),
        contracts: &[&Contract],
        pointers: impl Iterator<Item = (usize, &'l mut Lane)>,
    ) -> Result<(), Stop> {
        if self.activations.iter().any(|it| it.function == function && !it.effects.may_recurse) {
            return Err(Stop::Violation("norecurse"));
        }
        memory.clock += 1;
        let mut activation = Activation {
            function,
            effects: contracts.iter().fold(contracts[0].effects, |all, it| all.and(it.effects)),
            is_tail: contracts.iter().any(|it| it.is_tail),
            start_time: memory.clock,
            first_local,
            argument_objects: Vec::new(),
            arguments: self.arguments.len()..self.arguments.len(),
            first_noalias: self.noalias.len(),
            first_pointer_store: memory.pointer_stores.len(),
        };
        // On a call, `norecurse` and `nocallback` do not describe a body that is in this module.
        activation.effects.may_recurse = contracts[0].effects.may_recurse;
        for (position, pointer) in pointers.filter(|(_, pointer)| pointer.bits != 0) {
            let has = |test: fn(&ValueAttributes) -> bool| {
                contracts.iter().filter_map(|it| it.parameters.get(position)).any(test)
            };
            let object = object_of(pointer.bits as u64);
            activation.argument_objects.push(object);
            // A pass may load `writable` memory in order to store the same bytes back.
            let is_writable = has(|it| it.is_writable);
            activation.effects.reads_arguments |= is_writable;
            let is_restricted =
                has(|it| it.no_alias || it.no_read || it.no_write || it.no_provenance_capture);
            if !is_restricted
                || has(|it| it.byval_bytes > 0)
                || pointer.provenance == Provenance::WILDCARD
            {
                continue;
            }
            let parent = self.list_bases(pointer.provenance).next().map(|(it, _)| it.0 - 1);
            self.arguments.push(TrackedArgument {
                parent,
                is_live: true,
                start_time: memory.clock,
                no_read: has(|it| it.no_read) && !is_writable,
                no_write: has(|it| it.no_write),
                no_provenance_capture: has(|it| it.no_provenance_capture),
                no_result_capture: has(|it| it.no_result_capture),
                no_address_capture: has(|it| it.no_address_capture),
            });
            let provenance = Provenance(self.arguments.len() as u32);
            pointer.provenance = provenance;
            if has(|it| it.no_alias) {
                self.noalias.push(NoAliasArgument {
                    provenance,
                    object,
                    accesses: FxHashMap::default(),
                });
            }
        }
        activation.arguments.end = self.arguments.len();
        self.activations.push(activation);
        Ok(())
    }

    /// Ends the innermost call, whose slots are already dead. Returns the time of its start.
    pub(super) fn leave(&mut self, memory: &mut Memory, result: &[Lane]) -> Result<u32, Stop> {
        let activation = self.activations.pop().expect("each frame has an activation");
        let mut stores = memory.pointer_stores.split_off(activation.first_pointer_store);
        stores.sort_unstable();
        stores.dedup();
        stores.retain(|&address| memory.object(address).is_some_and(|object| object.is_alive));
        let breaks = |provenance, forbids: fn(&TrackedArgument) -> bool| {
            let is_own = |it: Provenance| activation.arguments.contains(&(it.0 as usize - 1));
            self.list_bases(provenance).any(|(it, argument)| is_own(it) && forbids(argument))
        };
        if result.iter().any(|lane| breaks(lane.provenance, |it| it.no_result_capture))
            || stores
                .iter()
                .any(|&at| breaks(memory.get_provenance(at), |it| it.no_provenance_capture))
        {
            return Err(Stop::Violation("captures"));
        }
        memory.pointer_stores.append(&mut stores);
        self.arguments[activation.arguments].iter_mut().for_each(|it| it.is_live = false);
        self.noalias.truncate(activation.first_noalias);
        Ok(activation.start_time)
    }

    /// The arguments of running functions that a pointer is based on, innermost first.
    fn list_bases(
        &self,
        provenance: Provenance,
    ) -> impl Iterator<Item = (Provenance, &TrackedArgument)> {
        let first = provenance.is_tracked().then(|| provenance.0 - 1);
        iter::successors(first, |&index| self.arguments[index as usize].parent)
            .map(|index| (Provenance(index + 1), &self.arguments[index as usize]))
            .filter(|(_, argument)| argument.is_live)
    }

    /// Narrows `effects` to what all running functions allow of a callee.
    pub fn limit_effects(&self, effects: Effects) -> Effects {
        self.activations.iter().fold(effects, |all, it| all.and(it.effects))
    }

    /// Whether `test` holds for the effects of each running function.
    pub fn allows(&self, test: impl Fn(Effects) -> bool) -> bool {
        self.activations.iter().all(|it| test(it.effects))
    }

    /// Whether the attributes allow an access of `size` bytes through `pointer`. A function may
    /// always read what it has written itself.
    pub fn check_access(
        &self,
        memory: &mut Memory,
        pointer: Lane,
        size: u64,
        kind: AccessKind,
    ) -> Permission {
        let address = pointer.bits as u64;
        let (is_write, local) = (kind == AccessKind::Write, memory.local_number(address));
        let (is_slot, is_constant) =
            memory.object(address).map_or_default(|it| (it.is_slot, it.is_constant));
        let mut is_forbidden = |is_allowed: bool, start_time| {
            !is_allowed
                && !is_constant
                && (is_write || !memory.is_written_since(address..address + size, start_time))
        };
        for (_, argument) in self.list_bases(pointer.provenance) {
            let (is_excluded, name) = if is_write {
                (argument.no_write, "readonly")
            } else {
                (argument.no_read, "writeonly")
            };
            if is_forbidden(!is_excluded, argument.start_time) {
                return Err(name);
            }
        }
        let is_own = |activation: &Activation| local.is_some_and(|it| it >= activation.first_local);
        for (depth, activation) in
            self.activations.iter().enumerate().rev().take_while(|(_, it)| !is_own(it))
        {
            if activation.is_tail && is_slot && self.activations[..depth].last().is_some_and(is_own)
            {
                return Err("tail");
            }
            let effects = activation.effects;
            let (other, arguments) = if is_write {
                let is_errno = effects.writes_errno && address == get_errno_address();
                (effects.writes_other || is_errno, effects.writes_arguments)
            } else {
                (effects.reads_other, effects.reads_arguments)
            };
            let is_allowed =
                other || arguments && activation.argument_objects.contains(&object_of(address));
            if is_forbidden(is_allowed, activation.start_time) {
                return Err("memory");
            }
        }
        Ok(())
    }

    /// Records an access, which must not conflict with an earlier one under a `noalias` argument.
    pub(super) fn record_access(
        &mut self,
        memory: &Memory,
        pointer: Lane,
        size: u64,
        kind: AccessKind,
    ) -> Permission {
        let (address, mut permission) = (pointer.bits as u64, Ok(()));
        for index in 0..self.noalias.len() {
            let NoAliasArgument { provenance, object, .. } = self.noalias[index];
            if object != object_of(address) || pointer.provenance == Provenance::WILDCARD {
                continue;
            }
            let is_based = self.list_bases(pointer.provenance).any(|(it, _)| it == provenance);
            // A pass may load a global speculatively, so such a load forbids no later store.
            let is_recorded = is_based
                || kind == AccessKind::Write
                || memory.program.global_at(address).is_none();
            for byte in address..address + size {
                let earlier = self.noalias[index].accesses.entry(byte).or_default();
                if earlier[usize::from(!is_based)]
                    .is_some_and(|it| it.max(kind) == AccessKind::Write)
                {
                    permission = Err("noalias");
                } else if is_recorded {
                    let own = &mut earlier[usize::from(is_based)];
                    *own = (*own).max(Some(kind));
                }
            }
        }
        permission
    }

    /// Whether a callee may keep a copy of the pointer.
    pub fn may_capture(&self, pointer: Lane) -> bool {
        !self.list_bases(pointer.provenance).any(|(_, it)| it.no_provenance_capture)
    }

    /// Whether a function claims that its behaviour does not depend on the pointer's address.
    pub(super) fn hides_address(&self, pointer: Lane) -> bool {
        self.list_bases(pointer.provenance).any(|(_, it)| it.no_address_capture)
    }

    /// Whether the address is in a live slot of the innermost function.
    pub fn is_own_slot(&self, memory: &Memory, address: u64) -> bool {
        let first_local = self.activations.last().map_or(0, |it| it.first_local);
        memory.local_number(address).is_some_and(|number| number >= first_local)
            && memory.object(address).is_some_and(|object| object.is_slot && object.is_alive)
    }

    /// A `nofree` function may free only what it has allocated.
    pub(super) fn check_free(&self, memory: &Memory, address: u64) -> Permission {
        let local = memory.local_number(address);
        let allows = |it: &Activation| {
            it.effects.may_free || local.is_some_and(|number| number >= it.first_local)
        };
        if self.activations.iter().all(allows) { Ok(()) } else { Err("nofree") }
    }
}
