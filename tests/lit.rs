//! Runs `llvm-tests/`. `LIT_FILTER=regex` picks some of its files.

mod support;

use std::path::Path;

use support::{build_plugin, llvm_tool, repository_file};

#[test]
fn llvm_tests_pass() {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lit");
    let output = llvm_tool("lit")
        .args(["--succinct", "--verbose", "--no-progress-bar"])
        .arg(concat!("-Dllvm=", env!("SSA_LLVM_BINDIR")))
        .arg(concat!("-Dcommand=", env!("CARGO_BIN_EXE_ssa-llvm")))
        .arg(format!("-Dplugin={}", build_plugin().display()))
        .arg(format!("-Dscratch={}", scratch.display()))
        .arg(repository_file("llvm-tests"))
        .output()
        .expect("lit comes with LLVM's tools");
    let [report, errors] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{report}{errors}");
}
