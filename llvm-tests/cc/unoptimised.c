// Without -O the code is that of clang -O0: a division by zero traps, and gdb can assign to a variable.
// RUN: ssa-llvm cc -g -fno-ident -S %s -o %t.ours && clang -g -fno-ident -S %s -o - | diff - %t.ours
// RUN: env SSA_LLVM_EXTERNAL_CLANG=1 ssa-llvm cc -O0 -g -fno-ident -S %s -o - | diff - %t.ours
// RUN: ssa-llvm cc --target=aarch64-linux -fno-ident -S %s -o %t.ours
// RUN: clang --target=aarch64-linux -fno-ident -S %s -o - | diff - %t.ours
// RUN: ssa-llvm cc -g %s -o %t
// RUN: gdb -batch -nx -ex 'break stop' -ex run -ex up -ex 'set var divisor = 7' -ex continue %t 2>&1 | FileCheck %s
// CHECK: exited with code 06
void stop(void) {}

int main(void) {
  int divisor = 0;
  stop();
  return 42 / divisor;
}
