// C lets a store change only objects of its own type, and clang says so in !tbaa.
// DEFINE: %{flags} =
// DEFINE: %{optimised} = clang -O2 -Xclang -disable-llvm-passes %{flags} -S -emit-llvm %s -o - | ssa-llvm --passes ssa-opt
// RUN: %{optimised} | FileCheck %s --check-prefixes=CHECK,STRICT
// REDEFINE: %{flags} = -fno-strict-aliasing
// RUN: %{optimised} | FileCheck %s --check-prefixes=CHECK,LAX
// REDEFINE: %{flags} = -fsanitize=type
// RUN: %{optimised} | FileCheck %s --check-prefixes=CHECK,LAX

struct Point { int x, y; };
struct Line { struct Point from, to; };
union Number { int whole; float real; };

// CHECK-LABEL: @other_type(
// STRICT: ret i32 7
// LAX: ret i32 %
int other_type(int *p, float *q) {
  *p = 7;
  *q = 0;
  return *p;
}

// CHECK-LABEL: @other_field(
// STRICT: ret i32 7
// LAX: ret i32 %
int other_field(struct Point *p, struct Point *q) {
  p->x = 7;
  q->y = 0;
  return p->x;
}

// CHECK-LABEL: @field_of_a_member(
// CHECK: ret i32 %
int field_of_a_member(struct Point *p, struct Line *q) {
  p->y = 7;
  q->to.y = 0;
  return p->y;
}

// CHECK-LABEL: @field_and_its_type(
// CHECK: ret i32 %
int field_and_its_type(struct Point *p, int *q) {
  p->y = 7;
  *q = 0;
  return p->y;
}

// CHECK-LABEL: @character(
// CHECK: ret i32 %
int character(int *p, char *q) {
  *p = 7;
  *q = 0;
  return *p;
}

// CHECK-LABEL: @members_of_a_union(
// CHECK: ret i32 %
int members_of_a_union(union Number *p, union Number *q) {
  p->whole = 7;
  q->real = 0;
  return p->whole;
}

// C forbids this, but programs do it, and clang lets them where it can see it.
// CHECK-LABEL: @same_address(
// CHECK: ret i32 %
int same_address(int *p) {
  *p = 7;
  *(float *)p = 0;
  return *p;
}
