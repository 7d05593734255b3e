// Each bug is in an access that our passes remove, so the sanitizer has to see
// it first: with the plugin at -O0, and with cc at every level.
// DEFINE: %{bug} =
// DEFINE: %{finds} = -DBUG_%{bug} -fsanitize=%{bug} -fno-sanitize-recover=all %s -o %t && \
// DEFINE:   not setarch -R %t 2>&1 | FileCheck %s --check-prefix=%{bug}
// DEFINE: %{all} = %clang -O0 %{finds} && ssa-llvm cc %{finds} && \
// DEFINE:   ssa-llvm cc -O2 %{finds}

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

// REDEFINE: %{bug} = address
// RUN: %{all}
// address: stack-use-after-scope
#ifdef BUG_address
int main(void) {
  int *p;
  {
    int inner = 0;
    p = &inner;
  }
  return *p;
}
#endif

// Inlining would turn this bug into the one above.
// RUN: ssa-llvm cc -O2 -w -DRETURN -fsanitize=address %s -o %t && not setarch -R %t 2>&1 | FileCheck %s --check-prefix=RETURN
// RETURN: stack-use-after-return
#ifdef RETURN
static int *dangling(void) {
  int local = 0;
  return &local;
}
int main(void) { return *dangling(); }
#endif

// REDEFINE: %{bug} = memory
// RUN: %{all}
// memory: use-of-uninitialized-value
#ifdef BUG_memory
int main(int count, char **words) {
  int value;
  if (count > 5)
    value = 1;
  if (value)
    rand();
}
#endif

// REDEFINE: %{bug} = thread
// RUN: %{all}
// thread: data race
#ifdef BUG_thread
int shared;
_Atomic int done;
static void *change(void *unused) {
  shared = 1;
  __c11_atomic_store(&done, 1, __ATOMIC_RELAXED);
  return 0;
}
int main(void) {
  pthread_t other;
  pthread_create(&other, 0, change, 0);
  while (!__c11_atomic_load(&done, __ATOMIC_RELAXED))
    ;
  int unused = shared;
  pthread_join(other, 0);
}
#endif

// REDEFINE: %{bug} = undefined
// RUN: %{all}
// undefined: signed integer overflow
#ifdef BUG_undefined
int main(int count, char **words) { int unused = INT_MAX + count; }
#endif

// The others are seen in the code. At -O2 the plugin changes nothing in it.
// DEFINE: %{code} = -DCODE --target=aarch64-linux-gnu -fsanitize=%{bug} -S -emit-llvm %s -o -
// DEFINE: %{checks} = %{code} | FileCheck %s --check-prefix=%{bug}
// REDEFINE: %{bug} = hwaddress
// RUN: %clang -O0 %{checks} && ssa-llvm cc -O2 %{checks}
// RUN: %clang -O2 %{code} > %t.with && clang -O2 %{code} | diff - %t.with
// hwaddress: call void @llvm.hwasan.check
// REDEFINE: %{bug} = type
// RUN: %clang -O0 %{checks} && ssa-llvm cc -O2 %{checks}
// type: call void @__tysan_
// REDEFINE: %{bug} = local-bounds
// RUN: %clang -O0 %{checks} && ssa-llvm cc -O2 %{checks}
// local-bounds: call void @llvm.{{(ubsan)?}}trap
#ifdef CODE
int table[4];
int pick(int *pointer, int index) {
  int unused = *pointer;
  return table[index];
}
#endif
