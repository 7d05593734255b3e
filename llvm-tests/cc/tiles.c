// The optimising code generator takes AMX tiles only once their shapes are known.
// DEFINE: %{flags} = --target=x86_64-linux -ffreestanding -mamx-int8 -mavx512f -S %s -o - | FileCheck %s
// RUN: ssa-llvm cc %{flags}
// RUN: ssa-llvm cc -fssa-passes=ssa-gvn %{flags}
// RUN: ssa-llvm cc -O2 -fssa-passes=lvn %{flags}
// RUN: ssa-llvm cc -O2 %{flags}
// RUN: %clang %{flags}
// CHECK: tdpbssd

#include <immintrin.h>

void multiply(int rounds, const void *left, const void *right, void *out) {
  __tile1024i a = {16, 64}, b = {16, 64}, sum = {16, 64};
  __tile_zero(&sum);
  for (int i = 0; i < rounds; i++) {
    __tile_loadd(&a, left, 64);
    __tile_loadd(&b, right, 64);
    __tile_dpbssd(&sum, a, b);
  }
  __tile_stored(out, 64, sum);
}
