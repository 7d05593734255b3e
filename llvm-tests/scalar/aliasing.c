// What `restrict`, fresh allocations, statics and calls' attributes tell about memory, and what they do not.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s
#include <errno.h>
#include <math.h>
#include <stdlib.h>
void opaque(void), keep(int *), borrow(__attribute__((noescape)) int *);
int *fetch(void);

// CHECK-LABEL: @restricted(
// CHECK: ret i32 1
int restricted(int *restrict a, int *b) { *a = 1, *b = 2, opaque(); return *a; }

// CHECK-LABEL: @restricted_but_passed_on(
// CHECK: load i32
// CHECK: ret i32 %
int restricted_but_passed_on(int *restrict a) { keep(a), *a = 1, *fetch() = 2; return *a; }

// CHECK-LABEL: @restricted_but_chosen(
// CHECK: ret i32 %
int restricted_but_chosen(int *restrict a, int *b, int which) { *a = 1, *(which ? a : b) = 2; return *a; }

// CHECK-LABEL: @fresh(
// CHECK: ret i32 1
int fresh(int *old) {
  int *new = malloc(sizeof *new);
  *old = 1, *new = 2;
  int result = *old;
  keep(new);
  return result;
}

// CHECK-LABEL: @fresh_but_kept(
// CHECK: ret i32 %
int fresh_but_kept(void) {
  int *new = malloc(sizeof *new);
  keep(new), *new = 1, *fetch() = 2;
  return *new;
}

// CHECK-LABEL: @lent(
// CHECK: ret i32 1
int lent(void) { int local; borrow(&local), local = 1, opaque(); return local; }

// A callee may go backwards from the address that it is given.
// CHECK-LABEL: @lent_again(
// CHECK: ret i32 %
int lent_again(void) { int local[2] = {1, 1}; borrow(&local[1]); return local[0]; }

static int hidden, shown;
int total(void) { keep(&shown); return hidden++; }

// CHECK-LABEL: @hidden_static(
// CHECK: ret i32 1
int hidden_static(int *p) { hidden = 1, *p = 2; return hidden; }

// CHECK-LABEL: @shown_static(
// CHECK: ret i32 %
int shown_static(int *p) { shown = 1, *p = 2; return shown; }

// The call may come back into this file.
// CHECK-LABEL: @hidden_static_and_call(
// CHECK: ret i32 %
int hidden_static_and_call(void) { hidden = 1, opaque(); return hidden; }

// CHECK-LABEL: @across_maths(
// CHECK: ret double 1.0
double across_maths(double *p, double *q, double x) { *p = 1; double root = sqrt(x), old = *p; *q = root; return old; }

// CHECK-LABEL: @errno_across_maths(
// CHECK: ret i32 %
int errno_across_maths(double *q, double x) { errno = 0, *q = sqrt(x); return errno; }
