//! Finds the plugin that gives the installed clang our passes.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};

use object::{Object, ObjectSection, ReadCache};

use crate::plugin::{BUILD_ID, BUILD_ID_SECTION};

/// Relative to the command: where `cargo build` puts the plugin, and where an installation has it.
const SEARCH_DIRECTORIES: [&str; 2] = [".", "../lib"];

/// The plugin's path, or else what is wrong, as a clause of a sentence.
pub(super) fn find() -> Result<PathBuf, String> {
    let command = env::current_exe().unwrap_or_default();
    let candidates =
        SEARCH_DIRECTORIES.map(|name| command.with_file_name(name).join("libssa_llvm.so"));
    let mut first_fault = None;
    for plugin in candidates.into_iter().filter(|plugin| plugin.exists()) {
        let fault = match build_id(&plugin) {
            Some(id) if id == BUILD_ID => return Ok(plugin),
            Some(_) => "is from another build",
            None => "is damaged or from another build",
        };
        first_fault.get_or_insert(format!("the plugin {} {fault}", plugin.display()));
    }
    Err(first_fault.unwrap_or_else(|| "there is no plugin".to_owned()))
}

/// The table of sections is at the file's end. So a file that was cut short, which would crash
/// clang, has no id.
fn build_id(plugin: &Path) -> Option<Vec<u8>> {
    let file = ReadCache::new(File::open(plugin).ok()?);
    let library = object::File::parse(&file).ok()?;
    Some(library.section_by_name(BUILD_ID_SECTION)?.data().ok()?.to_vec())
}
