//! What the shim says of symbols, uses and calls, and the changes that it makes for the module passes.
//!
//! Every pointer must be live, and of the kind that its type names.

use std::ffi::{c_char, c_void};

use llvm_sys::prelude::{
    LLVMModuleRef, LLVMUseRef, LLVMValueRef, LLVMValueRef as LLVMFunctionRef,
    LLVMValueRef as LLVMInstructionRef,
};

use crate::llvm::sink::SinkRef;

/// A function or a global variable.
#[repr(C)]
pub(crate) struct SymbolFacts {
    pub is_defined_function: bool,
    /// Defined here, writable, and in ordinary memory.
    pub is_plain_variable: bool,
    pub is_local: bool,
    pub has_section: bool,
    pub goes_if_unused: bool,
    pub has_one_use: bool,
    pub is_exact: bool,
    pub is_available_externally: bool,
    pub is_variadic: bool,
    pub is_coroutine: bool,
    /// It takes its arguments in a part of its caller's frame.
    pub has_inalloca: bool,
    pub is_always_inline: bool,
    pub has_inline_hint: bool,
    pub prefers_size: bool,
    pub must_progress: bool,
    pub is_optnone: bool,
    pub is_naked: bool,
    pub is_sanitized: bool,
}

#[repr(u8)]
#[allow(dead_code, reason = "the shim makes the values")]
pub(super) enum UseKind {
    Call,
    ForcedCall,
    Read,
    Lent,
    WriteOfInitialValue,
    WriteOfAddress,
    WriteOfData,
    Offset,
    Choice,
    Other,
}

#[repr(C)]
pub(super) struct UseFacts {
    pub kind: UseKind,
    pub user: LLVMValueRef,
    /// Null if the user is a constant.
    pub function: LLVMFunctionRef,
}

#[repr(C)]
pub(super) struct CallFacts {
    pub instruction: LLVMInstructionRef,
    /// Null unless the call is direct and the callee has a body.
    pub callee: LLVMFunctionRef,
    pub arguments: u32,
    /// One bit for each `byval` argument.
    pub copied: u64,
    pub has_inalloca: bool,
    pub is_intrinsic: bool,
    pub is_annotation: bool,
    pub tests_constant: bool,
    pub is_cold: bool,
    pub is_forced: bool,
    pub is_diagnosed: bool,
    pub lacks_immediate: bool,
    pub uses_tiles: bool,
    pub passes_object_size: bool,
    pub finds_frame: bool,
    pub returns_twice: bool,
    pub has_bundles: bool,
    pub can_be_marked_tail: bool,
}

#[repr(u8)]
#[allow(dead_code, reason = "the shim makes the values")]
pub(super) enum ValueKind {
    Plain,
    Call,
    CopiedParameter,
    Slot,
    Null,
    ReadOnly,
    Weighted,
    Unwinds,
}

#[repr(C)]
pub(super) struct ValueFacts {
    pub kind: ValueKind,
    /// A slot's bytes, or how many weights there are.
    pub number: u64,
}

/// A [`Summary`](ssa_passes::module::Summary).
#[repr(C)]
pub(super) struct Effects {
    pub reads_arguments: u64,
    pub writes_arguments: u64,
    pub keeps_arguments: u64,
    pub compares_arguments: u64,
    pub reads_others: bool,
    pub writes_others: bool,
    pub may_throw: bool,
    pub may_not_return: bool,
}

/// What the attributes of a call, its caller and its callee say about inlining.
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes the values")]
pub(super) enum Verdict {
    Forbidden,
    Open,
    Demanded,
}

unsafe extern "C" {
    pub(crate) fn ssa_symbol(symbol: LLVMValueRef) -> SymbolFacts;
    pub(super) fn ssa_use(one_use: LLVMUseRef) -> UseFacts;
    /// All of the module's assembly code, inline or not.
    pub(super) fn ssa_assembly_code(module: LLVMModuleRef, text: SinkRef);

    pub(super) fn ssa_value(value: LLVMValueRef) -> ValueFacts;
    pub(super) fn ssa_call(call: LLVMInstructionRef) -> CallFacts;
    pub(super) fn ssa_weights(terminator: LLVMInstructionRef, weights: *mut u32);
    pub(super) fn ssa_call_effects(call: LLVMInstructionRef) -> Effects;
    /// Whether a constant means the same in the callee as it does as this argument.
    pub(super) fn ssa_can_substitute(call: LLVMInstructionRef, number: u32) -> bool;

    pub(super) fn ssa_inline_verdict(managers: *mut c_void, call: LLVMInstructionRef) -> Verdict;
    pub(super) fn ssa_can_share_frame(callee: LLVMFunctionRef) -> bool;
    pub(super) fn ssa_largest_inlined_frame(call: LLVMInstructionRef) -> u64;
    /// `new_calls` is a `Vec<CallFacts>`.
    pub(super) fn ssa_inline(
        managers: *mut c_void,
        call: LLVMInstructionRef,
        new_calls: *mut c_void,
        with_remark: bool,
    ) -> bool;
    pub(super) fn ssa_remark_not_inlined(call: LLVMInstructionRef, why: *const c_char, size: usize);

    pub(super) fn ssa_declare_effects(function: LLVMFunctionRef, effects: Effects) -> bool;
    pub(super) fn ssa_make_constant(variable: LLVMValueRef) -> bool;
    pub(super) fn ssa_fix_parameter(of: LLVMFunctionRef, number: u32, to: LLVMValueRef) -> bool;
    pub(super) fn ssa_mark_tail_call(call: LLVMInstructionRef) -> bool;
    pub(super) fn ssa_separate_entry(function: LLVMFunctionRef);
    pub(crate) fn ssa_calls_setjmp(function: LLVMFunctionRef) -> bool;
    /// Gives `__builtin_setjmp` the attribute by which the code generator knows not to share spills.
    pub(super) fn ssa_mark_setjmp(function: LLVMFunctionRef);
    /// Turns each `invoke` of a function that does not throw into a call.
    pub(super) fn ssa_drop_needless_handlers(function: LLVMFunctionRef) -> bool;
    /// The function's loops must be in simplified form.
    pub(super) fn ssa_prepare_for_vectorizers(managers: *mut c_void, function: LLVMFunctionRef);
    /// Sets or clears the attribute that says that a global variable's address does not escape.
    pub(super) fn ssa_set_unescaped(variable: LLVMValueRef, is_unescaped: bool);
    pub(super) fn ssa_forget_analyses(managers: *mut c_void, function: LLVMFunctionRef);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_push_call(calls: *mut c_void, call: CallFacts) {
    // SAFETY: the shim passes on the vector that `ssa_inline` was given.
    unsafe { (*calls.cast::<Vec<CallFacts>>()).push(call) }
}
