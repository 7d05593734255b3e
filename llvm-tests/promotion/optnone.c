// Plain clang output is all optnone. It is transformed, and loses the attribute.
// RUN: clang -S -emit-llvm -fno-discard-value-names %s -o %t.ll
// RUN: ssa-llvm %t.ll --passes to-ssa | FileCheck %s --implicit-check-not=" optnone" --implicit-check-not=alloca
// RUN: ssa-llvm %t.ll --keep-optnone | FileCheck %s --check-prefix=KEPT

// CHECK-LABEL: define {{.*}} @sum(
// CHECK: %total.0 = phi i32 [ 0, %entry ], [ %add, %for.inc ]
// CHECK: %i.0 = phi i32 [ 0, %entry ], [ %inc, %for.inc ]
// CHECK: ret i32 %total.0
// KEPT: %total = alloca
// KEPT: attributes {{.*}}optnone
int sum(int n) {
  int total = 0;
  for (int i = 0; i < n; i++)
    total += i;
  return total;
}
