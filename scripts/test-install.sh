#!/usr/bin/env bash
# Installs the last commit in each documented way, deletes the sources, and uses what was
# installed. It builds five times, so it is not a part of scripts/test.sh.
set -euo pipefail
source "$(dirname "$0")/common.sh"

need_build_tools git
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CARGO_TARGET_DIR=$scratch/sources/target
git clone --quiet "$root" sources/checkout

say "From a git URL"
cargo install --locked --git "file://$scratch/sources/checkout" --root from-git ssa-llvm

say "From the packages"
cargo package --workspace --manifest-path sources/checkout/Cargo.toml
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
  tar -xf "$crate" -C sources
done
passes=$(echo "$scratch"/sources/ssa-passes-*)
cargo install --path sources/ssa-llvm-* --root from-packages \
  --config "patch.crates-io.ssa-passes.path='$passes'"

say "With the script"
sources/checkout/scripts/install.sh "$scratch/from-script"

say "As a package"
sources/checkout/scripts/package.sh "$scratch"
dpkg-deb --extract ssa-llvm_*.deb unpacked
mv unpacked/usr from-deb

say "With an LLVM outside the linker's path, and without mimalloc"
sources/checkout/tests/support/moved-llvm.sh "$(llvm llvm-config --bindir)/llvm-config" "$PWD/moved"
LLVM_SYS_221_PREFIX=$PWD/moved cargo install --locked --path sources/checkout \
  --no-default-features --features cli --root from-moved
# Such a build has no built-in clang.
LLVM_SYS_221_PREFIX=$PWD/moved cargo build --release --locked --lib \
  --manifest-path sources/checkout/Cargo.toml --no-default-features --features cli
install -D "$CARGO_TARGET_DIR/release/libssa_llvm.so" from-moved/lib/libssa_llvm.so

cp -r sources/checkout/scripts .
cp sources/checkout/examples/collatz.c .
rm -rf sources

assert_in_ssa_form() {
  if ! grep -q ' = phi ' "$1" || grep -q ' = alloca ' "$1"; then
    fail "$1 is not in SSA form"
  fi
}

llvm clang -S -emit-llvm collatz.c
for prefix in from-git from-packages from-script from-deb from-moved; do
  "$prefix/bin/ssa-llvm" collatz.ll -o "$prefix.ll"
  assert_in_ssa_form "$prefix.ll"
  "$prefix/bin/ssa-llvm" cc collatz.c -o "$prefix.out"
  [[ $("./$prefix.out") == "77031 takes 350 steps" ]] || fail "$prefix: cc built a wrong program"
  grep -q 'ssa-llvm version' "$prefix.out" || fail "$prefix: cc did not use our passes"
done
for compiler in {from-script,from-deb}/bin/{ssa-cc,ssa-c++}; do
  [[ $(SSA_LLVM_EXTERNAL_CLANG=1 "$compiler" -S -xc collatz.c -o -) == *'ssa-llvm version'* ]] ||
    fail "$compiler does not find the plugin"
done
llvm clang -S -emit-llvm -fpass-plugin=from-script/lib/libssa_llvm.so collatz.c -o plugin.ll
assert_in_ssa_form plugin.ll
scripts/install.sh --uninstall from-script
[[ -z $(ls -A from-script) ]] || fail "uninstalling leaves files behind"
say "Every installation works"
