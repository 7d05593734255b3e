; A call is a tail call only if it cannot reach its caller's frame.
; RUN: ssa-llvm -O2 %s | FileCheck %s

@kept = global ptr null
declare void @last()
declare void @keep(ptr)
declare void @borrow(ptr captures(none))
declare i32 @setjmp(ptr) returns_twice

; CHECK-LABEL: @borrowed(
; CHECK: {{^ *}}call void @borrow(
; CHECK: tail call void @last(
define void @borrowed(i1 %c, ptr %other) {
  %slot = alloca i32
  %either = select i1 %c, ptr %slot, ptr %other
  call void @borrow(ptr %either)
  call void @last()
  ret void
}

; CHECK-LABEL: @kept_on_one_path(
; CHECK: tail call void @last(
; CHECK: {{^ *}}call void @last(
define void @kept_on_one_path(i1 %c) {
  %slot = alloca i32
  call void @last()
  br i1 %c, label %keeps, label %join
keeps:
  store ptr %slot, ptr @kept
  br label %join
join:
  call void @last()
  ret void
}

; CHECK-LABEL: @kept_in_earlier_round(
; CHECK: {{^ *}}call void @last(
define void @kept_in_earlier_round() {
  %slot = alloca i32
  br label %loop
loop:
  call void @last()
  call void @keep(ptr %slot)
  br label %loop
}

; CHECK-LABEL: @kept_but_dead(
; CHECK: tail call void @last(
; CHECK: {{^ *}}call void @last(
define void @kept_but_dead() {
  %slot = alloca i32
  call void @llvm.lifetime.start(ptr %slot)
  call void @keep(ptr %slot)
  call void @llvm.lifetime.end(ptr %slot)
  call void @last()
  call void @llvm.lifetime.start(ptr %slot)
  call void @last()
  call void @borrow(ptr %slot)
  ret void
}

; CHECK-LABEL: @as_integer(
; CHECK: {{^ *}}call void @last(
define void @as_integer() {
  %slot = alloca i32
  %bits = ptrtoint ptr %slot to i64
  store i64 %bits, ptr @kept
  call void @last()
  ret void
}

; CHECK-LABEL: @jumps_back(
; CHECK: {{^ *}}call void @last(
define void @jumps_back(ptr %buffer) {
  call i32 @setjmp(ptr %buffer)
  call void @last()
  ret void
}

; CHECK-LABEL: @variadic(
; CHECK: {{^ *}}call void @last(
define void @variadic(...) {
  call void @llvm.va_start(ptr @kept)
  call void @last()
  ret void
}

; CHECK-LABEL: @forbidden(
; CHECK: notail call void @last(
define void @forbidden() {
  notail call void @last()
  ret void
}
