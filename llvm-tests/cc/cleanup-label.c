// A label that 40 gotos reach does not get a φ for each of 40 resources, but a smaller one does.
// RUN: ssa-llvm cc -Og -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 %s -o %t && %t
#define FOUR(x, n) x(n##0) x(n##1) x(n##2) x(n##3)
#define EIGHT(x, n) FOUR(x, n##0) FOUR(x, n##1)
#define FORTY(x, n) EIGHT(x, n##0) EIGHT(x, n##1) EIGHT(x, n##2) EIGHT(x, n##3) EIGHT(x, n##4)
#define DECLARE(name) void *name = 0;
#define ACQUIRE(name) if (!(name = acquire())) goto cleanup;
#define RELEASE(name) if (name) release();
#define BODY(each) each(DECLARE, p) each(ACQUIRE, p) cleanup: each(RELEASE, p)

int available, released;
__attribute__((weak)) void *acquire(void) { return available-- ? &available : 0; }
__attribute__((weak)) void release(void) { released++; }

// CHECK-LABEL: void @many(
// CHECK-NOT: phi
__attribute__((noinline)) void many(void) { BODY(FORTY) }

// CHECK-LABEL: void @few(
// CHECK-NOT: alloca
// CHECK: phi
void few(void) { BODY(EIGHT) }

int main(void) {
  for (int expected = 0; expected <= 40; expected++)
    if (available = expected, released = 0, many(), released != expected)
      return 1;
}
