// pow(x, 2) may overflow, and so becomes a multiplication only if it need not set errno.
// RUN: ssa-llvm cc -O2 %s -lm -o %t && %t
// RUN: ssa-llvm cc -O2 -fno-math-errno -S -emit-llvm %s -o - | FileCheck %s
#include <errno.h>
#include <math.h>

// CHECK-LABEL: @square(
// CHECK-NEXT: fmul double %0, %0
__attribute__((noinline)) double square(double x) { return pow(x, 2); }

int main(int count, char **arguments) {
  errno = 0;
  return !(isinf(square(1e200 * count)) && errno == ERANGE);
}
