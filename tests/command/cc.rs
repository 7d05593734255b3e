//! `ssa-llvm cc` as a C compiler.

use predicates::prelude::*;
use predicates::str::contains;

use crate::COLLATZ_OUTPUT;
use crate::directory::Directory;

const LEVELS: [&str; 3] = ["-fssa-passes=ssa-gvn", "-O1", "-O2"];

/// Runs `test` with the built-in clang, and again with the installed one and the plugin.
fn with_each_clang(test: impl Fn(&Directory)) {
    test(&Directory::new());
    test(&Directory::new().without_built_in_clang());
}

#[test]
fn programs_run_at_every_level_and_leave_no_file() {
    with_each_clang(|directory| {
        for flags in ["", "-O0 -g", "-O3 -pipe", "-Os", "-fno-integrated-as", "-O2 -flto -fno-lto"]
        {
            let script = format!("ssa-llvm cc -Werror {flags} collatz.c; ./a.out");
            directory.shell(&script).success().stdout(COLLATZ_OUTPUT);
        }
        assert_eq!(directory.names(), ["a.out", "collatz.c", "in.ll"]);
        assert_eq!(directory.litter(), [""; 0]);
    });
}

#[test]
fn a_file_takes_one_clang_process() {
    let plan = Directory::new().shell("ssa-llvm cc -O2 -c collatz.c -###").success();
    plan.stderr(contains("(in-process)").and(contains(r#""-cc1""#).count(1)));
}

#[test]
fn links_to_the_command_are_compilers() {
    with_each_clang(|directory| {
        directory.write("new.c", "int main() { return *new int(7); }");
        directory.run(r#"for name in ssa-cc ssa-c++; do ln -s "$(type -p ssa-llvm)" $name; done"#);
        directory.shell("./ssa-cc collatz.c; ./a.out").success().stdout(COLLATZ_OUTPUT);
        directory.shell("./ssa-cc new.c").code(1).stderr(contains("undeclared identifier 'new'"));
        directory.shell("./ssa-c++ new.c; ./a.out").code(7);
    });
}

#[test]
fn our_passes_run_and_llvms_optimiser_does_not() {
    with_each_clang(|directory| {
        directory.write(
            "f.c",
            "int sum(int n) { int s = 0; while (n--) s += n * n + n * n; return s; }",
        );
        let pass_list_with_temps = "-fssa-passes=ssa-gvn -save-temps";
        for flags in
            [pass_list_with_temps, "-O2 -save-temps", "-O1 -fintegrated-cc1"].iter().chain(&LEVELS)
        {
            let ir = directory
                .shell(&format!("ssa-llvm cc {flags} -fno-vectorize -S -emit-llvm f.c -o -"))
                .success();
            // LLVM would put a formula in place of the loop.
            ir.stdout(contains(" = mul ").count(1).and(contains("alloca").not()));
        }
    });
}

#[test]
fn the_code_generator_optimises_after_our_passes() {
    with_each_clang(|directory| {
        directory.write("f.c", "int f(int n) { while (n > 9) n /= 7; return n; }");
        for level in LEVELS {
            let assembly = |target: &str| {
                directory
                    .shell(&format!("ssa-llvm cc --target={target} {level} -S f.c -o -"))
                    .success()
            };
            assembly("x86_64-linux").stdout(contains("idiv").or(contains("(%rbp)")).not());
            assembly("aarch64-linux").stdout(contains("sdiv").or(contains("[sp")).not());
        }
    });
}

#[test]
fn a_function_marked_optnone_is_left_alone() {
    with_each_clang(|directory| {
        directory.write("f.c", "__attribute__((optnone)) int f(int n) { return n; }");
        for level in LEVELS {
            let ir = directory.shell(&format!("ssa-llvm cc {level} -S -emit-llvm f.c -o -"));
            ir.success().stdout(contains("alloca"));
        }
    });
}

#[test]
fn simd_headers_are_inlined() {
    let directory = Directory::new();
    directory.write(
        "f.c",
        "#include <emmintrin.h>\n__m128i f(__m128i v) { return _mm_add_epi32(v, _mm_slli_epi32(v, 3)); }",
    );
    for level in LEVELS {
        let script =
            format!("ssa-llvm cc --target=x86_64-linux -ffreestanding {level} -S f.c -o -");
        directory.shell(&script).success().stdout(contains("paddd").and(contains("call").not()));
    }
}

#[test]
fn sources_objects_archives_and_shared_libraries_link_together() {
    let directory = Directory::new();
    for (index, name) in ["one", "two", "three", "four"].into_iter().enumerate() {
        let source =
            format!("int {name}_value = {index}; int {name}() {{ return {name}_value + 1; }}");
        directory.write(&format!("{name}.c"), source);
    }
    directory.write(
        "the main.c",
        r#"int one(), two(), three(), four(), printf(const char *, ...);
        int main() { printf("%d%d%d%d\n", one(), two(), three(), four()); }"#,
    );
    let output = directory.run(
        "ssa-llvm cc -c one.c two.c; ar rc libtwo.a two.o
        ssa-llvm cc -O2 -shared -fPIC three.c -o libthree.so
        ssa-llvm cc -S four.c
        ssa-llvm cc 'the main.c' one.o libtwo.a four.s -L. -lthree -o 'the program'
        LD_LIBRARY_PATH=. './the program'",
    );
    assert_eq!(output, "1234\n");
    assert_eq!(directory.litter(), [""; 0]);
}

#[test]
fn preprocessing_diagnostics_and_statuses_are_clangs() {
    with_each_clang(assert_says_what_clang_says);
}

fn assert_says_what_clang_says(directory: &Directory) {
    directory.write("warns.c", "int f(int n) { int unused; if (n) return 1; }");
    directory.write("assembly.c", "void f(void) { __asm__(\"nonsense\"); }");
    directory.write("fails.c", "int f(void) { return missing; }");
    directory.write("unlinked.c", "extern int missing; int *p = &missing; int main(void) {}");
    for arguments in [
        "-E collatz.c",
        "-O2 -dM -E collatz.c | grep -v __SSA_LLVM__",
        "-M collatz.c",
        "-MD -MF - -c collatz.c",
        "-O2 -MMD -MP -c collatz.c -o 'a b.o' && cat 'a b.d'",
        "-Wall -c warns.c",
        "-Wall -O2 -c warns.c",
        "-Wall -Werror -c warns.c",
        "-fsyntax-only fails.c",
        "-O2 collatz.c fails.c",
        "-c assembly.c",
        "-c absent.c",
        "-c collatz.c -o absent/out.o",
        "--frobnicate collatz.c",
        "-c unlinked.c && $compiler unlinked.o",
        "-c collatz.c -lm",
        "-DX -DX=2 -c collatz.c",
        "--version",
        "--print-targets",
        "-dumpmachine",
        "-print-resource-dir",
        "",
    ] {
        let with = |compiler: &str| {
            let script = format!("compiler='{compiler}'; $compiler {arguments}");
            let outcome = directory.process(&script).output().unwrap();
            let text = |bytes| String::from_utf8(bytes).unwrap().replace("ssa-llvm:", "clang:");
            (outcome.status.code(), text(outcome.stdout), text(outcome.stderr))
        };
        assert_eq!(with("ssa-llvm cc"), with("clang"), "{arguments}");
    }
    assert_eq!(directory.litter(), [""; 0]);
}

#[test]
fn the_code_generators_diagnostics_have_their_source_lines() {
    let directory = Directory::new();
    directory.write("f.c", "void use(char *);\nvoid f(void) { char bytes[999]; use(bytes); }");
    for level in LEVELS {
        let compiled =
            directory.shell(&format!("ssa-llvm cc {level} -Wframe-larger-than=99 -c f.c"));
        compiled.success().stderr(contains("f.c:2:6: warning: stack frame size"));
    }
}

#[test]
fn a_failed_compile_leaves_no_object() {
    with_each_clang(|directory| {
        directory.write("needy.c", r#"void f(int n) { __asm__("" : : "i"(n)); }"#);
        let refusal = directory.shell("ssa-llvm cc -O2 -c needy.c").code(1);
        refusal.stderr(contains("constraint 'i'").and(contains("needy.c")));
        assert_eq!(directory.names(), ["collatz.c", "in.ll", "needy.c"]);
    });
}

#[test]
fn an_interrupted_compile_leaves_no_object() {
    for directory in [Directory::new(), Directory::new().without_built_in_clang()] {
        directory.write("slow.c", "#include \"pipe.h\"");
        // Opening the pipe returns once the compiler reads it, and by then it has begun its output.
        let script = "mkfifo pipe.h; ssa-llvm cc -O2 -c slow.c &
        exec 3> pipe.h; ls slow*.tmp; kill -TERM $!; wait $!";
        directory.shell(script).code(128 + 15).stdout(contains(".o.tmp"));
        assert_eq!(directory.names(), ["collatz.c", "in.ll", "pipe.h", "slow.c"]);
    }
}

#[test]
fn headers_may_be_precompiled() {
    with_each_clang(|directory| {
        directory.write("twice.h", "static inline int twice(int n) { return 2 * n; }");
        directory.write("main.c", "int main(void) { return twice(21); }");
        let script = "ssa-llvm cc -O2 -x c-header twice.h -o twice.pch
            ssa-llvm cc -O2 -include-pch twice.pch main.c; ./a.out";
        directory.shell(script).code(42);
    });
}

#[test]
fn the_source_may_come_from_standard_input() {
    with_each_clang(|directory| {
        directory
            .shell("ssa-llvm cc -O2 -xc - < collatz.c; ./a.out")
            .success()
            .stdout(COLLATZ_OUTPUT);
    });
}

#[test]
fn response_files_may_be_longer_than_a_command_line() {
    with_each_clang(assert_reads_long_response_files);
}

fn assert_reads_long_response_files(directory: &Directory) {
    directory.write("a b.c", "int puts(const char *); int main() { puts(TEXT); return LAST; }");
    let filler: String = (0..100_000).map(|index| format!("-DFILLER_{index:020}\n")).collect();
    let flags = r#"'a b.c' -o "c d" '-DTEXT="$x `y` \\"z\\""' -DLAST=0"#;
    for (level, filler) in [("", ""), ("-O2", &*filler)] {
        directory.write("the flags", format!("{filler} {flags}"));
        let script = format!("ssa-llvm cc {level} '@the flags'; './c d'");
        assert_eq!(directory.run(&script), "$x `y` \"z\"\n");
    }
    assert_eq!(directory.litter(), [""; 0]);
}

#[test]
fn cross_compiled_programs_run_on_aarch64() {
    let directory = Directory::new();
    for level in ["", "-O2"] {
        directory.run(&format!("ssa-llvm cc {level} --target=aarch64-linux-gnu -static collatz.c"));
        directory.shell("qemu-aarch64 a.out").success().stdout(COLLATZ_OUTPUT);
    }
}
