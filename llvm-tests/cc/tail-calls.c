// A last call becomes a jump, unless the callee may need the caller's frame.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not="tail call void @observe"
// RUN: ssa-llvm cc -O2 %s -o %t && %t

struct large {
  long words[8];
};

__attribute__((noinline)) void observe(void *address) { __asm__("" : : "r"(address)); }

void local(void) {
  int variable;
  observe(&variable);
}

void parameter(struct large copy) { observe(&copy); }

void frame(void) { observe(__builtin_frame_address(0)); }

// CHECK: tail call i64 @count_down
__attribute__((noinline)) long count_down(long n) {
  if (n == 0)
    return 0;
  return count_down(n - 1);
}

// That many frames would overflow the stack.
int main(void) { return count_down(10000000); }
