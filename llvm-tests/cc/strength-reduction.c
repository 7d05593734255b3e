// Strength reduction is decided for each function from its own loops. Where it does not run, nor does its
// IVUsers analysis, whose time is cubic in the number of consecutive loops.
// DEFINE: %{log} = --target=x86_64-linux -fno-vectorize -S %s -o /dev/null -mllvm -debug-pass=Executions 2>&1
// RUN: ssa-llvm cc -O2 %{log} | grep "Executing Pass 'Induction Variable Users'" | count 1
// RUN: ssa-llvm cc -O1 %{log} | not grep "Executing Pass 'Induction Variable Users"
// RUN: ssa-llvm cc -Og %{log} | not grep "Executing Pass 'Induction Variable Users"
#define TEN(x) x x x x x x x x x x
#define LOOP for (int i = 0; i < n; i++) a[i] *= 3;
void use(int);

void with_call(int n) { for (int i = 0; i < n; i++) use(i); }
void reduced(int *a, int n) { LOOP }
void too_many_loops(int *a, int n) { TEN(TEN(LOOP)) LOOP }
