//! Rejects a host program that has another major version of LLVM.
//!
//! The loader gives the plugin a second LLVM in such a host, and the two disagree on the layout of
//! the objects that they would share.

use std::ffi::{c_uint, c_void};
use std::io::{self, Write};
use std::mem;

const PLUGIN_VERSION: &str = env!("SSA_LLVM_LLVM_VERSION");

/// Terminates the process with an error message unless the host's LLVM is compatible.
///
/// Returning an error is not possible: the size of `PassPluginLibraryInfo` depends on the version.
pub(super) fn require_compatible_host() {
    let Some([major, minor, patch]) = get_host_version() else { return };
    if PLUGIN_VERSION.starts_with(&format!("{major}.")) {
        return;
    }
    // The exit status reports the failure even if standard error is closed.
    let _ = writeln!(
        io::stderr(),
        "ssa-llvm: error: the plugin was built for LLVM {PLUGIN_VERSION}, but this program has \
         LLVM {major}.{minor}.{patch}"
    );
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it runs no destructor of either LLVM.
    unsafe { libc::_exit(libc::EXIT_FAILURE) }
}

/// The version of the first LLVM in the global symbol scope, where the host precedes the plugin's
/// dependencies. `None` in the command, which does not export its LLVM.
fn get_host_version() -> Option<[c_uint; 3]> {
    type GetVersion = unsafe extern "C" fn(*mut c_uint, *mut c_uint, *mut c_uint);
    let [mut major, mut minor, mut patch] = [0; 3];
    // SAFETY: the name is a C string. Every LLVM that defines the symbol gives it this signature, and
    // a null address becomes `None`.
    unsafe {
        let address = libc::dlsym(libc::RTLD_DEFAULT, c"LLVMGetVersion".as_ptr());
        let get_version = mem::transmute::<*mut c_void, Option<GetVersion>>(address)?;
        get_version(&raw mut major, &raw mut minor, &raw mut patch);
    }
    Some([major, minor, patch])
}
