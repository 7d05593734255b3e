// What both arms of a branch do is done once, and the loop can then be vectorised.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s

// CHECK-LABEL: @both_store(
// CHECK: store <4 x i32>
void both_store(int *restrict to, const int *from, int n) {
  for (int i = 0; i < n; i++)
    if (from[i] > 3) to[i] += 5;
    else to[i] ^= from[i];
}

// A store that one path does not make could race with another thread.
// CHECK-LABEL: @one_stores(
// CHECK-NOT: store <
// CHECK: }
void one_stores(int *restrict to, const int *from, int n) {
  for (int i = 0; i < n; i++)
    if (from[i] > 3) to[i] = 5;
}

// The first arm reads what it has stored, by another name.
// CHECK-LABEL: @read_after_store(
// CHECK: store i32 5
// CHECK-NEXT: load i32
int read_after_store(int *to, int *other, const char *from, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    if (from[i]) to[i] = 5, sum += *other;
    else to[i] = 6;
  return sum;
}

// One arm promises an alignment that the other does not.
// CHECK-LABEL: @alignments(
// CHECK-DAG: store i32 5, ptr {{.*}}, align 1
// CHECK-DAG: store i32 6, ptr {{.*}}, align 4
typedef int loose __attribute__((aligned(1)));
void alignments(int *to, const char *from, int n) {
  for (int i = 0; i < n; i++)
    if (from[i]) ((loose *)to)[i] = 5;
    else to[i] = 6;
}
