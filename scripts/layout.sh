# shellcheck shell=bash
# Which files an installation has, and where. install.sh, package.sh and the tests share this.

# The compilers, and the tools that CMake looks for beside them. Each is a link to the command.
links=(ssa-cc ssa-c++ ssa-llvm-ar ssa-llvm-ranlib ssa-clang-scan-deps)
plugin_path=lib/libssa_llvm.so
manual_path=share/man/man1
declare -A completion_paths=(
  [bash]=share/bash-completion/completions/ssa-llvm
  [zsh]=share/zsh/vendor-completions/_ssa-llvm
  [fish]=share/fish/vendor_completions.d/ssa-llvm.fish
)

# install_files COMMAND PLUGIN PREFIX
install_files() {
  local prefix=$3 name shell
  install -D -m 755 -- "$1" "$prefix/bin/ssa-llvm"
  install -D -m 644 -- "$2" "$prefix/$plugin_path"
  for name in "${links[@]}"; do
    ln -sfn -- ssa-llvm "$prefix/bin/$name"
  done
  for shell in "${!completion_paths[@]}"; do
    "$1" completions "$shell" | install -D -m 644 -- /dev/stdin "$prefix/${completion_paths[$shell]}"
  done
  install -D -m 644 -- "$(dirname "${BASH_SOURCE[0]}")/../docs/man/ssa-cc.1" \
    "$prefix/$manual_path/ssa-cc.1"
  ln -sfn -- ssa-cc.1 "$prefix/$manual_path/ssa-c++.1"
  "$1" manual -- "$prefix/$manual_path"
}

# uninstall_files PREFIX
# It also removes the folders in PREFIX that this leaves empty.
uninstall_files() (
  cd -- "$1" || return
  local file
  for file in bin/ssa-llvm "${links[@]/#/bin/}" "$plugin_path" "${completion_paths[@]}" \
    "$manual_path"/{ssa-cc,ssa-c++,ssa-llvm,ssa-llvm-*}.1; do
    [[ -e $file || -L $file ]] || continue
    rm -- "$file" || return
    # It stops at the first folder that holds something else.
    rmdir --parents -- "${file%/*}" 2>/dev/null || true
  done
)
