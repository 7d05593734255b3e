//! Our passes on what Csmith never writes: exceptions, coroutines, funclets, odd jumps, Rust.

use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::Command;

use crate::directory::{Directory, assert_verdict, summary};
use crate::support::{llvm_tool, repository_file, stdout_of};

/// Coroutines are not yet split in the first two, and the second has lifetime markers.
const STAGES: [(&str, &str); 3] = [
    ("plain.ll", "-O0 -Xclang -disable-llvm-passes"),
    ("marked.ll", "-O2 -g -Xclang -disable-llvm-passes"),
    ("optimised.ll", "-O2 -g"),
];
/// In the first, LLVM's optimiser acts on any flag that our passes should have dropped.
const TRIALS: [&str; 3] = [
    "--passes=ssa-opt --ldflag=-O2",
    "--passes=ssa-gvn<minimal>,from-ssa",
    "--passes=to-ssa<maximal>,from-ssa,to-ssa<semi-pruned>,lvn,svn,split-edges,dbgvn",
];

fn program(name: &str) -> PathBuf {
    repository_file("tests/fixtures/check/programs").join(name)
}

/// The program's IR at each stage.
fn compiled(name: &str, flags: &[&str]) -> Directory {
    let directory = Directory::with(&[]);
    for (file, stage) in STAGES {
        let mut clang = llvm_tool("clang");
        clang.args(["-S", "-emit-llvm"]).args(stage.split(' ')).args(flags).arg(program(name));
        stdout_of(clang.arg("-o").arg(directory.path(file)));
    }
    directory
}

#[track_caller]
fn assert_runs_agree(directory: &Directory, options: &str) {
    let summary =
        summary(&mut directory.command(&format!("check . --run --format=json {options}")));
    for file in summary["files"].as_array().unwrap() {
        assert_verdict(file, "agrees");
        assert_eq!(file["runs"], 2);
    }
}

#[track_caller]
fn assert_survives(name: &str, flags: &[&str]) {
    let directory = compiled(name, flags);
    TRIALS.iter().for_each(|trial| assert_runs_agree(&directory, trial));
}

#[test]
fn exceptions() {
    assert_survives("exceptions.cpp", &[]);
}

#[test]
fn coroutines() {
    assert_survives("coroutines.cpp", &["-std=c++20"]);
}

#[test]
fn computed_goto_asm_goto_and_setjmp() {
    assert_survives("jumps.c", &[]);
    let directory =
        Directory::with(&[("jumps.c", include_str!("../fixtures/check/programs/jumps.c"))]);
    assert_runs_agree(&directory, "--target=aarch64-linux-gnu --passes=ssa-gvn,from-ssa");
}

#[test]
fn values_that_only_look_equal() {
    assert_survives("lookalikes.c", &[]);
}

/// These cannot run here. Instead mem2reg must get back the values that `from-ssa` was given.
#[test]
fn windows_funclets() {
    let directory = compiled("exceptions.cpp", &["--target=x86_64-pc-windows-msvc"]);
    let run = |arguments: &str| directory.stdout(arguments, 0);
    for (file, _) in STAGES {
        run(&format!("{file} --passes=ssa-gvn,from-ssa -o program.o"));
        for form in ["maximal", "pruned"] {
            assert_verdict(&directory.report(&format!("{file} --form={form}")), "agrees");
            run(&format!("{file} --passes=to-ssa<{form}>,split-edges -o before.ll"));
            run("before.ll --passes=from-ssa -o after.ll");
            let mut opt = llvm_tool("opt");
            stdout_of(
                opt.args(["-passes=mem2reg", "after.ll", "-o", "back.bc"])
                    .current_dir(directory.path("")),
            );
            assert_verdict(&directory.report("before.ll --candidate=back.bc"), "agrees");
        }
    }
}

#[test]
fn rust() {
    let directory = Directory::with(&[]);
    // Linked dynamically, the standard library brings the allocator that rustc would add.
    let rustc = |arguments: &[&str]| {
        let mut rustc = Command::new("rustc");
        stdout_of(rustc.args(["--edition=2024", "-Cprefer-dynamic"]).args(arguments))
    };
    for level in ["0", "2"] {
        let emit = format!("--emit=llvm-ir={}", directory.path(&format!("{level}.ll")).display());
        let source = program("unwinding.rs");
        rustc(&[&format!("-Copt-level={level}"), "-g", &emit, source.to_str().unwrap()]);
    }
    let libraries = PathBuf::from(rustc(&["--print=target-libdir"]).trim_end());
    let mut names = libraries.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let std = names.find_map(|name| name.into_string().ok().filter(|name| name.ends_with(".so")));
    let std = std.expect("the toolchain has a shared standard library");
    symlink(libraries.join(&std), directory.path(&std)).unwrap();
    for trial in TRIALS {
        assert_runs_agree(&directory, &format!("{trial} --ldflag={std} --ldflag=-Wl,-rpath,."));
    }
}
