// The plugin runs at every level. Only above -O0 can optnone be the user's wish.
// RUN: %clang -O0 -S -emit-llvm -fno-discard-value-names %s -o - | FileCheck %s --implicit-check-not=alloca
// DEFINE: %{ours} = %clang -S -emit-llvm %s -o /dev/null -mllvm -print-changed=quiet
// DEFINE: %{above} = FileCheck %s --check-prefix=ABOVE --implicit-check-not="ssa-gvn on untouched"
// RUN: %{ours} -O1 2>&1 | %{above}
// RUN: %{ours} -O2 2>&1 | %{above}
// RUN: %{ours} -O3 2>&1 | %{above}
// RUN: %{ours} -Os 2>&1 | %{above}
// RUN: %{ours} -Oz 2>&1 | %{above}
// RUN: %clang -O0 %s -o %t && %t
// RUN: %clang -O2 -g %s -o %t && %t

// ABOVE: After ssa-gvn on square
// ABOVE-NOT: alloca
// ABOVE: ret i32

// CHECK-LABEL: @square(
// CHECK-NEXT: entry:
// CHECK-NEXT: add
// CHECK-NEXT: mul
// CHECK-NEXT: ret
int square(int a, int b) { return (a + b) * (b + a); }

__attribute__((optnone)) int untouched(int a) { return a; }

int main(void) { return square(1, 2) != untouched(9); }
