//! Telling C and C++ sources from IR.

use std::ffi::OsStr;
use std::path::Path;

/// Whether clang compiles a file of this name as C or C++.
pub(crate) fn is_c_source(path: &Path) -> bool {
    let extension = path.extension().and_then(OsStr::to_str);
    matches!(extension, Some("c" | "i" | "cc" | "cpp" | "cxx" | "C"))
}
