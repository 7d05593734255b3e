; What C extends only to compare or truncate it again is computed in its own type.
; RUN: ssa-llvm %s --passes ssa-opt | FileCheck %s

; Both sides are at least zero, so the narrow comparison is unsigned.
; CHECK-LABEL: @unsigned_bytes(
; CHECK-NEXT: icmp ult i8 %a, %b
define i1 @unsigned_bytes(i8 %a, i8 %b) {
  %left = zext i8 %a to i32
  %right = zext i8 %b to i32
  %less = icmp slt i32 %left, %right
  ret i1 %less
}

; CHECK-LABEL: @signed_byte_and_constant(
; CHECK-NEXT: icmp sgt i8 %a, -3
define i1 @signed_byte_and_constant(i8 %a) {
  %wide = sext i8 %a to i32
  %more = icmp sgt i32 %wide, -3
  ret i1 %more
}

; As a byte, 200 would be -56.
; CHECK-LABEL: @constant_does_not_fit(
; CHECK-NOT: icmp {{.*}} i8
; CHECK: ret i1
define i1 @constant_does_not_fit(i8 %a) {
  %wide = sext i8 %a to i32
  %same = icmp eq i32 %wide, 200
  ret i1 %same
}

; CHECK-LABEL: @two_kinds_of_extension(
; CHECK: icmp eq i32 %left, %right
define i1 @two_kinds_of_extension(i8 %a, i8 %b) {
  %left = zext i8 %a to i32
  %right = sext i8 %b to i32
  %same = icmp eq i32 %left, %right
  ret i1 %same
}

; The narrow sum may wrap, so it has no flags.
; CHECK-LABEL: @truncated_sum(
; CHECK-NEXT: [[SUM:%.+]] = add i16 %a, %b
; CHECK-NEXT: ret i16 [[SUM]]
define i16 @truncated_sum(i16 %a, i16 %b) {
  %left = sext i16 %a to i32
  %right = sext i16 %b to i32
  %sum = add nsw i32 %left, %right
  %result = trunc i32 %sum to i16
  ret i16 %result
}

; CHECK-LABEL: @carry_is_compared(
; CHECK: icmp ugt i32 %sum, 100
define i1 @carry_is_compared(i8 %a, i8 %b) {
  %left = zext i8 %a to i32
  %right = zext i8 %b to i32
  %sum = add i32 %left, %right
  %more = icmp ugt i32 %sum, 100
  ret i1 %more
}
