// The loop passes in --stats and in remarks.
// RUN: clang -O1 -Xclang -disable-llvm-passes -funroll-loops -S -emit-llvm %s -o %t.ll
// RUN: ssa-llvm %t.ll --passes ssa-opt,ssa-loops --stats -o /dev/null 2>&1 | FileCheck %s --check-prefix=STATS
// RUN: ssa-llvm cc -O2 -Rpass=ssa-loops -c %s -o %t.o 2>&1 | FileCheck %s

// STATS: loops rotated 3
// STATS: invariants hoisted
// STATS: locations in registers 1
// STATS: counters widened 3
// STATS: loop idioms 1
// STATS: loops removed 1
// STATS: loops unrolled 1
void all(int *cells, long *sum, int n, int x) {
  // CHECK-DAG: reports.c:[[#@LINE+2]]:{{.*}} one fill or copy does this for the whole loop
  // CHECK-DAG: reports.c:[[#@LINE+1]]:{{.*}} this loop has no effect, and is removed
  for (int i = 0; i < n; i++) cells[i] = 0;
  // CHECK-DAG: reports.c:[[#@LINE+2]]:{{.*}} this is invariant, and moves out of its loop
  // CHECK-DAG: reports.c:[[#@LINE+1]]:{{.*}} a location stays in a register across this loop
  for (int i = 0; i < x; i++) *sum += cells[i] + x * n;
  // CHECK-DAG: reports.c:[[#@LINE+1]]:{{.*}} this loop of 3 iterations is unrolled whole
  for (int i = 0; i < 3; i++) cells[i] = x;
}
