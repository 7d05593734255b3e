// Which calls are inlined, by level.
// DEFINE: %{ir} = -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm cc -O2 %{ir} --check-prefixes=CHECK,SMALL,SPEED
// RUN: ssa-llvm cc -O1 %{ir} --check-prefixes=CHECK,SMALL,SPEED
// RUN: ssa-llvm cc -Os %{ir} --check-prefixes=CHECK,SMALL,SIZE
// RUN: ssa-llvm cc -Oz %{ir} --check-prefixes=CHECK,SMALL,SIZE
// RUN: ssa-llvm cc -O2 -fno-inline %{ir} --check-prefixes=CHECK,NONE
// RUN: ssa-llvm cc %{ir} --check-prefixes=CHECK,NONE

volatile int port;
void opaque(void);
#define TEN(work) work work work work work work work work work work

static int twice(int n) { return 2 * n; }
static int apply(int (*function)(int), int n) { return function(n); }
void medium(int n) { TEN(port = n; port = 1;) opaque(); }
void leaf(int n) { TEN(port = n; port = 1;) }
void large(int n) { TEN(TEN(port = n; port = 1;)) }
void large_if(int is_large) { if (is_large) { TEN(TEN(port = 1; port = 2;)) } }
static void used_once(int n) { TEN(TEN(port = n;)) }
__attribute__((always_inline)) static inline void demanded(void) { TEN(TEN(port = 1; port = 2;)) }

// CHECK-LABEL: @through_pointer(
// SMALL-NOT: call {{.*}} @{{apply|twice}}
// NONE: call i32 @apply
// CHECK: ret
int through_pointer(int n) { return apply(twice, n) + twice(n); }

// CHECK-LABEL: @by_frequency(
// SPEED-NOT: call void @leaf
// SPEED: call void @medium(i32 noundef 7)
// SPEED-NOT: call void @medium(i32 noundef 8)
// SPEED: call void @medium(i32 noundef 9)
// SIZE: call void @medium(i32 noundef 8)
// CHECK: call void @large(
void by_frequency(void) {
  leaf(6);
  medium(7);
  while (port) {
    medium(8);
    if (__builtin_expect(port, 0))
      medium(9);
    large(1);
  }
}

// CHECK-LABEL: @by_constant(
// SMALL-NOT: call void @large_if(i32 noundef 0)
// CHECK: call void @large_if(i32 noundef 1)
void by_constant(void) {
  large_if(0);
  large_if(1);
}

// CHECK-LABEL: @moved(
// SMALL-NOT: call void @used_once
// CHECK: ret
void moved(int n) { used_once(n); }

// CHECK-LABEL: @always(
// CHECK-NOT: call void @demanded
// CHECK: ret
void always(void) { demanded(), demanded(); }

// SMALL-NOT: define internal
// SMALL: "branch_weights", !"expected"

// RUN: ssa-llvm cc -O2 -Rpass=ssa-inline -Rpass-missed=ssa-inline -c %s -o %t 2>&1 | FileCheck %s --check-prefix=REMARK
// REMARK-DAG: inlining.c:[[#]]:[[#]]: remark: 'twice' inlined into 'through_pointer'
// REMARK-DAG: inlining.c:[[#]]:[[#]]: remark: 'large' stays a call: it is too large
