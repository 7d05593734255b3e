#!/usr/bin/env bash
# Builds ssa-llvm, and writes a Debian package of it. Installs missing packages first.
#
# usage: scripts/package.sh FOLDER
set -euo pipefail
source "$(dirname "$0")/common.sh"
need_supported_system
source "$(dirname "$0")/layout.sh"

[[ $# == 1 && $1 != -* ]] || fail "usage: scripts/package.sh FOLDER"
command -v dpkg-deb >/dev/null || fail "a Debian package can be made only on Debian or Ubuntu"
[[ -z ${LLVM_SYS_221_PREFIX:-} ]] ||
  fail "the package runs with the system's LLVM, so LLVM_SYS_221_PREFIX must not be set"
mkdir -p "$1"
need_build_tools dpkg-dev
cargo build --release --locked --manifest-path "$root/Cargo.toml"

umask 022
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tree=$scratch/debian/ssa-llvm
install_files "$target/release/ssa-llvm" "$target/release/libssa_llvm.so" "$tree/usr"
binaries=("$tree/usr/bin/ssa-llvm" "$tree/usr/$plugin_path")
strip --strip-unneeded "${binaries[@]}"
find "$tree/usr/$manual_path" -type l -delete -o -type f -exec gzip -9n {} +
ln -s ssa-cc.1.gz "$tree/usr/$manual_path/ssa-c++.1.gz"
install -D -m 644 -t "$tree/usr/share/doc/ssa-llvm" "$root/README.md"
install -D -m 644 -t "$tree/usr/share/doc/ssa-llvm/docs" "$root"/docs/*.*

# dpkg-shlibdeps names the packages of the shared libraries. It wants to be in a source package.
mkdir "$tree/DEBIAN"
touch "$scratch/debian/control"
libraries=$(cd "$scratch" && dpkg-shlibdeps -O "${binaries[@]}")
read -r _ version _ < <("${binaries[0]}" --version)
cat >"$tree/DEBIAN/control" <<END
Package: ssa-llvm
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: The ssa-llvm project
Installed-Size: $(du -sk "$tree/usr" | cut -f 1)
Depends: clang-22, llvm-22, z3, ${libraries#shlibs:Depends=}
Suggests: csmith, libcsmith-dev, libclang-rt-22-dev
Section: devel
Priority: optional
Description: SSA optimiser for LLVM IR, and C and C++ compilers that use it
 ssa-llvm rebuilds SSA form in LLVM IR and optimises it. This package has the
 command, the compilers ssa-cc and ssa-c++, and the plugin for opt and clang.
END
(cd "$tree" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build "$tree" "$1"
