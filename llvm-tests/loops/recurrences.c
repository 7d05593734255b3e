// A load of what the previous iteration had in hand becomes a φ.
// RUN: ssa-llvm cc -O2 -fno-vectorize -fno-slp-vectorize -S -emit-llvm %s -o - | FileCheck %s

// CHECK-LABEL: @running_sum(
// CHECK: load i32
// CHECK: phi i32
// CHECK: load i32
// CHECK-NOT: load
// CHECK: }
void running_sum(int *a, int n) {
  for (int i = 1; i < n; i++) a[i] += a[i - 1];
}

// CHECK-LABEL: @another_store_may_alias(
// CHECK-NOT: phi i32
// CHECK: }
void another_store_may_alias(int *a, int *b, long n) {
  for (long i = 1; i < n; i++) a[i] = a[i - 1] * 3, *b = 0;
}

// CHECK-LABEL: @store_may_not_run(
// CHECK-NOT: phi i32
// CHECK: }
void store_may_not_run(int *a, long n) {
  for (long i = 1; i < n; i++)
    if (a[i - 1] > 5) a[i] = 0;
}

// Each store overlaps the next load.
// CHECK-LABEL: @step_is_too_short(
// CHECK-NOT: phi i32
// CHECK: }
typedef int word __attribute__((aligned(1), may_alias));
int step_is_too_short(char *a, long n) {
  long sum = 0;
  for (long i = 1; i < n; i++) *(word *)(a + i) = i, sum += *(word *)(a + i - 1);
  return sum;
}

// CHECK-LABEL: @greatest(
// CHECK: load i32
// CHECK: phi i32
// CHECK: load i32
// CHECK-NOT: load
// CHECK: }
const int *greatest(const int *best, const int *end) {
  for (const int *p = best + 1; p < end; p++)
    if (*best < *p) best = p;
  return best;
}
