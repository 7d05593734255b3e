//! The manual pages, which are made from the command's help.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};

/// Writes a page for `command` and one for each of its subcommands into `directory`.
pub(super) fn write_pages(command: clap::Command, directory: &Path) -> Result<ExitCode> {
    fs::create_dir_all(directory)
        .and_then(|()| clap_mangen::generate_to(command, directory))
        .with_context(|| format!("{}: cannot write the manual pages", directory.display()))?;
    Ok(ExitCode::SUCCESS)
}
