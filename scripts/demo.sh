#!/usr/bin/env bash
# Takes a C file through clang, ssa-llvm and llc, and runs it. Installs missing packages first.
#
# usage: scripts/demo.sh [FILE.c [ARGUMENT...]]
set -euo pipefail
source "$(dirname "$0")/common.sh"

source_file=${1:-$root/examples/collatz.c}
[[ -f $source_file ]] || fail "$source_file: no such file"
# shellcheck disable=SC2119 # Nothing more is needed.
need_build_tools

say "Building ssa-llvm"
cargo build --release --manifest-path "$root/Cargo.toml"
out=$target/demo
mkdir -p "$out"

say "clang: $source_file -> $out/before.ll, where variables live in memory"
llvm clang -S -emit-llvm -fno-discard-value-names -o "$out/before.ll" -- "$source_file"

say "ssa-llvm: -> $out/after.ll, in SSA form"
"$target/release/ssa-llvm" "$out/before.ll" -o "$out/after.ll" --stats

say "llc and the linker: -> $out/program"
llvm llc -O2 -relocation-model=pic -filetype=obj "$out/after.ll" -o "$out/program.o"
llvm clang "$out/program.o" -lm -o "$out/program"

say "Running it"
"$out/program" "${@:2}"
