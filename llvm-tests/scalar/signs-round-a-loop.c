// A signed division of what stays at least zero is an unsigned one.
// RUN: ssa-llvm cc -O1 -S -emit-llvm %s -o - | FileCheck %s

// CHECK-LABEL: @generator(
// CHECK: and i32 {{.*}}, 65535
void generator(int *to, int n) {
  int seed = 1325;
  for (int i = 0; i < n; i++) to[i] = seed = 3125 * seed % 65536;
}

// CHECK-LABEL: @any_seed(
// CHECK: srem
void any_seed(int *to, int n, int seed) {
  for (int i = 0; i < n; i++) to[i] = seed = 3125 * seed % 65536;
}

// CHECK-LABEL: @may_wrap(
// CHECK: srem
void may_wrap(int *to, int n) {
  int seed = 1325;
  for (int i = 0; i < n; i++) to[i] = seed = (int)(3125000u * seed) % 65536;
}

// The test before the division says nothing of the other input.
// CHECK-LABEL: @goes_down(
// CHECK: sdiv
void goes_down(int *to, int n) {
  int x = 100;
  for (int i = 0; i < n; i++) to[i] = x / 4, x -= 7;
}
