//! Finds LLVM 22, compiles the C++ shim against it, and links it.
//!
//! To move to the next LLVM:
//!
//! 1. Change the versions of `llvm-sys` and `inkwell`, and the `22` here and in `build/`, `scripts/`
//!    and `src/`.
//! 2. Build. The shim's declarations are generated from its Rust side (`build/shim.rs`), so what has
//!    drifted does not compile. The order of a branch's operands, which no header states, is checked
//!    before the first function is read. If the command does not link, clang has split a library:
//!    `build/clang.rs` lists them.
//! 3. Read LLVM's release notes for new instructions, attributes and metadata. An unknown instruction
//!    is `Op::Other` with LLVM's own account of its effects, and unknown metadata gets the safe answer.
//! 4. Run the tests and the campaign. See whether `hasMixedWrapPredicates` in the shim is still needed.

#[path = "build/clang.rs"]
mod clang;
#[path = "build/link.rs"]
mod link;
#[path = "build/llvm_config.rs"]
mod llvm_config;
#[path = "build/shim.rs"]
mod shim;
#[path = "build/sources.rs"]
mod sources;

use std::env;
use std::path::PathBuf;
use std::process::exit;

use link::Linking;
use llvm_config::{LlvmConfig, PREFIX_VARIABLE};

fn main() {
    println!("cargo::rerun-if-env-changed={PREFIX_VARIABLE}");
    let Some(llvm) = LlvmConfig::find() else {
        eprintln!(
            "ssa-llvm needs LLVM 22 and its headers, and found none. On Debian or Ubuntu:\n\n    \
             sudo apt-get install llvm-22-dev clang-22 g++\n\n\
             Elsewhere, set {PREFIX_VARIABLE} to the directory that holds bin/llvm-config."
        );
        exit(1);
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let command = is_enabled("cli").then(|| Linking::plan(&llvm));
    let clang = command.as_ref().and_then(Linking::clang);
    let parts =
        [("cli", command.is_some()), ("plugin", is_enabled("plugin")), ("clang", clang.is_some())];
    shim::compile(&llvm, &out, &parts);
    if let Some(command) = &command {
        command.tell_cargo(&llvm, &out);
    }
    println!("cargo::rustc-check-cfg=cfg(built_in_clang)");
    if let Some(clang) = clang {
        println!("cargo::rustc-cfg=built_in_clang");
        println!("cargo::rustc-env=SSA_LLVM_CLANG_STAMP={}", clang.stamp);
    }
    println!("cargo::rustc-env=SSA_LLVM_SOURCE_HASH={:016x}", sources::plugin_hash());
    println!("cargo::rustc-env=SSA_LLVM_BINDIR={}", llvm.ask("--bindir"));
    println!("cargo::rustc-env=SSA_LLVM_HOST={}", llvm.ask("--host-target"));
    println!("cargo::rustc-env=SSA_LLVM_LLVM_VERSION={}", llvm.ask("--version"));
}

fn is_enabled(feature: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase())).is_some()
}
