//! Bad input ends in status 1 with the file's name and the cause, and harms nothing.

use predicates::prelude::*;
use predicates::str::contains;

use crate::CHOICE;
use crate::directory::Directory;

#[test]
fn unreadable_files() {
    let directory = Directory::new();
    directory
        .ssa_llvm("absent.ll")
        .code(1)
        .stderr(contains("absent.ll: cannot read: No such file"));
    directory
        .shell("mkdir sub; ssa-llvm sub")
        .code(1)
        .stderr(contains("sub: cannot read: Is a directory"));
}

#[test]
fn a_syntax_error_shows_its_place() {
    let directory = Directory::new();
    let outcome = directory.refusal("bad.ll", CHOICE.replace("store i32 2", "stor i32 2"));
    outcome
        .stderr(contains("bad.ll:7:3: expected instruction opcode\n  stor i32 2, ptr %x\n  ^\n"));
    directory.shell("ssa-llvm < bad.ll").code(1).stderr(contains("<stdin>:7:3: "));
}

#[test]
fn what_the_verifier_rejects_shows_its_place() {
    let directory = Directory::new();
    let invalid = CHOICE.replace("store i32 2", "store i32 %result");
    let cause = "invalid IR in function @choose: Instruction does not dominate all uses";
    directory.refusal("bad.ll", &invalid).stderr(contains(format!("bad.ll:7:3: {cause}")));

    // With this flag, LLVM's own readers would verify the module, and abort.
    let flag = "!llvm.module.flags = !{!0}\n!0 = !{i32 2, !\"Debug Info Version\", i32 3}\n";
    directory.refusal("debug.ll", invalid + flag).stderr(contains(cause));
    directory.run("llvm-as -disable-verify -disable-auto-upgrade-debug-info debug.ll");
    directory.refusal("debug.bc", directory.bytes("debug.bc")).stderr(contains(cause));
}

#[test]
fn broken_debug_info_that_cannot_be_dropped() {
    let stray = "!stray = !{!0}\n!0 = distinct !DICompileUnit(language: DW_LANG_C, file: !1)
        !1 = !DIFile(filename: \"a.c\", directory: \"\")";
    Directory::new()
        .refusal("stray.ll", stray)
        .stderr(contains("invalid IR: DICompileUnit not listed"));
}

#[test]
fn a_small_file_may_not_take_all_memory() {
    let huge = |index| format!("@g{index} = global <9999999 x i64> splat (i64 {index})\n");
    let greedy: String = (1..=40).map(huge).collect();
    Directory::new().refusal("greedy.ll", greedy).stderr(contains("more memory than the limit"));
}

#[test]
fn a_c_file_gets_a_command_that_works() {
    let directory = Directory::new();
    let refusal = directory.refusal("collatz.c", directory.bytes("collatz.c"));
    let refusal = refusal.stderr(contains("ssa-llvm cc collatz.c"));
    let message = String::from_utf8_lossy(&refusal.get_output().stderr);
    directory.shell(message.lines().nth(1).unwrap()).success().stdout(contains(" = phi "));
    directory.shell("ssa-llvm < collatz.c").code(1).stderr(contains("C or C++ source"));
}

#[test]
fn other_binary_files() {
    let directory = Directory::new();
    directory.run("clang -c collatz.c");
    directory
        .refusal("collatz.o", directory.bytes("collatz.o"))
        .stderr(contains("not LLVM bitcode"));
    directory.refusal("zeros.ll", [0; 512]).stderr(contains("not LLVM bitcode"));
    directory.refusal("half.ll", b"\xFF\xFE;\0x").stderr(contains("UTF-16"));
}

#[test]
fn colour_codes_are_named_and_cannot_steer_the_terminal() {
    let outcome = Directory::new().refusal("colour.ll", format!("\x1B[31m{CHOICE}"));
    outcome.stderr(contains("colour codes")).stderr(contains("\x1B").not());
}

#[test]
fn truncated_bitcode() {
    let directory = Directory::new();
    directory.run("clang -c -emit-llvm collatz.c");
    let whole = directory.bytes("collatz.bc");
    for size in [4, 5, 40, whole.len() / 8 * 4, whole.len() - 8, whole.len() - 1] {
        directory.refusal("cut.bc", &whole[..size]).stderr(contains("truncated"));
    }
}

/// Some of these crash LLVM's reader, or have it allocate without bound.
#[test]
fn corrupt_bitcode_is_never_a_bare_crash() {
    let directory = Directory::new();
    directory.run("clang -g -fdebug-compilation-dir=. -c -emit-llvm collatz.c");
    let whole = directory.bytes("collatz.bc");
    let mut caught_by_guard = 0;
    for offset in (4..whole.len()).step_by(23) {
        let mut damaged = whole.clone();
        damaged[offset] ^= 0x15;
        directory.write("hurt.bc", damaged);
        let outcome = directory.ssa_llvm("hurt.bc").append_context("offset", offset);
        if !outcome.get_output().status.success() {
            let refusal = outcome.code(1).stderr(contains("ssa-llvm: error: hurt.bc: "));
            let refusal = refusal.stderr(contains("invalid result").not());
            let crash = contains("corrupt or unsupported input: LLVM's reader failed");
            caught_by_guard += usize::from(refusal.try_stderr(crash).is_ok());
        }
    }
    assert!(caught_by_guard > 0, "no damage reached the guard");
}

#[test]
fn text_from_a_newer_llvm() {
    let newer = CHOICE.replace("ret i32", "teleport i32")
        + "!llvm.ident = !{!0}\n!0 = !{!\"clang version 31.0.0\"}\n";
    let outcome = Directory::new().refusal("new.ll", newer);
    outcome
        .stderr(contains("new.ll:11:3: "))
        .stderr(contains("clang 31 wrote this file; LLVM 22 cannot read all that a newer LLVM"));
}

#[test]
fn brackets_nest_up_to_the_limit() {
    let directory = Directory::new();
    let nested =
        |depth| format!("@g = external global {}i8{}", "[1 x ".repeat(depth), "]".repeat(depth));
    directory.write("deep.ll", nested(2000));
    directory.ssa_llvm("deep.ll").success().stdout(contains(nested(2000)));
    for depth in [2001, 1_000_000] {
        let outcome = directory.refusal("deep.ll", nested(depth));
        outcome.stderr(contains("deep.ll:1:10022: nesting is deeper than the limit of 2000"));
    }
}

#[test]
fn nesting_without_brackets_meets_the_stacks_limit() {
    let endless = format!("@g = global ptr {}@g", "no_cfi ".repeat(3_000_000));
    Directory::new().refusal("deep.ll", endless).stderr(contains("nesting is too deep"));
}

#[test]
fn a_long_chain_of_metadata_is_no_error() {
    let directory = Directory::new();
    let link = |index: u32| format!("!{index} = distinct !{{!{}}}\n", index + 1);
    let chain: String = (0..100_000).map(link).collect();
    directory.write("chain.ll", format!("!chain = !{{!0}}\n{chain}!100000 = !{{}}\n"));
    directory.ssa_llvm("chain.ll").success().stdout(contains("!100000 = !{}"));
}
