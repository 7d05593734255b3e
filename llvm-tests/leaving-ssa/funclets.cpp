// Nested try blocks on Windows put φs in catchswitch blocks, which have no room for anything else.
// RUN: clang --target=x86_64-pc-windows-msvc -fno-discard-value-names -S -emit-llvm %s -o %t.ll
// RUN: ssa-llvm %t.ll | FileCheck %s --check-prefix=SSA
// RUN: ssa-llvm %t.ll --passes ssa-gvn,from-ssa | FileCheck %s --implicit-check-not=" phi "
// RUN: ssa-llvm %t.ll --passes "to-ssa<maximal>,split-edges,from-ssa" -o %t.o

// SSA: phi i32
// SSA-NEXT: catchswitch

// Each value is stored before the call that may throw, and loaded in the handler.
// CHECK: store i32 1, ptr %[[INNER:.*slot]],
// CHECK: invoke {{.*}}(i32 noundef 1)
// CHECK: store i32 2, ptr %[[INNER]],
// CHECK: invoke {{.*}}(i32 noundef 2)
// CHECK: catchpad
// CHECK: load i32, ptr %[[INNER]],

void step(int);

int nested() {
  int x = 1;
  try {
    try {
      step(x);
      x = 2;
      step(x);
    } catch (int) {
      x += 10;
      step(x);
    }
    x += 100;
    step(x);
  } catch (...) {
    x += 1000;
  }
  return x;
}
