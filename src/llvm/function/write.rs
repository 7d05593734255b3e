//! Applying the passes' changes to the LLVM function that was read.

use std::ptr;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use ssa_passes::{Block, Change, Changes, Flags, Function, Op, PhiInputs, Point, Value};

use super::create::create;
use super::handle::name_of;
use super::place::RemovedRuns;
use super::shim::*;
use super::value_map::ValueMap;
use crate::llvm::heap::HeapConsolidator;

/// How much of a function passes changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Changed {
    Nothing,
    Instructions,
    Blocks,
}

/// What writing needs for a while, kept from one function to the next.
#[derive(Default)]
pub(super) struct Scratch {
    /// The inputs of the φ in hand.
    inputs: Vec<LLVMValueRef>,
    sources: Vec<LLVMBasicBlockRef>,
    /// What is erased last, all at once.
    dead_instructions: Vec<LLVMValueRef>,
    dead_blocks: Vec<LLVMBasicBlockRef>,
    /// The name of the instruction in hand.
    name: Vec<u8>,
    heap: HeapConsolidator,
}

/// Its methods are sound because a change names only values that exist at its turn, of the kinds
/// that it documents.
struct Writer<'a> {
    ir: &'a Function,
    value_map: &'a mut ValueMap,
    changes: &'a Changes,
    /// How many φs are named after each slot so far, and the number that each has got.
    versions: FxHashMap<Value, u32>,
    residents: FxHashMap<Value, Vec<LLVMDbgRecordRef>>,
    removed_runs: RemovedRuns,
    scratch: &'a mut Scratch,
    changed: Changed,
    has_copied_code: bool,
}

pub(super) fn apply(
    ir: &Function,
    value_map: &mut ValueMap,
    changes: &Changes,
    scratch: &mut Scratch,
) -> Changed {
    if changes.is_empty() {
        return Changed::Nothing;
    }
    scratch.dead_instructions.clear();
    scratch.dead_blocks.clear();
    let ((versions, residents, removed_runs), changed) =
        (Default::default(), Changed::Instructions);
    let mut writer = Writer {
        ir,
        value_map,
        changes,
        versions,
        residents,
        removed_runs,
        scratch,
        changed,
        has_copied_code: false,
    };
    changes.iter().for_each(|change| writer.apply(change));
    let Scratch { dead_instructions, dead_blocks: blocks, .. } = writer.scratch;
    // SAFETY: they are live, and each is listed once.
    unsafe {
        // Otherwise a variable's dead value would be worked out from operands that may be stale.
        if writer.has_copied_code {
            dead_instructions.iter().for_each(|&instruction| ssa_undescribe(instruction, false));
        }
        ssa_erase(
            writer.value_map.function,
            dead_instructions.as_ptr(),
            dead_instructions.len(),
            blocks.as_ptr(),
            blocks.len(),
        )
    };
    writer.scratch.heap.note_freed(ir.value_count());
    writer.changed
}

impl Writer<'_> {
    /// Most changes are of these two kinds, and get a short path.
    #[inline(always)]
    fn apply(&mut self, change: Change) {
        // SAFETY: see `Writer`.
        unsafe {
            match change {
                Change::Replace { old, new } => {
                    let old = self.value_map.get(old);
                    if !ssa_replace(old, self.value(new)) {
                        self.scratch.dead_instructions.push(old);
                    }
                }
                Change::Remove { instruction } => {
                    self.scratch.dead_instructions.push(self.value_map.get(instruction))
                }
                change => self.change_instructions(change),
            }
        }
    }

    #[inline(never)]
    fn change_instructions(&mut self, change: Change) {
        // SAFETY: see `Writer`.
        unsafe {
            match change {
                Change::Create { instruction } => self.create(instruction),
                Change::Place { instruction, after } => {
                    let after = after.map_or(ptr::null_mut(), |after| self.value_map.get(after));
                    let later = self.removed_runs.before_origin(
                        self.ir,
                        self.value_map,
                        instruction,
                        after,
                    );
                    ssa_place(
                        self.value_map.get(instruction),
                        self.block_of(instruction),
                        later.unwrap_or(after),
                    );
                }
                Change::Move { instruction, after } => {
                    let raw = self.value_map.get(instruction);
                    let after = after.map_or(ptr::null_mut(), |after| self.value_map.get(after));
                    ssa_take_out(raw);
                    ssa_place(raw, self.block_of(instruction), after);
                }
                Change::Speculate { instruction } => ssa_speculate(self.value_map.get(instruction)),
                Change::Unscope { instruction } => ssa_unscope(self.value_map.get(instruction)),
                Change::DescribeLikePhi { phi, block, value } => {
                    let value = self.value(value);
                    ssa_describe_like_phi(
                        self.value_map.get(phi),
                        self.value_map.block(block),
                        value,
                    );
                }
                Change::Undescribe { value, except_in_its_block } => {
                    self.has_copied_code = true;
                    ssa_undescribe(self.value_map.get(value), except_in_its_block);
                }
                Change::SetPhiInputs { phi, inputs } => self.set_phi_inputs(phi, inputs),
                Change::SetOperand { user, position, value } => {
                    ssa_set_operand(self.value_map.get(user), position, self.value(value));
                }
                Change::Merge { survivor, duplicate } => {
                    ssa_merge(self.value_map.get(survivor), self.value_map.get(duplicate));
                }
                Change::Weaken { instruction } => ssa_weaken(self.value_map.get(instruction)),
                Change::Describe { at, slot, value } => self.describe(at, slot, value),
                Change::DescribeStoredPhi { phi, slot, block } => {
                    let (phi, slot) = (self.value_map.get(phi), self.value_map.get(slot));
                    ssa_describe_stored_phi(phi, slot, self.value_map.block(block));
                }
                change => self.change_blocks(change),
            }
        }
    }

    fn change_blocks(&mut self, change: Change) {
        self.changed = Changed::Blocks;
        let value_map = &mut *self.value_map;
        // SAFETY: see `Writer`.
        unsafe {
            match change {
                Change::AddBlock { jump, from, to, closes_loop, .. } => {
                    let raw =
                        ssa_add_block(value_map.block(from), value_map.block(to), closes_loop);
                    value_map.add_block(LLVMGetInstructionParent(raw));
                    value_map.set(jump, raw);
                }
                Change::SkipBlock { block, to } => {
                    ssa_skip_block(value_map.block(block), value_map.block(to))
                }
                Change::AppendBlock { block, to, is_speculated } => {
                    ssa_append_block(value_map.block(block), value_map.block(to), is_speculated);
                }
                Change::PlaceTerminator { terminator } => {
                    ssa_place_last(value_map.get(terminator), self.block_of(terminator));
                }
                Change::SetSuccessors { block } => {
                    let terminator = self.ir.terminator(block);
                    for (index, &to) in (0..).zip(self.ir.successors(block)) {
                        LLVMSetSuccessor(value_map.get(terminator), index, value_map.block(to));
                    }
                }
                Change::CopyLoopHints { terminator, from } => {
                    ssa_copy_loop_hints(value_map.get(terminator), value_map.get(from));
                }
                Change::ScaleWeights { branch, stays, is_first } => {
                    ssa_scale_weights(value_map.get(branch), stays, is_first);
                }
                Change::RemoveBlock { block } => {
                    self.scratch.dead_blocks.push(value_map.block(block))
                }
                change => unreachable!("the writer does not know {change:?}"),
            }
        }
    }

    fn create(&mut self, instruction: Value) {
        let raw = create(self.ir, self.value_map, instruction);
        self.scratch.name.clear();
        self.spell_name(instruction);
        self.value_map.set(instruction, raw);
        // SAFETY: see `Writer`. A load takes the name of its φ, which must give it up first.
        unsafe {
            let name = &self.scratch.name;
            if !name.is_empty() {
                let replaced =
                    self.ir.origin(instruction).filter(|_| self.ir.op(instruction) == Op::Load);
                let replaced =
                    replaced.map(|phi| self.value_map.get(phi)).filter(|phi| !phi.is_null());
                replaced.into_iter().for_each(|phi| LLVMSetValueName2(phi, c"".as_ptr(), 0));
                LLVMSetValueName2(raw, name.as_ptr().cast(), name.len());
            }
            if self.ir.flags(instruction).contains(Flags::HAS_DEBUG_INFO)
                && self.ir.piece(instruction).is_some()
            {
                let (residents, part) = self.residents(instruction);
                residents.iter().for_each(|&resident| ssa_describe_piece(raw, resident, part));
            }
        }
    }

    /// What is made from a value with a name is named after it. A φ of `%x` is `%x.0`, its slot is
    /// `%x.0.slot`, and the piece of `%x` that starts at byte 8 is `%x.at8`.
    fn spell_name(&mut self, value: Value) {
        let Some(origin) = self.ir.origin(value) else {
            let raw = Some(self.value_map.get(value)).filter(|raw| !raw.is_null());
            // SAFETY: see `Writer`; the name is copied at once.
            return self.scratch.name.extend(raw.map_or(&[][..], |raw| unsafe { name_of(raw) }));
        };
        let ops = (self.ir.op(value), self.ir.op(origin));
        let piece = matches!(ops.0, Op::Slot(_)).then(|| self.ir.piece(value)).flatten();
        if matches!(ops, (Op::Slot(_) | Op::Phi, _) | (Op::Load, Op::Phi)) {
            self.spell_name(piece.map_or(origin, |piece| piece.whole));
        }
        if self.scratch.name.is_empty() {
            return;
        }
        let (suffix, number) = match (ops, piece) {
            (_, Some(piece)) => (".at", Some(piece.offset)),
            ((Op::Slot(_), _), _) => (".slot", None),
            ((Op::Phi, Op::Slot(_)), _) => (".", Some(self.version(value, origin))),
            ((Op::Phi, _), _) => (".joined", None),
            _ => ("", None),
        };
        let digits = number.map(|number| number.to_string()).unwrap_or_default();
        self.scratch.name.extend(suffix.bytes().chain(digits.bytes()));
    }

    fn version(&mut self, phi: Value, slot: Value) -> u32 {
        if let Some(&known) = self.versions.get(&phi) {
            return known;
        }
        let version = *self.versions.entry(slot).and_modify(|count| *count += 1).or_insert(0);
        self.versions.insert(phi, version);
        version
    }

    fn set_phi_inputs(&mut self, phi: Value, inputs: PhiInputs) {
        let Scratch { inputs: values, sources: blocks, .. } = self.scratch;
        values.clear();
        blocks.clear();
        for &(from, input) in self.changes.phi_inputs(inputs) {
            values.push(self.value_map.value(self.ir, input));
            blocks.push(self.value_map.block(from));
        }
        // SAFETY: see `Writer`; the two arrays are as long.
        unsafe {
            ssa_set_phi_inputs(
                self.value_map.get(phi),
                values.as_ptr(),
                blocks.as_ptr(),
                values.len(),
            )
        }
    }

    fn describe(&mut self, at: Point, slot: Value, value: Value) {
        let value = self.value(value);
        let (store, block) = match at {
            Point::Before(store) => (self.value_map.get(store), ptr::null_mut()),
            Point::Start(block) => (ptr::null_mut(), self.value_map.block(block)),
            point => unreachable!("the writer does not know {point:?}"),
        };
        let (residents, part) = self.residents(slot);
        for &resident in residents {
            // SAFETY: see `Writer`; the residents are erased with their slot, which is later.
            unsafe {
                match store.is_null() {
                    true => ssa_describe_join(block, resident, part, value),
                    false => ssa_describe_store(store, resident, part, value),
                }
            }
        }
    }

    /// The debug records that place a variable in the slot that `slot` is a part of. Finding them
    /// takes as long as the slot has records of any kind.
    fn residents(&mut self, slot: Value) -> (&[LLVMDbgRecordRef], Part) {
        let (whole, part) = match self.ir.piece(slot) {
            Some(piece) => (piece.whole, Part { offset: piece.offset, size: piece.size }),
            None => (slot, Part { offset: 0, size: 0 }),
        };
        let raw = self.value_map.get(whole);
        // SAFETY: the slot is live, and the shim writes no more than there is room for.
        let residents = self.residents.entry(whole).or_insert_with(|| unsafe {
            let mut records = vec![ptr::null_mut(); ssa_residents(raw, ptr::null_mut(), 0)];
            ssa_residents(raw, records.as_mut_ptr(), records.len());
            records
        });
        (residents, part)
    }

    #[inline]
    fn value(&mut self, value: Value) -> LLVMValueRef {
        self.value_map.value(self.ir, value)
    }

    fn block_of(&self, instruction: Value) -> LLVMBasicBlockRef {
        self.value_map.block(self.ir.block(instruction).unwrap_or(Block::ENTRY))
    }
}
