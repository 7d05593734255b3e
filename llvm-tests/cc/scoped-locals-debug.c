// The exit block has no debug records for variables that are out of scope there. Tail duplication would
// copy all 100 into each of the 200 early returns.
// RUN: ssa-llvm cc -O2 -g -S %s -o %t
// RUN: grep -c 'DEBUG_VALUE: length' %t | FileCheck %s
// CHECK: {{^[1-9][0-9][0-9]$}}
#define TEN(x) x x x x x x x x x x

int parse(const unsigned char *p, const unsigned char *end, int *out) {
  TEN(TEN(if (end - p < 1) return -1;
          { int length = *p++; if (length > end - p) return -2; *out++ = length; p += length; }))
  return 0;
}
