// `float` takes the place of `double` only where the result is the same.
// RUN: ssa-llvm cc -O1 -S -emit-llvm %s -o - | FileCheck %s

double fabs(double);

// CHECK-LABEL: @one_operation(
// CHECK-NEXT: fdiv float %0, 3.0
// CHECK-NEXT: ret
float one_operation(float x) { return x / 3.0; }

// CHECK-LABEL: @comparison(
// CHECK-NOT: double
// CHECK: call float @llvm.fabs.f32
// CHECK-NEXT: fcmp ogt float
int comparison(float x, float y) { return fabs(x) > y; }

// CHECK-LABEL: @choice(
// CHECK-NOT: double
// CHECK: }
float choice(float x) { return x > 0.0 ? -(double)x : 0.5; }

// No `float` is 0.1.
// CHECK-LABEL: @inexact_constant(
// CHECK: fmul double
// CHECK: fcmp ogt double
int inexact_constant(float x, float *to) { return *to = x * 0.1, x > 0.1; }

// The first result is not rounded to `float`.
// CHECK-LABEL: @two_operations(
// CHECK: fdiv double
// CHECK: fdiv double
float two_operations(float x) { return x / 3.0 / 7.0; }

// CHECK-LABEL: @wide_result(
// CHECK: fdiv double
double wide_result(float x) { return x / 3.0; }

// CHECK-LABEL: @subnormal(
// CHECK: fmul double
float subnormal(float x) { return x * 0x1p-140; }
