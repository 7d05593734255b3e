// LLVM 22's vectoriser gets the last loop of each function wrong. That loop stays scalar,
// even under a pragma.
// RUN: ssa-llvm cc -O2 -Wno-pass-failed %s -o %t && %t | FileCheck %s
// RUN: ssa-llvm cc -O2 -c %s -o %t.o -Rpass=loop-vectorize 2>&1 | FileCheck %s --check-prefix=REMARK

int printf(const char *, ...);
#define KEPT __attribute__((noinline))

// CHECK: {{^}}ring 96{{$}}
KEPT int last_in_ring(int *p, unsigned long n) {
  int ring[8] = {0};
  for (unsigned long i = 0; i <= n; i++)
    p[i] *= 3;
  for (unsigned i = 1; i <= n; i++)
    ring[i & 7] = p[i];
  return ring[n & 1];
}

// CHECK: {{^}}request 96{{$}}
// REMARK: masked-index.c:[[#@LINE+4]]:{{.*}} loop not vectorized
KEPT int on_request(int *p, unsigned long n) {
  int ring[8] = {0};
#pragma clang loop vectorize(enable)
  for (unsigned i = 1; i <= n; i++)
    ring[i & 7] = p[i];
  return ring[n & 1];
}

// CHECK: {{^}}variable 4{{$}}
KEPT int other_variable(int *p, unsigned long n) {
  for (unsigned long i = 0; i <= n; i++)
    p[i] *= 3;
  int j = 1;
  for (unsigned i = 1; i <= n; i++, j = (j & 7) + 1)
    p[i] = j;
  return p[20];
}

// An index that depends on a load is no counter, whatever its widths.
// REMARK: masked-index.c:[[#@LINE+2]]:{{.*}} vectorized loop
unsigned checksum(unsigned *p, unsigned long n, const unsigned *table) {
  for (unsigned long i = 0; i < n; i++)
    p[i] *= 3;
  unsigned sum = 0;
  for (unsigned long i = 0; i < n; i++)
    sum = table[(sum ^ p[i]) & 255] ^ sum >> 8;
  return sum;
}

int main(void) {
  int p[64];
  for (int i = 0; i < 64; i++)
    p[i] = i;
  printf("ring %d\n", last_in_ring(p, 32));
  printf("request %d\n", on_request(p, 32));
  printf("variable %d\n", other_variable(p, 32));
}
