; The key holds all that decides the result. In each function only %again may go.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s --implicit-check-not=%again
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s --implicit-check-not=%again

declare void @use(...)
declare i32 @f(i32) nounwind willreturn memory(none)
declare i32 @g(i32) nounwind willreturn memory(none)

; CHECK-LABEL: @result_type(
; CHECK: @use(i16 %a, i32 %b, i16 %a, float %c, double %d)
define void @result_type(i8 %x) {
  %a = zext i8 %x to i16
  %b = zext i8 %x to i32
  %again = zext i8 %x to i16
  %c = sitofp i8 %x to float
  %d = sitofp i8 %x to double
  call void (...) @use(i16 %a, i32 %b, i16 %again, float %c, double %d)
  ret void
}

; CHECK-LABEL: @predicate(
; CHECK: @use(i1 %a, i1 %b, i1 %c, i1 %a, i1 %d, i1 %e, i1 %f)
define void @predicate(i32 %x, i32 %y, float %u, float %v) {
  %a = icmp slt i32 %x, %y
  %b = icmp ult i32 %x, %y
  %c = icmp slt i32 %y, %x
  %again = icmp sgt i32 %y, %x
  %d = fcmp olt float %u, %v
  %e = fcmp ult float %u, %v
  %f = fcmp olt float %v, %u
  call void (...) @use(i1 %a, i1 %b, i1 %c, i1 %again, i1 %d, i1 %e, i1 %f)
  ret void
}

; CHECK-LABEL: @order_of_operands(
; CHECK: @use(i32 %a, i32 %a, i32 %b, i32 %c, float %d, float %d, i32 %e, i32 %e)
define void @order_of_operands(i32 %x, i32 %y, float %u, float %v) {
  %a = mul i32 %x, %y
  %again = mul i32 %y, %x
  %b = sub i32 %x, %y
  %c = sub i32 %y, %x
  %d = fadd float %u, %v
  %again.2 = fadd float %v, %u
  %e = call i32 @llvm.umin.i32(i32 %x, i32 %y)
  %again.3 = call i32 @llvm.umin.i32(i32 %y, i32 %x)
  call void (...) @use(i32 %a, i32 %again, i32 %b, i32 %c, float %d, float %again.2, i32 %e, i32 %again.3)
  ret void
}

; CHECK-LABEL: @source_type(
; CHECK: @use(ptr %a, ptr %b, ptr %a, ptr %c, ptr %d, ptr %c, ptr %e)
define void @source_type(ptr %p, i64 %i) {
  %a = getelementptr i32, ptr %p, i64 %i
  %b = getelementptr i64, ptr %p, i64 %i
  %again = getelementptr i32, ptr %p, i64 %i
  %c = getelementptr i32, ptr %p, i64 1
  %d = getelementptr i64, ptr %p, i64 1
  %again.2 = getelementptr {i16, i16, i8}, ptr %p, i32 0, i32 2
  %e = getelementptr <vscale x 1 x i32>, ptr %p, i64 1
  call void (...) @use(ptr %a, ptr %b, ptr %again, ptr %c, ptr %d, ptr %again.2, ptr %e)
  ret void
}

; An index of 255 in eight bits is -1.
; CHECK-LABEL: @negative_index(
; CHECK: @use(ptr %a, ptr %b)
define void @negative_index(ptr %p) {
  %a = getelementptr i8, ptr %p, i8 255
  %b = getelementptr i8, ptr %p, i64 255
  call void (...) @use(ptr %a, ptr %b)
  ret void
}

; CHECK-LABEL: @mask(
; CHECK: @use(<2 x i8> %a, <2 x i8> %b, <2 x i8> %a)
define void @mask(<2 x i8> %x, <2 x i8> %y) {
  %a = shufflevector <2 x i8> %x, <2 x i8> %y, <2 x i32> <i32 0, i32 2>
  %b = shufflevector <2 x i8> %x, <2 x i8> %y, <2 x i32> <i32 1, i32 2>
  %again = shufflevector <2 x i8> %x, <2 x i8> %y, <2 x i32> <i32 0, i32 2>
  call void (...) @use(<2 x i8> %a, <2 x i8> %b, <2 x i8> %again)
  ret void
}

; CHECK-LABEL: @indices(
; CHECK: @use(i8 %a, i8 %b, i8 %a, [2 x i8] %c, [2 x i8] %d)
define void @indices([2 x i8] %x) {
  %a = extractvalue [2 x i8] %x, 0
  %b = extractvalue [2 x i8] %x, 1
  %again = extractvalue [2 x i8] %x, 0
  %c = insertvalue [2 x i8] %x, i8 7, 0
  %d = insertvalue [2 x i8] %x, i8 7, 1
  call void (...) @use(i8 %a, i8 %b, i8 %again, [2 x i8] %c, [2 x i8] %d)
  ret void
}

; CHECK-LABEL: @callee_and_bundles(
; CHECK: @use(i32 %a, i32 %b, i32 %a, i32 %c, i32 %d, i32 %e, i32 %h)
define void @callee_and_bundles(i32 %x) {
  %a = call i32 @f(i32 %x)
  %b = call i32 @g(i32 %x)
  %again = call i32 @f(i32 %x)
  %c = call i32 @f(i32 %x) memory(none) ["one"(i32 1)]
  %d = call i32 @f(i32 %x) memory(none) ["other"(i32 1)]
  %e = call i32 @f(i32 %x) memory(none) ["other"(i32 2)]
  %h = call fastcc i32 @f(i32 %x)
  call void (...) @use(i32 %a, i32 %b, i32 %again, i32 %c, i32 %d, i32 %e, i32 %h)
  ret void
}
