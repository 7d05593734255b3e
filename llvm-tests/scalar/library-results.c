// Each call is made twice: with constants that arrive by inlining, and through a pointer that hides
// which function it is. The results agree, and the first kind leaves no call.
// RUN: ssa-llvm cc -O2 %s -lm -o %t && %t
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not='call {{.*}}@{{str|stp|mem|bcmp|pow|sqrt|log|floor|llvm.floor}}'
// CHECK: @main(
#include <math.h>
#include <stdio.h>
#include <string.h>

static int faults;
#define INLINE static inline __attribute__((always_inline))
#define HIDDEN(function) ((__typeof__(function) *volatile){function})
#define SIGN(number) (((number) > 0) - ((number) < 0))
#define AGREE(view, function, ...) \
  if (view(function(__VA_ARGS__)) != view(HIDDEN(function)(__VA_ARGS__))) \
    faults++, printf("line %d\n", __LINE__)

INLINE void strings(const char *a, const char *b, size_t length, int byte) {
  AGREE(, strlen, a);
  AGREE(SIGN, strcmp, a, b);
  AGREE(SIGN, strncmp, a, b, length);
  AGREE(SIGN, memcmp, a, b, length);
  AGREE(, strchr, a, byte);
  AGREE(, strrchr, a, byte);
  AGREE(, memchr, a, byte, length);
  char room[16];
  AGREE(, stpcpy, room, a);
}

INLINE void maths(double x) {
  AGREE(, pow, x, 10);
  AGREE(, powf, x, 0.5);
  AGREE(, sqrt, x);
  AGREE(, log, x);
  AGREE(, floor, x);
}

__attribute__((noinline)) void unknown(const char *a, const char *b, double x) {
  AGREE(!, strlen, a);
  AGREE(SIGN, strcmp, "", a);
  AGREE(SIGN, strncmp, a, b, 1);
  AGREE(SIGN, memcmp, a, b, 1);
  AGREE(!, memcmp, a, b, 2);
  AGREE(!, memcmp, a, "abcd", 4);
}

int main(void) {
  strings("abc", "abd", 2, 'b');
  strings("abcb", "abc", 4, 'b' + 256);
  strings("a\xff", "a\x01", 2, -1);
  strings("ab\0c", "ab\0d", 4, 0);
  strings("abc" + 1, "", 1, 'a');
  strings("", "", 0, 0);
  maths(1), maths(2.5);
  unknown("abcd", "abce", 1.5), unknown("\0bcd", "\xf0xyz", -3);
  return faults;
}
