// Two cases that choose the same value need no branch.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 %s -o %t && %t

// CHECK-LABEL: @choose(
// CHECK-NOT: switch
// CHECK: select
// CHECK-NEXT: ret
__attribute__((noinline)) double choose(int hash, double x, double z) {
  return hash == 12 || hash == 14 ? x : z;
}

// CHECK-LABEL: @main(
int main(void) {
  int chosen = 0;
  for (int hash = 0; hash < 16; hash++) chosen |= (choose(hash, 1, 0) == 1) << hash;
  return chosen != (1 << 12 | 1 << 14);
}
