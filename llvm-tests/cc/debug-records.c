// The code generator is spared the variables that would cost it quadratic time, and keeps the rest.
// RUN: ssa-llvm cc -O2 -g -c %s -o %t -mllvm -print-after=expand-reductions 2> %t.ll
// RUN: grep -c 'dbg_value(i32 %%' %t.ll | FileCheck %s
// CHECK: {{^}}500{{$}}
// Of the variables of type long, only n is left.
// RUN: grep 'dbg_value(i64' %t.ll | count 1

volatile int port;
static inline void put(int value) { port = value; }
static inline void ignore(long value) {}

#define TEN(x) x x x x x x x x x x
void many(long n) { TEN(TEN(TEN(put(port); ignore(n);))) }
