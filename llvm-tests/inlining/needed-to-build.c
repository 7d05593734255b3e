// A call that must be inlined for the program to build is, whatever else would keep it.
// DEFINE: %{flags} =
// DEFINE: %{builds} = ssa-llvm cc %{flags} %s -o %t && setarch -R %t
// REDEFINE: %{flags} = -O1
// RUN: %{builds}
// REDEFINE: %{flags} = -Os
// RUN: %{builds}
// REDEFINE: %{flags} = -O2 -fsanitize=address
// RUN: %{builds}
// REDEFINE: %{flags} = -O2 -fsanitize=memory
// RUN: %{builds}
#include <setjmp.h>
#include <stdlib.h>

void refuted(void) __attribute__((error("the check was not folded")));
void never_defined(void);
volatile int port;

static inline int half(int n) { return n / 2; }
static inline void checked(int width) {
  if (half(width) > 16)
    refuted();
  port = width, port = 1, port = 2, port = 3, port = 4, port = 5, port = 6;
}
static inline void immediate(int n) { __asm__ volatile("" : : "i"(half(n))); }
static inline void passed_down(int n) { immediate(n + 1), checked(n + 2); }
inline void c99(int n) { port = n, port = 1, port = 2, port = 3, port = 4, port = 5, port = 6; }

jmp_buf back;
void beside_setjmp(void) {
  int width = 4;
  if (setjmp(back))
    passed_down(width), c99(width);
}

static int verbose;
static inline int has_feature(void) { return 0; }
void linked_by_callee(void) {
  if (has_feature() || verbose)
    never_defined();
}

void linked(void) {
  int width = 4;
  if (width > 16)
    never_defined();
  checked(width);
}

int main(int count, char **words) {
  if (count > 5) {
    passed_down(6), c99(count);
    abort();
  }
  passed_down(8), c99(count), beside_setjmp();
}
