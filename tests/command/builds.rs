//! `ssa-llvm cc` in the usual build systems, and behind ccache and distcc.

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Child;
use std::time::Duration;
use std::{fs, thread};

use predicates::str::contains;
use rustix::process::{Pid, Signal, kill_process};

use crate::directory::Directory;
use crate::support::build_plugin;

/// Gives the command its one-word names, as `scripts/install.sh` does.
const LINK_NAMES: &str =
    r#"for name in ssa-cc ssa-c++; do ln -s "$(type -p ssa-llvm)" $name; done"#;

/// A library, and a program that prints what it computes: 385.
fn project() -> Directory {
    let directory = Directory::new();
    directory.write("squares.h", "int squares(int limit);\n");
    directory.write(
        "squares.c",
        "#include \"squares.h\"
        int squares(int limit) { int sum = 0; for (; limit; limit--) sum += limit * limit; return sum; }",
    );
    directory.write(
        "main.c",
        "#include <stdio.h>\n#include \"squares.h\"\nint main(void) { printf(\"%d\\n\", squares(10)); }",
    );
    directory
}

/// The program in `place` works, and its library names our compiler.
#[track_caller]
fn assert_built_by_us(directory: &Directory, place: &str, library: &str) {
    assert_eq!(directory.run(&format!("{place}/program")), "385\n");
    let comment = directory.shell(&format!("llvm-readelf -p .comment {place}/{library}"));
    comment.success().stdout(contains("ssa-llvm version"));
    assert_eq!(directory.litter(), [""; 0]);
}

#[test]
fn make() {
    let directory = project();
    directory.write(
        "Makefile",
        "CFLAGS = -g -MD\nprogram: main.o squares.o\n\t$(CC) $^ -o $@\n-include *.d\n",
    );
    directory.run("CC='ssa-llvm cc' make -j");
    assert_built_by_us(&directory, ".", "squares.o");
    directory.shell("make").success().stdout(contains("up to date"));
    directory.shell("make --dry-run --what-if squares.h").success().stdout(contains("main.c"));
}

#[test]
fn cmake() {
    let directory = project();
    directory.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.13)
        project(squares C)
        include(CheckSymbolExists)
        check_symbol_exists(printf stdio.h HAVE_PRINTF)
        add_library(squares SHARED squares.c)
        add_library(archive STATIC squares.c)
        add_executable(program main.c)
        target_link_libraries(program squares)",
    );
    (directory.shell("CC='ssa-llvm cc' cmake -B build -DCMAKE_BUILD_TYPE=Debug").success())
        .stdout(contains("identification is Clang 22"))
        .stdout(contains("compiler ABI info - done"))
        .stdout(contains("Looking for printf - found"));
    directory.run("cmake --build build -j");
    assert_built_by_us(&directory, "build", "libsquares.so");
}

#[test]
fn cmake_for_cxx_with_a_precompiled_header() {
    let directory = project();
    directory.write(
        "main.cpp",
        r#"extern "C" int squares(int);
        int main() { try { throw squares(10); } catch (int sum) { std::printf("%d\n", sum); } }"#,
    );
    directory.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.16)
        project(squares C CXX)
        add_library(squares SHARED squares.c)
        add_executable(program main.cpp)
        target_precompile_headers(program PRIVATE <cstdio>)
        target_link_libraries(program squares)",
    );
    directory.run(LINK_NAMES);
    let configure = r#"cmake -B build -DCMAKE_BUILD_TYPE=RelWithDebInfo \
        -DCMAKE_C_COMPILER="$PWD/ssa-cc" -DCMAKE_CXX_COMPILER="$PWD/ssa-c++""#;
    directory
        .shell(configure)
        .success()
        .stdout(contains("CXX compiler identification is Clang 22"));
    directory.run("cmake --build build -j");
    assert_built_by_us(&directory, "build", "libsquares.so");
}

#[test]
fn autoconf() {
    let directory = project();
    directory.write(
        "configure.ac",
        "AC_INIT([squares], [1])\nAC_PROG_CC\nAC_PROG_CPP\nAC_CHECK_FUNCS([qsort imaginary])\n\
         AC_CHECK_SIZEOF([short])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n",
    );
    directory.write("Makefile.in", "program: main.c squares.c\n\t@CC@ @CFLAGS@ $^ -o $@\n");
    let mut log = directory.shell("autoconf; ./configure CC='ssa-llvm cc'; make").success();
    for finding in ["accepts -g... yes", "qsort... yes", "imaginary... no", "size of short... 2"] {
        log = log.stdout(contains(finding));
    }
    assert_built_by_us(&directory, ".", "program");
}

#[test]
fn ccache_hits_until_the_compiler_is_new() {
    let directory = project();
    directory.run(LINK_NAMES);
    let compile = r#"export CCACHE_DIR="$PWD/cache"
        rm -f squares.o; ccache --zero-stats; ccache ./ssa-cc -O2 -g -c squares.c; ccache --print-stats"#;
    directory.shell(compile).success().stdout(contains("\ncache_miss\t1"));
    directory.shell(compile).success().stdout(contains("\ndirect_cache_hit\t1"));
    directory.run("./ssa-cc main.c squares.o -o program");
    assert_built_by_us(&directory, ".", "squares.o");

    directory.run(r#"cp "$(type -p ssa-llvm)" newer; ln -sf newer ssa-cc"#);
    directory.shell(compile).success().stdout(contains("\ncache_miss\t1"));
}

#[test]
fn ccache_distinguishes_pass_lists() {
    let directory = project();
    directory.run(LINK_NAMES);
    for list in ["lvn", "ssa-gvn"] {
        directory.run(&format!(
            r#"CCACHE_DIR="$PWD/cache" ccache ./ssa-cc -fssa-passes={list} -c squares.c
            ./ssa-cc -fssa-passes={list} -c squares.c -o {list}.o; cmp squares.o {list}.o"#
        ));
    }
    directory.shell("cmp lvn.o ssa-gvn.o").code(1);
}

#[test]
fn distcc_compiles_on_a_daemon() {
    let directory = project();
    // Started by root, distccd becomes another user, who may not be able to reach cargo's directory.
    directory.write("lib/libssa_llvm.so", fs::read(build_plugin()).unwrap());
    directory.run(r#"install -D "$(type -p ssa-llvm)" bin/ssa-cc; chmod -R a+rX ."#);
    let daemon = Daemon::start(&directory);
    // With no fallback, a file is compiled by the daemon or not at all.
    let script = format!(
        r#"export DISTCC_DIR="$PWD" DISTCC_HOSTS=127.0.0.1:{} DISTCC_FALLBACK=0
        PATH="$PWD/bin:$PATH"; distcc ssa-cc -O2 -g -c squares.c; ssa-cc main.c squares.o -o program"#,
        daemon.port
    );
    directory.run(&script);
    drop(daemon);
    assert_built_by_us(&directory, ".", "squares.o");
}

/// A distcc daemon on the loopback address, which ends with this value.
struct Daemon {
    process: Child,
    port: u16,
}

impl Daemon {
    fn start(directory: &Directory) -> Self {
        let port =
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port();
        let script = format!(
            r#"echo "$PWD/bin/ssa-cc" > compilers; mkdir -m 777 daemon
            export DISTCC_CMDLIST="$PWD/compilers" TMPDIR="$PWD/daemon"
            exec distccd --daemon --no-detach --jobs 1 --log-file daemon/log \
                --listen 127.0.0.1 --allow 127.0.0.1 --port {port}"#
        );
        let mut daemon = Self { process: directory.process(&script).spawn().unwrap(), port };
        while TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_err() {
            assert_eq!(daemon.process.try_wait().unwrap(), None, "distccd did not start");
            thread::sleep(Duration::from_millis(20));
        }
        daemon
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = kill_process(Pid::from_child(&self.process), Signal::TERM);
        let _ = self.process.wait();
    }
}
