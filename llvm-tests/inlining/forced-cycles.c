// Forced inlining ends, also around a cycle and through a pointer.
// RUN: ssa-llvm cc -O2 %s -o %t && %t
#define FORCED static inline __attribute__((always_inline))
FORCED int is_odd(unsigned n);
FORCED int is_even(unsigned n) { return n == 0 || is_odd(n - 1); }
FORCED int is_odd(unsigned n) { return n != 0 && is_even(n - 1); }

typedef int step(void *, int);
FORCED int fibonacci(void *self, int n) {
  return n < 2 ? n : ((step *)self)(self, n - 1) + ((step *)self)(self, n - 2);
}

int main(int count, char **words) { return is_odd(count + 9) + (fibonacci(fibonacci, count + 9) != 55); }
