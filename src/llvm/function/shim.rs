//! What `shim/function/` offers. The C++ declarations are generated from these.

use llvm_sys::prelude::{
    LLVMBasicBlockRef, LLVMDbgRecordRef, LLVMTypeRef, LLVMValueRef,
    LLVMValueRef as LLVMFunctionRef, LLVMValueRef as LLVMInstructionRef,
};

#[repr(u8)]
#[expect(dead_code, reason = "only the shim makes these")]
pub enum AddressUse {
    Escapes,
    Marker,
    Assumption,
}

#[repr(u8)]
#[expect(dead_code, reason = "only the shim makes these")]
pub enum Poison {
    Never,
    FromOperands,
    Possible,
}

/// Some bytes of a slot. With no size, all of them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Part {
    pub offset: u32,
    pub size: u32,
}

unsafe extern "C" {
    // read.cpp
    pub fn ssa_most_blocks(function: LLVMFunctionRef) -> usize;

    // instruction.cpp
    pub fn ssa_can_merge(survivor: LLVMInstructionRef, duplicate: LLVMInstructionRef) -> bool;
    pub fn ssa_address_use(user: LLVMInstructionRef) -> AddressUse;
    pub fn ssa_poison(value: LLVMValueRef) -> Poison;
    pub fn ssa_shows_not_poison(load: LLVMInstructionRef, value: LLVMValueRef) -> bool;
    pub fn ssa_integer(ty: LLVMTypeRef, low: u64, high: u64) -> LLVMValueRef;

    // metadata.cpp
    pub fn ssa_merge(survivor: LLVMInstructionRef, duplicate: LLVMInstructionRef);
    pub fn ssa_weaken(instruction: LLVMInstructionRef);

    // edit.cpp
    pub fn ssa_place(
        instruction: LLVMInstructionRef,
        block: LLVMBasicBlockRef,
        after: LLVMInstructionRef,
    );
    pub fn ssa_take_out(instruction: LLVMInstructionRef);
    pub fn ssa_unscope(instruction: LLVMInstructionRef);
    pub fn ssa_speculate(instruction: LLVMInstructionRef);
    pub fn ssa_place_last(terminator: LLVMInstructionRef, block: LLVMBasicBlockRef);
    pub fn ssa_set_phi_inputs(
        phi: LLVMInstructionRef,
        values: *const LLVMValueRef,
        blocks: *const LLVMBasicBlockRef,
        count: usize,
    );
    pub fn ssa_add_block(
        from: LLVMBasicBlockRef,
        to: LLVMBasicBlockRef,
        closes_loop: bool,
    ) -> LLVMInstructionRef;
    pub fn ssa_append_block(block: LLVMBasicBlockRef, to: LLVMBasicBlockRef, is_speculated: bool);
    pub fn ssa_copy_loop_hints(terminator: LLVMInstructionRef, from: LLVMInstructionRef);
    pub fn ssa_scale_weights(branch: LLVMInstructionRef, stays: usize, is_first: bool);
    pub fn ssa_set_operand(user: LLVMInstructionRef, position: usize, value: LLVMValueRef);
    pub fn ssa_replace(old: LLVMInstructionRef, replacement: LLVMValueRef) -> bool;
    pub fn ssa_erase(
        function: LLVMFunctionRef,
        instructions: *const LLVMInstructionRef,
        instruction_count: usize,
        blocks: *const LLVMBasicBlockRef,
        block_count: usize,
    );

    // debug.cpp
    pub fn ssa_residents(
        slot: LLVMInstructionRef,
        out: *mut LLVMDbgRecordRef,
        capacity: usize,
    ) -> usize;
    pub fn ssa_describe_store(
        store: LLVMInstructionRef,
        resident: LLVMDbgRecordRef,
        part: Part,
        value: LLVMValueRef,
    );
    pub fn ssa_describe_join(
        block: LLVMBasicBlockRef,
        resident: LLVMDbgRecordRef,
        part: Part,
        value: LLVMValueRef,
    );
    pub fn ssa_describe_piece(piece: LLVMInstructionRef, resident: LLVMDbgRecordRef, part: Part);

    // debug_copies.cpp
    pub fn ssa_describe_like_phi(
        phi: LLVMInstructionRef,
        block: LLVMBasicBlockRef,
        value: LLVMValueRef,
    );
    pub fn ssa_undescribe(value: LLVMInstructionRef, except_in_its_block: bool);

    // debug_paths.cpp
    pub fn ssa_skip_block(block: LLVMBasicBlockRef, to: LLVMBasicBlockRef);
    pub fn ssa_describe_stored_phi(
        phi: LLVMInstructionRef,
        slot: LLVMInstructionRef,
        block: LLVMBasicBlockRef,
    );
}
