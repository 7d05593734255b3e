// What may leave a loop, and what may not.
// RUN: ssa-llvm cc -O2 -fno-vectorize -fno-slp-vectorize -fexceptions -S -emit-llvm %s -o - | FileCheck %s

void note(int);

// The loop may not run, so its division stays behind the first test.
// CHECK-LABEL: @guarded(
// CHECK: br i1
// CHECK: sdiv
// CHECK: phi
// CHECK-NOT: sdiv
// CHECK: }
void guarded(int *to, int n, int x, int y) {
  for (int i = 0; i < n; i++) to[2 * i] = x / y;
}

// CHECK-LABEL: @conditional_division(
// CHECK: phi
// CHECK: sdiv
void conditional_division(int *to, int n, int x, int y) {
  for (int i = 0; i < n; i++)
    if (to[i]) to[i] = x / y;
}

// The call may end the program before the division would trap.
// CHECK-LABEL: @after_call(
// CHECK: call void @note
// CHECK: sdiv
void after_call(int *to, int n, int x, int y) {
  for (int i = 0; i < n; i++) note(i), to[i] = x / y;
}

// CHECK-LABEL: @may_be_null(
// CHECK: phi
// CHECK: load float
void may_be_null(int *to, int n, const float *maybe) {
  for (int i = 0; i < n; i++)
    if (to[i]) to[i] = *maybe;
}

// A global variable can be read on any path.
float scale;
// CHECK-LABEL: @global(
// CHECK: load float
// CHECK: phi
// CHECK-NOT: load float
// CHECK: }
void global(int *to, int n) {
  for (int i = 0; i < n; i++)
    if (to[i]) to[i] = scale;
}

// CHECK-LABEL: @may_alias(
// CHECK: phi
// CHECK: load i32
// CHECK: store i32
void may_alias(int *to, int n, const int *from) {
  for (int i = 0; i < n; i++) to[i] = *from + i;
}

// CHECK-LABEL: @waits(
// CHECK: br label
// CHECK: load volatile
// CHECK: br i1
void waits(volatile int *flag) {
  while (!*flag) {}
}

// CHECK-LABEL: @in_register(
// CHECK: load i64
// CHECK: phi
// CHECK-NOT: {{load i64}}
// CHECK: }
void in_register(long *sum, const int *values, int n) {
  for (int i = 0; i < n; i++) *sum += values[i];
}

// Another thread may own `count` in a run that finds nothing, so its store keeps its condition.
long count;
// CHECK-LABEL: @no_new_store(
// CHECK: [[VALUE:%[0-9]+]] = load i32
// CHECK: icmp {{.*}}[[VALUE]]
// CHECK: store i64
// CHECK-NOT: store
// CHECK: }
void no_new_store(const int *values, int n) {
  for (int i = 0; i < n; i++)
    if (values[i]) count++;
}

// The callee may look at `count`, or throw.
// CHECK-LABEL: @seen_by_call(
// CHECK: store i64
// CHECK-NEXT: call void @note
void seen_by_call(int n) {
  for (int i = 0; i < n; i++) count++, note(0);
}
