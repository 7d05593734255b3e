//! The interface of `shim/mem2reg/`. The C++ declarations are generated from these.

use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef, LLVMValueRef as LLVMInstructionRef};

/// The least and the greatest address of the entry block's allocas. Testing an operand against these
/// avoids a cache miss for most constants and callees.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct AddressRange {
    pub min: usize,
    pub max: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[expect(dead_code, reason = "only the shim constructs these")]
pub enum UserKind {
    /// The search reached the end of the block.
    None,
    Alloca,
    Load,
    Store,
    LifetimeMarker,
    /// A cast or a GEP whose result is the same address as its operand.
    Alias,
    Other,
}

/// An alloca, or an instruction that has one as an operand. Fields that do not apply are zero.
#[repr(C)]
pub struct SlotUser {
    pub instruction: LLVMInstructionRef,
    /// The instruction after it in its block.
    pub next: LLVMInstructionRef,
    /// The pointer operand of a load, a store or a lifetime marker.
    pub address: LLVMValueRef,
    pub stored_value: LLVMValueRef,
    /// The type that is allocated, loaded or stored.
    pub ty: LLVMTypeRef,
    pub kind: UserKind,
    pub is_volatile: bool,
    /// Whether the stored value is an alloca.
    pub stores_alloca: bool,
    /// Whether the stored value is a load of an alloca.
    pub stores_load: bool,
    /// Whether an alloca must stay in memory, whatever its users are.
    pub is_pinned: bool,
    pub has_debug_info: bool,
}

unsafe extern "C" {
    /// The first slot user from `start` to the end of its block. `start` may be null.
    pub fn ssa_find_slot_user(start: LLVMInstructionRef, allocas: AddressRange) -> SlotUser;
    /// A φ in no block, with capacity for `input_count` inputs.
    pub fn ssa_create_phi(ty: LLVMTypeRef, input_count: u32) -> LLVMInstructionRef;
}
