// Remarks name the variable, at the line that declares it.
// DEFINE: %{remarks} = -c %s -o %t.o -fno-caret-diagnostics 2>&1 | FileCheck %s --implicit-check-not=remark:
// RUN: %clang -O0 -g -Rpass-missed=ssa-gvn %{remarks} --check-prefixes=KEPT,CALLED
// RUN: %clang -O2 -g -Rpass-missed=ssa-gvn %{remarks} --check-prefixes=KEPT,CALLED
// RUN: %clang -O0 -g -Rpass=ssa-gvn %{remarks} --check-prefix=DONE
// RUN: %clang -O0 -g -Rpass=licm -Rpass-missed=licm -c %s -o %t.o 2>&1 | count 0

// cc says it once, and only of what inlining has not freed.
// RUN: ssa-llvm cc -O2 -g '-Rpass-missed=ssa-(gvn|opt)' %{remarks} --check-prefix=KEPT

// RUN: %clang -g -fsave-optimization-record -c %s -o %t.o && FileCheck %s --check-prefix=FILE < %t.opt.yaml
// FILE: --- !Missed
// FILE-NEXT: Pass: ssa-gvn
// FILE-NEXT: Name: SlotKept
// FILE: Variable: shared

// Without -g, they point at what keeps it in memory.
// RUN: %clang -O2 -Rpass-missed=ssa-gvn %{remarks} --check-prefix=NAMELESS
// NAMELESS: remarks.c:[[LINE:[0-9]+]]:{{.*}} remark: a variable stays in memory: address passed on line [[LINE]]
// NAMELESS-COUNT-2: remark: a variable stays in memory

void observe(int *);
static void set(int *to) { *to = 1; }
// DONE-DAG: remarks.c:[[#@LINE-1]]:{{.*}} remark: 'to' is now in SSA form

// DONE-DAG: remarks.c:[[#@LINE+1]]:{{.*}} remark: 'n' is now in SSA form
int f(int n) {
  // KEPT-DAG: remarks.c:[[#@LINE+1]]:{{.*}} remark: 'shared' stays in memory: address passed on line [[#@LINE+2]]
  int shared;
  observe(&shared);
  // KEPT-DAG: remarks.c:[[#@LINE+1]]:{{.*}} remark: 'port' stays in memory: volatile access
  volatile int port = n * n;
  // CALLED-DAG: remarks.c:[[#@LINE+1]]:{{.*}} remark: 'result' stays in memory: address passed
  int result;
  set(&result);
  // DONE-DAG: remarks.c:[[#@LINE+1]]:{{.*}} remark: mul removed: its value is already known
  return n * n + result;
}
