// A loop is removed or unrolled only if it is known to end, and with the right count.
// RUN: ssa-llvm cc -std=c99 -O2 -fno-vectorize -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -std=c11 -O2 -fno-vectorize -S -emit-llvm %s -o - | FileCheck %s --check-prefix=C11
// RUN: ssa-llvm cc -O2 %s -o %t && %t

#define APART __attribute__((noinline))

// `!=` can step over its bound. Since C11 the loop has to end all the same.
// CHECK-LABEL: @steps_over(
// CHECK: phi
// C11-LABEL: @steps_over(
// C11-NEXT: ret
void steps_over(unsigned n) {
  for (unsigned i = 0; i != n; i += 2) {}
}

// CHECK-LABEL: @always_holds(
// CHECK: phi
void always_holds(unsigned n) {
  for (unsigned i = 0; i <= n; i++) {}
}

// C11-LABEL: @for_ever(
// C11-NOT: ret
// C11: }
void for_ever(void) {
  while (1) {}
}

// CHECK-LABEL: @final_value(
// CHECK-NOT: llvm.loop
// CHECK: udiv
// CHECK-NOT: llvm.loop
APART int final_value(int from, int to) {
  int rounds = 0;
  for (int i = from; i < to; i += 3) rounds += 2;
  return rounds;
}

// 256 iterations, which the counter's type cannot count.
APART int all_bytes(unsigned char start) {
  int rounds = 0;
  unsigned char i = start;
  do rounds++;
  while (++i != start);
  return rounds;
}

// The counter passes zero on its way: 250, 254, 2, …
APART int wraps_past_bound(void) {
  int rounds = 0;
  for (unsigned char i = 250; i < 255 && rounds < 100; i += 4) rounds++;
  return rounds;
}

APART int leaves_early(const int *values) {
  int i = 0;
  for (; i < 4; i++)
    if (values[i] < 0) break;
  return i;
}

// CHECK-LABEL: @not_unrolled(
// CHECK: phi
int not_unrolled(const int *values) {
  int sum = 0;
#pragma nounroll
  for (int i = 0; i < 3; i++) sum += values[i];
  return sum;
}

// CHECK-LABEL: @not_copied(
// CHECK: call void @barrier
// CHECK-NOT: call void @barrier
// CHECK: }
__attribute__((noduplicate, weak)) void barrier(void) { __asm__ volatile(""); }
void not_copied(void) {
  for (int i = 0; i < 3; i++) barrier();
}

int main(int count, char **words) {
  const int values[] = {1, 2, -count, 4}, others[] = {1, 2, count, 4};
  return !(final_value(count, 11) == 8 && final_value(count, -5) == 0 &&
           final_value(-2147483647 - count, 2147483645 - 3 * 1000000000LL) == 863311530 &&
           all_bytes(count) == 256 && wraps_past_bound() == 100 && leaves_early(values) == 2 &&
           leaves_early(others) == 4);
}
