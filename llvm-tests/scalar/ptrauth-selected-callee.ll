; A call with a "ptrauth" operand bundle must stay indirect, even where the value of its callee is known.
; RUN: ssa-llvm %s --passes ssa-prove -o - | FileCheck %s
; RUN: ssa-llvm %s --passes thread-jumps -o - | FileCheck %s
target triple = "arm64e-apple-macosx14.0.0"
declare i32 @first()
declare i32 @second()

; CHECK-LABEL: define i32 @call_selected_callee(
; CHECK-NOT: call i32 @first() [ "ptrauth"
; CHECK: ret i32
define i32 @call_selected_callee(i1 %condition) {
  %callee = select i1 %condition, ptr @first, ptr @second
  br i1 %condition, label %call, label %exit
call:
  %result = call i32 %callee() [ "ptrauth"(i32 0, i64 0) ]
  ret i32 %result
exit:
  ret i32 0
}
