// Two arrays that are live at the same time have different stack slots, also when unrolling has given one
// of them several lifetimes.
// RUN: ssa-llvm cc -O2 %s -o %t
// RUN: %t | FileCheck %s
// RUN: ssa-llvm cc -O1 %s -o %t && %t | FileCheck %s
// CHECK:      aaa
// CHECK-NEXT: bbb
// CHECK-NEXT: ttt
#include <stdio.h>
#include <string.h>
_Atomic int rounds;
__attribute__((weak)) void label(char *to, int n) { memset(to, 'a' + n, 63); to[63] = 0; }
__attribute__((weak)) void show(const char *text) { printf("%.3s\n", text); }
__attribute__((noinline)) void run(void) {
  char title[64];
  for (int i = 0; i < 2; i++) {
    rounds++;
    { char line[64]; label(line, i); show(line); }
    if (i == 0) label(title, 19);
  }
  show(title);
}
int main(void) { run(); }
