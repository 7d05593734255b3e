//! Handles to the functions and blocks of a module that is being inspected.

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMBasicBlockRef, LLVMValueRef as LLVMFunctionRef};

use super::instruction::Instruction;
use super::value::Value;
use crate::llvm::list::list;

unsafe extern "C" {
    fn ssa_inspect_subtrees(function: LLVMFunctionRef, subtrees: *mut Subtree);
    fn ssa_inspect_has_address(block: LLVMBasicBlockRef) -> bool;
}

/// When a walk of LLVM's dominator tree enters a block, and when it leaves it.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct Subtree {
    pub(crate) enter: u32,
    pub(crate) leave: u32,
}

/// A function with a body.
#[derive(Clone, Copy)]
pub(crate) struct Function<'m>(Value<'m>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Block<'m>(Value<'m>);

impl<'m> Function<'m> {
    /// # Safety
    /// `raw` must be a valid function with a body, and live for `'m`.
    pub(super) unsafe fn new(raw: LLVMFunctionRef) -> Self {
        // SAFETY: the caller vouches for it.
        Self(unsafe { Value::new(raw) })
    }

    pub(super) fn raw(self) -> LLVMFunctionRef {
        self.0.raw()
    }

    pub(crate) fn value(self) -> Value<'m> {
        self.0
    }

    /// With its `@`.
    pub(crate) fn name(self) -> String {
        self.text_of(self.0)
    }

    /// How the function writes `value` as an operand, without its type.
    pub(crate) fn text_of(self, value: Value) -> String {
        value.text_in(self.0)
    }

    pub(crate) fn arguments(self) -> impl Iterator<Item = Value<'m>> {
        // SAFETY: the function is live, and its arguments with it.
        unsafe { list(LLVMGetFirstParam(self.raw()), LLVMGetNextParam).map(|raw| Value::new(raw)) }
    }

    pub(crate) fn blocks(self) -> impl Iterator<Item = Block<'m>> {
        // SAFETY: the function is live, and its blocks with it.
        unsafe {
            list(LLVMGetFirstBasicBlock(self.raw()), LLVMGetNextBasicBlock).map(|b| Block::new(b))
        }
    }

    pub(crate) fn instructions(self) -> impl Iterator<Item = Instruction<'m>> {
        self.blocks().flat_map(Block::instructions)
    }

    /// One for each of the [`blocks`](Self::blocks). That of an unreachable one means nothing.
    pub(crate) fn subtrees(self) -> Vec<Subtree> {
        let mut subtrees = vec![Subtree::default(); self.blocks().count()];
        // SAFETY: the function is live and has a body, and there is room for all its blocks.
        unsafe { ssa_inspect_subtrees(self.raw(), subtrees.as_mut_ptr()) };
        subtrees
    }
}

impl<'m> Block<'m> {
    /// # Safety
    /// `raw` must be a block of a valid function, and live for `'m`.
    unsafe fn new(raw: LLVMBasicBlockRef) -> Self {
        // SAFETY: the caller vouches for it.
        Self(unsafe { Value::new(LLVMBasicBlockAsValue(raw)) })
    }

    fn raw(self) -> LLVMBasicBlockRef {
        // SAFETY: the value is a live block.
        unsafe { LLVMValueAsBasicBlock(self.0.raw()) }
    }

    pub(crate) fn value(self) -> Value<'m> {
        self.0
    }

    pub(crate) fn instructions(self) -> impl Iterator<Item = Instruction<'m>> {
        // SAFETY: the block is live, and its instructions with it.
        unsafe {
            list(LLVMGetFirstInstruction(self.raw()), LLVMGetNextInstruction)
                .map(|raw| Instruction::new(raw))
        }
    }

    pub(crate) fn successors(self) -> impl DoubleEndedIterator<Item = Self> {
        // SAFETY: a block of a valid function has a terminator, whose successors are live.
        unsafe {
            let terminator = LLVMGetBasicBlockTerminator(self.raw());
            (0..LLVMGetNumSuccessors(terminator))
                .map(move |index| Self::new(LLVMGetSuccessor(terminator, index)))
        }
    }

    /// Whether a `blockaddress` names it.
    pub(crate) fn has_address(self) -> bool {
        // SAFETY: the block is live.
        unsafe { ssa_inspect_has_address(self.raw()) }
    }
}
