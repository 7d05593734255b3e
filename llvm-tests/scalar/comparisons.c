// Comparisons that always give one answer are folded, and their near misses are not.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not=@never
// RUN: ssa-llvm cc -O2 -fwrapv -S -emit-llvm %s -o - | FileCheck %s --check-prefix=WRAP
void never(void), sometimes(void);
#define NEVER(condition) if (condition) never()
#define SOMETIMES(condition) if (condition) sometimes()

void integers(int x, int y, unsigned u, unsigned char byte) {
  NEVER(x < y && y < x);
  NEVER(!(x <= y || y < x));
  NEVER(x > 0 && (unsigned long)(unsigned)(x - 1) >= 0x7fffffff);
  NEVER(x > 10 && x < 5);
  NEVER(-1 >> u != -1);
  NEVER((u | 1) == 0 || u * 4 == 6);
  NEVER(u % 10 >= 10 || byte + 1 > 256);
}

static int lesser(int a, int b) { return a < b ? a : b; }

void limited(int x, int y) {
  NEVER(lesser(x, 10) > 10);
  if (y < 0)
    y = 0;
  NEVER(y < -1);
}

void floats(double x, float a, float b) {
  NEVER(__builtin_fabs(x) < 0);
  NEVER(x > __builtin_inf() || x == __builtin_nan(""));
  NEVER(a < b && b < a);
  NEVER(!(__builtin_isunordered(a, b) || a >= b || a < b));
}

void addresses(void) {
  int first, second[2];
  NEVER(&first == &second[1]);
  int *pointer = second + 1;
  NEVER(!pointer || ((unsigned long)pointer & 3));
}

void elements(int *p, long n, int i, int j) {
  NEVER(p - 1 >= p);
  NEVER(&p[n + 1] - &p[n] != 1 || &p[i - 2] >= &p[i]);
  NEVER((p + n) - p != n);
  NEVER(i < j && &p[i] >= &p[j]);
  NEVER(n > 0 && (p + n == p || p > p + n));
}

// CHECK-LABEL: @counter(
// CHECK-NOT: sdiv
// WRAP-LABEL: @counter(
// WRAP: sdiv
// WRAP: @never
void counter(int n, int *out) {
  for (int i = 0; i != n; i++) {
    out[i] = i / 4;
    NEVER(i < 0);
  }
}

// CHECK-LABEL: @not_a_number(
// CHECK: @sometimes
// CHECK: @sometimes
void not_a_number(double x, double y) {
  SOMETIMES(!(x >= y || x < y));
  SOMETIMES(!(__builtin_fabs(x) >= 0));
}

// CHECK-LABEL: @other_elements(
// CHECK-COUNT-3: @sometimes
void other_elements(int *p, unsigned u, long n) {
  SOMETIMES(&p[u + 1] < &p[u]);
  SOMETIMES(p + n < p);
  SOMETIMES((char *)p + n != (char *)(p + n));
}

// CHECK-LABEL: @two_orders(
// CHECK: @sometimes
void two_orders(int x, int y) { SOMETIMES(x < y && (unsigned)x > (unsigned)y); }

// CHECK-LABEL: @overflow_check(
// CHECK: @sometimes
void overflow_check(unsigned x, unsigned y) { SOMETIMES(x + y < x); }

// The end of one variable may be the start of another.
// CHECK-LABEL: @past_the_end(
// CHECK: @sometimes
void past_the_end(void) { int first, second; SOMETIMES(&first + 1 == &second); }
