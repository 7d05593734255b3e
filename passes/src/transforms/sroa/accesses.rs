//! The byte range of each access of a slot. Its declared type does not matter.

use rustc_hash::FxHashMap;

use crate::analysis::{PointerUse, UseWalker, address_use};
use crate::context::FunctionContext;
use crate::ir::{AddressUse, Block, Flags, Function, Shape, Type, Value};

/// The widest value that is taken apart or put together as an integer, in bytes.
pub(super) const MAX_INTEGER_SIZE: u32 = Type::MAX_BITS / 8;
/// How many fields, at all levels, an aggregate that is loaded or stored whole may have.
const MAX_FIELDS: usize = 128;

/// A range of bytes in a slot, without `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bytes {
    pub start: u32,
    pub end: u32,
}

impl Bytes {
    pub fn at(start: u32, size: u32) -> Self {
        Self { start, end: start + size }
    }

    pub fn size(self) -> u32 {
        self.end - self.start
    }

    pub fn is_cut_by(self, offset: u32) -> bool {
        self.start < offset && offset < self.end
    }

    pub fn shared_with(self, other: Self) -> Option<Self> {
        let shared = Self { start: self.start.max(other.start), end: self.end.min(other.end) };
        (shared.start < shared.end).then_some(shared)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AccessKind {
    Load,
    Store,
    /// A copy, with the position of the slot among its operands: 0 is to, and 1 is from.
    Copy(usize),
    Fill,
    Lifetime,
}

#[derive(Clone, Copy)]
pub(super) struct Access {
    pub instruction: Value,
    pub kind: AccessKind,
    pub bytes: Bytes,
}

/// A value other than an aggregate that is loaded or stored, by itself or as a field.
#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub bytes: Bytes,
    pub ty: Type,
    pub shape: Shape,
}

impl Scalar {
    /// Whether no integer can hold its bytes, so that it cannot be taken apart or put together.
    pub fn is_indivisible(self) -> bool {
        self.shape == Shape::Opaque || self.bytes.size() > MAX_INTEGER_SIZE
    }
}

/// A slot whose every access is of known bytes.
#[derive(Clone, Default)]
pub(super) struct Candidate {
    pub slot: Value,
    pub accesses: Vec<Access>,
    pub scalars: Vec<Scalar>,
    /// The slot, its offsets and its markers, which all go when it is split.
    pub addresses: Vec<Value>,
}

pub(super) enum Verdict<'a> {
    Splittable(&'a Candidate),
    /// Nothing reads the slot, so it can go with these instructions.
    Unread(Vec<Value>),
    /// Promoting other slots may still make an offset constant, or remove a use of the address.
    NotYetSplittable,
    /// Its address escapes, or it must stay in memory as it is.
    NeverSplittable,
}

/// For each copy: the index of the candidate that it writes and of the one that it reads, each with
/// the bytes. An end that is in no candidate is `None`.
pub(super) type CopyEnds = FxHashMap<Value, [Option<(usize, Bytes)>; 2]>;

/// Finds the accesses of one slot after another. It reuses its lists, since most slots are not split.
#[derive(Default)]
pub(super) struct Collector {
    candidate: Candidate,
    walker: UseWalker,
    /// Accesses whose bytes are unknown, or out of bounds.
    unbounded: Vec<Value>,
}

impl Collector {
    pub fn collect(&mut self, context: &mut FunctionContext, slot: Value) -> Verdict<'_> {
        let Some(size) = size_of_slot(context, slot) else { return Verdict::NeverSplittable };
        let (Self { candidate, walker, unbounded }, function) = (self, &*context.function);
        candidate.restart(slot);
        unbounded.clear();
        let mut is_read = false;
        for derived in walker.walk(function, slot) {
            let user = derived.user;
            let kind = match derived.kind {
                _ if derived.is_volatile_or_atomic(function) => return Verdict::NeverSplittable,
                PointerUse::Gep | PointerUse::Alias => {
                    candidate.addresses.push(user);
                    continue;
                }
                PointerUse::Load => AccessKind::Load,
                PointerUse::StoreTarget => AccessKind::Store,
                PointerUse::CopyTarget | PointerUse::CopySource => {
                    AccessKind::Copy(derived.position)
                }
                PointerUse::FillTarget => AccessKind::Fill,
                PointerUse::LifetimeMarker => AccessKind::Lifetime,
                PointerUse::Returned => return Verdict::NeverSplittable,
                _ if !function.op(user).is_opaque() => return Verdict::NotYetSplittable,
                _ => match address_use(function, user) {
                    AddressUse::Escapes | AddressUse::Cast => return Verdict::NeverSplittable,
                    AddressUse::Assumption => continue,
                    AddressUse::Marker => {
                        candidate.addresses.push(user);
                        continue;
                    }
                },
            };
            is_read |= matches!(kind, AccessKind::Load | AccessKind::Copy(1));
            if derived.offset.and_then(|it| candidate.add(function, user, kind, it, size)).is_none()
            {
                unbounded.push(user);
            }
        }
        if !is_read {
            let writes = candidate.accesses.iter().map(|access| access.instruction);
            let addresses = candidate.addresses.iter().copied();
            Verdict::Unread(addresses.chain(writes).chain(unbounded.drain(..)).collect())
        } else if unbounded.is_empty() {
            Verdict::Splittable(candidate)
        } else {
            Verdict::NotYetSplittable
        }
    }
}

fn size_of_slot(context: &mut FunctionContext, slot: Value) -> Option<u32> {
    let function = &*context.function;
    let is_static = function.block_of(slot) == Block::ENTRY;
    function
        .object(slot)
        .allocation_size
        .filter(|_| is_static && !function.flags(slot).contains(Flags::PINNED))
}

impl Candidate {
    /// What every access loads or stores, if that is the same. Many of rustc's slots are so.
    pub fn only_scalar(&self) -> Option<Scalar> {
        let &first = self.scalars.first()?;
        let is_same = |other: &Scalar| (other.bytes, other.ty) == (first.bytes, first.ty);
        let spans_range =
            |access: &Access| matches!(access.kind, AccessKind::Copy(_) | AccessKind::Fill);
        (self.scalars.iter().all(is_same) && !self.accesses.iter().any(spans_range))
            .then_some(first)
    }

    fn restart(&mut self, slot: Value) {
        self.slot = slot;
        self.accesses.clear();
        self.scalars.clear();
        self.addresses.clear();
        self.addresses.push(slot);
    }

    /// `None` if the access has no constant size, or is out of bounds.
    fn add(
        &mut self,
        function: &Function,
        instruction: Value,
        kind: AccessKind,
        offset: u32,
        slot_size: u32,
    ) -> Option<()> {
        let ty = matches!(kind, AccessKind::Load | AccessKind::Store)
            .then(|| function.accessed(instruction).1);
        let size = match ty {
            Some(ty) => function.size_of(ty)?,
            None if kind == AccessKind::Lifetime => slot_size,
            None => function.as_integer(function.operands(instruction)[2])?.try_into().ok()?,
        };
        offset.checked_add(size).filter(|&end| end <= slot_size)?;
        if let Some(ty) = ty {
            self.add_scalars(function, offset, ty, &mut { MAX_FIELDS })?;
        }
        self.accesses.push(Access { instruction, kind, bytes: Bytes::at(offset, size) });
        Some(())
    }

    fn add_scalars(
        &mut self,
        function: &Function,
        offset: u32,
        ty: Type,
        fields: &mut usize,
    ) -> Option<()> {
        *fields = fields.checked_sub(1)?;
        let shape = function.shape(ty);
        if shape != Shape::Aggregate {
            let size = function.size_of(ty).filter(|&size| size > 0 && function.can_store(ty))?;
            let lane = function.field(ty, 0).map_or(ty, |(_, lane)| lane);
            let shape =
                if function.size_of(lane)? > MAX_INTEGER_SIZE { Shape::Opaque } else { shape };
            self.scalars.push(Scalar { bytes: Bytes::at(offset, size), ty, shape });
            return Some(());
        }
        let mut index = 0;
        while let Some((start, field)) = function.field(ty, index) {
            self.add_scalars(function, offset + start, field, fields)?;
            index += 1;
        }
        // An aggregate is built by inserting its fields into poison, so an empty one would stay poison.
        (index > 0).then_some(())
    }
}

pub(super) fn pair_copies(candidates: &[Candidate]) -> CopyEnds {
    let mut copies = CopyEnds::default();
    for (index, candidate) in candidates.iter().enumerate() {
        for access in &candidate.accesses {
            if let AccessKind::Copy(side) = access.kind {
                copies.entry(access.instruction).or_default()[side] = Some((index, access.bytes));
            }
        }
    }
    copies
}
