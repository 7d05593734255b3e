// What inlining notes of restrict parameters, in loops.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 --target=aarch64-linux-gnu -static %s -o %t && qemu-aarch64 %t | FileCheck %s --check-prefix=RESULT

int printf(const char *, ...);

static int step(int *restrict from, int *restrict to) {
  int value = *from;
  if (value == 0)
    return 0;
  *to = value / 3 * 2;
  return 1;
}

// Rotation puts one call's store before the next call's load, which reads the same cell.
// CHECK-LABEL: @chain(
// CHECK-NOT: !alias.scope
// CHECK: ret i32
__attribute__((noinline)) int chain(int *cells, unsigned long zero) {
  int steps = 0;
  while (step(cells + (steps ^ zero), cells + steps + 1))
    steps++;
  return steps;
}

static void mix(long *restrict sums, const long *restrict in, const long *restrict key, int lane) {
  __builtin_assume(lane < 8);
  sums[lane ^ 1] += in[lane] * key[lane];
}

// The hints are no code, so they do not make the inner loop too large to unroll.
// CHECK-LABEL: @lanes(
// CHECK-NOT: alloca
// CHECK: ret i64
long lanes(const long *in, const long *key, int n) {
  long sums[8] = {0};
  for (int at = 0; at < n; at++)
    for (int lane = 0; lane < 8; lane++)
      mix(sums, in + 8 * at, key, lane);
  return sums[0] ^ sums[1] ^ sums[2] ^ sums[3] ^ sums[4] ^ sums[5] ^ sums[6] ^ sums[7];
}

// RESULT: {{^}}15{{$}}
int main(void) {
  int cells[64] = {1000};
  printf("%d\n", chain(cells, 0));
}
