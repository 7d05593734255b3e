#!/usr/bin/env bash
# Checks the format of every source file, and runs each language's linter. Installs missing tools.
set -euo pipefail
source "$(dirname "$0")/common.sh"

need_build_tools git jq clang-format-22 clang-tidy-22 shellcheck python3-venv
cd "$root"

# Runs a command on the repository's files that match a pattern: each PATTERN COMMAND...
each() {
  git ls-files -z -- "$1" | xargs -0 -r "${@:2}"
}

say "Rust"
cargo fmt --all --check
cargo clippy --workspace --all-targets -- -D warnings
cargo clippy --lib --no-default-features --features plugin -- -D warnings

say "C and C++"
tools=$(llvm llvm-config --bindir)
for pattern in 'src/*.cpp' 'src/*.h' 'examples/*.c' 'tests/support/*.c' 'tests/support/kernels/*'; do
  each "$pattern" "$tools/clang-format" --dry-run --Werror
done
# The shim's translation units and generated headers, from the build that clippy has just made.
generated=$(cargo clippy --workspace --all-targets --message-format=json -- -D warnings |
  jq --raw-output --arg package "$(cargo pkgid)" \
    'select(.reason == "build-script-executed" and .package_id == $package) | .out_dir')
printf '%s\0' "$generated"/*.unit.cpp |
  xargs -0 -P "$(nproc)" -I {} "$tools/clang-tidy" --quiet --config-file .clang-tidy {} -- \
    -std=c++17 -Wall -Wextra -I src/llvm/shim -isystem "$generated" \
    -isystem "$(llvm llvm-config --includedir)"

say "Shell"
each '*.sh' shellcheck --external-sources --source-path=SCRIPTDIR .ci/run

say "Python"
linters=$target/python-linters
"$linters/bin/pip" --version &>/dev/null || python3 -m venv --clear "$linters"
"$linters/bin/pip" install --quiet --disable-pip-version-check ruff==0.17.9 mypy==2.5.0
each '*.py' "$linters/bin/ruff" format --no-cache --check --line-length 100
each '*.py' "$linters/bin/ruff" check --no-cache --line-length 100
each '*.py' "$linters/bin/mypy" --cache-dir /dev/null --strict --ignore-missing-imports

say "JavaScript and CSS"
node_major=$(node --print 'parseInt(process.versions.node)' 2>/dev/null || echo 0)
((node_major >= 26)) || fail "the linters need Node.js 26 or later"
# The page concatenates its scripts into one module, in the order of html.rs. Its style rules are
# ordered by subject.
cat src/explain/render/page/{elements,load,pictures,selection,state,stepper}.js >"$target/page.mjs"
each '*.css' npx --yes @biomejs/biome@2.6.13 lint --error-on-warnings "$target/page.mjs" \
  --skip=style/noDescendingSpecificity
npx --yes --package typescript@7.1.2 \
  tsc --allowJs --checkJs --noEmit --strict --target es2024 --module es2022 "$target/page.mjs"
