//! Our passes inside LLVM's pass manager: the plugin for `opt` and `clang`, which `cc` loads too.
//! `llvm/shim/plugin/` has the C++ side.

mod build_id;
mod cc;
mod cc_options;
mod code_generator;
mod host_version;
mod pass;
mod register;

#[cfg(feature = "cli")]
pub(crate) use build_id::{BUILD_ID, BUILD_ID_SECTION};
#[cfg(feature = "cli")]
pub(crate) use cc_options::{CC_VARIABLE, PASS_LIST_FLAG, encode_plugin_flags};
