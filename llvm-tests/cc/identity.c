// The object and the source can tell who compiles them, and clang is still named.
// DEFINE: %{comment} = -c %s -o %t.o && llvm-readelf -p .comment %t.o | FileCheck %s
// RUN: ssa-llvm cc -DOURS %{comment} --check-prefixes=CLANG,OURS
// RUN: ssa-llvm cc -DOURS -O2 -save-temps=obj %{comment} --check-prefixes=CLANG,OURS
// RUN: ssa-llvm cc -DOURS -O2 --target=riscv64-linux-gnu %{comment} --check-prefixes=CLANG,OURS
// RUN: env SSA_LLVM_EXTERNAL_CLANG=1 ssa-llvm cc -DOURS %{comment} --check-prefixes=CLANG,OURS
// RUN: ssa-llvm cc -fno-ssa-opt %{comment} --check-prefix=CLANG --implicit-check-not=ssa-llvm
// RUN: ssa-llvm cc -DOURS -fno-ident -S %s -o - | not grep -F .ident
// CLANG: clang version 22
// OURS: ssa-llvm version {{[0-9]+\.[0-9]+}}

#if !defined __clang__ || defined OURS != (__SSA_LLVM__ >= 100)
#error
#endif
