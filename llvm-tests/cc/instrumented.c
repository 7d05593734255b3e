// Coverage, profiles and LTO work at every level.
// RUN: rm -rf %t && mkdir %t && cd %t
// DEFINE: %{level} =
// DEFINE: %{coverage} = \
// DEFINE:   ssa-llvm cc %{level} -fprofile-instr-generate=raw -fcoverage-mapping %s && ./a.out && \
// DEFINE:   llvm-profdata merge raw -o merged && llvm-cov show a.out -instr-profile=merged | FileCheck %s && \
// DEFINE:   ssa-llvm cc %{level} --coverage -c %s -o lines.o && ssa-llvm cc --coverage lines.o && \
// DEFINE:   rm -f lines.gcda && ./a.out && llvm-cov gcov -t lines.gcda | FileCheck %s
// RUN: %{coverage}
// REDEFINE: %{level} = -O2
// RUN: %{coverage}

// RUN: ssa-llvm cc -O2 -fno-unroll-loops -fprofile-generate %s && env LLVM_PROFILE_FILE=raw ./a.out
// RUN: llvm-profdata merge raw -o merged
// RUN: ssa-llvm cc -O2 -fno-unroll-loops -Werror -fprofile-use=merged -S -emit-llvm %s -o - | FileCheck %s --check-prefix=PROFILE
// The first of the loop's eleven tests is now in front of it.
// PROFILE: "branch_weights", i32 9, i32 1

// RUN: ssa-llvm cc -O2 -flto -fuse-ld=lld %s && ./a.out
// RUN: ssa-llvm cc -O2 -flto=thin -fuse-ld=lld %s && ./a.out
// RUN: ssa-llvm cc -flto %s && ./a.out

static int total;

static void add(int n) {
  if (n % 3 == 0)
    // CHECK: {{ 4[|:].*  total [+]= n;$}}
    total += n;
}

int main(void) {
  for (int n = 0; n < 10; n++)
    add(n);
  return total != 18;
}
