// -O1 selects instructions quickly, but not where that would make slow code. FastISel shows itself
// by the remark that it leaves a switch to the other selector.
// DEFINE: %{remarks} = --target=x86_64-linux -Rpass-missed=sdagisel -fno-caret-diagnostics -S %s -o %t 2>&1
// RUN: ssa-llvm cc -O1 %{remarks} | FileCheck %s --check-prefix=QUICK --implicit-check-not=remark
// RUN: FileCheck %s --input-file %t --check-prefix=CODE --implicit-check-not=idiv
// RUN: ssa-llvm cc -O2 %{remarks} | count 0
// RUN: ssa-llvm cc -Og %{remarks} | count 0
// Bisecting sees every pass.
// RUN: ssa-llvm cc -O1 -mllvm -opt-bisect-limit=9999 %{remarks} | FileCheck %s --check-prefix=ALL
// ALL: running pass {{.*}} machine-sink

void a(void), b(void), c(void);
#define CHOOSE(n) switch (n) { case 1: a(); case 2: b(); case 3: c(); }

// CODE: sevenths:
// CODE: imul
int sevenths(int n) { CHOOSE(n) return n / 7; }

// QUICK: code-generator.c:[[@LINE+1]]:{{.*}} remark: FastISel missed terminator
int plain(int n) { CHOOSE(n) return n; }

typedef int Quad __attribute__((vector_size(16)));
void lanes(int n, Quad *quad) { CHOOSE(n) *quad += *quad; }
