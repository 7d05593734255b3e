// What a function may ask about its arguments is answered once it is inlined.
// DEFINE: %{works} = -O2 -D_FORTIFY_SOURCE=2 -w %s -o %t && %t && not --crash %t a b c d e f g h 2>&1 | FileCheck %s
// RUN: ssa-llvm cc %{works}
// CHECK: buffer overflow detected

#include <string.h>

void never_defined(void) __attribute__((error("the size is too large")));

static inline int is_constant(int n) { return __builtin_constant_p(n); }
static inline long size_of(void *p) { return __builtin_object_size(p, 0); }
static inline void clear(char *to, int size) {
  if (__builtin_constant_p(size) && size > 100)
    never_defined();
  memset(to, 0, size);
}
static inline void immediate(int n) { __asm__("" : : "i"(n)); }

int main(int count, char **words) {
  char bytes[8];
  int seven = 7;
  clear(bytes, count);
  immediate(seven);
  return !is_constant(seven) || is_constant(count) || size_of(bytes) != 8 ||
         size_of(words) != -1 || bytes[0];
}
