// -Og promotes variables and inlines what is forced or trivial. Each assignment keeps an instruction,
// with or without -g, and each call its frame.
// RUN: ssa-llvm cc -Og -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -Og -g -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -Og --target=aarch64-linux-gnu -c %s -o %t
void note(int);
void refuted(void) __attribute__((error("the check was not folded")));

static int trivial(int x) { return x + 1; }
static int used_once(int x) { note(x), note(x + 1); return x; }
__attribute__((always_inline)) static inline void forced(int x) {
  if (!__builtin_constant_p(x) || x != 3)
    refuted();
}

// CHECK-LABEL: @steps(
// CHECK-NOT: {{alloca|@trivial|@refuted}}
// CHECK: call void asm sideeffect "nop"
// CHECK: call void asm sideeffect "nop"
// CHECK-NOT: {{@trivial|@refuted|tail call}}
// CHECK: call i32 @used_once
int steps(int n) {
  int first = 3;
  int second = n;
  forced(first);
  return used_once(trivial(second));
}
