//! Keeping a place to stop for each statement, at the level for debugging.
//!
//! Once its variables are promoted, `x = y` is no instruction at all, and `break` is often a jump to
//! the next address. A debugger could not stop on their lines. So each gets a `nop` first, which also
//! keeps the code generator from dropping a store that the next one overwrites.

use std::ffi::CStr;
use std::ptr;

use llvm_sys::LLVMInlineAsmDialect::LLVMInlineAsmDialectATT as DEFAULT_DIALECT;
use llvm_sys::LLVMOpcode::{LLVMBr, LLVMCall, LLVMStore};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;

use crate::llvm::list::list;

/// How the triples begin of the processors whose assemblers know `nop`.
const PROCESSORS: [&str; 10] =
    ["x86_64", "i386", "i586", "i686", "aarch64", "arm", "thumb", "riscv", "powerpc", "loongarch"];

/// Puts a `nop` before each assignment and each jump. It does not look at lines, since `-g` must not
/// change the code.
///
/// # Safety
/// The function must be valid, and ours to change.
pub(super) unsafe fn mark_statements(function: LLVMValueRef) {
    // SAFETY: the caller's promise. Each `nop` goes before an instruction that is no φ and no pad.
    unsafe {
        let module = LLVMGetGlobalParent(function);
        let triple = CStr::from_ptr(LLVMGetTarget(module)).to_string_lossy();
        if !PROCESSORS.iter().any(|processor| triple.starts_with(processor)) {
            return;
        }
        let context = LLVMGetModuleContext(module);
        let ty = LLVMFunctionType(LLVMVoidTypeInContext(context), ptr::null_mut(), 0, 0);
        let nop =
            LLVMGetInlineAsm(ty, c"nop".as_ptr(), 3, c"".as_ptr(), 0, 1, 0, DEFAULT_DIALECT, 0);
        let builder = LLVMCreateBuilderInContext(context);
        for block in list(LLVMGetFirstBasicBlock(function), LLVMGetNextBasicBlock) {
            let instructions = list(LLVMGetFirstInstruction(block), LLVMGetNextInstruction);
            for instruction in instructions.filter(|&instruction| may_leave_no_code(instruction)) {
                // The builder takes the instruction's line.
                LLVMPositionBuilderBefore(builder, instruction);
                LLVMBuildCall2(builder, ty, nop, ptr::null_mut(), 0, c"".as_ptr());
            }
        }
        LLVMDisposeBuilder(builder);
    }
}

/// # Safety
/// The instruction must be live.
unsafe fn may_leave_no_code(instruction: LLVMValueRef) -> bool {
    // SAFETY: the caller's promise. A store has an operand, and only a branch is asked about as one.
    unsafe {
        match LLVMGetInstructionOpcode(instruction) {
            // The store of an argument belongs to no statement.
            LLVMStore => LLVMIsAArgument(LLVMGetOperand(instruction, 0)).is_null(),
            LLVMCall => !LLVMIsAMemIntrinsic(instruction).is_null(),
            LLVMBr => LLVMIsConditional(instruction) == 0,
            _ => false,
        }
    }
}
