// A call that writes no memory is selected even if its result is unused, since it may never return.
// RUN: ssa-llvm cc -O1 --target=x86_64-linux-gnu -S %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S %s -o - | FileCheck %s
void report(void);
static __attribute__((noinline)) void spin(void) { while (1) {} }

// CHECK-LABEL: run:
// CHECK: call{{.*}} spin
void run(void) { spin(); report(); }
