//! The module that a worker was judging when it found something or died, and how it judged that.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::options::Options;
use super::source::Source;

const OPTIONS_FILE: &str = "case.json";

/// Notes in the worker's directory that `check` with these options repeats what comes next.
pub(super) fn save(scratch: &Path, input: &Source, options: &Options) -> Result<()> {
    fs::write(module_path(scratch), input.bitcode())
        .and_then(|()| fs::write(scratch.join(OPTIONS_FILE), serde_json::to_vec(options)?))
        .with_context(|| format!("cannot write to {}", scratch.display()))
}

/// Notes that `check` cannot repeat what comes next.
pub(super) fn forget(scratch: &Path) -> Result<()> {
    Ok(fs::write(scratch.join(OPTIONS_FILE), "null")?)
}

pub(super) fn options(scratch: &Path) -> Option<Options> {
    serde_json::from_slice(&fs::read(scratch.join(OPTIONS_FILE)).ok()?).ok()?
}

pub(super) fn module_path(scratch: &Path) -> PathBuf {
    scratch.join("case.bc")
}
