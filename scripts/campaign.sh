#!/usr/bin/env bash
# Runs every generator of `ssa-llvm campaign` on a release build, in rounds of new seeds, until the
# time is up. Inputs that fail are kept in target/campaign-failures.
#
# usage: scripts/campaign.sh [MINUTES [FIRST_SEED]]     by default 60 minutes, from seed 1
set -euo pipefail
source "$(dirname "$0")/common.sh"

minutes=${1:-60} first=${2:-1}
[[ $minutes =~ ^[1-9][0-9]*$ && $first =~ ^[1-9][0-9]*$ ]] ||
  fail "MINUTES and FIRST_SEED must be positive integers."

need_build_tools csmith libcsmith-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
cd "$root"
cargo build --release --locked

round_size=40 status=0 deadline=$((SECONDS + 60 * minutes))
for (( ; SECONDS < deadline; first += round_size)); do
  seeds=$first-$((first + round_size - 1))
  say "Seeds $seeds"
  "$target/release/ssa-llvm" campaign --keep "$target/campaign-failures" \
    --programs "$seeds" --loops "$seeds" --modules "$seeds" --csmith "$seeds" --stress "$seeds" \
    --mutants "$seeds" --corpus llvm-tests || status=1
done
say "The next seed is $first."
exit "$status"
