// C's ways of writing a range test, a minimum, a clamp, a magnitude and a rotation each become one form.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not=' br '
// RUN: ssa-llvm cc -O2 -g --target=aarch64-linux-gnu -c %s -o %t

// CHECK-LABEL: @lower(
// CHECK: [[DISTANCE:%.+]] = add i8 %0, -65
// CHECK: icmp ult i8 [[DISTANCE]], 26
// CHECK: select i1 %{{.+}}, i8
char lower(char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; }

// CHECK-LABEL: @outside(
// CHECK-COUNT-1: icmp
// CHECK-NOT: icmp
int outside(int x) { return x < 10 || x > 20; }

// CHECK-LABEL: @lesser(
// CHECK: @llvm.umin.i8(i8 %0, i8 %1)
unsigned char lesser(unsigned char a, unsigned char b) { return a < b ? a : b; }

// CHECK-LABEL: @clamp(
// CHECK: [[LOW:%.+]] = {{.*}}@llvm.smin.i32(i32 %0, i32 255)
// CHECK: @llvm.smax.i32(i32 [[LOW]], i32 0)
unsigned char clamp(int x) {
  if (x < 0)
    return 0;
  if (x > 255)
    return 255;
  return x;
}

// CHECK-LABEL: @magnitude(
// CHECK: @llvm.abs.i64(i64 %0, i1 false)
long magnitude(long x) { return x < 0 ? -x : x; }

// CHECK-LABEL: @rotate_byte(
// CHECK: @llvm.fshl.i8(i8 %0, i8 %0, i8 3)
unsigned char rotate_byte(unsigned char x) { return x << 3 | x >> 5; }

// CHECK-LABEL: @rotate(
// CHECK: @llvm.fshl.i64(i64 %0, i64 %0,
unsigned long rotate(unsigned long x, int n) { return x << (n & 63) | x >> (-n & 63); }
