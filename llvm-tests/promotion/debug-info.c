// Promoted variables keep their values, and debug records never change the instructions.
// DEFINE: %{clang} = clang -S -emit-llvm -fno-discard-value-names %s -o -
// DEFINE: %{tracked} = -O1 -Xclang -disable-llvm-passes -Xclang -fexperimental-assignment-tracking=forced
// DEFINE: %{code} = opt -S -strip-debug | grep "^  " | sed -E "s/, !.*| #[0-9]+//"

// RUN: %{clang} -g | ssa-llvm --passes to-ssa,dbgvn | FileCheck %s
// RUN: %{clang} -g | ssa-llvm | FileCheck %s
// RUN: %{clang} -g %{tracked} | opt -S -passes=declare-to-assign -o %t.tracked.ll
// RUN: grep -q dbg_assign %t.tracked.ll
// RUN: ssa-llvm %t.tracked.ll | FileCheck %s --implicit-check-not=dbg_assign

// RUN: %{clang} -g | ssa-llvm --passes ssa-gvn,from-ssa | %{code} > %t.with
// RUN: %{clang} | ssa-llvm --passes ssa-gvn,from-ssa | %{code} > %t.without
// RUN: diff %t.with %t.without

// CHECK-LABEL: define {{.*}} @sum(
// CHECK-NOT: #dbg_declare
// CHECK: #dbg_value(i32 %n, ![[N:[0-9]+]], !DIExpression()
// CHECK-NEXT: #dbg_value(i32 0, ![[TOTAL:[0-9]+]], !DIExpression()
// CHECK: %total.0 = phi
// CHECK: #dbg_value(i32 %total.0, ![[TOTAL]], !DIExpression()
// CHECK: #dbg_value(i32 %add, ![[TOTAL]], !DIExpression()
// Code that is dead goes, but the variable can still be worked out.
// CHECK: #dbg_value(i32 %total.0, ![[UNUSED:[0-9]+]], !DIExpression(DW_OP_plus_uconst, 5
// CHECK-DAG: ![[N]] = !DILocalVariable(name: "n"
// CHECK-DAG: ![[TOTAL]] = !DILocalVariable(name: "total"
// CHECK-DAG: ![[UNUSED]] = !DILocalVariable(name: "unused"
int sum(int n) {
  int total = 0;
  for (int i = 0; i < n; i++)
    total += i;
  int unused = total + 5;
  return total;
}
