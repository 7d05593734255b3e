//! An installed prefix: its files, and the build systems that are given only its compilers.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use predicates::prelude::*;
use predicates::str::contains;

use crate::directory::Directory;
use crate::support::{build_plugin, repository_file, stdout_of};

/// Debian's CMake is too old to scan for C++ modules.
const BUILD_SYSTEMS: [&str; 3] = ["cmake==4.5.1", "meson==1.12.1", "ninja==1.13.2"];

/// A directory in which the command is installed under `prefix`, and a program that ends with 42.
fn installed() -> Directory {
    let directory = Directory::new();
    let (layout, plugin) = (repository_file("scripts/layout.sh"), build_plugin());
    let script = r#"source "$0"; install_files "$(type -p ssa-llvm)" "$1" prefix"#;
    stdout_of(directory.process(script).arg(layout).arg(plugin));
    directory.write("twice.c", "int twice(int n) { return 2 * n; }");
    directory.write(
        "main.cpp",
        "#include <stddef.h>\n#ifndef __SSA_LLVM__\n#error\n#endif
        extern \"C\" int twice(int);\nint main() { return twice(21); }",
    );
    directory
}

/// The directory of [`BUILD_SYSTEMS`], which pip installs once for all tests.
fn build_systems() -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("build-systems");
    let lock = File::create(directory.with_extension("lock")).unwrap();
    lock.lock().unwrap();
    let bin = directory.join("bin");
    if !bin.join("pip").exists() {
        stdout_of(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&directory));
    }
    stdout_of(Command::new(bin.join("pip")).args(["install", "--quiet"]).args(BUILD_SYSTEMS));
    bin
}

/// Runs `script`, which must leave `build/program`. LLVM's own directory is not on its path.
#[track_caller]
fn assert_builds(directory: &Directory, script: &str) {
    let script = format!(
        r#"export PATH="$PWD/prefix/bin:$0:/usr/bin:/bin" CC=ssa-cc CXX=ssa-c++
        {script}"#
    );
    stdout_of(directory.process(&script).arg(build_systems()));
    directory.shell("build/program").code(42);
    directory.shell("llvm-readelf -p .comment build/program").stdout(contains("ssa-llvm version"));
}

#[test]
fn a_recent_cmake_scans_for_modules_and_archives_bitcode() {
    let directory = installed();
    directory.write("half.cppm", "export module half;\nexport int half() { return 21; }");
    directory.write("plain.cpp", "import half;\nint plain() { return half(); }");
    directory.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.28)
        project(twice C CXX)
        set(CMAKE_CXX_STANDARD 20)
        add_library(twice STATIC twice.c)
        set_target_properties(twice PROPERTIES INTERPROCEDURAL_OPTIMIZATION ON)
        add_executable(program main.cpp plain.cpp)
        target_sources(program PRIVATE FILE_SET CXX_MODULES FILES half.cppm)
        set_source_files_properties(plain.cpp PROPERTIES COMPILE_OPTIONS -fno-ssa-opt)
        target_link_libraries(program twice -flto=thin)",
    );
    assert_builds(&directory, "cmake -G Ninja -B build -DCMAKE_BUILD_TYPE=Release; ninja -C build");
}

#[test]
fn meson() {
    let directory = installed();
    directory.write(
        "meson.build",
        "project('twice', 'c', 'cpp')
        assert(meson.get_compiler('c').get_id() == 'clang')
        executable('program', 'main.cpp', link_with: static_library('twice', 'twice.c'))",
    );
    assert_builds(&directory, "meson setup build --buildtype=release -Db_lto=true; ninja -C build");
}

#[test]
fn the_cc_crate() {
    let directory = installed();
    let mut build = cc::Build::new();
    build
        .compiler(directory.path("prefix/bin/ssa-cc"))
        .cargo_metadata(false)
        .opt_level(2)
        .debug(true);
    let machine = format!("{}-unknown-linux-gnu", std::env::consts::ARCH);
    build.host(&machine).target(&machine).out_dir(directory.path("out"));
    assert!(build.get_compiler().is_like_clang());
    assert!(build.is_flag_supported("-fno-plt").unwrap());
    assert!(!build.is_flag_supported("-frobnicate").unwrap());
    build.file(directory.path("twice.c")).compile("twice");
    let comment = directory.shell("llvm-readelf -p .comment out/libtwice.a");
    comment.stdout(contains("ssa-llvm version"));
    directory.shell("prefix/bin/ssa-c++ main.cpp out/libtwice.a; ./a.out").code(42);
}

#[test]
fn the_manual_pages_are_there_until_all_is_uninstalled() {
    let directory = installed();
    for (page, words) in
        [("ssa-llvm", "--passes"), ("ssa-llvm-check", "--reduce"), ("ssa-c++", "-fno-ssa-opt")]
    {
        let shown = directory.shell(&format!("man --warnings -M prefix/share/man {page}"));
        shown.success().stdout(contains(words)).stderr("");
    }
    directory.write("prefix/bin/other", "");
    let script = repository_file("scripts/install.sh");
    let uninstall = format!("'{}' --uninstall prefix", script.display());
    directory.run(&uninstall);
    assert_eq!(directory.run("find prefix"), "prefix\nprefix/bin\nprefix/bin/other\n");
    directory.shell(&uninstall).code(1).stderr(contains("not installed in prefix"));
}

#[test]
fn the_script_says_what_it_lacks_and_stops() {
    let directory = Directory::new();
    let install = format!("'{}' prefix", repository_file("scripts/install.sh").display());
    directory.write("fake/uname", "#!/bin/sh\necho Plan9");
    let elsewhere = directory.shell(&format!(r#"chmod +x fake/*; PATH="fake:$PATH" {install}"#));
    elsewhere.code(1).stderr(contains("Plan9 is not supported"));
    let without_llvm = directory.shell(&format!("LLVM_SYS_221_PREFIX=absent {install}"));
    without_llvm
        .code(1)
        .stderr(contains("no LLVM 22 in absent").and(contains("micromamba create")));
    assert!(!directory.path("prefix").exists());
}
