// Inlining stays within bounds. Without them, `f40` would hold 2^40 stores.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o %t.ll
// RUN: grep -c "store volatile" %t.ll | FileCheck %s
// CHECK: {{^1?[0-9]?[0-9]?[0-9]$}}
// RUN: ssa-llvm cc -O2 %s -o %t && %t

volatile int port;

static inline void f0(void) { port = 1; }
#define DOUBLE(next, last) static inline void next(void) { last(), last(); }
#define FOUR(next, last)                                                       \
  DOUBLE(next##a, last) DOUBLE(next##b, next##a)                               \
  DOUBLE(next##c, next##b) DOUBLE(next, next##c)
FOUR(f4, f0) FOUR(f8, f4) FOUR(f12, f8) FOUR(f16, f12) FOUR(f20, f16)
FOUR(f24, f20) FOUR(f28, f24) FOUR(f32, f28) FOUR(f36, f32) FOUR(f40, f36)
void doubling(void) { f40(); }

// Each call is worth inlining, but not all hundred.
#define TEN(work) work work work work work work work work work work
static inline void thirty(void) { TEN(port = 1; port = 2; port = 3;) }
void wide(void) { TEN(TEN(thirty();)) }

static int is_odd(int n);
static int is_even(int n) { return n == 0 || is_odd(n - 1); }
static int is_odd(int n) { return n != 0 && is_even(n - 1); }

// Inlining this gives the same call again.
static int itself(void *function, int n) {
  return n ? ((int (*)(void *, int))function)(function, n - 1) : 0;
}

int main(int count, char **words) {
  return is_odd(count + 9) + itself(itself, count + 9);
}
