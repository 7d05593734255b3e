//! Small loops of our own, in C and C++, each of which needs a loop optimisation to run well.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::programs::files_in;
use super::repository_file;

/// The file of each kernel, those in C first.
pub fn sources() -> Vec<PathBuf> {
    let mut sources = files_in(&repository_file("tests/support/kernels"));
    sources.retain(|file| !file.ends_with("main.c") && !file.ends_with("kernel.h"));
    sources.sort_by_key(|file| !is_c(file));
    sources
}

pub fn is_c(source: &Path) -> bool {
    source.extension().is_some_and(|extension| extension == "c")
}

/// What clang needs to make a program of a kernel. That runs the kernel as often as its argument
/// says, and prints a hash of the results.
pub fn rest_of_program() -> Vec<OsString> {
    vec![repository_file("tests/support/kernels/main.c").into(), "-lstdc++".into(), "-lm".into()]
}
