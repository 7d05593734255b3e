// -fssa-passes replaces the level's passes, and the last occurrence takes precedence.
// DEFINE: %{ir} = -std=c++20 -S -emit-llvm %s -o - | FileCheck %s
// RUN: ssa-llvm c++ -fssa-passes=ssa-gvn %{ir} --check-prefix=NUMBERED
// RUN: ssa-llvm c++ -O2 -fssa-passes=ssa-O2 -fssa-passes=to-ssa %{ir} --check-prefix=PROMOTED
// RUN: ssa-llvm c++ -Og '-fssa-passes=to-ssa<minimal>, reg2mem, to-ssa, dbgvn' %{ir} --check-prefix=NUMBERED
// RUN: ssa-llvm c++ -O1 -fssa-passes=ssa-O2,ssa-gvn %{ir} --check-prefix=NUMBERED
// RUN: echo -fssa-passes=to-ssa > %t.rsp
// RUN: env SSA_LLVM_EXTERNAL_CLANG=1 ssa-llvm c++ @%t.rsp %{ir} --check-prefix=PROMOTED
// RUN: ssa-llvm c++ -fno-integrated-cc1 @%t.rsp %{ir} --check-prefix=PROMOTED
// RUN: ssa-llvm c++ @%t.rsp -fno-ssa-opt %{ir} --check-prefix=UNCHANGED

// Any list gives a program that links and runs, and the link accepts the flag.
// RUN: ssa-llvm c++ -std=c++20 -O2 -Werror -fssa-passes=lvn -c %s -o %t.o
// RUN: ssa-llvm c++ -Werror -fssa-passes=lvn %t.o -o %t && %t

// RUN: not ssa-llvm c++ -fssa-passes=to-ssa,missing -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=UNKNOWN
// UNKNOWN: error: invalid value 'to-ssa,missing' in '-fssa-passes=': unknown pass 'missing'; the passes are to-ssa,
// RUN: not ssa-llvm c++ -fssa-passes= -c %s -o %t.o 2>&1 | grep "unknown pass ''"
// RUN: not ssa-llvm c++ '-fssa-passes=dbgvn<minimal>' -c %s -o %t.o 2>&1 | grep "takes no parameter"

#include <coroutine>

// UNCHANGED:      @twice_square(
// UNCHANGED-NEXT: alloca
// PROMOTED:       @twice_square(
// PROMOTED-NEXT:  mul
// PROMOTED-NEXT:  mul
// NUMBERED:       @twice_square(
// NUMBERED-NEXT:  mul
// NUMBERED-NEXT:  {{add|shl}}
extern "C" int twice_square(int n) { return n * n + n * n; }

struct Task {
  struct promise_type {
    Task get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};

Task compute(int &result) {
  result = twice_square(3);
  co_return;
}

int main() {
  int result = 0;
  compute(result);
  return result != 18;
}
