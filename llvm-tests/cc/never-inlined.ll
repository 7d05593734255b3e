; Each callee is small enough, and only the first may be inlined.
; RUN: %opt -passes=ssa-inline -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

declare void @effect(ptr)
declare i32 @setjmp(ptr) returns_twice
declare i32 @llvm.eh.sjlj.setjmp(ptr)
declare ptr @llvm.returnaddress(i32)
declare void @barrier() noduplicate

define void @plain() { ret void }
define void @marked() noinline { ret void }
define void @unoptimised() noinline optnone { ret void }
define void @naked() naked { ret void }
define void @twice() returns_twice { ret void }
define void @variadic(...) { ret void }
define weak void @weak() { ret void }
define linkonce void @replaceable() { ret void }
define void @vector() "target-features"="+avx2" { ret void }
define void @sanitized() sanitize_address { ret void }
define void @null_is_valid() null_pointer_is_valid { ret void }
define void @takes_one(i32 %n) { ret void }

define void @jumps_back() {
  call i32 @setjmp(ptr null)
  ret void
}

define void @jumps_back_builtin() {
  call i32 @llvm.eh.sjlj.setjmp(ptr null)
  ret void
}

define void @label() {
  call void @effect(ptr blockaddress(@label, %here))
  br label %here
here:
  ret void
}

define ptr @asks_for_caller() {
  %caller = call ptr @llvm.returnaddress(i32 0)
  ret ptr %caller
}

define void @grows_stack(i32 %n) {
  %bytes = alloca i8, i32 %n
  call void @effect(ptr %bytes)
  ret void
}

define void @large_frame() {
  %bytes = alloca [100000 x i8]
  call void @effect(ptr %bytes)
  ret void
}

define void @unique() {
  call void @barrier()
  ret void
}

define void @recursive() {
  call void @recursive()
  ret void
}

; CHECK-LABEL: define void @caller(
; CHECK-NEXT: call void @plain() #
; CHECK-NEXT: @marked(
; CHECK-NEXT: @unoptimised(
; CHECK-NEXT: @naked(
; CHECK-NEXT: @variadic(
; CHECK-NEXT: @weak(
; CHECK-NEXT: @replaceable(
; CHECK-NEXT: @vector(
; CHECK-NEXT: @sanitized(
; CHECK-NEXT: @null_is_valid(
; CHECK-NEXT: @takes_one(
; CHECK-NEXT: @jumps_back(
; CHECK-NEXT: @jumps_back_builtin(
; CHECK-NEXT: @label(
; CHECK-NEXT: @asks_for_caller(
; CHECK-NEXT: @grows_stack(
; CHECK-NEXT: @large_frame(
; CHECK-NEXT: @unique(
; CHECK-NEXT: @recursive(
; CHECK-NEXT: ret void
define void @caller(i32 %n) {
  call void @plain()
  call void @plain() noinline
  call void @marked()
  call void @unoptimised()
  call void @naked()
  call void (...) @variadic()
  call void @weak()
  call void @replaceable()
  call void @vector()
  call void @sanitized()
  call void @null_is_valid()
  call void @takes_one()
  call void @jumps_back()
  call void @jumps_back_builtin()
  call void @label()
  call ptr @asks_for_caller()
  call void @grows_stack(i32 %n)
  call void @large_frame()
  call void @unique()
  call void @recursive()
  ret void
}

; CHECK-LABEL: define void @unoptimised_caller(
; CHECK-NEXT: @plain(
define void @unoptimised_caller() noinline optnone {
  call void @plain()
  ret void
}

; CHECK-LABEL: define void @returned_to_twice(
; CHECK-NEXT: @twice(
define void @returned_to_twice() {
  call void @twice()
  ret void
}
