// Switches of constants give the same as when they branch, for every selector near their cases.
// RUN: ssa-llvm cc -O2 -g %s -o %t && %t > %t.table
// RUN: clang -O0 %s -o %t && %t | diff - %t.table
// RUN: ssa-llvm cc -O2 -fno-pic -no-pie %s -o %t && %t | diff - %t.table
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not='switch i'
// RUN: ssa-llvm cc -O2 -fno-jump-tables -S -emit-llvm %s -o - | FileCheck %s --check-prefix=NONE
// NONE-NOT: switch.table
#include <stdio.h>
#define APART __attribute__((noinline))

// CHECK-LABEL: @holes(
// CHECK-NOT: br
// CHECK: ret
APART int holes(int n) {
  switch (n) { case -2: return 31; case -1: case 3: return 28; case 1: return 7; default: return -1; }
}

// CHECK-LABEL: @own_default(
// CHECK: icmp ult
APART const char *own_default(unsigned char n, double *weight) {
  const char *name;
  double scale;
  switch (n) {
  case 5: name = "five", scale = 0.5; break;
  case 6: name = "six", scale = 1.5; break;
  case 7: name = "seven", scale = -2; break;
  default: name = "other", scale = *weight + n;
  }
  *weight = scale;
  return name;
}

// CHECK-LABEL: @holes_and_own_default(
APART int holes_and_own_default(int n) {
  switch (n) { case 0: return 5; case 1: return 9; case 3: return 2; case 6: return 7; default: return holes(n); }
}

// CHECK-LABEL: @is_space(
APART _Bool is_space(char c) {
  switch (c) { case ' ': case '\t': case '\n': case '\r': return 1; default: return 0; }
}

// CHECK-LABEL: @steps(
// CHECK-NOT: load
// CHECK: ret
APART long steps(unsigned n) {
  switch (n & 3) { case 0: return 10; case 1: return 7; case 2: return 4; case 3: return 1; }
  __builtin_unreachable();
}

// CHECK-LABEL: @sparse(
// CHECK: switch i32
APART int sparse(int n) {
  switch (n) { case 0: return 3; case 7: return 1; case 100: return 4; default: return 0; }
}

// The address of a thread's variable is no constant.
// CHECK-LABEL: @per_thread(
// CHECK: switch i32
_Thread_local int own = 1;
int first = 2, second = 3;
APART int *per_thread(int n) {
  switch (n) { case 0: return &own; case 1: return &first; case 2: return &second; default: return &first; }
}

int main(void) {
  for (int n = -5; n < 300; n++) {
    double weight = 1;
    const char *name = own_default(n, &weight);
    printf("%d %d ", holes_and_own_default(n), is_space(n));
    printf("%d %s %g %ld %d %d\n", holes(n), name, weight, steps(n), sparse(n), *per_thread(n));
  }
}
