//! LLVM's analysis managers, which know the target and tell `-print-after` and its like of each pass.

use std::ffi::{c_char, c_void};

use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef as LLVMFunctionRef};

use crate::llvm::function::Changed;

/// The address of the shim's `Managers`.
type ManagersRef = *mut c_void;

/// Text that the shim only borrows. A pass's name must last as long as the program.
#[repr(C)]
#[derive(Clone, Copy)]
struct PassText {
    start: *const c_char,
    size: usize,
}

impl From<&str> for PassText {
    fn from(text: &str) -> Self {
        Self { start: text.as_ptr().cast(), size: text.len() }
    }
}

/// Which of LLVM's analyses still hold after a pass.
#[repr(u8)]
enum Preserved {
    All,
    Cfg,
    None,
}

// Where a function goes with a module, null stands for all of the module.
unsafe extern "C" {
    fn ssa_managers_new(module: LLVMModuleRef) -> ManagersRef;
    fn ssa_managers_free(managers: ManagersRef);
    fn ssa_pass_is_allowed(managers: ManagersRef, name: PassText, on: LLVMFunctionRef) -> bool;
    fn ssa_pass_wants_remarks(managers: ManagersRef, name: PassText) -> bool;
    fn ssa_pass_begin(managers: ManagersRef, name: PassText, on: LLVMFunctionRef);
    fn ssa_pass_end(managers: ManagersRef, name: PassText, on: LLVMFunctionRef, kept: Preserved);
    fn ssa_managers_run(managers: ManagersRef, passes: PassText, on: LLVMFunctionRef) -> bool;
}

/// The managers of one module. Each method that takes a function requires it to be one of that
/// module's with a body, or null for the whole module.
#[derive(Clone, Copy)]
pub(crate) struct Managers(pub(super) ManagersRef);

impl Managers {
    /// # Safety
    /// `raw` must be the address of the shim's `Managers`, and stay so while this is in use.
    pub unsafe fn from_raw(raw: *mut c_void) -> Self {
        Self(raw)
    }

    /// Whether `-opt-bisect-limit` and `-opt-disable` let the pass run.
    pub unsafe fn allow(self, pass: &'static str, on: LLVMFunctionRef) -> bool {
        // SAFETY: see the type.
        unsafe { ssa_pass_is_allowed(self.0, pass.into(), on) }
    }

    pub fn want_remarks(self, pass: &'static str) -> bool {
        // SAFETY: the managers are live.
        unsafe { ssa_pass_wants_remarks(self.0, pass.into()) }
    }

    pub unsafe fn begin(self, pass: &'static str, on: LLVMFunctionRef) {
        // SAFETY: see the type.
        unsafe { ssa_pass_begin(self.0, pass.into(), on) }
    }

    /// Also drops the analyses that the change has outdated.
    pub unsafe fn end(self, pass: &'static str, on: LLVMFunctionRef, changed: Changed) {
        let preserved = match changed {
            Changed::Nothing => Preserved::All,
            Changed::Instructions => Preserved::Cfg,
            Changed::Blocks => Preserved::None,
        };
        // SAFETY: see the type.
        unsafe { ssa_pass_end(self.0, pass.into(), on, preserved) }
    }

    /// Runs passes of LLVM's, written as for `opt -passes`.
    pub unsafe fn run(self, passes: &str, on: LLVMFunctionRef) {
        // SAFETY: see the type.
        let is_known = unsafe { ssa_managers_run(self.0, passes.into(), on) };
        assert!(is_known, "this LLVM does not know the passes {passes}");
    }
}

/// Managers for a module that is under no pass manager.
pub(crate) struct OwnManagers(pub(crate) Managers);

impl OwnManagers {
    /// # Safety
    /// The module must be valid, and outlive the managers.
    pub(crate) unsafe fn new(module: LLVMModuleRef) -> Self {
        // SAFETY: the caller's promise; they are freed only when this is dropped.
        unsafe { Self(Managers::from_raw(ssa_managers_new(module))) }
    }
}

impl Drop for OwnManagers {
    fn drop(&mut self) {
        // SAFETY: they came from `ssa_managers_new`, and this happens once.
        unsafe { ssa_managers_free(self.0.0) }
    }
}
