//! What attributes and metadata promise about a function, a call or a load.

use std::ffi::c_char;

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;

use super::value::Value;
use crate::llvm::message::take_message;

unsafe extern "C" {
    /// `position` is that of a parameter, or negative for the result.
    fn ssa_inspect_attributes(holder: LLVMValueRef, position: i32) -> ValueAttributes;
    fn ssa_inspect_effects(holder: LLVMValueRef) -> Effects;
    fn ssa_inspect_types_may_alias(first: LLVMValueRef, second: LLVMValueRef) -> bool;
    fn ssa_inspect_annotations(holder: LLVMValueRef) -> *mut c_char;
}

/// About one parameter or result. The default promises nothing.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct ValueAttributes {
    pub(crate) no_undef: bool,
    pub(crate) non_null: bool,
    pub(crate) no_alias: bool,
    /// No copy of the pointer that permits writes outlives the call, except in the result.
    pub(crate) no_capture: bool,
    /// No copy that permits any access outlives the call, except in the result.
    pub(crate) no_provenance_capture: bool,
    /// The result is not based on the pointer.
    pub(crate) no_result_capture: bool,
    /// The call's behaviour does not depend on the pointer's address.
    pub(crate) no_address_capture: bool,
    pub(crate) no_read: bool,
    /// `sret` or `initializes`: what the memory holds before the call does not matter.
    pub(crate) is_output: bool,
    pub(crate) is_writable: bool,
    pub(crate) dead_on_unwind: bool,
    pub(crate) sign_extends: bool,
    pub(crate) zero_extends: bool,
    pub(crate) in_register: bool,
    pub(crate) no_write: bool,
    pub(crate) is_returned: bool,
    pub(crate) dead_on_return: bool,
    /// Whether values outside `range` may be allowed too, as when there are several ranges.
    pub(crate) has_other_ranges: bool,
    /// The classes that a float is not in, as `llvm.is.fpclass` numbers them.
    pub(crate) no_float_classes: u32,
    /// From the first up to the second, which may wrap. There is none if the two are equal.
    pub(crate) range: [u64; 2],
    pub(crate) alignment: u64,
    /// So many bytes can be read, unless the pointer is null.
    pub(crate) dereferenceable: u64,
    /// The size of the copy that a `byval` parameter gets.
    pub(crate) byval_bytes: u64,
    /// A bit for each of the first 64 bytes that `initializes` covers.
    pub(crate) initialized_bytes: u64,
}

/// What a call may do.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Effects {
    pub(crate) reads_arguments: bool,
    pub(crate) writes_arguments: bool,
    /// Memory that the module can reach, other than through the arguments.
    pub(crate) reads_other: bool,
    pub(crate) writes_other: bool,
    /// Memory that the module cannot reach.
    pub(crate) writes_inaccessible: bool,
    pub(crate) writes_errno: bool,
    pub(crate) may_free: bool,
    pub(crate) may_synchronize: bool,
    /// Whether it has neither `norecurse` nor `nocallback`.
    pub(crate) may_recurse: bool,
    pub(crate) must_progress: bool,
    pub(crate) may_return: bool,
    pub(crate) may_unwind: bool,
    /// Whether it may end the program, or run for ever.
    pub(crate) may_diverge: bool,
    /// Whether it has `allockind`, which lets a pass remove it.
    pub(crate) is_allocator: bool,
}

#[derive(Clone)]
pub(crate) struct Contract {
    pub(crate) parameters: Vec<ValueAttributes>,
    pub(crate) result: ValueAttributes,
    pub(crate) effects: Effects,
    pub(crate) calling_convention: u32,
    /// Whether it is a `tail` or a `musttail` call.
    pub(crate) is_tail: bool,
}

impl Effects {
    /// Whether it may write any memory other than `errno`.
    pub(crate) fn writes(self) -> bool {
        self.writes_arguments || self.writes_other || self.writes_inaccessible
    }

    /// What both allow.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            reads_arguments: self.reads_arguments && other.reads_arguments,
            writes_arguments: self.writes_arguments && other.writes_arguments,
            reads_other: self.reads_other && other.reads_other,
            writes_other: self.writes_other && other.writes_other,
            writes_inaccessible: self.writes_inaccessible && other.writes_inaccessible,
            writes_errno: self.writes_errno && other.writes_errno,
            may_free: self.may_free && other.may_free,
            may_synchronize: self.may_synchronize && other.may_synchronize,
            may_recurse: self.may_recurse && other.may_recurse,
            must_progress: self.must_progress || other.must_progress,
            may_return: self.may_return && other.may_return,
            may_unwind: self.may_unwind && other.may_unwind,
            may_diverge: self.may_diverge && other.may_diverge,
            is_allocator: self.is_allocator || other.is_allocator,
        }
    }
}

impl Value<'_> {
    /// Of a function, or of a call without regard to its callee.
    pub(crate) fn contract(self) -> Option<Contract> {
        let raw = self.raw();
        // SAFETY: the value is live, and is asked only for what its class has.
        unsafe {
            let is_call = !LLVMIsACallInst(raw).is_null();
            let (count, calling_convention) = if !LLVMIsAFunction(raw).is_null() {
                (LLVMCountParams(raw), LLVMGetFunctionCallConv(raw))
            } else if is_call || !LLVMIsAInvokeInst(raw).is_null() {
                (LLVMGetNumArgOperands(raw), LLVMGetInstructionCallConv(raw))
            } else {
                return None;
            };
            let parameter = |position: u32| ssa_inspect_attributes(raw, position.cast_signed());
            Some(Contract {
                parameters: (0..count).map(parameter).collect(),
                result: self.attributes(),
                effects: ssa_inspect_effects(raw),
                calling_convention,
                is_tail: is_call && LLVMIsTailCall(raw) != 0,
            })
        }
    }

    /// About the result of a function, a call or a load.
    pub(crate) fn attributes(self) -> ValueAttributes {
        // SAFETY: the value is live, and the shim takes one of any class.
        unsafe { ssa_inspect_attributes(self.raw(), -1) }
    }

    /// One line for each attribute, metadata kind and operand bundle of a function or an
    /// instruction, such as `parameter dereferenceable(8)` or `metadata invariant.load`.
    pub(crate) fn annotations(self) -> String {
        // SAFETY: the value is live, the shim takes one of any class, and the text is ours to free.
        unsafe { take_message(ssa_inspect_annotations(self.raw())) }
    }

    /// Whether accesses with these two [type tags](super::TypeTag) may overlap.
    pub(crate) fn may_alias(self, other: Self) -> bool {
        // SAFETY: both are live, and the shim checks that they are metadata.
        unsafe { ssa_inspect_types_may_alias(self.raw(), other.raw()) }
    }
}
