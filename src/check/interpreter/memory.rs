//! The memory of one version in one run.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::address::{MAX_OBJECT_BYTES, NUMBERS, Region, object_of};
use super::cell::{Cell, PAGE};
use super::environment::{EnvironmentState, hash_key};
use super::lane::{Field, Kind, Lane, Provenance, State, Stop};
use super::program::{Global, Program};
use crate::check::proof::REFERENCE;
use crate::llvm::inspect::{Value, ValueAttributes};

/// The environment looks at no more of an object than so many bytes.
const MAX_VISIBLE_BYTES: u64 = 4096;

/// How a run treats the rest of the module.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) enum Scope {
    /// As if it were outside: no call is followed, and static variables may hold anything.
    Function,
    /// Calls are followed, and static variables begin with their initial values.
    Module,
}

#[derive(Clone)]
pub(in crate::check) struct Object {
    pub bytes: Range<u64>,
    /// Whether `bytes` are its true bounds, and not only the most that it can have.
    pub is_bounded: bool,
    pub is_alive: bool,
    pub is_constant: bool,
    pub is_slot: bool,
}

struct Page {
    cells: [Cell; PAGE],
    /// For each byte, the set of `!tbaa` tags with which the reference has accessed it, or the tag
    /// with which the candidate last wrote it.
    types: [u16; PAGE],
    /// For each byte, [`Memory::clock`] when it was last written.
    write_times: [u32; PAGE],
    is_dirty: bool,
}

pub(in crate::check) struct Memory<'r, 'm> {
    pub program: &'r Program<'m>,
    pub outside: &'r RefCell<EnvironmentState>,
    pub side: usize,
    pub scope: Scope,
    /// Advances when a function is entered.
    pub clock: u32,
    /// Counts the changes to memory.
    pub version: u64,
    /// The addresses at which a pointer with tracked provenance has been stored.
    pub pointer_stores: Vec<u64>,
    /// [`Self::clock`] when the environment last wrote memory.
    environment_write_time: u32,
    /// The pages that have been written since they were last compared, other than local ones.
    pub dirty: BTreeSet<u64>,
    /// The objects from outside that have been freed.
    pub freed: BTreeSet<u64>,
    /// Decides where local objects lie. With zero they are in order, and fully aligned.
    placement: u64,
    locals: Vec<Object>,
    pages: FxHashMap<u64, Page>,
}

impl<'r, 'm> Memory<'r, 'm> {
    pub fn new(
        program: &'r Program<'m>,
        outside: &'r RefCell<EnvironmentState>,
        (side, scope): (usize, Scope),
        placement: u64,
    ) -> Self {
        let (dirty, freed, locals, pages) = Default::default();
        let (clock, version, pointer_stores, environment_write_time) = Default::default();
        Self {
            program,
            outside,
            side,
            scope,
            clock,
            version,
            pointer_stores,
            environment_write_time,
            dirty,
            freed,
            placement,
            locals,
            pages,
        }
    }

    pub fn local_count(&self) -> usize {
        self.locals.len()
    }

    pub fn allocate(&mut self, size: u64, alignment: u64, is_slot: bool) -> Result<u64, Stop> {
        let number = self.locals.len() as u64;
        if size > MAX_OBJECT_BYTES || alignment > MAX_OBJECT_BYTES || number == NUMBERS {
            return Err(Stop::Indeterminate);
        }
        self.version += 1;
        let shift = if self.placement == 0 {
            0
        } else {
            hash_key((self.placement, number)) % MAX_OBJECT_BYTES
        };
        let start = Region::Local.start(number ^ self.placement) + shift / alignment * alignment;
        let bytes = start..start + size;
        self.locals.push(Object {
            bytes,
            is_bounded: true,
            is_alive: true,
            is_constant: false,
            is_slot,
        });
        Ok(start)
    }

    /// Begins or ends the life of an object. A local one loses its contents.
    pub fn set_alive(&mut self, address: u64, is_alive: bool) {
        self.version += 1;
        match self.local_number(address) {
            Some(number) => {
                self.locals[number].is_alive = is_alive;
                let Range { start, end } = self.locals[number].bytes;
                if (end - start) as usize / PAGE > self.pages.len() {
                    self.pages.retain(|&page, _| object_of(page) != object_of(start));
                } else {
                    (page_of(start)..end)
                        .step_by(PAGE)
                        .for_each(|page| _ = self.pages.remove(&page));
                }
            }
            None if is_alive => {}
            None => _ = self.freed.insert(object_of(address)),
        }
    }

    pub fn is_local(&self, address: u64) -> bool {
        self.local_number(address).is_some()
    }

    /// The index of a slot or an allocation, in the order of their creation.
    pub fn local_number(&self, address: u64) -> Option<usize> {
        let (_, number) = Region::of(address).filter(|&(region, _)| region == Region::Local)?;
        Some(number ^ (self.placement % NUMBERS) as usize).filter(|&it| it < self.locals.len())
    }

    pub fn object(&self, address: u64) -> Option<Object> {
        let (region, number) = Region::of(address)?;
        let start = region.start(number as u64);
        let (bytes, is_bounded, is_constant) = match region {
            Region::Local => return Some(self.locals[self.local_number(address)?].clone()),
            Region::Label => return None,
            Region::Outside => (start - MAX_OBJECT_BYTES..start + MAX_OBJECT_BYTES, false, false),
            Region::Symbol => {
                let global = self.program.globals.get(number)?;
                let size = global.size(self.side).filter(|&size| size <= MAX_OBJECT_BYTES);
                let is_constant = global.symbol(self.side).traits.is_constant;
                (start..start + size.unwrap_or(MAX_OBJECT_BYTES), size.is_some(), is_constant)
            }
        };
        let is_alive = !self.freed.contains(&object_of(address));
        Some(Object { bytes, is_bounded, is_alive, is_constant, is_slot: false })
    }

    /// Whether the environment may read and write the variable without being given its address.
    pub fn is_open(&self, global: &Global) -> bool {
        !global.is_static() || self.scope == Scope::Function && global.is_kept()
    }

    /// Whether the address is in a static variable that the environment cannot name.
    pub fn is_closed(&self, address: u64) -> bool {
        self.program.global_at(address).is_some_and(|global| !self.is_open(global))
    }

    /// Whether these bytes are inside a live object that permits the access.
    pub fn check(&self, address: u64, size: u64, is_write: bool) -> Result<(), Stop> {
        let object = self.object(address).ok_or(Stop::UndefinedBehaviour)?;

        if address < object.bytes.start || address.saturating_add(size) > object.bytes.end {
            return Err(if object.is_bounded {
                Stop::UndefinedBehaviour
            } else {
                Stop::Indeterminate
            });
        }
        // A pass may move an access past the end of an object's life, if nothing comes of it.
        let is_forbidden =
            !object.is_alive && self.side == REFERENCE || object.is_constant && is_write;
        if is_forbidden { Err(Stop::UndefinedBehaviour) } else { Ok(()) }
    }

    /// Records the `!tbaa` of an access, and returns whether it is compatible with earlier ones.
    ///
    /// Passes differ in which pairs of accesses they reorder. So the reference must use compatible
    /// tags throughout, and the candidate only has to load with the tag that it stored with.
    pub fn record_type(&mut self, bytes: Range<u64>, tag: Value<'m>, is_write: bool) -> bool {
        let (program, is_reference, mut last) = (self.program, self.side == REFERENCE, None);
        for address in bytes {
            let set = &mut self.page(address).types[address as usize % PAGE];
            if last.is_none_or(|(before, _)| before != *set) {
                last = program.with_access_type(*set, tag).map(|after| (*set, after));
            }
            let Some((_, union)) = last else { return false };
            if is_reference || is_write {
                *set = union;
            }
        }
        true
    }

    /// Whether all the bytes have been written since [`Self::clock`] reached `time`.
    pub fn is_written_since(&mut self, mut bytes: Range<u64>, time: u32) -> bool {
        bytes.all(|address| self.page(address).write_times[address as usize % PAGE] >= time)
    }

    /// Makes `undef` the bytes that `initializes` covers but that are unwritten since `time`, since a
    /// caller may drop its stores to them. `mask` has a bit for each byte from `start` on.
    pub fn clear_unwritten(&mut self, start: u64, mask: u64, time: u32) {
        for offset in
            (0..u64::from(u64::BITS - mask.leading_zeros())).filter(|it| mask >> it & 1 == 1)
        {
            let address = start.wrapping_add(offset);
            if self.check(address, 1, true).is_ok()
                && !self.is_written_since(address..address + 1, time)
            {
                self.write_cells(address, &[Cell::UNDEF]);
            }
        }
    }

    pub fn get_provenance(&mut self, address: u64) -> Provenance {
        match self.page(address).cells[address as usize % PAGE] {
            Cell::Byte { provenance, .. } => provenance,
            Cell::Pending(_) => Provenance::NONE,
        }
    }

    /// Reads a field of the value at `address`, without a [check](Self::check).
    pub fn read(&mut self, address: u64, field: Field, attributes: &ValueAttributes) -> Lane {
        let cells = &mut [Cell::UNDEF; 16][..field.bytes()];
        self.read_cells(address + field.offset / 8, cells);
        if cells.iter().any(|cell| matches!(cell, Cell::Pending(_))) {
            // A smaller pointer cannot hold one of our addresses.
            let is_small = field.kind == Kind::Pointer && field.width < 64;
            let field = if is_small { Field { kind: Kind::Unsupported, ..field } } else { field };
            self.outside.borrow_mut().settle(cells, field, attributes);
        }
        Cell::join(cells, field)
    }

    /// Writes a field of the value at `address`, without a [check](Self::check).
    pub fn write(&mut self, address: u64, field: Field, lane: Lane) {
        let cells = &mut [Cell::UNDEF; 16][..field.bytes()];
        Cell::split(lane, field, cells);
        self.write_cells(address + field.offset / 8, cells);
    }

    pub fn copy(&mut self, to: u64, from: u64, size: u64) {
        let mut cells = vec![Cell::UNDEF; size as usize];
        self.read_cells(from, &mut cells);
        // LLVM's own passes copy several bytes as one integer, which spreads poison among them.
        if self.side == REFERENCE
            && cells.iter().any(|cell| matches!(cell, Cell::Byte { state: State::Poison, .. }))
        {
            cells.fill(Cell::of(Lane::UNKNOWN, 0));
        }
        self.write_cells(to, &cells);
    }

    pub fn fill(&mut self, to: u64, byte: Lane, size: u64) {
        self.write_cells(to, &vec![Cell::of(byte, 0); size as usize]);
    }

    /// How many bytes from `address` on the environment may read or write, given that pointer.
    pub fn reach(&self, address: u64) -> u64 {
        let object = self.object(address).filter(|it| it.is_alive && it.bytes.contains(&address));
        object.map_or(0, |it| {
            (it.bytes.end - address).min(if it.is_bounded {
                MAX_VISIBLE_BYTES
            } else {
                MAX_VISIBLE_BYTES / 16
            })
        })
    }

    /// For memory of which we cannot tell what a pass may assume.
    pub fn make_unknown(&mut self, address: u64) {
        if self.object(address).is_some_and(|object| !object.is_constant) {
            self.fill(address, Lane::UNKNOWN, self.reach(address));
        }
    }

    /// Writes bytes that the environment chooses. They are the same for the same `key` and `call`.
    pub fn overwrite(&mut self, to: u64, size: u64, key: u64, call: u32) {
        let pages = (key..key + size).step_by(PAGE);
        let cells: Vec<Cell> =
            pages.flat_map(|it| self.outside.borrow_mut().page(it, call)).collect();
        self.write_cells(to, &cells[..size as usize]);
    }

    /// Lets the environment's `event` give new contents to the open variables and the objects from
    /// outside that are `lost`.
    pub fn forget(&mut self, event: u32, lost: impl Fn(u64) -> bool) {
        let is_open = |page| match self.program.global_at(page) {
            Some(global) => self.is_open(global) && !global.symbol(REFERENCE).traits.is_constant,
            None => matches!(Region::of(page), Some((Region::Outside, _))),
        };
        let pages: Vec<u64> =
            self.pages.keys().copied().filter(|&it| is_open(it) && lost(it)).collect();
        self.environment_write_time = self.clock;
        for page in &pages {
            self.pages.remove(page);
            self.dirty.remove(page);
        }
        self.outside
            .borrow_mut()
            .written
            .extend(pages.into_iter().map(|it| (object_of(it), event)));
    }

    /// Notes that a page has been compared.
    pub fn clean(&mut self, page: u64) {
        self.dirty.remove(&page);
        self.pages.entry(page).and_modify(|page| page.is_dirty = false);
    }

    /// Whether the two words are the same bytes of the environment's, whatever their values will be.
    pub fn has_same_pending(
        &mut self,
        address: u64,
        other: &mut Self,
        at: u64,
        size: usize,
    ) -> bool {
        let [mut ours, mut theirs] = [[Cell::UNDEF; 8]; 2];
        self.read_cells(address, &mut ours[..size]);
        other.read_cells(at, &mut theirs[..size]);
        ours == theirs && ours.iter().any(|cell| matches!(cell, Cell::Pending(_)))
    }

    fn read_cells(&mut self, mut address: u64, mut cells: &mut [Cell]) {
        while !cells.is_empty() {
            let held = &self.page(address).cells[address as usize % PAGE..];
            let (part, rest) = cells.split_at_mut(held.len().min(cells.len()));
            part.copy_from_slice(&held[..part.len()]);
            (address, cells) = (address + part.len() as u64, rest);
        }
    }

    fn write_cells(&mut self, mut address: u64, mut cells: &[Cell]) {
        let is_shared = Region::of(address).is_some_and(|(region, _)| region != Region::Local);
        let is_tracked =
            |cell: &Cell| matches!(cell, Cell::Byte { provenance, .. } if provenance.is_tracked());
        let words = (address..).zip(cells).step_by(8);
        self.pointer_stores.extend(words.filter(|(_, cell)| is_tracked(cell)).map(|(at, _)| at));
        self.version += 1;
        let (clock, is_reference) = (self.clock, self.side == REFERENCE);
        while !cells.is_empty() {
            let (page, start) = (self.page(address), address as usize % PAGE);
            let (part, rest) = cells.split_at((PAGE - start).min(cells.len()));
            let written = start..start + part.len();
            page.cells[written.clone()].copy_from_slice(part);
            page.write_times[written.clone()].fill(clock);
            if !is_reference {
                page.types[written].fill(0);
            }
            if !std::mem::replace(&mut page.is_dirty, true) && is_shared {
                self.dirty.insert(page_of(address));
            }
            (address, cells) = (address + part.len() as u64, rest);
        }
    }

    fn page(&mut self, address: u64) -> &mut Page {
        let start = page_of(address);
        if !self.pages.contains_key(&start) {
            let write_time = if self.is_local(start) { 0 } else { self.environment_write_time };
            let page = Page {
                cells: self.untouched(start),
                types: [0; PAGE],
                write_times: [write_time; PAGE],
                is_dirty: false,
            };
            self.pages.insert(start, page);
        }
        self.pages.get_mut(&start).expect("it was just made")
    }

    /// What a page holds that the run has not written.
    fn untouched(&self, page: u64) -> [Cell; PAGE] {
        let mut outside = self.outside.borrow_mut();
        let call = outside.written.get(&object_of(page)).copied().unwrap_or(0);
        let initial = match Region::of(page) {
            Some((Region::Local, _)) => return [Cell::UNDEF; PAGE],
            Some((Region::Symbol, number)) => {
                let global = &self.program.globals[number];
                let is_constant = global.symbol(self.side).traits.is_constant;
                let is_closed = !self.is_open(global);
                if self.program.has_other_constructors
                    && is_closed
                    && !global.symbol(REFERENCE).traits.is_constant
                {
                    return [Cell::of(Lane::UNKNOWN, 0); PAGE];
                }
                let is_at_start =
                    outside.environment.is_at_start() && !self.program.has_other_constructors;
                let is_initial = is_constant || is_closed || is_at_start && call == 0;
                is_initial.then(|| self.program.initial_page(self.side, number, page)).flatten()
            }
            _ => None,
        };
        initial.unwrap_or_else(|| outside.page(page, call))
    }
}

/// The size of the pages in [`Memory::dirty`].
pub(in crate::check) const PAGE_BYTES: u64 = PAGE as u64;

fn page_of(address: u64) -> u64 {
    address / PAGE_BYTES * PAGE_BYTES
}
