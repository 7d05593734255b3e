// At -O2, a function that mostly calls others gets the code generator of -O1. -O3 makes no exception.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -Rpass-missed=sdagisel -S %s -o /dev/null 2>&1 | FileCheck %s
// RUN: ssa-llvm cc -O3 --target=x86_64-linux-gnu -Rpass-missed=sdagisel -S %s -o /dev/null 2>&1 | count 0
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S %s -o - | FileCheck %s --check-prefix=CODE

int step(int);
#define STEPS(x) step(step(step(step(x + 1) + 2) + 3) + 4)

// Only the quick selector reports that it leaves a tail call to the other.
// CHECK: glue.c:[[@LINE+3]]:{{.*}} FastISel missed call
// CODE-LABEL: glue:
// CODE: jmp step
int glue(int x) { return STEPS(STEPS(x)); }

// CHECK-NOT: FastISel
int looping(int x) {
  while (step(x)) x = STEPS(STEPS(x));
  return step(x);
}

int recursive(int x) { return x ? STEPS(STEPS(recursive(x / 2))) : 0; }
