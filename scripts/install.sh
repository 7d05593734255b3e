#!/usr/bin/env bash
# Builds ssa-llvm and installs it, or removes it. Installs missing packages first.
set -euo pipefail
source "$(dirname "$0")/common.sh"
need_supported_system
source "$(dirname "$0")/layout.sh"

usage="usage: scripts/install.sh [--uninstall] [PREFIX]    PREFIX defaults to cargo's folder, ~/.cargo"
uninstalls=false
prefixes=()
for argument; do
  case $argument in
  --uninstall) uninstalls=true ;;
  -h | --help) echo "$usage" && exit ;;
  -* | '') fail "unknown option '$argument'"$'\n'"$usage" ;;
  *) prefixes+=("$argument") ;;
  esac
done
((${#prefixes[@]} <= 1)) || fail "more than one prefix"$'\n'"$usage"
prefix=${prefixes[0]:-${CARGO_HOME:-$HOME/.cargo}}

if $uninstalls; then
  [[ -e $prefix/bin/ssa-llvm || -L $prefix/bin/ssa-cc ]] || fail "ssa-llvm is not installed in $prefix"
  uninstall_files "$prefix"
  say "Removed ssa-llvm from $prefix"
  exit
fi

# shellcheck disable=SC2119 # Nothing more is needed.
need_build_tools z3
cargo build --release --locked --manifest-path "$root/Cargo.toml"
install_files "$target/release/ssa-llvm" "$target/release/libssa_llvm.so" "$prefix"
say "Installed ssa-llvm, ssa-cc and ssa-c++ in $prefix/bin, and $prefix/$plugin_path"
