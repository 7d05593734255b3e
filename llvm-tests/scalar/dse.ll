; Each write of the value 111 is dead.
; RUN: ssa-llvm %s --passes ssa-dse -o - | FileCheck %s --implicit-check-not=' 111,'
; RUN: not ssa-llvm %s --passes dse -o - 2>&1 | FileCheck %s --check-prefix=NAME
; NAME: ssa-dse
target datalayout = "e-m:e-i64:64-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

declare void @unknown()
declare void @capture(ptr)
declare void @read_argument(ptr captures(none)) nounwind willreturn memory(argmem: read)
declare noalias ptr @malloc(i64) nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @free(ptr captures(none)) nounwind willreturn memory(argmem: readwrite, inaccessiblemem: readwrite)

; CHECK-LABEL: @overwritten(
; CHECK: store i32 1, ptr %q
; CHECK: store i32 2
define void @overwritten(ptr %p) {
  store i32 111, ptr %p
  %q = getelementptr i8, ptr %p, i64 4
  store i32 1, ptr %q
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @overwritten_on_both_paths(
; CHECK: store i32 2
; CHECK: store i64 3
define void @overwritten_on_both_paths(ptr %p, i1 %c) {
  store i32 111, ptr %p
  br i1 %c, label %then, label %else
then:
  store i32 2, ptr %p
  ret void
else:
  store i64 3, ptr %p
  ret void
}

; CHECK-LABEL: @fill_overwritten_in_parts(
; CHECK: store i32 2
define void @fill_overwritten_in_parts(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 300, i1 false)
  %q = getelementptr i8, ptr %p, i64 128
  call void @llvm.memset.p0.i64(ptr %q, i8 1, i64 172, i1 false)
  call void @llvm.memset.p0.i64(ptr %p, i8 3, i64 128, i1 false)
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @copy_overwritten(
; CHECK-NOT: memcpy
; CHECK: memset
define void @copy_overwritten(ptr %p, ptr %source) {
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %source, i64 64, i1 false)
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 64, i1 false)
  ret void
}

; CHECK-LABEL: @read_of_overwritten_part(
; CHECK: store i32 2
define i32 @read_of_overwritten_part(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 8, i1 false)
  store i32 2, ptr %p
  %v = load i32, ptr %p
  %q = getelementptr i8, ptr %p, i64 4
  store i32 3, ptr %q
  ret i32 %v
}

; CHECK-LABEL: @load_of_another_type(
; CHECK: store i32 2
define float @load_of_another_type(ptr %p, ptr %q) {
  store i32 111, ptr %p, !tbaa !3
  %v = load float, ptr %q, !tbaa !4
  store i32 2, ptr %p, !tbaa !3
  ret float %v
}

; CHECK-LABEL: @call_reads_another_object(
; CHECK: store i32 2
define void @call_reads_another_object(ptr noalias %p, ptr %q) {
  store i32 111, ptr %p
  call void @read_argument(ptr %q)
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @before_free(
; CHECK: @free
define void @before_free(ptr %p) {
  %q = getelementptr i8, ptr %p, i64 8
  store i32 111, ptr %q
  call void @free(ptr %p)
  ret void
}

; CHECK-LABEL: @captured_slot_before_return(
; CHECK: ret
define void @captured_slot_before_return() {
  %p = alloca i32
  call void @capture(ptr %p)
  store i32 111, ptr %p
  ret void
}

; CHECK-LABEL: @captured_slot_before_lifetime_end(
; CHECK: ret
define void @captured_slot_before_lifetime_end() {
  %p = alloca i32
  call void @llvm.lifetime.start.p0(ptr %p)
  call void @capture(ptr %p)
  store i32 111, ptr %p
  call void @llvm.lifetime.end.p0(ptr %p)
  call void @unknown()
  ret void
}

; CHECK-LABEL: @uncaptured_allocation(
; CHECK: store i32 2
define void @uncaptured_allocation() {
  %p = call ptr @malloc(i64 4)
  store i32 2, ptr %p
  call void @read_argument(ptr %p)
  store i32 111, ptr %p
  call void @unknown()
  ret void
}

; CHECK-LABEL: @uncaptured_slot_in_loop(
; CHECK: ret
define void @uncaptured_slot_in_loop(i64 %n) {
entry:
  %p = alloca [64 x i32]
  call void @read_argument(ptr %p)
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %q = getelementptr i32, ptr %p, i64 %i
  store i32 111, ptr %q
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

!0 = !{!"root"}
!1 = !{!"int", !0}
!2 = !{!"float", !0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
