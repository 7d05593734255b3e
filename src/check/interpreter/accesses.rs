//! Reads and writes memory, and holds each access to its alignment, its metadata and the attributes
//! of the running functions.
//!
//! A pass may run a load speculatively. So where the candidate's load breaks a claim, its result is
//! poison, and only a use of that is a difference.

use std::iter;
use std::ops::Range;

use inkwell::AtomicRMWBinOp;

use super::address::object_of;
use super::code::{Access, Operands, Step};
use super::context::{AtomicAccess, Context, VolatileAccess};
use super::intrinsics;
use super::lane::{Field, Kind, Lane, State, Stop};
use super::monitor::{AccessKind, Permission};
use crate::check::ir::graph::Opcode;
use crate::llvm::inspect::{MemoryOrdering, TypeTag};

/// An access is compared with at most this many earlier ones that have alias scopes.
const MAX_SCOPED_ACCESSES: usize = 256;

/// A load, a store, or an atomic update, as they are when there is one thread. Returns the address.
pub(super) fn perform<'m>(
    context: &mut Context<'_, 'm>,
    operands: Operands,
    step: &Step,
    access: &Access<'m>,
    result: &mut Vec<Lane>,
) -> Result<u64, Stop> {
    let pointer = operands.scalar(usize::from(step.instruction.opcode == Opcode::Store));
    match step.instruction.opcode {
        Opcode::Load => {
            for &field in &*step.result.fields {
                result.push(context.load(pointer, field, access)?);
            }
        }
        Opcode::Store => {
            for (&lane, &field) in iter::zip(operands.lanes(0), &*step.operands[0].fields) {
                context.store(pointer, field, access, lane)?;
            }
        }
        _ if step.operands[1].fields.len() != 1 => return Err(Stop::Unsupported),
        _ => {
            let (operand, field) = (operands.scalar(1), operands.field(1));
            let old = context.load(pointer, field, access)?;
            result.push(old);
            let new = match access.update {
                Some(AtomicRMWBinOp::Xchg) => operand,
                Some(update) => {
                    let name = format!("{update:?}").to_lowercase();
                    intrinsics::scalar(context, &name, step.flags, &[old, operand], [field; 2])
                        .ok_or(Stop::Unsupported)?
                }
                None => {
                    let known = old.known().zip(operand.known()).ok_or(Stop::Indeterminate)?;
                    let is_equal = known.0 == known.1;
                    context.decide(old, operand.bits, is_equal.into());
                    result.push(Lane::of(is_equal.into()));
                    if is_equal { operands.scalar(2) } else { old }
                }
            };
            context.store(pointer, field, access, new)?;
        }
    }
    Ok(pointer.bits as u64)
}

impl<'m> Context<'_, 'm> {
    /// Checks an access of `size` bytes. The inner error names a claim that it breaks.
    fn check_access(
        &mut self,
        pointer: Lane,
        size: u64,
        kind: AccessKind,
    ) -> Result<Permission, Stop> {
        let address = pointer.word()?;
        (self.memory.check(address, size, kind == AccessKind::Write))
            .inspect_err(|_| self.note_bad_pointer(pointer))?;
        self.spend(size as usize / 16)?;
        Ok((self.monitor.check_access(&mut self.memory, pointer, size, kind))
            .and_then(|()| self.monitor.record_access(&self.memory, pointer, size, kind))
            .and_then(|()| self.record_scopes(address..address + size, kind)))
    }

    /// The address of `size` bytes that are about to be read or written.
    pub(super) fn require_access(
        &mut self,
        pointer: Lane,
        size: u64,
        kind: AccessKind,
    ) -> Result<u64, Stop> {
        self.check_access(pointer, size, kind)?.map_err(Stop::Violation)?;
        pointer.word()
    }

    /// Checks a read, and returns false if its result is poison.
    pub(super) fn check_read(&mut self, pointer: Lane, size: u64) -> Result<bool, Stop> {
        let permission = self.check_access(pointer, size, AccessKind::Read)?;
        self.judge_read(permission)
    }

    pub(super) fn judge_read(&mut self, permission: Permission) -> Result<bool, Stop> {
        match permission {
            Err(claim) if self.is_reference() => return Err(Stop::Violation(claim)),
            Err(claim) => self.read_violation = Some(claim),
            Ok(()) => {}
        }
        Ok(permission.is_ok())
    }

    /// Compares the running instruction's alias scopes with those of the earlier accesses in the
    /// same iteration of the same loop. How long a scope lasts beyond that, passes do not agree.
    fn record_scopes(&mut self, bytes: Range<u64>, kind: AccessKind) -> Permission {
        let Some(instruction) = self.scoped_instruction else { return Ok(()) };
        if self.is_reference() {
            self.memory.outside.borrow_mut().exclusive.insert(object_of(bytes.start));
        }
        let mut earlier = self.scoped_accesses.iter().rev().take(MAX_SCOPED_ACCESSES);
        let has_conflict = earlier.any(|(other, other_bytes, other_kind)| {
            kind.max(*other_kind) == AccessKind::Write
                && bytes.start < other_bytes.end
                && other_bytes.start < bytes.end
                && *other != instruction
                && !instruction.may_alias_in_scopes(*other)
        });
        self.scoped_accesses.push((instruction, bytes, kind));
        if has_conflict { Err("!noalias") } else { Ok(()) }
    }

    /// Records the type tags of an access to `bytes`. That of a write follows the write itself.
    pub(super) fn record_types(
        &mut self,
        bytes: Range<u64>,
        tags: &[TypeTag<'m>],
        kind: AccessKind,
    ) -> Permission {
        let are_compatible = tags.iter().all(|tag| {
            let start = bytes.start.saturating_add(tag.offset);
            let end = start.saturating_add(tag.size).min(bytes.end);
            self.memory.record_type(start..end, tag.node, kind == AccessKind::Write)
        });
        if are_compatible { Ok(()) } else { Err("!tbaa") }
    }

    pub(super) fn load(
        &mut self,
        pointer: Lane,
        field: Field,
        access: &Access<'m>,
    ) -> Result<Lane, Stop> {
        let (bytes, permission) = self.access_field(pointer, field, access, None)?;
        let typed = self.record_types(bytes, &access.type_tags, AccessKind::Read);
        // No attribute restricts the reading of memory that never changes.
        if !self.judge_read(if access.is_invariant { typed } else { permission.and(typed) })? {
            return Ok(Lane::POISON);
        }
        let lane = self.memory.read(pointer.bits as u64, field, &access.attributes);
        // An entry of a table depends on its index.
        self.admit(
            Lane { source: lane.source.or(pointer.source), ..lane },
            field,
            &access.attributes,
        )
    }

    pub(super) fn store(
        &mut self,
        pointer: Lane,
        field: Field,
        access: &Access<'m>,
        lane: Lane,
    ) -> Result<(), Stop> {
        let (bytes, permission) = self.access_field(pointer, field, access, Some(lane))?;
        permission.map_err(Stop::Violation)?;
        // LLVM's SROA joins a slot's fields into one integer, which spreads a poison argument.
        if lane.state == State::Poison
            && self.is_reference()
            && self.memory.outside.borrow().environment.poisoned.is_some()
            && self.memory.object(bytes.start).is_some_and(|it| it.is_slot && it.bytes != bytes)
        {
            return Err(Stop::Indeterminate);
        }
        self.memory.write(pointer.bits as u64, field, lane);
        self.record_types(bytes, &access.type_tags, AccessKind::Write).map_err(Stop::Violation)
    }

    /// Checks an access to one field of the value at `pointer`, and returns the field's bytes.
    fn access_field(
        &mut self,
        pointer: Lane,
        field: Field,
        access: &Access<'m>,
        stored: Option<Lane>,
    ) -> Result<(Range<u64>, Permission), Stop> {
        if field.kind == Kind::Unsupported || !field.offset.is_multiple_of(8) {
            return Err(Stop::Unsupported);
        }
        let (start, size) = (pointer.add_offset(field.offset / 8), field.bytes() as u64);
        let kind = if stored.is_some() { AccessKind::Write } else { AccessKind::Read };
        let (permission, address) = (self.check_access(start, size, kind)?, start.bits as u64);
        if !(pointer.bits as u64).is_multiple_of(access.alignment.max(1)) {
            return Err(Stop::Violation("align"));
        }
        if self.is_reference() && (access.is_invariant || access.is_parallel) {
            let mut outside = self.memory.outside.borrow_mut();
            outside.has_invariant_memory |= access.is_invariant;
            outside.exclusive.insert(object_of(address));
        }
        if access.ordering.is_volatile {
            self.memory.version += 1;
            if let Some(accesses) =
                self.volatile_accesses.as_mut().filter(|_| !self.memory.is_local(address))
            {
                accesses.push(VolatileAccess { address, field, stored });
            }
        }
        Ok((address..address + size, permission))
    }

    /// Records an atomic access to `address`, or a fence if there is none. Returns whether it is an
    /// access that synchronizes with other threads.
    pub(super) fn record_atomic(
        &mut self,
        address: Option<u64>,
        ordering: MemoryOrdering,
    ) -> Result<bool, Stop> {
        if !ordering.is_atomic {
            return Ok(false);
        }
        self.memory.version += 1;
        // A pass may remove the accesses to a variable that no other thread can read or change.
        let is_private = |address| {
            let global = self.memory.program.global_at(address);
            self.memory.is_local(address)
                || global.is_some_and(|it| it.is_static() && !it.is_kept())
                || self.memory.object(address).is_some_and(|it| it.is_constant)
        };
        if address.is_some_and(is_private) {
            return Ok(false);
        }
        self.atomic_accesses.push(AtomicAccess { address, ordering });
        let synchronizes = ordering.is_between_threads && (ordering.acquires || ordering.releases);
        if synchronizes && !self.monitor.allows(|it| it.may_synchronize) {
            return Err(Stop::Violation("nosync"));
        }
        Ok(synchronizes && address.is_some())
    }
}
