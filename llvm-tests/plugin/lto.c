// The linker can run the passes on the whole program.
// RUN: clang -flto -c %s -o %t.o
// RUN: clang -flto -fuse-ld=lld %t.o -o %t -Wl,--load-pass-plugin=%plugin \
// RUN:   -Wl,--lto-newpm-passes=ssa-gvn -Wl,-mllvm,-print-after=ssa-gvn 2>&1 | FileCheck %s
// RUN: %t
// RUN: clang -flto -fuse-ld=lld %t.o -o %t -Wl,--load-pass-plugin=%plugin \
// RUN:   -Xlinker '--lto-newpm-passes=function(ssa-gvn),lto<O2>' -Wl,-mllvm,-print-after=ssa-gvn 2>&1 | FileCheck %s

// CHECK: IR Dump After ssa-gvn on main
// CHECK-NOT: alloca
// CHECK: ret i32 0
int main(void) {
  int three = 3;
  return three - 3;
}
