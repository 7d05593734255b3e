//! Assembly and object files.

use predicates::prelude::*;
use predicates::str::contains;

use crate::COLLATZ_OUTPUT;
use crate::directory::Directory;

#[test]
fn objects_and_assembly_link_and_run() {
    let directory = Directory::new();
    directory.run("clang -S -emit-llvm collatz.c");
    for output in ["out.o", "out.s"] {
        let script = format!("ssa-llvm collatz.ll -o {output}; clang -pie {output}; ./a.out");
        assert_eq!(directory.run(&script), COLLATZ_OUTPUT);
    }
}

#[test]
fn the_code_is_optimised_and_position_independent() {
    let directory = Directory::new();
    directory.write("f.c", "int g; int f(int n) { while (n > 9) n /= 7; return n + g; }");
    let outcome = directory
        .shell("clang --target=x86_64-linux -fPIC -S -emit-llvm f.c -o - | ssa-llvm --emit asm")
        .success();
    outcome
        .stdout(contains("g@GOTPCREL"))
        .stdout(contains("idiv").not())
        .stdout(contains("(%rbp)").not());
}

#[test]
fn the_modules_triple_picks_the_target() {
    let directory = Directory::new();
    directory.run("clang --target=aarch64-linux-gnu -S -emit-llvm collatz.c");
    for option in ["", "--target aarch64-linux-gnu", "--target aarch64"] {
        let script = format!(
            "ssa-llvm collatz.ll {option} -o out.o
            clang --target=aarch64-linux-gnu -static out.o; qemu-aarch64 a.out"
        );
        assert_eq!(directory.run(&script), COLLATZ_OUTPUT);
    }
}

#[test]
fn a_module_without_a_triple_takes_the_target() {
    let directory = Directory::new();
    let with = |options: &str| directory.ssa_llvm(&format!("in.ll --target {options}")).success();
    with("aarch64-linux-gnu --emit asm").stdout(contains("w0"));
    with("x86_64-linux-gnu --emit asm").stdout(contains("%eax"));
    with("aarch64-linux-gnu").stdout(contains("target triple = \"aarch64-unknown-linux-gnu\""));
}

#[test]
fn ir_for_another_abi_is_refused() {
    let directory = Directory::new();
    directory.run("clang --target=x86_64-linux-gnu -S -emit-llvm -xc /dev/null -o x86.ll");
    for target in ["aarch64-linux-gnu", "x86_64-pc-windows-msvc", "x86_64-linux-gnux32"] {
        let outcome = directory.ssa_llvm(&format!("x86.ll --target {target} -o out.o")).code(1);
        outcome.stderr(contains("x86.ll: the IR was made for x86_64-unknown-linux-gnu"));
    }
    directory.write("narrow.ll", "target datalayout = \"e-p:32:32\"");
    let outcome = directory.ssa_llvm("narrow.ll --target aarch64-linux-gnu -o out.o").code(1);
    outcome.stderr(contains("narrow.ll: the IR was made for the data layout"));
    assert!(!directory.path("out.o").exists());
}

#[test]
fn a_failure_of_the_code_generator_leaves_the_old_file() {
    let directory = Directory::new();
    directory
        .write("bad.ll", "define void @f() {\n call void asm \"nonsense\", \"\"()\n ret void\n}");
    directory.write("out.o", "precious");
    let outcome = directory.ssa_llvm("bad.ll -o out.o").code(1);
    outcome.stderr(contains("bad.ll: cannot generate code")).stderr(contains("nonsense"));
    assert_eq!(directory.text("out.o"), "precious");
}

#[test]
fn a_target_that_is_not_linked_in_goes_to_llc() {
    let directory = Directory::new();
    let outcome = directory.ssa_llvm("in.ll --target riscv64-linux-gnu --emit asm").success();
    outcome.stdout(contains("a0"));
}

#[test]
fn static_constructors_run() {
    let directory = Directory::new();
    let source = "int status = 1; __attribute__((constructor)) void init(void) { status = 0; }
        int main(void) { return status; }";
    directory.write("f.c", source);
    directory.run("clang -S -emit-llvm f.c; ssa-llvm f.ll -o f.s; clang f.s; ./a.out");
    assert!(directory.text("f.s").contains(".init_array"));
}
