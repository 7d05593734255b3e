//! One sweep over a function, which finds the promotable slots and their accesses.

use std::cell::OnceCell;
use std::ops::Range;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMBasicBlock, LLVMValue};
use rustc_hash::FxHashMap;
use ssa_passes::ssa::{Block, SsaBuilder, Variable};

use super::shim::{self, AddressRange, SlotUser, UserKind};
use crate::llvm::function::shim::{AddressUse, ssa_address_use, ssa_most_blocks};
use crate::llvm::function::{FunctionRef, PointerIndex};
use crate::llvm::list::list;

/// The capacity that the index of slots starts with.
const EXPECTED_SLOT_COUNT: usize = 32;
/// In a block with more accesses, a load is found through a hash table.
const MAX_LINEAR_SEARCH: usize = 64;

/// The worst that a slot's users do with its address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Escape {
    /// The slot is promotable.
    None,
    /// Its address is stored, perhaps only in promotable slots.
    Stored,
    /// Its address has an alias, which promoting other slots may leave unused.
    Aliased,
    Escaped,
}

/// An alloca of the entry block. Its index is that of its [`Variable`].
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub alloca: LLVMValueRef,
    pub ty: LLVMTypeRef,
    escape: Escape,
    has_debug_info: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AccessKind {
    Load,
    Store,
    /// A store whose value is a load of a slot.
    Copy,
    /// It defines the variable as `undef`.
    LifetimeMarker,
}

/// An access of a whole slot. Its index is that of its [`Access`](ssa_passes::ssa::Access).
#[derive(Clone, Copy)]
pub(super) struct SlotAccess {
    pub instruction: LLVMValueRef,
    /// Null unless it is a store.
    pub stored_value: LLVMValueRef,
    pub variable: Variable,
    pub kind: AccessKind,
}

/// Its pointers belong to the function that was scanned last. The `unsafe` blocks are sound because
/// that function is valid, and the [`Promoter`](super::Promoter) keeps it borrowed.
#[derive(Default)]
pub(super) struct Scan {
    pub blocks: PointerIndex<LLVMBasicBlock>,
    /// For each block, the end of its range of `accesses`.
    access_ends: Vec<usize>,
    pub slots: Vec<Slot>,
    slot_indices: PointerIndex<LLVMValue>,
    alloca_range: AddressRange,
    /// In the function's order. Some are of slots that a later instruction shows to be unpromotable.
    pub accesses: Vec<SlotAccess>,
    /// The indices of the loads in blocks with many accesses. Computed on demand.
    load_indices: OnceCell<FxHashMap<LLVMValueRef, usize>>,
    /// Other instructions that are erased if a slot is promoted, each with that slot's index.
    markers: Vec<(usize, LLVMValueRef)>,
}

impl Default for AddressRange {
    fn default() -> Self {
        Self { min: usize::MAX, max: 0 }
    }
}

/// Reading the function.
impl Scan {
    /// Describes `function` to `builder`. Returns false, and stops early, if no slot is promotable.
    pub fn run(&mut self, function: &FunctionRef, builder: &mut SsaBuilder) -> bool {
        // SAFETY: see `Scan`.
        let (mut blocks, max_block_count) = unsafe {
            let blocks = list(LLVMGetFirstBasicBlock(function.0), LLVMGetNextBasicBlock);
            (blocks, ssa_most_blocks(function.0))
        };
        self.blocks.clear(max_block_count);
        self.access_ends.clear();
        self.slots.clear();
        self.slot_indices.clear(EXPECTED_SLOT_COUNT);
        self.alloca_range = AddressRange::default();
        self.accesses.clear();
        self.load_indices.take();
        self.markers.clear();
        builder.clear();

        self.scan_block(blocks.next().expect("the function has a body"), builder);
        if !self.slots.iter().any(|slot| slot.is_promoted() && self.has_only_accesses(slot)) {
            return false;
        }
        blocks.for_each(|block| self.scan_block(block, builder));
        for index in 0..self.blocks.len() {
            builder.set_successors(Block::new(index), self.successors(self.blocks.get(index)));
        }
        for (index, slot) in self.slots.iter().enumerate() {
            if !slot.is_promoted() {
                builder.exclude_variable(Variable::new(index));
            } else if slot.has_debug_info {
                builder.request_dead_joins(Variable::new(index));
            }
        }
        true
    }

    fn scan_block(&mut self, block: LLVMBasicBlockRef, builder: &mut SsaBuilder) {
        let id = builder.add_block([]);
        self.blocks.insert(id.index(), block);
        // SAFETY: see `Scan`.
        let mut next = unsafe { LLVMGetFirstInstruction(block) };
        loop {
            // SAFETY: see `Scan`.
            let user = unsafe { shim::ssa_find_slot_user(next, self.alloca_range) };
            match user.kind {
                UserKind::None => break,
                UserKind::Alloca if id == Block::ENTRY => self.add_slot(&user, builder),
                UserKind::Alloca => {}
                UserKind::Load => self.add_access(&user, AccessKind::Load, builder),
                UserKind::Store => self.add_store(&user, builder),
                UserKind::LifetimeMarker => {
                    self.add_access(&user, AccessKind::LifetimeMarker, builder)
                }
                UserKind::Alias | UserKind::Other => self.add_other_user(&user),
            }
            next = user.next;
        }
        self.access_ends.push(self.accesses.len());
    }

    fn add_slot(&mut self, user: &SlotUser, builder: &mut SsaBuilder) {
        let &SlotUser { instruction: alloca, ty, is_pinned, has_debug_info, .. } = user;
        let escape = if is_pinned { Escape::Escaped } else { Escape::None };
        self.slot_indices.insert(builder.add_variable().index(), alloca);
        self.slots.push(Slot { alloca, ty, escape, has_debug_info });
        let AddressRange { min, max } = self.alloca_range;
        self.alloca_range =
            AddressRange { min: min.min(alloca.addr()), max: max.max(alloca.addr()) };
    }

    #[inline(always)]
    fn add_access(&mut self, user: &SlotUser, kind: AccessKind, builder: &mut SsaBuilder) {
        let Some(index) = self.slot_indices.find(user.address) else { return };
        let (slot, variable) = (&mut self.slots[index], Variable::new(index));
        if !slot.is_accessed_whole_by(user) {
            slot.raise_escape(Escape::Escaped);
        } else if slot.is_promoted() {
            match kind {
                AccessKind::Load => builder.add_use(variable),
                _ => builder.add_definition(variable),
            };
            let &SlotUser { instruction, stored_value, .. } = user;
            self.accesses.push(SlotAccess { instruction, stored_value, variable, kind });
        }
    }

    #[inline(always)]
    fn add_store(&mut self, user: &SlotUser, builder: &mut SsaBuilder) {
        if user.stores_alloca
            && let Some(stored) = self.slot_indices.find(user.stored_value)
        {
            self.slots[stored].raise_escape(Escape::Stored);
        }
        let kind = if user.stores_load { AccessKind::Copy } else { AccessKind::Store };
        self.add_access(user, kind, builder);
    }

    fn add_other_user(&mut self, &SlotUser { instruction, kind, .. }: &SlotUser) {
        let mut address_use = None;
        // SAFETY: see `Scan`; each index is less than the number of operands.
        unsafe {
            for index in 0..LLVMGetNumOperands(instruction) as u32 {
                let slot = self.slot_indices.find(LLVMGetOperand(instruction, index));
                let Some(slot) = slot.filter(|&slot| self.slots[slot].escape != Escape::Escaped)
                else {
                    continue;
                };
                match address_use.get_or_insert_with(|| ssa_address_use(instruction)) {
                    AddressUse::Assumption => {}
                    AddressUse::Marker => self.markers.push((slot, instruction)),
                    AddressUse::Escapes if kind == UserKind::Alias => {
                        self.slots[slot].raise_escape(Escape::Aliased)
                    }
                    AddressUse::Escapes => self.slots[slot].raise_escape(Escape::Escaped),
                }
            }
        }
    }

    /// Whether `slot` is promotable. This reads its use list, and stops at the first obstacle.
    fn has_only_accesses(&self, slot: &Slot) -> bool {
        // SAFETY: see `Scan`. The users of an alloca are instructions, and the search returns each.
        unsafe {
            list(LLVMGetFirstUse(slot.alloca), LLVMGetNextUse).all(|operand| {
                let user = shim::ssa_find_slot_user(LLVMGetUser(operand), self.alloca_range);
                match user.address.is_null() {
                    true => !matches!(ssa_address_use(user.instruction), AddressUse::Escapes),
                    false => user.stored_value != slot.alloca && slot.is_accessed_whole_by(&user),
                }
            })
        }
    }
}

impl Slot {
    #[inline]
    pub fn is_promoted(&self) -> bool {
        self.escape == Escape::None
    }

    fn may_become_promotable(&self) -> bool {
        matches!(self.escape, Escape::Stored | Escape::Aliased)
    }

    /// For a load, a store or a lifetime marker whose address is the slot.
    #[inline]
    fn is_accessed_whole_by(&self, user: &SlotUser) -> bool {
        !user.is_volatile && (user.ty == self.ty || user.kind == UserKind::LifetimeMarker)
    }

    fn raise_escape(&mut self, escape: Escape) {
        self.escape = self.escape.max(escape);
    }
}

/// The results.
impl Scan {
    /// Whether promotion may make another slot promotable, as it does `x` in `p = &x; *p = 1`.
    pub fn may_need_another_round(&self) -> bool {
        self.slots.iter().any(Slot::may_become_promotable)
    }

    /// After the rewrite: whether it has made another slot promotable.
    pub fn needs_another_round(&self) -> bool {
        self.slots.iter().any(|slot| slot.may_become_promotable() && self.has_only_accesses(slot))
    }

    /// Whether `value` is a slot that is unpromotable only because its address is stored.
    pub fn is_stored_address(&self, value: LLVMValueRef) -> bool {
        self.slot_indices.find(value).is_some_and(|slot| self.slots[slot].escape == Escape::Stored)
    }

    pub fn has_debug_info(&self) -> bool {
        self.slots.iter().any(|slot| slot.has_debug_info)
    }

    #[inline]
    pub fn is_promoted(&self, access: &SlotAccess) -> bool {
        self.slots[access.variable.index()].is_promoted()
    }

    /// The index among `accesses` of `load`, which is a load instruction, if its slot is promoted.
    pub fn find_promoted_load(&self, load: LLVMValueRef) -> Option<usize> {
        // SAFETY: see `Scan`.
        let mut range = self.access_range(self.block_id(unsafe { LLVMGetInstructionParent(load) }));
        let index = if range.len() <= MAX_LINEAR_SEARCH {
            range.find(|&index| self.accesses[index].instruction == load)
        } else {
            self.load_indices.get_or_init(|| self.index_loads()).get(&load).copied()
        };
        index.filter(|&index| self.is_promoted(&self.accesses[index]))
    }

    fn index_loads(&self) -> FxHashMap<LLVMValueRef, usize> {
        let ranges = (0..self.blocks.len()).map(|block| self.access_range(Block::new(block)));
        let indices = ranges.filter(|range| range.len() > MAX_LINEAR_SEARCH).flatten();
        let loads = indices.filter(|&index| self.accesses[index].kind == AccessKind::Load);
        loads.map(|index| (self.accesses[index].instruction, index)).collect()
    }

    fn successors(&self, block: LLVMBasicBlockRef) -> impl Iterator<Item = Block> {
        // SAFETY: see `Scan`; each index is less than the number of successors.
        unsafe {
            let terminator = LLVMGetBasicBlockTerminator(block);
            let successor = move |index| self.block_id(LLVMGetSuccessor(terminator, index));
            (0..LLVMGetNumSuccessors(terminator)).map(successor)
        }
    }

    #[inline]
    pub fn block_id(&self, block: LLVMBasicBlockRef) -> Block {
        Block::new(self.blocks.find(block).expect("a valid function names only its own blocks"))
    }

    /// The indices of the block's `accesses`.
    #[inline]
    pub fn access_range(&self, block: Block) -> Range<usize> {
        let start = block.index().checked_sub(1).map_or(0, |previous| self.access_ends[previous]);
        start..self.access_ends[block.index()]
    }

    /// The promoted slots, last first, and their markers. A marker with several slots among its
    /// operands is repeated consecutively.
    pub fn dead_instructions(&self) -> impl Iterator<Item = LLVMValueRef> {
        let markers = self.markers.iter().filter(|&&(slot, _)| self.slots[slot].is_promoted());
        let slots = self.slots.iter().rev().filter(|slot| slot.is_promoted());
        markers.map(|&(_, marker)| marker).chain(slots.map(|slot| slot.alloca))
    }
}
