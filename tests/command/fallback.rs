//! What `cc` does where its built-in clang cannot serve: it takes the plugin, or else plain clang.

use std::fs;

use predicates::prelude::*;
use predicates::str::contains;
use tempfile::TempDir;

use crate::COLLATZ_OUTPUT;
use crate::directory::Directory;
use crate::support::build_plugin;

const WARNING: &str = "ssa-cc: warning: plain clang compiles this";
/// The built-in clang has no code generator for it.
const OTHER_TARGET: &str = "--target=riscv64-linux-gnu";

/// A directory with the command alone, as `cargo install` leaves it, and a shell that prefers it.
fn bare_installation() -> (TempDir, Directory) {
    let bin = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::hard_link(env!("CARGO_BIN_EXE_ssa-llvm"), bin.path().join("ssa-llvm")).unwrap();
    let directory = Directory::new().preferring(bin.path());
    directory
        .write("f.c", "int f(int n) { return n + 1; }\n#ifdef __SSA_LLVM__\nint ours;\n#endif");
    (bin, directory)
}

#[test]
fn the_command_alone_loses_nothing() {
    let (_bin, directory) = bare_installation();
    for flags in
        ["f.c", "-O2 -save-temps", "-O2 -mllvm -enable-misched=0", "--target=aarch64-linux-gnu"]
    {
        let script = format!("ssa-llvm cc {flags} collatz.c; llvm-readelf -p .comment a.out");
        directory.shell(&script).success().stdout(contains("ssa-llvm version")).stderr("");
    }
}

#[test]
fn without_a_plugin_plain_clang_compiles_and_one_line_says_so() {
    let (_bin, directory) = bare_installation();
    for (variable, flags, cause) in [
        ("", OTHER_TARGET, "lacks this target"),
        ("", &format!("{OTHER_TARGET} -O2 -save-temps"), "lacks this target"),
        ("SSA_LLVM_EXTERNAL_CLANG=1", "-O2", "SSA_LLVM_EXTERNAL_CLANG"),
    ] {
        let compiled = directory.shell(&format!("{variable} ssa-llvm cc -Werror {flags} -c f.c"));
        (compiled.success().stderr(contains(WARNING).and(contains("\n").count(1))))
            .stderr(contains(cause).and(contains("no plugin")).and(contains("install.sh")));
        if !flags.contains("-save-temps") {
            directory.run(&format!("clang {flags} -c f.c -o clang.o; cmp f.o clang.o"));
        }
    }
}

#[test]
fn what_generates_no_code_gets_no_warning() {
    let (_bin, directory) = bare_installation();
    let script = "clang -c collatz.c; export SSA_LLVM_EXTERNAL_CLANG=1
        for flags in collatz.o --version '-E f.c' '-fsyntax-only f.c'; do ssa-llvm cc $flags; done";
    directory.shell(script).success().stderr("");
    directory.shell("./a.out").success().stdout(COLLATZ_OUTPUT);
}

#[test]
fn a_plugin_is_used_only_if_it_is_whole_and_from_the_same_build() {
    let (bin, directory) = bare_installation();
    let compile_with = |plugin: &[u8]| {
        fs::write(bin.path().join("libssa_llvm.so"), plugin).unwrap();
        directory.shell(&format!("ssa-llvm cc {OTHER_TARGET} -S f.c -o -")).success()
    };
    let whole = fs::read(build_plugin()).unwrap();
    compile_with(&whole).stdout(contains("ssa-llvm version")).stderr("");

    let mut other = whole.clone();
    for at in memchr::memmem::find_iter(&whole, env!("SSA_LLVM_SOURCE_HASH")) {
        other[at] = b'x';
    }
    let half = &whole[..whole.len() / 2];
    let padded = [half, &vec![0; whole.len() - half.len()]].concat();
    for unfit in [&other[..], &whole[..whole.len() - 1], half, &padded, b""] {
        (compile_with(unfit).stdout(contains("ssa-llvm version").not()))
            .stderr(contains(WARNING).and(contains("libssa_llvm.so is")));
    }
}

#[test]
fn a_flag_asks_for_plain_clang_silently() {
    let (_bin, directory) = bare_installation();
    directory.write("flags", "-O2 -fno-ssa-opt");
    for flags in ["-O2 -fno-ssa-opt", "@flags", "-fssa-opt @flags"] {
        let script =
            format!("ssa-llvm cc {flags} -c f.c; clang -O2 -c f.c -o plain; cmp f.o plain");
        directory.shell(&script).success().stderr("");
    }
    let again = directory.shell("ssa-llvm cc @flags -fssa-opt -S f.c -o -").success();
    again.stdout(contains("ssa-llvm version"));
}
