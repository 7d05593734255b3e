// Calls that have to stay.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefixes=CHECK,HOSTED
// RUN: ssa-llvm cc -O2 -fno-builtin -S -emit-llvm %s -o - | FileCheck %s --check-prefixes=CHECK,OWN
// RUN: ssa-llvm cc -O2 -ffreestanding -S -emit-llvm %s -o - | FileCheck %s --check-prefixes=CHECK,OWN
// RUN: ssa-llvm cc -O2 -fno-builtin-strlen -S -emit-llvm %s -o - | FileCheck %s --check-prefixes=CHECK,OWN
typedef __SIZE_TYPE__ size_t;
size_t strlen(const char *);
int memcmp(const void *, const void *, size_t);
double log(double), sqrt(double), pow(double, double);
float expf(float);
void *__memcpy_chk(void *, const void *, size_t, size_t);
char *__strcpy_chk(char *, const char *, size_t);

// CHECK-LABEL: @named(
// HOSTED: ret {{i32|i64}} 3
// OWN: call {{.*}}@strlen
size_t named(void) { const char *text = "abc"; return strlen(text); }

char writable[] = "abc";
const char unended[3] = "abc";
__attribute__((weak)) const char replaceable[] = "abc";

// CHECK-LABEL: @unknown_text(
// CHECK-COUNT-3: call {{.*}}@strlen
size_t unknown_text(void) { const char *a = writable, *b = unended, *c = replaceable; return strlen(a) + strlen(b) + strlen(c); }

// The order of two words is not that of their bytes.
// CHECK-LABEL: @ordered(
// CHECK: call {{.*}}@memcmp
int ordered(const char *a, const char *b) { return memcmp(a, b, 4) < 0; }

// CHECK-LABEL: @sets_errno(
// CHECK: call {{.*}}@log
// CHECK: call {{.*}}@pow
// CHECK: call {{.*}}@expf
// CHECK: call {{.*}}@expf
double sets_errno(void) { double zero = 0, large = 200; return log(zero) + pow(large, large) + expf(large) + expf(-large); }

// CHECK-LABEL: @roots(
// HOSTED: call {{.*}}@llvm.sqrt
// HOSTED: call {{.*}}@llvm.sqrt
// CHECK: call {{.*}}@sqrt
// CHECK: call {{.*}}@sqrt
double roots(double x, double y, const float *values, unsigned n) {
  double squares = 0;
  for (unsigned i = 0; i < n; i++)
    squares += values[i] * values[i];
  return sqrt(x * x + y * y) + sqrt(squares + n) + sqrt(x * y) + sqrt(x * x - 1);
}

// CHECK-LABEL: @rounds_as_set(
// CHECK: call {{.*}}@log
double rounds_as_set(void) {
#pragma STDC FENV_ACCESS ON
  double two = 2;
  return log(two);
}

// CHECK-LABEL: @may_overflow(
// CHECK: call {{.*}}@__memcpy_chk
// CHECK: call {{.*}}@__memcpy_chk
// CHECK: call {{.*}}@__strcpy_chk
// CHECK: call {{.*}}@__strcpy_chk
void may_overflow(char *to, const char *from, size_t length) {
  size_t room = 4;
  __memcpy_chk(to, from, length, room), __memcpy_chk(to, from, 5, room);
  __strcpy_chk(to, from, room), __strcpy_chk(to, "four", room);
}

// CHECK-LABEL: @memmove(
// CHECK: call {{.*}}@__memcpy_chk
void *memmove(void *to, const void *from, size_t length) { return __memcpy_chk(to, from, length, -1); }
