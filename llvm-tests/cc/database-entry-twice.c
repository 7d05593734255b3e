// Each file has one entry in the compilation database.
// RUN: ssa-llvm cc -O2 --target=aarch64-linux-gnu -c %s -o %t.o -MJ - | FileCheck %s
// RUN: ssa-llvm cc -O2 --target=riscv64-linux-gnu -c %s -o %t.o -MJ - | FileCheck %s
// CHECK: "directory"
// CHECK-NOT: "directory"
int answer = 42;
