// Rotation records that a counter does not wrap, and only where its test shows that.
// RUN: clang -O1 -Xclang -disable-llvm-passes -S -emit-llvm %s -o %t.ll
// RUN: ssa-llvm %t.ll --passes ssa-opt,rotate-loops | FileCheck %s

void use(unsigned);

// The counter may pass INT_MAX.
// CHECK-LABEL: @below(
// CHECK: = add nuw i32
void below(unsigned n) {
  for (unsigned i = 0; i < n; i++) use(i);
}

// With n = UINT_MAX it wraps.
// CHECK-LABEL: @up_to(
// CHECK: = add i32
void up_to(unsigned n) {
  for (unsigned i = 0; i <= n; i++) use(i);
}
