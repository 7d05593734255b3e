// In clang too, a pass has its own name, and a printed pipeline does the same
// when opt runs it.
// DEFINE: %{level} =
// DEFINE: %{ours} = %clang %{level} -S -emit-llvm %s
// DEFINE: %{tools} = \
// DEFINE:   %{ours} -o /dev/null -mllvm -print-after=ssa-gvn 2>&1 | FileCheck %s --check-prefix=PRINT && \
// DEFINE:   %{ours} -o /dev/null -ftime-report 2>&1 | FileCheck %s --check-prefix=TIME && \
// DEFINE:   %{ours} -o - -mllvm -opt-bisect-limit=0 2>&1 | FileCheck %s --check-prefix=BISECT
// DEFINE: %{again} = \
// DEFINE:   %{ours} -o /dev/null -mllvm -print-pipeline-passes | sed 's/^/-passes=/' > %t.flags && \
// DEFINE:   %{ours} -o - -Xclang -disable-llvm-passes | %opt @%t.flags -disable-output 2> %t.again

// REDEFINE: %{level} = -O0
// RUN: %{tools}
// RUN: %{again} && FileCheck %s --check-prefix=O0 --implicit-check-not=alloca < %t.again
// REDEFINE: %{level} = -O2
// RUN: %{tools}
// RUN: %{again} && FileCheck %s --check-prefix=O2 < %t.again

// PRINT: IR Dump After ssa-gvn on plain
// TIME: %) ssa-gvn
// BISECT: NOT running pass ({{[0-9]+}}) ssa-gvn on plain
// BISECT: alloca

// O0: @marked(
// O2-NOT: alloca
// O2: @marked(
// O2-NEXT: alloca
int plain(int a) { return a; }

__attribute__((optnone)) int marked(int a) { return a; }
