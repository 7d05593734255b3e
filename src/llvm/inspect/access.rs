//! What an instruction states about its accesses to memory: types, alias scopes and atomicity.

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMValueRef, LLVMValueRef as LLVMInstructionRef};

use super::instruction::Instruction;
use super::value::Value;

unsafe extern "C" {
    fn ssa_inspect_ordering(instruction: LLVMInstructionRef) -> MemoryOrdering;
    fn ssa_inspect_scopes_may_alias(first: LLVMInstructionRef, second: LLVMInstructionRef) -> bool;
}

/// The guarantees of an access or a fence. The default is that of a plain access.
#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct MemoryOrdering {
    pub(crate) is_volatile: bool,
    /// `monotonic` or stronger.
    pub(crate) is_atomic: bool,
    pub(crate) acquires: bool,
    /// Whether a `cmpxchg` also acquires when it fails.
    pub(crate) acquires_on_failure: bool,
    pub(crate) releases: bool,
    pub(crate) is_sequentially_consistent: bool,
    /// Whether it is atomic, and its `syncscope` covers other threads.
    pub(crate) is_between_threads: bool,
}

/// The `!tbaa` of an access, or one field of its `!tbaa.struct`.
#[derive(Clone, Copy)]
pub(crate) struct TypeTag<'m> {
    pub(crate) node: Value<'m>,
    pub(crate) offset: u64,
    /// `u64::MAX` stands for the whole access.
    pub(crate) size: u64,
}

impl MemoryOrdering {
    /// Whether it gives each atomic guarantee that `other` does.
    pub(crate) fn is_at_least(self, other: Self) -> bool {
        self.is_atomic >= other.is_atomic
            && self.acquires >= other.acquires
            && self.acquires_on_failure >= other.acquires_on_failure
            && self.releases >= other.releases
            && self.is_sequentially_consistent >= other.is_sequentially_consistent
            && self.is_between_threads >= other.is_between_threads
    }
}

impl<'m> Instruction<'m> {
    pub(crate) fn ordering(self) -> MemoryOrdering {
        // SAFETY: the instruction is live, and the shim takes one of any opcode.
        unsafe { ssa_inspect_ordering(self.raw()) }
    }

    pub(crate) fn has_metadata(self, kind: &str) -> bool {
        self.find_metadata(kind).is_some()
    }

    pub(crate) fn type_tags(self) -> Vec<TypeTag<'m>> {
        let whole = self.find_metadata("tbaa");
        let whole = whole.map(|node| TypeTag { node, offset: 0, size: u64::MAX });
        let operands = self.find_metadata("tbaa.struct").map_or_default(list_operands);
        let fields = operands.as_chunks().0.iter().filter_map(|&[offset, size, node]| {
            Some(TypeTag {
                node: node?,
                offset: offset?.as_integer()?.1,
                size: size?.as_integer()?.1,
            })
        });
        whole.into_iter().chain(fields).collect()
    }

    /// Whether the `!alias.scope` and `!noalias` of the two let their accesses overlap.
    pub(crate) fn may_alias_in_scopes(self, other: Self) -> bool {
        // SAFETY: both instructions are live.
        unsafe { ssa_inspect_scopes_may_alias(self.raw(), other.raw()) }
    }

    fn find_metadata(self, kind: &str) -> Option<Value<'m>> {
        let raw = self.raw();
        // SAFETY: the instruction is live, the name's length goes with it, and the result is null
        // or lives as long as its context.
        unsafe {
            let (name, length) = (kind.as_ptr().cast(), kind.len() as u32);
            let kind = LLVMGetMDKindIDInContext(LLVMGetValueContext(raw), name, length);
            let node = LLVMGetMetadata(raw, kind);
            (!node.is_null()).then(|| Value::new(node))
        }
    }
}

/// `node` is an instruction's attachment, and so a metadata node.
fn list_operands(node: Value) -> Vec<Option<Value>> {
    // SAFETY: the node is live, there is room for its operands, and each is null or lives as long.
    unsafe {
        let count = LLVMGetMDNodeNumOperands(node.raw()) as usize;
        let mut operands: Vec<LLVMValueRef> = vec![std::ptr::null_mut(); count];
        LLVMGetMDNodeOperands(node.raw(), operands.as_mut_ptr());
        operands.into_iter().map(|raw| (!raw.is_null()).then(|| Value::new(raw))).collect()
    }
}
