// A pragma is obeyed at each level, or gets clang's warning. Flags are obeyed too.
// RUN: ssa-llvm cc -O1 --target=x86_64-linux-gnu -S -emit-llvm %s -o - 2> %t | FileCheck %s
// RUN: FileCheck %s --check-prefix=WARNING --input-file %t
// RUN: ssa-llvm cc -O2 -fno-vectorize -fno-unroll-loops --target=aarch64-linux-gnu -S -emit-llvm %s -o - 2> %t | FileCheck %s
// RUN: FileCheck %s --check-prefix=WARNING --input-file %t

void note(int);

// CHECK-LABEL: @by_two(
// CHECK-COUNT-3: call void @note
// CHECK-NOT: call void @note
void by_two(int n) {
#pragma unroll 2
  for (int i = 0; i < n; i++) note(i);
}

// CHECK-LABEL: @unasked(
// CHECK: call void @note
// CHECK-NOT: call void @note
void unasked(void) {
  for (int i = 0; i < 3; i++) note(i);
}

// CHECK-LABEL: @eight_wide(
// CHECK: fmul <8 x float>
void eight_wide(float *cells, int n) {
#pragma clang loop vectorize_width(8)
  for (int i = 0; i < n; i++) cells[i] *= 3;
}

// WARNING: warning: loop not vectorized
void impossible(int n) {
#pragma clang loop vectorize(enable)
  for (int i = 0; i < n; i++) note(i);
}
