//! The strings that identify this build of ssa-llvm.

use std::ffi::c_char;

const BUILD_ID_TEXT: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " for LLVM ",
    env!("SSA_LLVM_LLVM_VERSION"),
    ", build ",
    env!("SSA_LLVM_SOURCE_HASH"),
    "\0"
);

/// The section of the plugin's file that holds [`BUILD_ID`] and nothing else.
#[cfg(feature = "cli")]
pub(crate) const BUILD_ID_SECTION: &str = ".ssa_llvm_build";

/// `cc` compares this to check that a plugin comes from the same sources as the command. It is also the
/// version that the plugin gives LLVM, and so a C string.
///
/// cbindgen:ignore
#[unsafe(link_section = ".ssa_llvm_build")]
pub(crate) static BUILD_ID: [u8; BUILD_ID_TEXT.len()] =
    *BUILD_ID_TEXT.as_bytes().first_chunk().unwrap();

/// The string for an object's `.comment` section.
#[unsafe(no_mangle)]
extern "C" fn ssa_plugin_get_ident() -> *const c_char {
    concat!("ssa-llvm version ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
