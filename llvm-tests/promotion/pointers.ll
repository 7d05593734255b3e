; Promoting a pointer variable can free the slot that it pointed to.
; RUN: ssa-llvm %s --passes to-ssa | FileCheck %s
; RUN: ssa-llvm %s | FileCheck %s
; RUN: ssa-llvm check %s

declare void @use(ptr)

; CHECK-LABEL: @three_levels(
; CHECK-NEXT: ret i32 7
define i32 @three_levels() {
  %x = alloca i32
  %p = alloca ptr
  %pp = alloca ptr
  %ppp = alloca ptr
  store ptr %x, ptr %p
  store ptr %p, ptr %pp
  store ptr %pp, ptr %ppp
  %a = load ptr, ptr %ppp
  %b = load ptr, ptr %a
  %c = load ptr, ptr %b
  store i32 7, ptr %c
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @same_address_on_both_paths(
; CHECK-NOT: alloca
; CHECK: ret i32 7
define i32 @same_address_on_both_paths(i1 %c) {
entry:
  %x = alloca i32
  %p = alloca ptr
  store ptr %x, ptr %p
  br i1 %c, label %again, label %join
again:
  store ptr %x, ptr %p
  br label %join
join:
  %a = load ptr, ptr %p
  store i32 7, ptr %a
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @either_of_two(
; CHECK: %x = alloca
; CHECK-NEXT: %y = alloca
; CHECK: %p.0 = phi ptr [ %x, %entry ], [ %y, %other ]
; CHECK-NEXT: store i32 7, ptr %p.0
; CHECK-NEXT: load i32, ptr %x
define i32 @either_of_two(i1 %c) {
entry:
  %x = alloca i32
  %y = alloca i32
  %p = alloca ptr
  store i32 1, ptr %x
  store ptr %x, ptr %p
  br i1 %c, label %other, label %join
other:
  store ptr %y, ptr %p
  br label %join
join:
  %a = load ptr, ptr %p
  store i32 7, ptr %a
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @escapes_through_the_pointer(
; CHECK-NEXT: %x = alloca
; CHECK-NEXT: call void @use(ptr %x)
define void @escapes_through_the_pointer() {
  %x = alloca i32
  %p = alloca ptr
  store ptr %x, ptr %p
  %a = load ptr, ptr %p
  call void @use(ptr %a)
  ret void
}

; CHECK-LABEL: @holds_its_own_address(
; CHECK-NEXT: %p = alloca
define ptr @holds_its_own_address() {
  %p = alloca ptr
  store ptr %p, ptr %p
  %a = load ptr, ptr %p
  ret ptr %a
}
