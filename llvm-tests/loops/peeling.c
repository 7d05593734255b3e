// A test that the first iteration decides leaves the loop, which can then be vectorised.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 -Rpass=ssa-loops -S %s -o /dev/null 2>&1 | FileCheck %s --check-prefix=REMARK
// RUN: ssa-llvm cc -Os -Rpass=ssa-loops -S %s -o /dev/null 2>&1 | not grep peeled

_Noreturn void abort(void);

// REMARK: the first iteration of this loop is peeled off
// CHECK-LABEL: @first_apart(
// CHECK: store <4 x i32>
void first_apart(int *restrict to, const int *from, int n) {
  for (int i = 0; i < n; i++) to[i] = i == 0 ? 0 : from[i] - from[i - 1];
}

// With no iteration, there is no abort.
// CHECK-LABEL: @invariant_exit(
// CHECK: icmp slt i32 0, %1
// CHECK: add <4 x i32>
// CHECK: call void @abort
int invariant_exit(const int *from, int n, int limit) {
  int sum = 0;
  for (int i = 0; i < n; i++) {
    if (limit < 0) abort();
    sum += from[i];
  }
  return sum;
}
