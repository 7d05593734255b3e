//! The clang that is linked into the command, against the installed one.

use std::fs;

use crate::directory::Directory;
use crate::support::repository_file;

/// Whether clang's shared library is loaded for `ssa-llvm cc ARGUMENTS`, which must succeed.
fn starts_the_installed_clang(directory: &Directory, arguments: &str) -> bool {
    let compiled = directory.shell(&format!("LD_DEBUG=files ssa-llvm cc {arguments}")).success();
    String::from_utf8_lossy(&compiled.get_output().stderr).contains("libclang-cpp")
}

/// The status, the two streams and the file `out` of a script.
fn outcome(directory: &Directory, script: &str) -> (Option<i32>, String, String, Option<Vec<u8>>) {
    let output = directory.process(&format!("rm -f out; {script}")).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let file = fs::read(directory.path("out")).ok();
    (output.status.code(), text(&output.stdout), text(&output.stderr), file)
}

/// Returns the status.
fn assert_both_clangs_agree(directory: &Directory, script: &str) -> Option<i32> {
    let built_in = outcome(directory, script);
    let installed = outcome(directory, &format!("export SSA_LLVM_EXTERNAL_CLANG=1; {script}"));
    assert_eq!((built_in.0, &built_in.2), (installed.0, &installed.2), "{script}");
    assert!(built_in == installed, "the outputs differ: {script}");
    built_in.0
}

#[test]
fn the_built_in_clang_compiles_for_every_command_line() {
    let directory = Directory::new();
    directory.write("second.c", "int second;");
    directory.write("main.c", "int main(void) {}");
    for arguments in [
        "",
        "-O2 -g -MD -c",
        "-E",
        "-Os -c -emit-llvm",
        "-c second.c",
        "-c -v",
        "-c -fno-integrated-as",
        "-c -fno-integrated-cc1",
        "-c -mllvm -enable-misched=0",
        "-c -ftime-report",
        "-c -ftime-trace && grep -q ExecuteCompiler main.json",
        "-c -lm",
        "-c --target=aarch64-linux-gnu",
    ] {
        let arguments = format!("main.c {arguments}");
        assert!(!starts_the_installed_clang(&directory, &arguments), "{arguments}");
    }
}

#[test]
fn what_is_not_linked_in_goes_to_the_installed_clang() {
    let directory = Directory::new();
    directory.write("main.c", "int main(void) {}");
    for arguments in ["-S --analyze", "-E -frewrite-includes", "-c --target=riscv64-linux-gnu"] {
        let arguments = format!("{arguments} main.c");
        assert!(starts_the_installed_clang(&directory, &arguments), "{arguments}");
    }
    assert!(starts_the_installed_clang(&directory.without_built_in_clang(), "-c main.c"));
}

#[test]
fn the_two_write_the_same_bytes() {
    let directory = Directory::new();
    for flags in [
        "-c",
        "-c -O2 -g -fPIC -ffunction-sections -fstack-protector-strong",
        "-c -Os -gz -g -march=native",
        "-c -O2 -flto=thin",
        "-c -O2 -fsanitize=address,undefined",
        "-c -O1 -fprofile-instr-generate -fcoverage-mapping",
        "-c -O2 -fopenmp -Rpass=ssa-inline -Rpass-missed=ssa-opt",
        "-S -O2 -fverbose-asm -D_FORTIFY_SOURCE=2",
        "-S -O3 -emit-llvm -ffast-math",
        "-E -dD -MD -MF -",
        "-c -mcpu=help",
        "-O2",
        "-c -O2 -g --target=aarch64-linux-gnu",
        "-c -O2 -mllvm -x86-asm-syntax=intel -fno-integrated-cc1",
    ] {
        let script = format!("ssa-llvm cc {flags} collatz.c -o out");
        assert_eq!(assert_both_clangs_agree(&directory, &script), Some(0), "{flags}");
    }
    let source = repository_file("llvm-tests/cc/language.cpp");
    directory.write("language.cpp", fs::read(source).unwrap());
    let script = "ssa-llvm c++ -std=c++20 -O2 -c language.cpp -o out";
    assert_eq!(assert_both_clangs_agree(&directory, script), Some(0));
}

#[test]
fn deep_code_compiles_under_a_low_limit_on_the_stack() {
    let directory = Directory::new();
    directory.write("deep.c", format!("int f(int x) {{ return {}x; }}", "- ".repeat(500)));
    let script = "ulimit -S -s 256; ssa-llvm cc -O2 -c deep.c -o out";
    assert_eq!(assert_both_clangs_agree(&directory, script), Some(0));
}

#[test]
fn the_two_fail_alike() {
    let directory = Directory::new();
    directory.write("undeclared.c", "int f(void) { return missing; }");
    directory.write("assembly.c", r#"void f(void) { __asm__("nonsense"); }"#);
    directory.write("fatal.c", "#pragma clang __debug llvm_fatal_error");
    directory.write("crash.c", "#pragma clang __debug crash");
    for arguments in [
        "undeclared.c -o out",
        "undeclared.c -fcolor-diagnostics -o out",
        "assembly.c -o out",
        "absent.c -o out",
        "collatz.c -o absent/out",
        "collatz.c -o /dev/full",
        "collatz.c -std=c77 -o out",
        "collatz.c -include-pch collatz.c -o out",
        "collatz.c -Xclang -frobnicate -o out",
        "collatz.c -mllvm -frobnicate -o out",
        "collatz.c --target=nonsense -o out",
        "undeclared.c assembly.c",
        // Their stack traces differ.
        "fatal.c -fno-crash-diagnostics -o out 2> /dev/null",
        "crash.c -fno-crash-diagnostics -o out 2> /dev/null",
        "crash.c fatal.c 2> /dev/null",
        "collatz.c -gen-reproducer -o /dev/null 2> /dev/null",
    ] {
        let status =
            assert_both_clangs_agree(&directory, &format!("ssa-llvm cc -O2 -c {arguments}"));
        assert_ne!(status, Some(0), "{arguments}");
    }
    assert!(!directory.names().iter().any(|name| name.starts_with("out")));
}
