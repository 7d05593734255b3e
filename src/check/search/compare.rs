//! Compares the values and the memory that two runs let the environment see.
//!
//! Each version has its own slots and allocations. Two of them become a pair when their addresses
//! escape in the same place, and from then on they must hold the same bytes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::interpreter::address::{Region, object_of};
use crate::check::interpreter::lane::{Field, Kind, Lane, Source, State};
use crate::check::interpreter::memory::{Memory, PAGE_BYTES};
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::ValueAttributes;

/// The reference's memory and the candidate's.
pub(super) type Memories<'a, 'r, 'm> = [&'a mut Memory<'r, 'm>; 2];

/// Why two runs cannot be taken further.
pub(super) enum Mismatch {
    /// What the candidate does, as in "3 in place of 4".
    Differs(String),
    /// A right pass could be the cause.
    Inconclusive,
}

/// Bytes that are at other addresses in the two versions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub starts: [u64; 2],
    pub size: u64,
}

#[derive(Default)]
pub(super) struct Comparison {
    /// The objects that have escaped, in order.
    pub escaped: Vec<Pair>,
    /// The `noalias` results of calls that have not escaped.
    pub private: FxHashSet<u64>,
    /// An input that the candidate passes on in place of `undef`. That is wrong if it is poison.
    pub stand_in: Source,
    /// Whether poison may take the place of `undef`, as it does in passes other than mem2reg.
    pub allows_poison_for_undef: bool,
    /// Whether `escaped` may have objects that only a library function saw, and did not keep.
    pub may_overstate_escapes: bool,
    /// How many words of memory have been compared.
    pub words: usize,
    by_object: FxHashMap<u64, Pair>,
    /// What the environment can see only during this event.
    lent: Vec<Pair>,
}

impl Mismatch {
    /// Puts `opening` before the description.
    pub fn after(self, opening: impl FnOnce() -> String) -> Self {
        match self {
            Self::Differs(what) => Self::Differs(opening() + &what),
            Self::Inconclusive => self,
        }
    }
}

impl Comparison {
    /// Whether `found` is a value that `expected` allows. `attributes` say what the receiver does with it.
    pub fn value(
        &mut self,
        memories: &mut Memories,
        [expected, found]: [Lane; 2],
        field: Field,
        attributes: &ValueAttributes,
    ) -> Result<(), Mismatch> {
        if expected.state != State::Defined || found.state == State::Unknown {
            return Ok(());
        }
        if expected.undef != 0 {
            if self.allows_poison_for_undef && found.state == State::Poison {
                return Ok(());
            }
            self.stand_in = found.source.or(self.stand_in);
        }
        if let (Some(old), Some(new)) = (expected.known(), found.known()) {
            let is_nan = |bits| field.kind == Kind::Float && field.number(bits).is_nan();
            let may_be_address = field.width == 64 || field.kind == Kind::Pointer;
            if is_nan(old) && is_nan(new)
                || may_be_address && self.pair(memories, [old as u64, new as u64], attributes)?
            {
                return Ok(());
            }
        }
        let wrong =
            (expected.bits ^ found.bits | u128::from(found.undef)) & !u128::from(expected.undef);
        if found.state == State::Defined && wrong == 0 {
            return Ok(());
        }
        let [expected, found] = [(REFERENCE, expected), (CANDIDATE, found)]
            .map(|(side, it)| describe(memories[side], it, field));
        Err(Mismatch::Differs(format!("{found} in place of {expected}")))
    }

    /// Pairs two addresses. Returns false if they have to be equal instead, or cannot be a pair.
    fn pair(
        &mut self,
        memories: &mut Memories,
        addresses @ [old, new]: [u64; 2],
        attributes: &ValueAttributes,
    ) -> Result<bool, Mismatch> {
        let [reference, candidate] = memories;
        let is_lent = attributes.no_capture || attributes.byval_bytes > 0;
        let Some(object) = reference.object(old) else {
            // LLVM replaces the address of a block that it deletes by 1.
            let is_label = |address| matches!(Region::of(address), Some((Region::Label, _)));
            return Ok(is_label(old) && (is_label(new) || new == 1));
        };
        if !is_lent {
            self.private.remove(&object_of(old));
        }
        let is_movable = match reference.program.global_at(old) {
            None => reference.is_local(old),
            Some(global) if global.is_function() => {
                let is_replaced = global.symbols[CANDIDATE].is_none()
                    || global.symbol(CANDIDATE).traits.is_mergeable;
                return if old != new && is_replaced {
                    Err(Mismatch::Inconclusive)
                } else {
                    Ok(false)
                };
            }
            Some(global) if object.is_constant => {
                let is_same = old == new && global.is_unchanged;
                !is_same && (global.is_static() || global.symbol(REFERENCE).traits.is_mergeable)
            }
            Some(global) => !reference.is_open(global) && (old == new || !global.is_kept()),
        };
        if !is_movable && attributes.byval_bytes == 0 {
            return Ok(false);
        } else if !object.is_alive {
            return Ok(true);
        } else if candidate.object(new).is_none() {
            return Ok(false);
        }
        if is_lent || object.is_constant {
            let size = reference.reach(old).min(if attributes.byval_bytes > 0 {
                attributes.byval_bytes
            } else {
                u64::MAX
            });
            let pair = Pair { starts: addresses, size };
            if !self.lent.contains(&pair) {
                self.lent.push(pair);
            }
            return Ok(true);
        }
        let start = object.bytes.start;
        let pair = Pair {
            starts: [start, new.wrapping_sub(old.wrapping_sub(start))],
            size: reference.reach(start),
        };
        let known = *self.by_object.entry(object_of(old)).or_insert_with(|| {
            self.escaped.push(pair);
            pair
        });
        Ok(known.starts == pair.starts)
    }

    /// Compares all memory that the environment can reach, except for the objects that are `hidden`.
    pub fn memory(
        &mut self,
        memories: &mut Memories,
        hidden: impl Fn(&Memory, u64) -> bool,
    ) -> Result<(), Mismatch> {
        let pages: Vec<u64> =
            memories[REFERENCE].dirty.union(&memories[CANDIDATE].dirty).copied().collect();
        self.words += pages.len() / 4;
        for page in pages {
            if !hidden(memories[REFERENCE], page) && !self.private.contains(&object_of(page)) {
                self.bytes(memories, Pair { starts: [page; 2], size: PAGE_BYTES })?;
                memories.iter_mut().for_each(|memory| memory.clean(page));
            }
        }
        // Either list grows as addresses are found.
        let (mut escaped, mut lent) = (0, 0);
        loop {
            let (&pair, count) = match (self.escaped.get(escaped), self.lent.get(lent)) {
                (Some(pair), _) => (pair, &mut escaped),
                (None, Some(pair)) => (pair, &mut lent),
                (None, None) => return Ok(()),
            };
            *count += 1;
            if !hidden(memories[REFERENCE], pair.starts[REFERENCE]) {
                self.bytes(memories, pair)?;
            }
        }
    }

    /// Ends an event.
    pub fn take_back_loans(&mut self) {
        self.lent.clear();
    }

    fn bytes(
        &mut self,
        memories: &mut Memories,
        Pair { starts, size }: Pair,
    ) -> Result<(), Mismatch> {
        let [Some(old), Some(new)] =
            [REFERENCE, CANDIDATE].map(|side| memories[side].object(starts[side]))
        else {
            return Ok(());
        };
        let mut offset = 0;
        while offset < size && old.is_alive {
            let at = starts.map(|start| start + offset);
            let room = (size - offset)
                .min(old.bytes.end.saturating_sub(at[0]))
                .min(new.bytes.end.saturating_sub(at[1]));
            let length = (8 - at[REFERENCE].wrapping_sub(old.bytes.start) % 8).min(room);
            if length == 0 {
                break;
            } else if at[CANDIDATE] >= new.bytes.start {
                self.word(memories, at, length)?;
            }
            offset += length;
        }
        Ok(())
    }

    /// Up to eight bytes, which may be an address.
    fn word(&mut self, memories: &mut Memories, at: [u64; 2], length: u64) -> Result<(), Mismatch> {
        self.words += 1;
        let [reference, candidate] = memories;
        if reference.has_same_pending(at[REFERENCE], candidate, at[CANDIDATE], length as usize) {
            return Ok(());
        }
        let (none, whole) = (ValueAttributes::default(), Field::integer(8 * length as u32));
        let read = |memories: &mut Memories, offset, field| {
            [REFERENCE, CANDIDATE].map(|side| memories[side].read(at[side] + offset, field, &none))
        };
        let words = read(memories, 0, whole).map(Lane::known);
        let is_address = words[REFERENCE].is_some_and(|bits| Region::of(bits as u64).is_some());
        let (field, count) = match words {
            _ if is_address => (whole, 1),
            [Some(old), Some(new)] if old == new => return Ok(()),
            _ => (Field::BYTE, length),
        };
        for offset in 0..count {
            let lanes = read(memories, offset, field);
            // Passes take memory that was never written for poison as well as for undef.
            if lanes[REFERENCE].undef != 0xff {
                self.value(memories, lanes, field, &none).map_err(|mismatch| {
                    let place = place(memories[REFERENCE], at[REFERENCE] + offset);
                    mismatch.after(|| format!("is reached while {place} holds "))
                })?;
            }
        }
        Ok(())
    }
}

/// It leaves out where a local object lies, since that is no part of what the run does.
fn place(memory: &Memory, address: u64) -> String {
    let start = match (Region::of(address), memory.object(address)) {
        (Some((Region::Outside, number)), _) => Region::Outside.start(number as u64),
        (_, Some(object)) => object.bytes.start,
        _ => return "another address".to_owned(),
    };
    let object = match memory.program.global_at(address) {
        Some(global) if address == start && global.is_function() => {
            return global.name().to_owned();
        }
        Some(global) => global.name(),
        None if memory.is_local(address) => "a local object",
        None => "an object from outside",
    };
    format!("byte {} of {object}", address.wrapping_sub(start).cast_signed())
}

fn describe(memory: &Memory, lane: Lane, field: Field) -> String {
    match field.kind {
        _ if lane.state == State::Poison => "poison".to_owned(),
        _ if lane.undef != 0 && lane.bits == 0 => "undef".to_owned(),
        _ if lane.bits >> 64 == 0 && Region::of(lane.bits as u64).is_some() => {
            format!("the address of {}", place(memory, lane.bits as u64))
        }
        Kind::Pointer if lane.bits == 0 => "null".to_owned(),
        Kind::Float => format!("{:?}", field.number(lane.bits)),
        _ if field.width == 1 => (lane.bits == 1).to_string(),
        _ => field.signed(lane.bits).to_string(),
    }
}
