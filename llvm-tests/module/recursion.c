// Each recursion becomes a loop, and computes what it does without optimisation.
// RUN: ssa-llvm cc -O1 -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not="call {{.*}}@loops_"
// RUN: clang -w %s -o %t.plain && %t.plain > %t.expected
// RUN: ssa-llvm cc -O2 -g %s -o %t && %t | diff - %t.expected
// RUN: ssa-llvm cc -O2 -fno-optimize-sibling-calls -S -emit-llvm %s -o - | FileCheck %s --check-prefix=OFF
// OFF: call {{.*}}@loops_product
#include <stdbool.h>
#include <stdio.h>

typedef struct { int low, high; } halves;
typedef struct { float x, y; } point;
typedef struct { long words[5]; } large;
volatile int port;

unsigned loops_product(unsigned n) { return n ? n * loops_product(n - 1) : 1; }
int loops_difference(int n) { return n ? loops_difference(n - 1) - n + 2 : 7; }
int loops_swapping(int n, int a, int b) { return n ? loops_swapping(n - 1, b, a) : a - 2 * b; }
bool loops_all(int n) { return n == 0 || (n % 9 != 0 && loops_all(n - 1)); }
halves loops_halves(int n, int a) { return n ? loops_halves(n - 1, a + n) : (halves){a, -a}; }
point loops_point(int n, float a) { return n ? loops_point(n - 1, a + 1) : (point){a, -a}; }
long loops_copies(int n, large a, large b) {
  a.words[n % 5] += n;
  return n ? loops_copies(n - 1, b, a) : a.words[1] * 100 + b.words[2];
}
typedef struct { float x, y, z; } triple;
triple loops_triple(int n, float a) { return n ? loops_triple(n - 1, a + 1) : (triple){a, -a, 2}; }
unsigned char loops_narrow(int n) { return n ? loops_narrow(n - 1) * 7 * n : 3; }
signed char loops_signed(int n) { return n ? loops_signed(n - 1) - 50 : -3; }
__attribute__((pure)) int loops_loading(const int *p, int n) { return n ? loops_loading(p + 1, n - 1) + *p : 0; }
int loops_greatest(int n) {
  if (n == 0)
    return -70;
  int own = n * 37 % 11 - 20, rest = loops_greatest(n - 1);
  return own > rest ? own : rest;
}
int loops_from_scope(int n, int sum) {
  if (n > 0) {
    char text[8];
    if (snprintf(text, sizeof text, "%d", n) == 1)
      return loops_from_scope(n - 1, sum + text[0]);
  }
  return sum;
}
int loops_constant(int n) {
  if (n)
    port += n, loops_constant(n - 1);
  return 0;
}
int *loops_same(int *to, int n) {
  if (n)
    *to += n, loops_same(to, n - 1);
  return to;
}

// CHECK-LABEL: @not_associative(
// CHECK: call {{.*}}@not_associative(
int not_associative(int n) { return n ? n - not_associative(n - 1) : 0; }
// CHECK-LABEL: @rounded(
// CHECK: call {{.*}}@rounded(
float rounded(int n) { return n ? 0.1f * n + rounded(n - 1) : 1e7f; }
// CHECK-LABEL: @not_boolean(
// CHECK: call {{.*}}@not_boolean(
int not_boolean(int n) { return n ? not_boolean(n - 1) != 0 : 5; }
// CHECK-LABEL: @masked(
// CHECK: call {{.*}}@masked(
int masked(int n) { return n ? (unsigned char)masked(n - 1) : 300; }
// CHECK-LABEL: @loads_later(
// CHECK: call {{.*}}@loads_later(
int loads_later(int *p, int n) { return n ? (++*p, loads_later(p, n - 1) + *p) : 0; }
// CHECK-LABEL: @chained(
// CHECK: call {{.*}}@chained(
int chained(int n, int *outer) {
  int own = n;
  return n ? chained(n - 1, &own) : *outer;
}
// CHECK-LABEL: @replaceable(
// CHECK: call {{.*}}@replaceable(
__attribute__((weak)) int replaceable(int n) { return n ? replaceable(n - 1) : 3; }
// One operation can have the accumulator.
// CHECK-LABEL: @mixed(
// CHECK: call {{.*}}@mixed(
unsigned mixed(unsigned n) { return n == 0 ? 1 : n % 2 ? n + mixed(n - 1) : n * mixed(n - 1); }
// CHECK-LABEL: @beside_required(
// CHECK: musttail call {{.*}}@not_boolean(
// CHECK-NEXT: ret
int beside_required(int n) {
  if (n < 2)
    __attribute__((musttail)) return not_boolean(n);
  return n + beside_required(n - 1);
}

#define RESULT(function, ...) ((__typeof__(function) *volatile){function})(__VA_ARGS__)
int main(void) {
  for (int n = 0, sum = 0; n < 12; n++) {
    printf("%u %d %d %d ", RESULT(loops_product, n), RESULT(loops_difference, n),
           RESULT(loops_swapping, n, 3, 5), RESULT(loops_all, n));
    printf("%d %f %ld ", RESULT(loops_halves, n, 1).high, RESULT(loops_point, n, 1).y,
           RESULT(loops_copies, n, (large){1, 2, 3}, (large){4, 5, 6}));
    printf("%f %d %d %d %d ", RESULT(loops_triple, n, 1).y, RESULT(loops_narrow, n),
           RESULT(loops_signed, n), RESULT(loops_loading, (int[12]){3, 1, 4, 1, 5}, n), masked(n));
    printf("%d %d ", loads_later(&(int){2}, n), RESULT(loops_greatest, n));
    printf("%d ", RESULT(loops_from_scope, n, 0));
    printf("%d %d ", RESULT(loops_constant, n), *RESULT(loops_same, &sum, n));
    printf("%d %f %d %d %d %u %d\n", not_associative(n), rounded(n), not_boolean(n), chained(n, &n),
           replaceable(n), mixed(n), beside_required(n));
  }
}
