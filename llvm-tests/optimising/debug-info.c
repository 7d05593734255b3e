// The pieces of a struct become fragments of its variable, and gdb puts them together again.
// RUN: clang -g -S -emit-llvm %s -o - | ssa-llvm --passes ssa-opt -o %t.ll
// RUN: FileCheck %s < %t.ll
// RUN: clang -w -O2 -Xclang -disable-llvm-passes %t.ll -o %t
// RUN: gdb -batch -nx -ex "break stop" -ex run -ex up -ex "print box" -ex "print bulky.count" -ex "print bulky.text" %t | FileCheck %s --check-prefix=GDB

// Debug records never change which instructions come out, with or without assignment tracking.
// DEFINE: %{flags} =
// DEFINE: %{code} = ssa-llvm --passes ssa-opt | opt -S -strip-debug | grep "^  " | sed -E "s/, !.*| #[0-9]+//"
// DEFINE: %{same} = clang %{flags} -S -emit-llvm %s -o - | %{code} > %t.without && \
// DEFINE:   clang %{flags} -g -S -emit-llvm %s -o - | opt -passes=declare-to-assign | %{code} | diff %t.without - && \
// DEFINE:   clang %{flags} -g -S -emit-llvm %s -o - | %{code} | diff %t.without -
// RUN: %{same}
// REDEFINE: %{flags} = -O2 -Xclang -disable-llvm-passes
// RUN: %{same}
// REDEFINE: %{flags} = -std=c99
// RUN: %{same}

typedef struct { int x, y; } Point;
typedef struct { Point corner; long area; } Box;
typedef struct { long count; char text[24]; } Bulky;

volatile long port;
Bulky shared = {1, "stays in memory"};
__attribute__((noinline)) void stop(void) { port = 0; }

// CHECK-LABEL: define {{.*}} @measure(
// CHECK-NOT: alloca %struct
// CHECK-DAG: #dbg_value(i64 %{{.+}}, ![[BOX:[0-9]+]], !DIExpression(DW_OP_LLVM_fragment, 64, 64)
// CHECK-DAG: #dbg_value(i32 %{{.+}}, ![[BOX]], !DIExpression(DW_OP_LLVM_fragment, 0, 32)
// CHECK-DAG: #dbg_value(i32 7, ![[BOX]], !DIExpression(DW_OP_LLVM_fragment, 32, 32)
// The copy into bulky is a later statement, so a debugger that stops there must know all of box.
// CHECK: load i64, ptr @shared
// CHECK: ![[BOX]] = !DILocalVariable(name: "box"
// GDB: $1 = {corner = {x = 6, y = 7}, area = 42}
// GDB: $2 = 2
// GDB: $3 = "stays in memory
__attribute__((noinline)) void measure(int width, long area) {
  Point corner = {width, 7};
  Box box;
  box.corner = corner;
  box.area = area;
  Bulky bulky = shared;
  bulky.count++;
  stop();
  shared = bulky;
  port = box.area;
  port = box.corner.x;
}

// Every rule of clean-cfg has work here, in blocks that differ only in their debug records.
int classify(int kind, int limit) {
  int total = 0, unused = 0;
  for (int i = 0; i < limit; i++) {
    if (kind == 1 || kind == 4 || kind == 9)
      port = i;
    else if (i > 3 && kind > i)
      continue;
    else
      unused = i;
    total += i < kind ? i : kind;
  }
  do {
    unused++;
  } while (0);
  return total;
}

int main(int count, char **words) { measure(count + 5, 42); }
