// A call that is given the object of an inlined restrict parameter must stop saying that it leaves
// that object alone.
// RUN: ssa-llvm cc -O2 -S -emit-llvm %s -o - | FileCheck %s

typedef struct {
  long words[40];
} Big;

Big make(void);

static long fill(Big *restrict to, int at) {
  *to = make();
  return to->words[at];
}

// CHECK-LABEL: @result(
// CHECK: %[[LOCAL:[0-9]+]] = alloca
// CHECK-NOT: alloca
// CHECK: call void @make({{.*}} %[[LOCAL]]){{[ #0-9]*$}}
long result(int at) {
  Big local;
  return fill(&local, at);
}
