// cc, the plugin and the command run one pipeline, and it reports what it does.
// RUN: clang -O2 -Xclang -disable-llvm-passes -S -emit-llvm %s -o %t.ll
// DEFINE: %{level} =
// DEFINE: %{code} = sed -n '/^define/,/^}/p' | sed -E 's/(, ![a-z.]+ ![0-9]+| #[0-9]+)//g'
// DEFINE: %{same} = ssa-llvm -%{level} %t.ll | %{code} > %t.command && FileCheck %s < %t.command && \
// DEFINE:   %opt -S -passes=ssa-%{level} -verify-analysis-invalidation %t.ll | %{code} | diff - %t.command && \
// DEFINE:   ssa-llvm cc -%{level} -S -emit-llvm %s -o - | %{code} | diff - %t.command
// REDEFINE: %{level} = O1
// RUN: %{same}
// REDEFINE: %{level} = O2
// RUN: %{same}

// -O alone is still ssa-opt, and takes no value.
// RUN: ssa-llvm -O %t.ll | grep "call .*@twice"

// RUN: ssa-llvm -O2 --stats=json %t.ll -o /dev/null 2>&1 | FileCheck %s --check-prefix=STATS
// STATS-DAG: "calls_inlined": 1
// STATS-DAG: "constant_arguments": 1
// STATS-DAG: "functions_summarised": 3
// STATS-DAG: "statics_made_constant": 1
// STATS-DAG: "statics_never_read": 1
// STATS-DAG: "tail_calls": 1
// STATS-DAG: "ssa-inline":

// RUN: ssa-llvm cc -O2 -Rpass=ssa- -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=REMARK
// REMARK-DAG: 'step' is a constant: nothing changes it [-Rpass=ssa-statics]
// REMARK-DAG: a write of a static is removed: nothing can observe it [-Rpass=ssa-statics]
// REMARK-DAG: parameter 2 of 'scale' is the same constant in every call [-Rpass=ssa-arguments]
// REMARK-DAG: 'scale' reads nothing, writes nothing, and returns [-Rpass=ssa-summaries]
// REMARK-DAG: 'twice' inlined into 'f' [-Rpass=ssa-inline]
// REMARK-DAG: this call needs no part of its caller's frame [-Rpass=ssa-tail-calls]

static int step = 3, latest;
static int twice(int n) { return n + n; }
__attribute__((noinline)) static int scale(int n, int by) { return n * by; }

// CHECK-LABEL: @f(
// CHECK-NOT: {{load|store|@twice}}
// CHECK: tail call i32 @scale(
// CHECK-LABEL: define internal i32 @scale(
// CHECK-NEXT: mul nsw i32 %0, 3
int f(int n) {
  latest = n;
  return scale(twice(n), step);
}
