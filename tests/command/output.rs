//! The result is complete or absent, and a failure leaves the old file as it was.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use predicates::str::contains;

use crate::CHOICE;
use crate::directory::Directory;

/// A directory whose `big.ll` gives more output than a pipe holds.
fn with_big_module() -> Directory {
    let directory = Directory::new();
    let copy = |index: u32| CHOICE.replace("@choose", &format!("@choose{index}"));
    directory.write("big.ll", (0..2000).map(copy).collect::<String>());
    directory
}

#[test]
fn the_extension_decides_unless_emit_does() {
    let directory = Directory::new();
    for (options, start) in [
        ("-o out.ll", &b"\ndefine"[..]),
        ("-o out.txt", b"\ndefine"),
        ("-o out.bc", b"BC\xC0\xDE"),
        ("-o out.o", b"\x7FELF"),
        ("-o out.s", b"\t."),
        ("--emit bc -o out.ll", b"BC\xC0\xDE"),
        ("--emit ll -o out.o", b"\ndefine"),
    ] {
        directory.run(&format!("ssa-llvm in.ll {options}"));
        assert!(
            directory.bytes(options.rsplit(' ').next().unwrap()).starts_with(start),
            "{options}"
        );
    }
}

#[test]
fn every_kind_of_output_is_the_same_from_run_to_run() {
    let directory = Directory::new();
    directory.run("clang -g -S -emit-llvm collatz.c");
    for kind in ["ll", "bc", "asm", "obj"] {
        directory.run(&format!("ssa-llvm collatz.ll --emit {kind} -o first"));
        directory.run(&format!("ssa-llvm collatz.ll --emit {kind} -o - > second"));
        assert!(directory.bytes("first") == directory.bytes("second"), "{kind}");
    }
}

#[test]
fn the_input_can_be_the_output() {
    let directory = Directory::new();
    let expected = directory.run("ssa-llvm in.ll");
    directory.run("chmod 640 in.ll; ssa-llvm in.ll -o in.ll");
    assert_eq!(directory.text("in.ll"), expected);
    assert_eq!(fs::metadata(directory.path("in.ll")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(directory.names(), ["collatz.c", "in.ll"]);
}

#[test]
fn a_new_file_follows_the_umask() {
    let script = "umask 027; ssa-llvm in.ll -o out.ll; stat -c %a out.ll";
    assert_eq!(Directory::new().run(script), "640\n");
}

#[test]
fn a_reader_of_the_old_file_never_sees_the_new_one() {
    let script = "echo old > out.ll; exec 3< out.ll; ssa-llvm in.ll -o out.ll; cat <&3";
    assert_eq!(Directory::new().run(script), "old\n");
}

#[test]
fn links_devices_and_pipes_are_written_through() {
    let directory = Directory::new();
    let expected = directory.run("ssa-llvm in.ll");
    for script in [
        "ln -s real.ll link.ll; ssa-llvm in.ll -o link.ll; test -L link.ll; cat real.ll",
        "mkfifo pipe; timeout 60 cat pipe & ssa-llvm in.ll -o pipe; wait; test -p pipe",
        "ssa-llvm in.ll -o /dev/stdout",
    ] {
        assert_eq!(directory.run(script), expected, "{script}");
    }
    assert_eq!(directory.run("ssa-llvm in.ll -o /dev/null; test -c /dev/null"), "");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    with_big_module().shell("ssa-llvm big.ll | head -c 1").success().stderr("");
}

#[test]
fn a_full_disk_is_an_error() {
    let directory = Directory::new();
    let full = "cannot write: No space left on device";
    directory.ssa_llvm("in.ll -o /dev/full").code(1).stderr(contains(format!("/dev/full: {full}")));
    directory
        .shell("ssa-llvm in.ll > /dev/full")
        .code(1)
        .stderr(contains(format!("<stdout>: {full}")));
}

#[test]
fn a_write_that_fails_midway_leaves_the_old_file() {
    let directory = with_big_module();
    let (before, names) = (directory.bytes("big.ll"), directory.names());
    for kind in ["ll", "bc"] {
        let script = format!("ulimit -f 8; ssa-llvm big.ll --emit {kind} -o big.ll");
        directory.shell(&script).code(1).stderr(contains("big.ll: cannot write: File too large"));
        assert!(directory.bytes("big.ll") == before);
        assert_eq!(directory.names(), names);
    }
}

#[test]
fn an_unwritable_directory_is_an_error() {
    let directory = Directory::new();
    directory.write("locked/out.ll", "precious");
    // Root may write anywhere, until it gives up that power.
    let outcome = directory
        .shell(
            "chmod 555 locked; trap 'chmod 755 locked' EXIT
        ((EUID == 0)) && plain='setpriv --bounding-set -dac_override --inh-caps -dac_override'
        $plain ssa-llvm in.ll -o locked/out.ll",
        )
        .code(1);
    outcome.stderr(contains("locked/out.ll: cannot write: Permission denied"));
    assert_eq!(directory.text("locked/out.ll"), "precious");
    directory
        .ssa_llvm("in.ll -o absent/out.ll")
        .code(1)
        .stderr(contains("absent/out.ll: cannot write"));
    directory.ssa_llvm("in.ll -o locked").code(1).stderr(contains("locked: cannot write"));
}
