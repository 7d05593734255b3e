; No loaded address is taken to reach a static whose address goes nowhere. So its address must not go into a table.
; RUN: ssa-llvm %s -O2 -o - | FileCheck %s
; CHECK-NOT: switch.table
; CHECK: store i32 2
; CHECK-NEXT: load i32, ptr @b
@a = internal global i32 0
@b = internal global i32 0

define i32 @chosen(i32 %n) {
entry:
  switch i32 %n, label %join [ i32 0, label %other
                               i32 2, label %other
                               i32 3, label %other ]
other:
  br label %join
join:
  %address = phi ptr [ @a, %entry ], [ @b, %other ]
  store i32 1, ptr @b
  store i32 2, ptr %address
  %result = load i32, ptr @b
  ret i32 %result
}
