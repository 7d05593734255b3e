//! The plugin's entry point.

use std::env;
use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use super::build_id::BUILD_ID;
use super::cc_options::CC_VARIABLE;
use super::host_version::require_compatible_host;

/// Storage for LLVM's `PassPluginLibraryInfo`, which the shim fills in.
#[repr(C)]
struct PluginInfo {
    api_version: u32,
    names: [*const c_char; 2],
    callbacks: [*const c_void; 2],
}

unsafe extern "C" {
    fn ssa_plugin_describe(info: *mut PluginInfo, version: *const c_char, for_cc: bool);
}

/// The symbol that LLVM looks up in a plugin. It is defined here because a Rust library exports no C++ symbol.
///
/// cbindgen:ignore
#[unsafe(export_name = "llvmGetPassPluginInfo")]
extern "C" fn get_plugin_info() -> PluginInfo {
    require_compatible_host();
    let for_cc = env::var_os(CC_VARIABLE).is_some();
    let mut info = MaybeUninit::uninit();
    // SAFETY: the shim writes every field, and the version is a static C string.
    unsafe {
        ssa_plugin_describe(info.as_mut_ptr(), BUILD_ID.as_ptr().cast(), for_cc);
        info.assume_init()
    }
}
