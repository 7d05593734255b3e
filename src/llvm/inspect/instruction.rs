//! A handle to an instruction of a module that is being inspected.

use std::slice;

use inkwell::values::InstructionOpcode as Opcode;
use inkwell::{AtomicRMWBinOp, FloatPredicate, IntPredicate};
use llvm_sys::LLVMValueKind;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMValueRef, LLVMValueRef as LLVMInstructionRef};

use super::value::Value;

unsafe extern "C" {
    fn ssa_inspect_traits(instruction: LLVMInstructionRef) -> Traits;
    fn ssa_inspect_strides(instruction: LLVMInstructionRef, strides: *mut Stride) -> bool;
}

#[repr(u8)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(dead_code, reason = "only the shim makes them")]
pub(crate) enum Role {
    Phi,
    /// An `alloca` of constant size in the entry block.
    Slot,
    /// A function of its operands that can run anywhere.
    Pure,
    /// A function of its operands and perhaps of memory, but undefined for some: a load, a
    /// division, an assumption, a call without effects. It may be dropped, but not added.
    Guarded,
    /// All else, `freeze` and terminators included.
    Effect,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    pub(crate) role: Role,
    pub(crate) reads: bool,
    pub(crate) writes: bool,
    /// Whether its first two operands may change places.
    pub(crate) commutes: bool,
    /// Whether it can give poison for operands that are not.
    pub(crate) creates_poison: bool,
    pub(crate) marks_lifetime: bool,
    /// The size of a load, or of a store that is neither volatile nor atomic. Otherwise zero.
    pub(crate) accessed_bytes: u64,
}

/// An index of a `getelementptr` adds `index * scale + offset` bytes.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Stride {
    pub(crate) scale: u64,
    pub(crate) offset: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Instruction<'m>(Value<'m>);

impl<'m> Instruction<'m> {
    /// # Safety
    /// `raw` must be an instruction that is live for `'m`.
    pub(super) unsafe fn new(raw: LLVMValueRef) -> Self {
        // SAFETY: the caller vouches for it.
        Self(unsafe { Value::new(raw) })
    }

    pub(super) fn raw(self) -> LLVMValueRef {
        self.0.raw()
    }

    pub(crate) fn value(self) -> Value<'m> {
        self.0
    }

    pub(crate) fn opcode(self) -> Opcode {
        // SAFETY: the instruction is live.
        unsafe { LLVMGetInstructionOpcode(self.0.raw()) }.into()
    }

    pub(crate) fn traits(self) -> Traits {
        // SAFETY: the instruction is live.
        unsafe { ssa_inspect_traits(self.0.raw()) }
    }

    pub(crate) fn predicate(self) -> Option<IntPredicate> {
        // SAFETY: only a live `icmp` is asked.
        (self.opcode() == Opcode::ICmp)
            .then(|| unsafe { LLVMGetICmpPredicate(self.0.raw()) }.into())
    }

    pub(crate) fn float_predicate(self) -> Option<FloatPredicate> {
        // SAFETY: only a live `fcmp` is asked.
        (self.opcode() == Opcode::FCmp)
            .then(|| unsafe { LLVMGetFCmpPredicate(self.0.raw()) }.into())
    }

    pub(crate) fn atomic_operation(self) -> Option<AtomicRMWBinOp> {
        // SAFETY: only a live `atomicrmw` is asked.
        (self.opcode() == Opcode::AtomicRMW)
            .then(|| unsafe { LLVMGetAtomicRMWBinOp(self.0.raw()) }.into())
    }

    /// Of an `alloca`, or of an access to memory.
    pub(crate) fn alignment(self) -> Option<u64> {
        use Opcode::*;
        // SAFETY: only a live instruction that has an alignment is asked.
        matches!(self.opcode(), Alloca | Load | Store | AtomicRMW | AtomicCmpXchg)
            .then(|| unsafe { LLVMGetAlignment(self.0.raw()) }.into())
    }

    /// The indices of an `extractvalue` or an `insertvalue`, or the mask of a `shufflevector`, in
    /// which poison is negative.
    pub(crate) fn indices(self) -> Vec<i64> {
        let raw = self.0.raw();
        // SAFETY: the instruction is live, and is asked only for what its opcode has.
        unsafe {
            match self.opcode() {
                Opcode::ExtractValue | Opcode::InsertValue => {
                    let indices =
                        slice::from_raw_parts(LLVMGetIndices(raw), LLVMGetNumIndices(raw) as usize);
                    indices.iter().map(|&index| index.into()).collect()
                }
                Opcode::ShuffleVector => (0..LLVMGetNumMaskElements(raw))
                    .map(|index| LLVMGetMaskValue(raw, index).into())
                    .collect(),
                _ => Vec::new(),
            }
        }
    }

    /// The name of the intrinsic that it calls, if it does.
    pub(crate) fn intrinsic(self) -> Option<String> {
        let is_call = matches!(self.opcode(), Opcode::Call | Opcode::Invoke);
        let (_, callee) = self.all_operands().last().filter(|_| is_call)?;
        let is_function = callee.kind() == LLVMValueKind::LLVMFunctionValueKind;
        // SAFETY: only a live function is asked.
        (is_function && unsafe { LLVMGetIntrinsicID(callee.raw()) } != 0)
            .then(|| callee.text_in(callee))
    }

    /// Its block, as a value.
    pub(crate) fn block(self) -> Value<'m> {
        // SAFETY: the instruction is live, and in a block.
        unsafe { Value::new(LLVMBasicBlockAsValue(LLVMGetInstructionParent(self.0.raw()))) }
    }

    /// One for each index of a `getelementptr` whose sizes are fixed.
    pub(crate) fn strides(self) -> Option<Vec<Stride>> {
        if self.opcode() != Opcode::GetElementPtr {
            return None;
        }
        let mut strides = vec![Stride::default(); self.all_operands().count() - 1];
        // SAFETY: the instruction is live, and there is room for each of its indices.
        unsafe { ssa_inspect_strides(self.0.raw(), strides.as_mut_ptr()) }.then_some(strides)
    }

    /// The values of a `switch` that lead to its second and later successors.
    pub(crate) fn cases(self) -> Vec<Value<'m>> {
        if self.opcode() != Opcode::Switch {
            return Vec::new();
        }
        // SAFETY: it is a live `switch`, which has a case for each successor but the first.
        unsafe {
            let successors = 1..LLVMGetNumSuccessors(self.0.raw());
            successors
                .map(|index| Value::new(LLVMGetSwitchCaseValue(self.0.raw(), index)))
                .collect()
        }
    }

    /// The block, as a value, that each operand of a φ comes from.
    pub(crate) fn incoming_blocks(self) -> impl Iterator<Item = Value<'m>> {
        assert_eq!(self.opcode(), Opcode::Phi);
        // SAFETY: it is a live φ, which has a block for each operand.
        self.all_operands().map(move |(position, _)| unsafe {
            Value::new(LLVMBasicBlockAsValue(LLVMGetIncomingBlock(self.0.raw(), position)))
        })
    }

    /// The operands that a slot could hold: no blocks, metadata or intrinsics.
    pub(crate) fn operands(self) -> impl Iterator<Item = Value<'m>> {
        self.data_operands().map(|(_, operand)| operand)
    }

    /// Makes all [`operands`](Self::operands) poison, so that the printer shows only the rest.
    pub(crate) fn blank_operands(self) {
        for (position, operand) in self.data_operands() {
            // SAFETY: the position is an operand's, and its type stays the same.
            unsafe {
                LLVMSetOperand(self.0.raw(), position, LLVMGetPoison(LLVMTypeOf(operand.raw())));
            }
        }
    }

    fn all_operands(self) -> impl Iterator<Item = (u32, Value<'m>)> {
        // SAFETY: the instruction is live, and the positions are below its count.
        unsafe {
            (0..LLVMGetNumOperands(self.0.raw()).unsigned_abs())
                .map(move |position| (position, Value::new(LLVMGetOperand(self.0.raw(), position))))
        }
    }

    fn data_operands(self) -> impl Iterator<Item = (u32, Value<'m>)> {
        use LLVMValueKind::*;
        self.all_operands().filter(|&(_, operand)| match operand.kind() {
            LLVMBasicBlockValueKind | LLVMMetadataAsValueValueKind => false,
            // LLVM prints metadata arguments in full only beside an intrinsic.
            // SAFETY: the operand is a live function.
            LLVMFunctionValueKind => unsafe { LLVMGetIntrinsicID(operand.raw()) == 0 },
            _ => true,
        })
    }
}
