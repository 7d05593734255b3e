//! Applying a promotion: insert the φs, add debug records, and erase the accesses and the slots.

use std::io::Write;
use std::ops::Range;
use std::ptr;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use ssa_passes::ssa::{Block, Definition, Variable};

use super::scan::AccessKind;
use super::shim::ssa_create_phi;
use super::values::{SsaValue, Values};
use crate::llvm::function::shim::{
    Part, ssa_describe_join, ssa_describe_store, ssa_erase, ssa_place, ssa_replace, ssa_residents,
};
use crate::llvm::function::{FunctionRef, name_of};

const WHOLE_SLOT: Part = Part { offset: 0, size: 0 };

/// Keeps its arrays from one function to the next. The `unsafe` blocks are sound because `values`
/// describes the function, which is ours to change, and nothing is erased before its last use here.
#[derive(Default)]
pub(super) struct Rewriter {
    /// By φ id. Null for one that was removed.
    phis: Vec<LLVMValueRef>,
    /// By variable: how many φs are named after its slot.
    phi_counts: Vec<u32>,
    name: Vec<u8>,
    /// The debug records that locate a source variable in a promoted slot, and each variable's range.
    declarations: Vec<LLVMDbgRecordRef>,
    declaration_ranges: Vec<Range<usize>>,
    dead_instructions: Vec<LLVMValueRef>,
}

impl Rewriter {
    pub fn rewrite(&mut self, function: &mut FunctionRef, values: &Values) {
        if values.ssa.phis().len() > 0 {
            self.insert_phis(values);
            self.fill_phis(values);
        }
        if values.scan.has_debug_info() && self.collect_declarations(values) {
            self.add_debug_records(values);
        }
        // An erased instruction passes its debug records to the next, so erasing from first to last
        // would take quadratic time.
        let accesses = values.scan.accesses.iter().enumerate().rev();
        for (index, access) in accesses.filter(|(_, access)| values.scan.is_promoted(access)) {
            // SAFETY: see `Rewriter`.
            unsafe {
                let is_erased = access.kind == AccessKind::Load
                    && ssa_replace(access.instruction, self.get(values.loaded_value(index)));
                if !is_erased {
                    LLVMInstructionEraseFromParent(access.instruction);
                }
            }
        }
        let dead = &mut self.dead_instructions;
        dead.clear();
        dead.extend(values.scan.dead_instructions());
        dead.dedup();
        // SAFETY: see `Rewriter`; each is listed once.
        unsafe { ssa_erase(function.0, dead.as_ptr(), dead.len(), ptr::null(), 0) };
    }

    #[inline]
    fn get(&self, value: SsaValue) -> LLVMValueRef {
        match value {
            SsaValue::Existing(value) => value,
            SsaValue::Phi(phi) => self.phis[phi.index()],
        }
    }

    /// New φs follow those that the block has. The φs of `%x` are `%x.0`, `%x.1` and so on.
    fn insert_phis(&mut self, values: &Values) {
        let Values { scan, ssa, .. } = values;
        self.phis.clear();
        self.phis.resize(ssa.phis().len(), ptr::null_mut());
        self.phi_counts.clear();
        self.phi_counts.resize(scan.slots.len(), 0);
        let mut previous = (Block::ENTRY, ptr::null_mut());
        for phi in values.remaining_phis() {
            let (block, variable) = (ssa.phi_block(phi), ssa.phi_variable(phi).index());
            let (slot, version) = (scan.slots[variable], self.phi_counts[variable]);
            let after = if previous.0 == block { previous.1 } else { ptr::null_mut() };
            // SAFETY: see `Rewriter`; the name's length goes with it.
            unsafe {
                let instruction = ssa_create_phi(slot.ty, ssa.phi_inputs(phi).len() as u32);
                ssa_place(instruction, scan.blocks.get(block.index()), after);
                self.name.clear();
                self.name.extend_from_slice(name_of(slot.alloca));
                if !self.name.is_empty() {
                    write!(self.name, ".{version}").expect("writing to a Vec cannot fail");
                    LLVMSetValueName2(instruction, self.name.as_ptr().cast(), self.name.len());
                }
                previous = (block, instruction);
            }
            self.phis[phi.index()] = previous.1;
            self.phi_counts[variable] += 1;
        }
    }

    fn fill_phis(&self, values: &Values) {
        for phi in values.remaining_phis() {
            for (from, input) in values.inputs(phi) {
                let (mut input, mut from) = (self.get(input), values.scan.blocks.get(from.index()));
                // SAFETY: see `Rewriter`; both arrays have one element.
                unsafe { LLVMAddIncoming(self.phis[phi.index()], &mut input, &mut from, 1) };
            }
        }
    }

    /// Returns whether there is one. A variable whose dead joins are unknown gets no debug records,
    /// since a debugger could show a stale value after such a join.
    fn collect_declarations(&mut self, values: &Values) -> bool {
        self.declarations.clear();
        self.declaration_ranges.clear();
        for (index, slot) in values.scan.slots.iter().enumerate() {
            let start = self.declarations.len();
            if values.ssa.dead_joins(Variable::new(index)).is_some() {
                // Nearly every slot has one declaration, and so needs one call.
                let mut capacity = 1;
                loop {
                    self.declarations.resize(start + capacity, ptr::null_mut());
                    let buffer = self.declarations[start..].as_mut_ptr();
                    // SAFETY: see `Rewriter`; the shim writes at most `capacity` elements.
                    let count = unsafe { ssa_residents(slot.alloca, buffer, capacity) };
                    if count <= capacity {
                        break self.declarations.truncate(start + count);
                    }
                    capacity = count;
                }
            }
            self.declaration_ranges.push(start..self.declarations.len());
        }
        !self.declarations.is_empty()
    }

    /// Each variable gets a `#dbg_value` at its joins and at its stores.
    fn add_debug_records(&self, values: &Values) {
        let Values { scan, ssa, .. } = values;
        let declarations = |variable: Variable| {
            &self.declarations[self.declaration_ranges[variable.index()].clone()]
        };
        let describe_join = |block: Block, variable: Variable, definition: Definition| {
            for &declaration in declarations(variable) {
                let (block, value) =
                    (scan.blocks.get(block.index()), values.resolve(definition, variable));
                // SAFETY: see `Rewriter`.
                unsafe { ssa_describe_join(block, declaration, WHOLE_SLOT, self.get(value)) };
            }
        };
        for variable in (0..scan.slots.len()).map(Variable::new) {
            for &block in ssa.dead_joins(variable).unwrap_or_default() {
                describe_join(block, variable, Definition::Undefined);
            }
        }
        for phi in ssa.phis() {
            describe_join(ssa.phi_block(phi), ssa.phi_variable(phi), Definition::Phi(phi));
        }
        for (store, value) in values.stores() {
            for &declaration in declarations(store.variable) {
                // SAFETY: see `Rewriter`.
                unsafe {
                    ssa_describe_store(store.instruction, declaration, WHOLE_SLOT, self.get(value))
                };
            }
        }
    }
}
