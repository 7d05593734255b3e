#!/usr/bin/env bash
# Makes PREFIX look like an LLVM that is installed outside the linker's default path. Its shared
# library has a name that no other folder has, so a build links only if it looks there.
#
# usage: moved-llvm.sh LLVM_CONFIG PREFIX
set -euo pipefail

config=$1 prefix=$2
mkdir -p "$prefix/bin" "$prefix/lib"
ln -sf "$("$config" --link-shared --libfiles)" "$prefix/lib/libLLVM-moved.so"
cat >"$prefix/bin/llvm-config" <<END
#!/usr/bin/env bash
set -o pipefail
[[ \$* == --libdir ]] && exec echo ${prefix@Q}/lib
${config@Q} "\$@" | sed 's/LLVM-22/LLVM-moved/'
END
chmod +x "$prefix/bin/llvm-config"
