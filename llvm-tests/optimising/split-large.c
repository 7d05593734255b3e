// A large array that is copied often stays whole. Cut up, it would be cells × copies instructions.
// RUN: clang -O0 -S -emit-llvm %s -o - | ssa-llvm --passes ssa-opt | FileCheck %s

#define FOUR(step, at) step(at) step(at + 1) step(at + 2) step(at + 3)
#define SIXTEEN(step, at) FOUR(step, at) FOUR(step, at + 4) FOUR(step, at + 8) FOUR(step, at + 12)
#define SIXTY_FOUR(step) SIXTEEN(step, 0) SIXTEEN(step, 16) SIXTEEN(step, 32) SIXTEEN(step, 48)
#define SET(at) row.cells[at] = x;
#define COPY(at) rows[at] = row;

typedef struct { int cells[64]; } Row;

// CHECK-LABEL: @copied_often(
// CHECK: alloca %struct.Row
// CHECK-COUNT-64: call void @llvm.memcpy
void copied_often(Row *rows, int x) {
  Row row;
  SIXTY_FOUR(SET)
  SIXTY_FOUR(COPY)
}

// Nothing is gained by cutting the copy of an array that stays whole.
// CHECK-LABEL: @copy_of_what_stays(
// CHECK-COUNT-64: store i32
// CHECK-NOT: store
// CHECK: ret void
void copy_of_what_stays(Row *rows, int x) {
  Row row;
  SIXTY_FOUR(SET)
  Row copy = row;
  SIXTY_FOUR(COPY)
  rows[64] = copy;
}

// Cut up, each cell could need a φ input on every edge.
// CHECK-LABEL: @too_many_cells(
// CHECK: alloca [320 x i32]
#define SET_FIVE(at) cells[5 * (at)] = cells[5 * (at) + 1] = cells[5 * (at) + 2] = cells[5 * (at) + 3] = cells[5 * (at) + 4] = x;
void too_many_cells(void *out, int x) {
  int cells[320];
  SIXTY_FOUR(SET_FIVE)
  __builtin_memcpy(out, cells, sizeof cells);
}

// CHECK-LABEL: @copied_once(
// CHECK-NOT: alloca
// CHECK-COUNT-64: store i32
void copied_once(Row *rows, int x) {
  Row row;
  SIXTY_FOUR(SET)
  COPY(0)
}
