// A call that only reads leaves a loop that does not write what it reads.
// RUN: ssa-llvm cc -O2 -fno-vectorize -S -emit-llvm %s -o - | FileCheck %s

unsigned long strlen(const char *);

// CHECK-LABEL: @other_object(
// CHECK: call i64 @strlen
// CHECK: phi
// CHECK-NOT: @strlen
// CHECK: }
int other_object(const char *text) {
  int counts[128] = {0};
  for (unsigned long i = 0; i < strlen(text); i++) counts[text[i] & 127]++;
  return counts['a'];
}

// CHECK-LABEL: @may_be_the_text(
// CHECK: store i8
// CHECK: call i64 @strlen
void may_be_the_text(const char *text, char *to) {
  for (unsigned long i = 0; i < strlen(text); i++) to[i + 1] = 0;
}

struct node { struct node *left, *right; };
__attribute__((noinline)) int size(struct node *at) {
  return at ? 1 + size(at->left) + size(at->right) : 0;
}

// The call may never return, but nothing comes before it.
// CHECK-LABEL: @endless_first(
// CHECK: call i32 @size
// CHECK: phi
// CHECK-NOT: @size
// CHECK: }
int endless_first(struct node *root, int *from) {
  int sum = 0;
  for (int i = 0; i < 1000; i++) sum += size(root) * from[i];
  return sum;
}

// CHECK-LABEL: @endless_under_condition(
// CHECK: phi
// CHECK: call i32 @size
int endless_under_condition(struct node *root, int *from) {
  int sum = 0;
  for (int i = 0; i < 1000; i++)
    if (from[i]) sum += size(root);
  return sum;
}

// It has no result to hoist.
// CHECK-LABEL: @no_result(
__attribute__((noinline)) static void walk(struct node *at) {
  if (at) walk(at->left), walk(at->right);
}
void no_result(struct node *root, int n) {
  for (int i = 0; i < n; i++) walk(root);
}
