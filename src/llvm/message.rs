//! Strings that LLVM's C API allocates.

use std::ffi::{CStr, c_char};

use llvm_sys::core::LLVMDisposeMessage;

/// Copies and frees a string that LLVM allocated.
///
/// # Safety
/// `message` must come from LLVM's C API, and is dangling afterwards.
pub(super) unsafe fn take_message(message: *mut c_char) -> String {
    // SAFETY: the caller vouches for the string, and it is copied before it is freed.
    unsafe {
        let text = CStr::from_ptr(message).to_string_lossy().into_owned();
        LLVMDisposeMessage(message);
        text
    }
}
