// A test of a length needs only the first byte. A debugger must not take that byte for the length.
// RUN: ssa-llvm cc -O2 -g -S -emit-llvm %s -o - | FileCheck %s
// CHECK-LABEL: @is_empty(
// CHECK-NOT: strlen
// CHECK: #dbg_value({{i32|i64}} poison
int is_empty(const char *text) {
  __SIZE_TYPE__ length = __builtin_strlen(text);
  return length == 0;
}
