//! The value of each promoted load and store, and of each φ input, before the function changes.

use std::cell::Cell;

use llvm_sys::LLVMValueKind;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use ssa_passes::ssa::{
    Access, Block, Cfg, Definition, Dominators, Phi, SsaForm, ValueGraph, ValueKind, Variable,
};

use super::scan::{AccessKind, Scan, SlotAccess};
use crate::llvm::function::shim::{Poison, ssa_poison, ssa_shows_not_poison};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SsaValue {
    /// Any value of LLVM's other than a promoted load.
    Existing(LLVMValueRef),
    /// A φ that does not exist in LLVM yet.
    Phi(Phi),
}

/// The arrays of [`Values`], which are reused from one function to the next.
#[derive(Default)]
pub(super) struct ValueTables {
    /// By access: what a copy stores. `None` is `undef`.
    copied_values: Vec<Option<SsaValue>>,
    /// By φ: the value that replaces a trivial one.
    replacements: Vec<Cell<Option<SsaValue>>>,
}

/// The `unsafe` blocks are sound because the scanned function is valid and borrowed, and its
/// instructions are inspected only before it is rewritten.
pub(super) struct Values<'a> {
    pub scan: &'a Scan,
    pub ssa: &'a SsaForm,
    tables: &'a mut ValueTables,
    /// For each value, the loads that it replaces. Computed on demand.
    replaced_loads: Option<FxHashMap<SsaValue, Vec<LLVMValueRef>>>,
}

impl<'a> Values<'a> {
    pub fn new(scan: &'a Scan, ssa: &'a SsaForm, tables: &'a mut ValueTables) -> Self {
        tables.replacements.clear();
        tables.replacements.resize(ssa.phis().len(), Cell::new(None));
        // Only the elements of copies are read, and the loop below sets those.
        tables.copied_values.resize(scan.accesses.len(), None);
        let values = Self { scan, ssa, tables, replaced_loads: None };
        // In preorder, a copy follows the definition that reaches its load.
        for &block in ssa.dominators().preorder() {
            for index in scan.access_range(block) {
                if let SlotAccess { kind: AccessKind::Copy, stored_value, .. } =
                    scan.accesses[index]
                {
                    values.tables.copied_values[index] = match scan.find_promoted_load(stored_value)
                    {
                        Some(load) => {
                            values.defined_value(ssa.reaching_definition(Access::new(load)))
                        }
                        None => Some(SsaValue::Existing(stored_value)),
                    };
                }
            }
        }
        values
    }

    /// `None` is `undef`.
    #[inline(always)]
    fn defined_value(&self, definition: Definition) -> Option<SsaValue> {
        let index = match definition {
            Definition::Undefined => return None,
            Definition::Phi(phi) => return Some(SsaValue::Phi(phi)),
            Definition::Access(access) => access.index(),
        };
        match self.scan.accesses[index] {
            SlotAccess { kind: AccessKind::Store, stored_value, .. } => {
                Some(SsaValue::Existing(stored_value))
            }
            SlotAccess { kind: AccessKind::Copy, .. } => self.tables.copied_values[index],
            _ => None,
        }
    }

    /// What the promoted load with this index among the accesses reads.
    #[inline(always)]
    pub fn loaded_value(&self, load: usize) -> SsaValue {
        let definition = self.ssa.reaching_definition(Access::new(load));
        self.resolve(definition, self.scan.accesses[load].variable)
    }

    /// The reachable stores of promoted slots, in the function's order, each with its value.
    pub fn stores(&self) -> impl Iterator<Item = (&SlotAccess, SsaValue)> {
        let blocks = (0..self.scan.blocks.len()).map(Block::new);
        let reachable = blocks.filter(|&block| self.ssa.cfg().is_reachable(block));
        reachable.flat_map(|block| self.scan.access_range(block)).filter_map(|index| {
            let store = &self.scan.accesses[index];
            let definition = Definition::Access(Access::new(index));
            (!store.stored_value.is_null() && self.scan.is_promoted(store))
                .then(|| (store, self.resolve(definition, store.variable)))
        })
    }

    /// The sources of the edges into the block of `phi`, each with its input.
    #[inline]
    pub fn inputs(&self, phi: Phi) -> impl ExactSizeIterator<Item = (Block, SsaValue)> {
        let variable = self.ssa.phi_variable(phi);
        self.ssa.phi_inputs(phi).map(move |(from, input)| (from, self.resolve(input, variable)))
    }

    /// The φs that are not trivial, ordered by block.
    pub fn remaining_phis(&self) -> impl Iterator<Item = Phi> {
        self.ssa.phis().filter(|&phi| !self.is_removed(phi))
    }

    /// Whether a φ merges the address of a slot that only stores of that address keep in memory.
    pub fn has_phi_of_stored_address(&self) -> bool {
        let is_address = |(_, input)| matches!(input, SsaValue::Existing(value) if self.scan.is_stored_address(value));
        self.remaining_phis().any(|phi| self.inputs(phi).any(is_address))
    }

    #[inline]
    fn is_removed(&self, phi: Phi) -> bool {
        self.tables.replacements[phi.index()].get().is_some()
    }

    /// The value that `definition` gives to `variable`, after the removal of trivial φs.
    #[inline(always)]
    pub fn resolve(&self, definition: Definition, variable: Variable) -> SsaValue {
        match self.defined_value(definition) {
            Some(SsaValue::Phi(phi)) if self.is_removed(phi) => self.find_replacement(phi),
            Some(value) => value,
            // SAFETY: see `Values`.
            None => unsafe {
                SsaValue::Existing(LLVMGetUndef(self.scan.slots[variable.index()].ty))
            },
        }
    }

    /// Follows the chain of replacements from `phi`, with path compression.
    fn find_replacement(&self, phi: Phi) -> SsaValue {
        let replacements = &self.tables.replacements;
        let mut root = SsaValue::Phi(phi);
        while let SsaValue::Phi(phi) = root
            && let Some(next) = replacements[phi.index()].get()
        {
            root = next;
        }
        let mut current = Some(SsaValue::Phi(phi));
        while let Some(SsaValue::Phi(phi)) = current.filter(|&value| value != root) {
            current = replacements[phi.index()].replace(Some(root));
        }
        root
    }

    /// Removes the φs that merge only one value.
    pub fn prune(&mut self) {
        let ssa = self.ssa;
        // SAFETY: see `Values`.
        let is_undef = |(_, input)| unsafe {
            matches!(input, SsaValue::Existing(value) if LLVMGetValueKind(value) == LLVMValueKind::LLVMUndefValueValueKind)
        };
        if ssa.phis().any(|phi| self.inputs(phi).any(is_undef)) {
            let definitions: Vec<_> =
                self.stores().map(|(store, value)| (store.variable, value)).collect();
            let phis: Vec<_> =
                ssa.phis().map(|phi| (ssa.phi_variable(phi), SsaValue::Phi(phi))).collect();
            self.remove_phis_of_invariant_variables(&definitions, &phis);
        }
        let phis = ssa.dominators().preorder().iter().flat_map(|&block| ssa.phis_in(block));
        let phis = phis.filter(|&phi| !self.is_removed(phi));
        self.remove_trivial_phis(
            phis.map(|phi| (ssa.phi_block(phi), SsaValue::Phi(phi))).collect(),
        );
    }

    fn collect_replaced_loads(&self) -> FxHashMap<SsaValue, Vec<LLVMValueRef>> {
        let mut loads = FxHashMap::<_, Vec<_>>::default();
        let blocks = self.ssa.dominators().preorder().iter();
        for index in blocks.flat_map(|&block| self.scan.access_range(block)) {
            let access = &self.scan.accesses[index];
            if access.kind == AccessKind::Load && self.scan.is_promoted(access) {
                loads.entry(self.loaded_value(index)).or_default().push(access.instruction);
            }
        }
        loads
    }
}

impl ValueGraph for Values<'_> {
    type Value = SsaValue;

    fn cfg(&self) -> &Cfg {
        self.ssa.cfg()
    }

    fn dominators(&self) -> &Dominators {
        self.ssa.dominators()
    }

    #[inline]
    fn kind(&self, value: SsaValue) -> ValueKind {
        let value = match value {
            SsaValue::Phi(phi) => return ValueKind::Instruction(self.ssa.phi_block(phi)),
            SsaValue::Existing(value) => value,
        };
        // SAFETY: see `Values`. A terminator whose result can be stored has a successor.
        unsafe {
            match LLVMGetValueKind(value) {
                LLVMValueKind::LLVMUndefValueValueKind => ValueKind::Undef,
                LLVMValueKind::LLVMPoisonValueKind => ValueKind::Poison,
                LLVMValueKind::LLVMInstructionValueKind
                    if LLVMIsATerminatorInst(value).is_null() =>
                {
                    ValueKind::Instruction(self.scan.block_id(LLVMGetInstructionParent(value)))
                }
                LLVMValueKind::LLVMInstructionValueKind => {
                    ValueKind::EdgeResult(self.scan.block_id(LLVMGetSuccessor(value, 0)))
                }
                _ => ValueKind::Invariant,
            }
        }
    }

    fn phi_inputs(&self, phi: SsaValue) -> impl Iterator<Item = SsaValue> {
        let SsaValue::Phi(phi) = phi else { unreachable!("only placed φs are tested") };
        self.inputs(phi).map(|(_, input)| input)
    }

    fn poison_sources(&mut self, value: SsaValue) -> Option<Vec<SsaValue>> {
        let SsaValue::Existing(value) = value else {
            return Some(self.phi_inputs(value).collect());
        };
        // SAFETY: see `Values`. Only an instruction is `FromOperands`.
        unsafe {
            let operand = |index| {
                let operand = LLVMGetOperand(value, index as u32);
                let is_load = !LLVMIsALoadInst(operand).is_null();
                match is_load.then(|| self.scan.find_promoted_load(operand)).flatten() {
                    Some(load) => self.loaded_value(load),
                    None => SsaValue::Existing(operand),
                }
            };
            match ssa_poison(value) {
                Poison::Never => Some(Vec::new()),
                Poison::FromOperands => Some((0..LLVMGetNumOperands(value)).map(operand).collect()),
                Poison::Possible => None,
            }
        }
    }

    fn is_poison_undefined_at(&mut self, value: SsaValue, block: Block, limit: usize) -> bool {
        if self.replaced_loads.is_none() {
            self.replaced_loads = Some(self.collect_replaced_loads());
        }
        let definition = match value {
            SsaValue::Existing(value) => value,
            SsaValue::Phi(_) => std::ptr::null_mut(),
        };
        let loads = self.replaced_loads.as_ref().and_then(|loads| loads.get(&value));
        loads.into_iter().flatten().take(limit).any(|&load| {
            self.is_available_at(SsaValue::Existing(load), block)
                // SAFETY: see `Values`; `definition` may be null.
                && unsafe { ssa_shows_not_poison(load, definition) }
        })
    }

    fn replace_phi(&mut self, phi: SsaValue, value: SsaValue) {
        let SsaValue::Phi(phi) = phi else { unreachable!("only placed φs are replaced") };
        self.tables.replacements[phi.index()].set(Some(value));
    }
}
