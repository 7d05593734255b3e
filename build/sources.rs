//! Lists source files, and hashes them.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// What the plugin is made of. A packaged crate has no `passes`, and names their version instead.
const PLUGIN_SOURCES: [&str; 2] = ["src", "passes/src"];

/// A hash that changes whenever the plugin's code does.
pub fn plugin_hash() -> u64 {
    let directories = PLUGIN_SOURCES.into_iter().filter(|directory| Path::new(directory).exists());
    let watched = directories.inspect(|directory| println!("cargo::rerun-if-changed={directory}"));
    hash(watched.flat_map(files), ())
}

/// The files in `directory` and below it, in the order of their names.
pub fn files(directory: &str) -> impl Iterator<Item = PathBuf> {
    let entries = WalkDir::new(directory).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.expect("the sources are readable").into_path());
    paths.filter(|path| path.is_file())
}

/// A hash of the names and the contents of `files`, and of `settings`.
pub fn hash(files: impl Iterator<Item = PathBuf>, settings: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    settings.hash(&mut hasher);
    for file in files {
        (&file, fs::read(&file).expect("the sources are readable")).hash(&mut hasher);
    }
    hasher.finish()
}
