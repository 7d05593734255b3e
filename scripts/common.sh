# shellcheck shell=bash
# What the scripts share: the repository's folder, LLVM's tools, and installing Debian packages.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # The scripts use it.
target=${CARGO_TARGET_DIR:-$root/target}

say() {
  printf '==> %s\n' "$*" >&2
}

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# Prints the llvm-config of the LLVM 22 that the build would use, or fails.
find_llvm_config() {
  local config candidates=(llvm-config-22 llvm-config)
  [[ -z ${LLVM_SYS_221_PREFIX:-} ]] || candidates=("$LLVM_SYS_221_PREFIX/bin/llvm-config")
  for config in "${candidates[@]}"; do
    [[ $("$config" --version 2>/dev/null) == 22.* ]] && echo "$config" && return
  done
  return 1
}

# Runs a tool of LLVM 22. The one on PATH may belong to another version.
llvm() {
  "$("$(find_llvm_config)" --bindir)/$1" "${@:2}"
}

fail_for_want_of_llvm() {
  local codename='' from_apt=''
  command -v apt-get >/dev/null && codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  [[ -z $codename ]] || from_apt="
From the LLVM project's archive:

    wget -qO- https://apt.llvm.org/llvm-snapshot.gpg.key | sudo tee /etc/apt/trusted.gpg.d/llvm.asc
    echo 'deb https://apt.llvm.org/$codename/ llvm-toolchain-$codename-22 main' |
      sudo tee /etc/apt/sources.list.d/llvm-22.list
"
  fail "$1 Get one as follows, and then run this script again.
$from_apt
From conda-forge, which needs no root:

    micromamba create -y -p ~/llvm-22 -c conda-forge llvmdev=22 clang=22 clangxx=22 clang-tools=22
    export LLVM_SYS_221_PREFIX=~/llvm-22"
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    fail "sudo is missing. Run this as root, then try again: $*"
  fi
}

# Installs those of the named packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    say "This is not Debian. Going on as if these were installed: $*"
    return
  fi
  local package missing=()
  for package; do
    # An LLVM that the user has chosen replaces Debian's.
    [[ -n ${LLVM_SYS_221_PREFIX:-} && $package == *-22* ]] && continue
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  say "Installing missing packages: ${missing[*]}"
  as_root apt-get update -qq || say "Some package lists could not be updated."
  if [[ ${missing[*]} == *-22* && -z $(apt-cache madison llvm-22-dev) ]]; then
    fail_for_want_of_llvm "this system's package archive has no LLVM 22."
  fi
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_supported_system() {
  local system
  system="$(uname -s) on $(uname -m)"
  [[ $system == 'Linux on x86_64' || $system == 'Linux on aarch64' ]] ||
    fail "$system is not supported. ssa-llvm runs on Linux, on x86-64 and AArch64."
}

# Makes sure that `cargo build` works, and that the further packages named are there.
need_build_tools() {
  need_supported_system
  command -v cargo >/dev/null || fail "cargo is missing. Install Rust first: https://rustup.rs"
  need_packages g++ llvm-22-dev clang-22 libclang-22-dev "$@"
  find_llvm_config >/dev/null ||
    fail_for_want_of_llvm "there is no LLVM 22 in ${LLVM_SYS_221_PREFIX:-PATH}."
}
