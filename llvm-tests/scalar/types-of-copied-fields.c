// The stores that a struct's assignment becomes keep the types of its fields.
// RUN: ssa-llvm cc -O2 -fno-vectorize -fno-slp-vectorize -S -emit-llvm %s -o - | FileCheck %s

struct point { double x, y; };
struct list { struct point *items; long count; };

// CHECK-LABEL: @assigned(
// CHECK: load ptr
// CHECK: phi i64
// CHECK-NOT: load
// CHECK: }
void assigned(struct list *list, double x) {
  for (long i = 0; i < list->count; i++) {
    struct point point = {x, -x};
    list->items[i] = point;
  }
}

// These bytes may be of any type.
// CHECK-LABEL: @copied_as_bytes(
// CHECK: store double
// CHECK: load i64
void copied_as_bytes(struct list *list, double x) {
  for (long i = 0; i < list->count; i++) {
    struct point point = {x, -x};
    __builtin_memcpy(&list->items[i], &point, sizeof point);
  }
}
