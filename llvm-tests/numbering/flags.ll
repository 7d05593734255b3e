; The survivor of a merge keeps only the flags, metadata and attributes that both had.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

declare void @use(...)
declare i32 @f(i32) nounwind willreturn memory(none)

; CHECK-LABEL: @flags(
; CHECK-NEXT: %a = add nuw i32 %x, %y
; CHECK-NEXT: %b = udiv i32 %x, %y
; CHECK-NEXT: %c = or i32 %x, %y
; CHECK-NEXT: %d = zext i32 %x to i64
; CHECK-NEXT: %e = icmp ult i32 %x, %y
; CHECK-NEXT: %f = trunc i32 %x to i8
; CHECK-NEXT: %g = getelementptr nuw i8, ptr %p, i32 %x
; CHECK-NEXT: %h = fmul nnan float %u, %u
; CHECK-NEXT: call
define void @flags(i32 %x, i32 %y, ptr %p, float %u) {
  %a = add nuw nsw i32 %x, %y
  %b = udiv exact i32 %x, %y
  %c = or disjoint i32 %x, %y
  %d = zext nneg i32 %x to i64
  %e = icmp samesign ult i32 %x, %y
  %f = trunc nuw i32 %x to i8
  %g = getelementptr inbounds nuw i8, ptr %p, i32 %x
  %h = fmul fast float %u, %u
  %a2 = add nuw i32 %x, %y
  %b2 = udiv i32 %x, %y
  %c2 = or i32 %x, %y
  %d2 = zext i32 %x to i64
  %e2 = icmp ult i32 %x, %y
  %f2 = trunc nsw i32 %x to i8
  %g2 = getelementptr nuw i8, ptr %p, i32 %x
  %h2 = fmul nnan float %u, %u
  call void (...) @use(i32 %a2, i32 %b2, i32 %c2, i64 %d2, i1 %e2, i8 %f2, ptr %g2, float %h2)
  ret void
}

; CHECK-LABEL: @metadata(
; CHECK-NEXT: %a = load ptr, ptr %p, align 8{{$}}
; CHECK-NEXT: %b = load i32, ptr %p, align 4, !range ![[BOTH:[0-9]+]]{{$}}
; CHECK-NEXT: call
define void @metadata(ptr %p) {
  %a = load ptr, ptr %p, !nonnull !{}, !noundef !{}, !align !{i64 8}
  %b = load i32, ptr %p, !range !{i32 0, i32 2}
  %a2 = load ptr, ptr %p, !invariant.group !{}
  %b2 = load i32, ptr %p, !range !{i32 1, i32 9}
  call void (...) @use(ptr %a2, i32 %b2)
  ret void
}

; CHECK-LABEL: @attributes(
; CHECK-NEXT: %a = call i32 @f(i32 %x)
; CHECK-NEXT: @use(i32 %a, i32 %a)
define void @attributes(i32 %x) {
  %a = call noundef range(i32 0, 2) i32 @f(i32 range(i32 0, 9) %x)
  %b = call i32 @f(i32 %x)
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; The two ranges are in the same position, but about different values.
; CHECK-LABEL: @attributes_of_exchanged_operands(
; CHECK: @use(i32 %a, i32 %b)
define void @attributes_of_exchanged_operands(i32 %x, i32 %y) {
  %a = call i32 @llvm.umin.i32(i32 range(i32 0, 9) %x, i32 %y)
  %b = call i32 @llvm.umin.i32(i32 range(i32 0, 9) %y, i32 %x)
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @phi_flags(
; CHECK: %a = phi float
; CHECK-NEXT: ret float %a
define float @phi_flags(i1 %c, float %u) {
entry:
  br i1 %c, label %other, label %join
other:
  br label %join
join:
  %a = phi nnan float [%u, %entry], [1.0, %other]
  %b = phi float [%u, %entry], [1.0, %other]
  ret float %b
}

; With nuw the shifts would cancel, but the merge drops it.
; CHECK-LABEL: @no_identity_leans_on_a_flag(
; CHECK-NEXT: %a = shl i32 %x, 4
; CHECK-NEXT: %back = lshr i32 %a, 4
; CHECK-NEXT: ret i32 %back
define i32 @no_identity_leans_on_a_flag(i32 %x) {
  %a = shl nuw i32 %x, 4
  %b = shl i32 %x, 4
  %back = lshr i32 %b, 4
  ret i32 %back
}

; CHECK: ![[BOTH]] = !{i32 0, i32 9}
