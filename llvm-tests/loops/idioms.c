// Which loops become a call of the C library.
// RUN: ssa-llvm cc -O1 -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 -fno-vectorize -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 -fno-builtin -S -emit-llvm %s -o - | FileCheck %s --check-prefix=NONE
// RUN: ssa-llvm cc -O2 -ffreestanding -S -emit-llvm %s -o - | FileCheck %s --check-prefix=NONE
// NONE-NOT: {{llvm.memset|llvm.memmove}}

// CHECK-LABEL: @downwards(
// CHECK: call void @llvm.memset{{.*}}i8 -1
// CHECK-NOT: store
void downwards(short *cells, long n) {
  for (long i = n - 1; i >= 0; i--) cells[i] = -1;
}

// CHECK-LABEL: @null_pointers(
// CHECK: call void @llvm.memset
void null_pointers(void **cells, unsigned n) {
  for (unsigned i = 0; i < n; i++) cells[i] = 0;
}

// CHECK-LABEL: @reads_ahead(
// CHECK: call void @llvm.memmove
void reads_ahead(int *cells, int n) {
  for (int i = 0; i < n; i++) cells[i] = cells[i + 1];
}

// This spreads the first element over the rest.
// CHECK-LABEL: @reads_behind(
// CHECK-NOT: call
void reads_behind(int *cells, int n) {
  for (int i = 0; i < n; i++) cells[i + 1] = cells[i];
}

// CHECK-LABEL: @may_overlap(
// CHECK-NOT: call
void may_overlap(int *to, const int *from, int n) {
  for (int i = 0; i < n; i++) to[i] = from[i];
}

// CHECK-LABEL: @with_gaps(
// CHECK-NOT: call
void with_gaps(int *cells, int n) {
  for (int i = 0; i < n; i += 2) cells[i] = 0;
}

// CHECK-LABEL: @different_bytes(
// CHECK-NOT: call
void different_bytes(int *cells, int n) {
  for (int i = 0; i < n; i++) cells[i] = 1;
}

// The index wraps, so the bytes are not in a row.
// CHECK-LABEL: @wraps(
// CHECK-NOT: call
void wraps(char *cells, unsigned char from, unsigned char to) {
  for (unsigned char i = from; i != to; i++) cells[i] = 0;
}

// CHECK-LABEL: @read_on_the_way(
// CHECK-NOT: call
int read_on_the_way(int *cells, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) cells[i] = 0, sum += cells[i + 1];
  return sum;
}

// CHECK-LABEL: @memset(
// CHECK-NOT: call
// CHECK: ret
void *memset(void *to, int byte, __SIZE_TYPE__ size) {
  for (__SIZE_TYPE__ i = 0; i < size; i++) ((char *)to)[i] = byte;
  return to;
}
