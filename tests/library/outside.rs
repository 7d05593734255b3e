//! A crate of its own that has inkwell, and this library without its default features.

use std::fs;
use std::path::Path;
use std::process::Command;

use assert_cmd::prelude::*;
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::{find_artifact, llvm_tool, repository_file};

fn manifest() -> String {
    format!(
        r#"[workspace]

[package]
name = "client"
edition = "2024"

[[bin]]
name = "client"
path = {example:?}

[dependencies]
inkwell = {{ version = "0.11", features = ["llvm22-1-prefer-dynamic"] }}
ssa-llvm = {{ path = {library:?}, default-features = false }}

[profile.dev]
debug = false
incremental = false
"#,
        example = repository_file("examples/jit.rs"),
        library = repository_file(""),
    )
}

/// One test for all of this, because the build is what takes time.
#[test]
fn a_client_gets_a_working_jit_and_nothing_of_the_command_or_the_plugin() {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("client");
    let prefix = directory.join("llvm");
    if !prefix.exists() {
        let mut script = Command::new(repository_file("tests/support/moved-llvm.sh"));
        script.arg(llvm_tool("llvm-config").get_program()).arg(&prefix).assert().success();
    }
    fs::write(directory.join("Cargo.toml"), manifest()).unwrap();
    fs::copy(repository_file("Cargo.lock"), directory.join("Cargo.lock")).unwrap();
    let cargo = |subcommand: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([subcommand, "--offline"]).current_dir(&directory);
        cargo.env("CARGO_TARGET_DIR", "target").env("LLVM_SYS_221_PREFIX", &prefix);
        cargo
    };

    cargo("run")
        .assert()
        .success()
        .stdout(contains(" = phi i64 ").count(2))
        .stdout(contains("alloca").not())
        .stdout(contains("10! = 3628800\n"));

    let mut tree = cargo("tree").assert().success().stdout(contains("ssa-passes"));
    for name in ["clap", "dagre", "indicatif", "maud", "mimalloc"] {
        tree = tree.stdout(contains(name).not());
    }
    let mut symbols = llvm_tool("llvm-nm");
    symbols.arg("--defined-only").arg(find_artifact(&mut cargo("build"), "libssa_llvm.rlib"));
    let symbols = symbols.assert().success().stdout(contains("ssa_module_parse"));
    symbols.stdout(contains("llvmGetPassPluginInfo").not());
}
