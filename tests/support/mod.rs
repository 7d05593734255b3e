//! What the tests and the benchmarks share: the command, the plugin, LLVM's tools, real programs.

#![allow(dead_code, unused_imports, reason = "each test and benchmark uses a part of this")]

pub mod kernels;
mod programs;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

pub use programs::Program;

/// The command under test, for tests to drive.
pub fn command() -> assert_cmd::Command {
    assert_cmd::Command::from_std(ssa_llvm())
}

/// The command as a plain process, for what `assert_cmd` cannot do: signals, pipes, measuring.
pub fn ssa_llvm() -> Command {
    build_plugin();
    Command::new(env!("CARGO_BIN_EXE_ssa-llvm"))
}

/// Has cargo put the current plugin beside the command, where `cc` looks for it, and returns its path.
pub fn build_plugin() -> &'static Path {
    static PLUGIN: LazyLock<PathBuf> = LazyLock::new(|| {
        let profile = if cfg!(debug_assertions) { "test" } else { "bench" };
        let mut cargo = Command::new(env!("CARGO"));
        // A test target enables the features of the dev-dependencies, so cargo reuses this build.
        cargo.args(["build", "--lib", "--test", "lit", "--profile", profile]);
        find_artifact(cargo.current_dir(repository_file("")), "libssa_llvm.so")
    });
    &PLUGIN
}

/// Runs a `cargo build`, and returns the path of the artifact that it reports under `file_name`.
pub fn find_artifact(cargo_build: &mut Command, file_name: &str) -> PathBuf {
    let output = stdout_of(cargo_build.arg("--message-format=json"));
    let messages = output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut paths = messages.flat_map(|mut message| {
        serde_json::from_value::<Vec<PathBuf>>(message["filenames"].take()).unwrap_or_default()
    });
    paths.find(|path| path.ends_with(file_name)).expect("cargo reports the artifact")
}

/// A tool of the LLVM that the crate is linked with, such as `opt` or `clang`.
pub fn llvm_tool(name: &str) -> Command {
    Command::new(Path::new(env!("SSA_LLVM_BINDIR")).join(name))
}

/// A file of the repository.
pub fn repository_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs a command that must succeed, and returns its standard output.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
    let diagnostics = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed ({})\n{diagnostics}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The inputs that each make one plain method quadratic. `shapes.py` says how.
pub const SHAPES: [&str; 11] = [
    "diamonds", "nest", "wide", "scoped", "dispatch", "straight", "ladder", "exits", "cases",
    "copies", "unused",
];

/// A module whose one big function has this shape, and whose `main` prints a checksum.
pub fn shape(name: &str, size: usize) -> String {
    let generator = repository_file("tests/support/shapes.py");
    stdout_of(Command::new("python3").arg(generator).arg(name).arg(size.to_string()))
}
