#!/usr/bin/env bash
# Runs all tests. Installs missing packages first.
#
# usage: scripts/test.sh [ARGUMENTS OF cargo test]
set -euo pipefail
source "$(dirname "$0")/common.sh"

packages=(
  llvm-22-tools python3                                 # lit and FileCheck
  clang-14                                              # IR from an older LLVM
  make cmake autoconf gdb                               # ssa-llvm cc in real builds
  python3-venv man-db                                   # newer build systems; manual pages
  ccache distcc lld-22 libclang-rt-22-dev               # its caches, LTO and sanitizers
  gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user # AArch64
  z3                                                    # the solver of ssa-llvm check
  csmith libcsmith-dev                                  # random programs
  bsdutils                                              # script, for progress on a terminal
  graphviz chromium                                     # the page of ssa-llvm explain
)
need_build_tools "${packages[@]}"

cd "$root"
cargo test --workspace --no-fail-fast "$@"
