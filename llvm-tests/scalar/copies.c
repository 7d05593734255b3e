// Which copies of a large struct need no slot, and which do.
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 --target=x86_64-linux-gnu -g -c %s -o %t
typedef struct { long words[40]; } block;
typedef struct __attribute__((packed)) { char tag; block inner; } packed;
block make(void), changed(block), peek(block *), shared;
void take(block), keep(const void *), opaque(void);

// CHECK-LABEL: @constant_table(
// CHECK-NOT: alloca
// CHECK: ret
int constant_table(int i) { int primes[] = {2, 3, 5, 7, 11, 13, 17, 19}; opaque(); return primes[i]; }

// CHECK-LABEL: @written_table(
// CHECK: alloca
int written_table(int i, int j) { int primes[] = {2, 3, 5, 7, 11, 13, 17, 19}; primes[j] = 0; return primes[i]; }

// Each call's table has an address of its own.
// CHECK-LABEL: @table_shown(
// CHECK: alloca
void table_shown(void) { int primes[] = {2, 3, 5, 7, 11, 13, 17, 19}; keep(primes); }

// CHECK-LABEL: @indexed_copy(
// CHECK-NOT: {{alloca|tbaa}}
// CHECK: ret
long indexed_copy(block *p, int i) { block copy = *p; return copy.words[i]; }

// CHECK-LABEL: @source_written_in_loop(
// CHECK: alloca
void source_written_in_loop(block *p, int n) {
  block copy = *p;
  for (int i = 0; i < n; i++)
    p->words[i] = copy.words[n - i];
}

// CHECK-LABEL: @by_value(
// CHECK-NOT: alloca
// CHECK: call void @take({{.*}} @shared)
void by_value(void) { block copy = shared; take(copy); }

// CHECK-LABEL: @source_changes(
// CHECK: alloca
void source_changes(void) { block copy = shared; opaque(); take(copy); }

// The array is freed before the call.
// CHECK-LABEL: @source_freed(
// CHECK: alloca %struct.block, align
void source_freed(int n) {
  block copy;
  {
    block array[n];
    array[0].words[n] = 1;
    copy = array[0];
  }
  take(copy);
}

// CHECK-LABEL: @source_misaligned(
// CHECK: alloca
void source_misaligned(packed *p) { block copy = p->inner; take(copy); }

// CHECK-LABEL: @may_overlap(
// CHECK-NOT: {{alloca|memcpy}}
// CHECK: @llvm.memmove
void may_overlap(block *to, block *from) { block copy = *from; *to = copy; }

// CHECK-LABEL: @swap(
// CHECK: alloca
void swap(block *a, block *b) { block old = *a; *a = *b; *b = old; }

// CHECK-LABEL: @cleared(
// CHECK-NOT: {{alloca|memcpy}}
// CHECK: @llvm.memset
void cleared(block *to) { block zero = {0}; *to = zero; }

// CHECK-LABEL: @result_in_place(
// CHECK: alloca
// CHECK-NOT: alloca
// CHECK: @changed
// CHECK-NOT: memcpy
// CHECK: ret
long result_in_place(int n) {
  block state = shared;
  while (n--)
    state = changed(state);
  return state.words[n];
}

// The callee could see its result arrive.
// CHECK-LABEL: @result_seen(
// CHECK: @peek
// CHECK: memcpy
void result_seen(void) { block state = shared; state = peek(&state); take(state); }

// CHECK-LABEL: @result_to_global(
// CHECK: @make
// CHECK: memcpy
void result_to_global(void) { shared = make(); }
