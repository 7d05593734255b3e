// a and b are one φ, which only shows once the loop's last inputs are known.
// RUN: clang -O0 -S -emit-llvm %s -o - | ssa-llvm | FileCheck %s
// RUN: clang -O0 -S -emit-llvm %s -o - | ssa-llvm --passes to-ssa,dbgvn | FileCheck %s
// CHECK: ret i32 0
int two_names(int k, int n) {
  int a = 0, b = 0;
  while (k--)
    a = b = a * b + n;
  return a - b;
}
