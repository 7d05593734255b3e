// Every lifetime marker reaches stack colouring, whether FastISel selects the code around it or leaves
// that code to SelectionDAG, as it does before a switch or an atomic operation.
// DEFINE: %{flags} = --target=x86_64-linux -S %s -o /dev/null -mllvm -print-before=stack-coloring 2>&1
// RUN: ssa-llvm cc -O1 %{flags} | FileCheck %s
// RUN: ssa-llvm cc -O1 -g -m32 -fstack-protector-strong %{flags} | FileCheck %s
// RUN: ssa-llvm cc -O2 %{flags} | FileCheck %s
// RUN: ssa-llvm cc -O1 -Rpass-missed=sdagisel %{flags} | grep 'FastISel missed'
void use(char *);
_Atomic int counter;

// CHECK:      LIFETIME_START %stack.[[FIRST:[0-9]]]
// CHECK:      LIFETIME_END %stack.[[FIRST]]
// CHECK:      LIFETIME_START %stack.[[SECOND:[0-9]]]
// CHECK:      LIFETIME_END %stack.[[SECOND]]
// CHECK:      LIFETIME_START %stack.[[THIRD:[0-9]]]
// CHECK:      LIFETIME_END %stack.[[THIRD]]
void run(void) {
  { char first[64]; use(first); counter++; use(first); }
  { char second[64]; use(second); use(second); }
  { char third[64]; use(third); use(third); }
}
