// Each pass has remarks under its own name, and a line in the statistics.
// RUN: ssa-llvm cc -O2 -c %s -o %t '-Rpass=ssa-(prove|combine|library|copies|tables)' 2>&1 | FileCheck %s
// RUN: clang -O2 -Xclang -disable-llvm-passes -S -emit-llvm %s -o %t.ll
// RUN: ssa-llvm %t.ll --passes ssa-scalar --stats -o %t 2>&1 | FileCheck %s --check-prefix=STATS
// STATS: comparisons decided
// STATS-NEXT: expressions combined
// STATS-NEXT: library calls folded
// STATS-NEXT: copies forwarded
// STATS-NEXT: switch tables

// CHECK-DAG: remarks.c:[[#@LINE+1]]:{{.*}} this comparison always gives the same answer [-Rpass=ssa-prove]
int decided(unsigned x) { return x % 5 < 5; }
// CHECK-DAG: remarks.c:[[#@LINE+1]]:{{.*}} rewritten: x < y ? x : y = min(x, y) [-Rpass=ssa-combine]
int lesser(int x, int y) { return x < y ? x : y; }
// CHECK-DAG: remarks.c:[[#@LINE+1]]:{{.*}} this call of the C library {{.*}} [-Rpass=ssa-library]
int length(void) { const char *text = "abc"; return __builtin_strlen(text); }
// CHECK-DAG: remarks.c:[[#@LINE+1]]:{{.*}} the other end of this copy [-Rpass=ssa-copies]
int prime(int i) { int primes[] = {2, 3, 5, 7, 11, 13, 17, 19}; return primes[i]; }
// CHECK-DAG: remarks.c:[[#@LINE+1]]:{{.*}} this switch is now a look-up [-Rpass=ssa-tables]
int days(int month) { switch (month) { case 1: return 31; case 2: return 28; case 3: return 31; default: return 0; } }
