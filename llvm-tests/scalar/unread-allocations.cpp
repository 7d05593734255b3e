// An allocation goes if nothing reads it.
// RUN: ssa-llvm c++ -O1 -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm c++ -O1 -fno-builtin -S -emit-llvm %s -o - | FileCheck %s --check-prefix=KEPT

extern "C" {
void *malloc(unsigned long);
void free(void *);
void show(void *);

// KEPT: call {{.*}}@malloc
// CHECK-LABEL: @written_and_freed(
// CHECK-NEXT: ret i32 %0
int written_and_freed(int x) {
  int *cell = (int *)malloc(8);
  if (!cell) return -1;
  cell[1] = x;
  int result = cell[1];
  free(cell);
  return result;
}

struct Guard { ~Guard(); };

// CHECK-LABEL: @may_throw(
// CHECK-NOT: _Znwm
// CHECK-NOT: landingpad
// CHECK: }
int may_throw(int x) {
  Guard guard;
  int *cell = new int(x);
  int result = *cell;
  delete cell;
  return result;
}

// Only what a `new` expression allocates may go.
// CHECK-LABEL: @called_by_name(
// CHECK: @_Znwm
void called_by_name() { operator delete(operator new(4)); }

// CHECK-LABEL: @passed_on(
// CHECK: @malloc
void passed_on() { show(malloc(4)); }

// CHECK-LABEL: @stored(
// CHECK: @malloc
void stored(void **to) { *to = malloc(4); }

// CHECK-LABEL: @volatile_store(
// CHECK: store volatile
void volatile_store() { *(volatile int *)malloc(4) = 1; }

// CHECK-LABEL: @read_at_an_index(
// CHECK: @malloc
int read_at_an_index(int i) {
  int *cells = (int *)malloc(8);
  cells[0] = cells[1] = 1;
  return cells[i];
}
}
