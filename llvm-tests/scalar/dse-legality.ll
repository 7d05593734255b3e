; Each write of the value 111 must stay, for the reason that its function's name gives.
; RUN: ssa-llvm %s --passes ssa-dse -o - | FileCheck %s
target datalayout = "e-m:e-i64:64-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

declare void @unknown()
declare void @capture(ptr)
declare void @read_argument(ptr captures(none)) nounwind willreturn memory(argmem: read)
declare noalias ptr @malloc(i64) nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @free(ptr captures(none)) nounwind willreturn memory(argmem: readwrite, inaccessiblemem: readwrite)
declare void @may_unwind() willreturn memory(none)
declare void @may_not_return() nounwind memory(none)
declare void @read_any() nounwind willreturn memory(read)
declare void @read_byval(ptr byval(i32)) nounwind willreturn memory(none)
declare i32 @setjmp(ptr) returns_twice
declare i32 @personality(...)

; CHECK-LABEL: @visible_after_return(
; CHECK: i32 111,
define void @visible_after_return(ptr noalias %p) {
  store i32 111, ptr %p
  ret void
}

; CHECK-LABEL: @may_alias_load(
; CHECK: i32 111,
define i32 @may_alias_load(ptr %p, ptr %q) {
  store i32 111, ptr %p
  %v = load i32, ptr %q
  store i32 2, ptr %p
  ret i32 %v
}

; CHECK-LABEL: @may_alias_store(
; CHECK: i32 111,
define void @may_alias_store(ptr %p, ptr %q) {
  store i32 111, ptr %p
  store i32 2, ptr %q
  ret void
}

; CHECK-LABEL: @narrower_store(
; CHECK: i32 111,
define void @narrower_store(ptr %p) {
  store i32 111, ptr %p
  store i16 2, ptr %p
  ret void
}

; CHECK-LABEL: @last_byte_of_fill(
; CHECK: i8 111,
define void @last_byte_of_fill(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 300, i1 false)
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 299, i1 false)
  ret void
}

; CHECK-LABEL: @first_byte_of_fill(
; CHECK: i8 111,
define void @first_byte_of_fill(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 300, i1 false)
  %q = getelementptr i8, ptr %p, i64 1
  call void @llvm.memset.p0.i64(ptr %q, i8 0, i64 299, i1 false)
  ret void
}

; CHECK-LABEL: @variable_length_fill(
; CHECK: i8 111,
define void @variable_length_fill(ptr %p, i64 %n) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 %n, i1 false)
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 64, i1 false)
  ret void
}

; CHECK-LABEL: @variable_length_overwrite(
; CHECK: i32 111,
define void @variable_length_overwrite(ptr %p, i64 %n) {
  store i32 111, ptr %p
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  ret void
}

; CHECK-LABEL: @padding_of_aggregate(
; CHECK: i8 111,
define void @padding_of_aggregate(ptr %p, { i8, i32 } %v) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 8, i1 false)
  store { i8, i32 } %v, ptr %p
  ret void
}

; CHECK-LABEL: @overwriting_copy_reads(
; CHECK: i32 111,
define void @overwriting_copy_reads(ptr %p, ptr %q) {
  store i32 111, ptr %p
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %q, i64 4, i1 false)
  ret void
}

; CHECK-LABEL: @overwritten_on_one_path(
; CHECK: i32 111,
define void @overwritten_on_one_path(ptr %p, i1 %c) {
  store i32 111, ptr %p
  br i1 %c, label %then, label %exit
then:
  store i32 2, ptr %p
  br label %exit
exit:
  ret void
}

; CHECK-LABEL: @call_unwinds(
; CHECK: i32 111,
define void @call_unwinds(ptr noalias %p) {
  store i32 111, ptr %p
  call void @may_unwind()
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @call_does_not_return(
; CHECK: i32 111,
define void @call_does_not_return(ptr %p) {
  store i32 111, ptr %p
  call void @may_not_return()
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @call_reads_captured_slot(
; CHECK: i32 111,
define void @call_reads_captured_slot() {
  %p = alloca i32
  call void @capture(ptr %p)
  store i32 111, ptr %p
  call void @read_any()
  ret void
}

; CHECK-LABEL: @call_reads_argument(
; CHECK: i32 111,
define void @call_reads_argument() {
  %p = alloca [2 x i32]
  store i32 111, ptr %p
  %q = getelementptr i8, ptr %p, i64 4
  call void @read_argument(ptr %q)
  ret void
}

; CHECK-LABEL: @call_copies_byval(
; CHECK: i32 111,
define void @call_copies_byval() {
  %p = alloca i32
  store i32 111, ptr %p
  call void @read_byval(ptr byval(i32) %p)
  ret void
}

; CHECK-LABEL: @landing_pad_reads(
; CHECK: i32 111,
define i32 @landing_pad_reads() personality ptr @personality {
  %p = alloca i32
  store i32 111, ptr %p
  invoke void @unknown() to label %normal unwind label %pad
normal:
  ret i32 0
pad:
  %exception = landingpad { ptr, i32 } cleanup
  %v = load i32, ptr %p
  ret i32 %v
}

; CHECK-LABEL: @volatile_store(
; CHECK: i32 111,
define void @volatile_store(ptr %p) {
  store volatile i32 111, ptr %p
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @volatile_fill(
; CHECK: i8 111,
define void @volatile_fill(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 111, i64 4, i1 true)
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @atomic_store(
; CHECK: i32 111,
define void @atomic_store(ptr %p) {
  store atomic i32 111, ptr %p release, align 4
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @release_store_between(
; CHECK: i32 111,
define void @release_store_between(ptr %p, ptr noalias %flag) {
  store i32 111, ptr %p
  store atomic i32 1, ptr %flag release, align 4
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @fence_between(
; CHECK: i32 111,
define void @fence_between(ptr %p) {
  store i32 111, ptr %p
  fence release
  store i32 2, ptr %p
  ret void
}

; CHECK-LABEL: @read_after_longjmp(
; CHECK: i32 111,
define i32 @read_after_longjmp(ptr %buffer) {
  %p = alloca i32
  %status = call i32 @setjmp(ptr %buffer)
  %is_first = icmp eq i32 %status, 0
  br i1 %is_first, label %first, label %second
first:
  store i32 111, ptr %p
  call void @unknown()
  ret i32 0
second:
  %v = load i32, ptr %p
  ret i32 %v
}

; CHECK-LABEL: @allocation_is_returned(
; CHECK: i32 111,
define ptr @allocation_is_returned() {
  %p = call ptr @malloc(i64 4)
  store i32 111, ptr %p
  ret ptr %p
}

; CHECK-LABEL: @another_object_is_freed(
; CHECK: i32 111,
define void @another_object_is_freed(ptr %p, ptr noalias %q) {
  store i32 111, ptr %p
  call void @free(ptr %q)
  ret void
}

; CHECK-LABEL: @infinite_loop(
; CHECK: i32 111,
define void @infinite_loop(ptr %p) {
  store i32 111, ptr %p
  br label %loop
loop:
  br label %loop
}

; CHECK-LABEL: @address_differs_between_iterations(
; CHECK: i32 111,
define void @address_differs_between_iterations(ptr %p, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %q = getelementptr i32, ptr %p, i64 %i
  store i32 111, ptr %q
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  store i32 2, ptr %q
  ret void
}

; CHECK-LABEL: @next_iteration_reads_slot(
; CHECK: i32 111,
define i32 @next_iteration_reads_slot(i64 %n) {
entry:
  %p = alloca [64 x i32]
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %q = getelementptr i32, ptr %p, i64 %i
  %v = load i32, ptr %q
  %following = getelementptr i8, ptr %q, i64 4
  store i32 111, ptr %following
  %next = add i64 %i, 1
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i32 %v
}

; CHECK-LABEL: @type_punning_on_one_base(
; CHECK: i32 111,
define float @type_punning_on_one_base(ptr %p) {
  store i32 111, ptr %p, !tbaa !3
  %v = load float, ptr %p, !tbaa !4
  store i32 2, ptr %p, !tbaa !3
  ret float %v
}

; CHECK-LABEL: @store_of_another_type_between(
; CHECK: i32 111,
define i32 @store_of_another_type_between(ptr %p, ptr %q, ptr %r) {
  store i32 111, ptr %p, !tbaa !3
  store float 0.0, ptr %q, !tbaa !4
  %v = load i32, ptr %r, !tbaa !3
  store i32 2, ptr %p, !tbaa !3
  ret i32 %v
}

!0 = !{!"root"}
!1 = !{!"int", !0}
!2 = !{!"float", !0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
