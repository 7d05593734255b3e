; An instruction goes only if nothing could tell.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

declare i32 @pure() nounwind willreturn memory(none)
declare i32 @may_not_return() nounwind memory(none)
declare i32 @may_throw() willreturn memory(none)
declare i32 @writes() nounwind willreturn

; CHECK-LABEL: define void @unused(
; CHECK-NEXT: @may_not_return()
; CHECK-NEXT: @may_throw()
; CHECK-NEXT: @writes()
; CHECK-NEXT: load volatile
; CHECK-NEXT: load atomic
; CHECK-NEXT: @llvm.assume(
; CHECK-NEXT: ret void
define void @unused(ptr %p, i1 %c) {
  %a = call i32 @pure()
  %b = load i32, ptr %p
  %quotient = sdiv i32 %a, %b
  call i32 @may_not_return()
  call i32 @may_throw()
  call i32 @writes()
  load volatile i32, ptr %p
  load atomic i32, ptr %p seq_cst, align 4
  call void @llvm.assume(i1 %c)
  ret void
}

; CHECK-LABEL: define void @overwritten_or_unchanged(
; CHECK-NEXT: store i32 2, ptr %p
; CHECK-NEXT: ret void
define void @overwritten_or_unchanged(ptr %p, ptr %q) {
  store i32 1, ptr %p
  store i32 2, ptr %p
  %same = load i32, ptr %q
  store i32 %same, ptr %q
  ret void
}

; CHECK-LABEL: define i32 @stores_that_may_be_seen(
; CHECK-COUNT-9: store
define i32 @stores_that_may_be_seen(ptr %p, ptr %q, i1 %c) {
  store i32 1, ptr %p
  %seen = load i32, ptr %q
  store i32 2, ptr %p
  call i32 @may_throw()
  store i32 3, ptr %p
  store i8 4, ptr %p
  store volatile i8 5, ptr %p
  store i8 6, ptr %p
  store i32 %seen, ptr %q
  store i32 8, ptr %p
  br i1 %c, label %again, label %done
again:
  store i32 9, ptr %p
  br label %done
done:
  ret i32 %seen
}

; A store of the same bits may still give the object another type.
; CHECK-LABEL: define void @store_that_changes_the_type(
; CHECK-NEXT: store i64 5, ptr %p, align 4, !tbaa ![[NEW:[0-9]+]]
; CHECK-NEXT: load
; CHECK-NEXT: store i64 %same, ptr %q, align 4, !tbaa ![[NEW]]
define void @store_that_changes_the_type(ptr %p, ptr %q) {
  store i64 5, ptr %p, !tbaa !{!1, !1, i64 0}
  store i64 5, ptr %p, !tbaa !{!2, !2, i64 0}
  %same = load i64, ptr %q, !tbaa !{!1, !1, i64 0}
  store i64 %same, ptr %q, !tbaa !{!2, !2, i64 0}
  ret void
}

!0 = !{!"types"}
!1 = !{!"long", !0, i64 0}
!2 = !{!"long long", !0, i64 0}
