; A branch tells its condition's value in the blocks that one edge dominates.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

declare void @use(...)

; CHECK-LABEL: @both_sides(
; CHECK: @use(i1 true, i1 false, i32 6)
; CHECK: @use(i1 false, i32 %x)
; CHECK: @use(i1 %c, i32 %x)
define void @both_sides(i32 %x) {
  %c = icmp eq i32 %x, 5
  br i1 %c, label %yes, label %no
yes:
  %opposite = icmp ne i32 5, %x
  %next = add i32 %x, 1
  call void (...) @use(i1 %c, i1 %opposite, i32 %next)
  br label %join
no:
  call void (...) @use(i1 %c, i32 %x)
  br label %join
join:
  call void (...) @use(i1 %c, i32 %x)
  ret void
}

; CHECK-LABEL: @both_edges_to_one_block(
; CHECK: @use(i1 %c)
define void @both_edges_to_one_block(i1 %c) {
  br i1 %c, label %next, label %next
next:
  call void (...) @use(i1 %c)
  ret void
}

; CHECK-LABEL: @another_way_in(
; CHECK: @use(i1 %c)
define void @another_way_in(i1 %c) {
  br i1 %c, label %yes, label %no
no:
  br label %yes
yes:
  call void (...) @use(i1 %c)
  ret void
}

; CHECK-LABEL: @cases(
; CHECK: @use(i32 1)
; CHECK: @use(i32 %x, i32 2)
; CHECK: @use(i32 %x, i32 3)
define void @cases(i32 %x) {
  switch i32 %x, label %default [
    i32 1, label %alone
    i32 2, label %shared
    i32 3, label %shared
    i32 4, label %default
  ]
alone:
  call void (...) @use(i32 %x)
  ret void
shared:
  call void (...) @use(i32 %x, i32 2)
  ret void
default:
  call void (...) @use(i32 %x, i32 3)
  ret void
}

; CHECK-LABEL: @conjunction(
; CHECK: @use(i1 true, i1 true)
; CHECK: @use(i1 %a, i1 %b)
define void @conjunction(i1 %a, i1 %b) {
  %both = and i1 %a, %b
  br i1 %both, label %yes, label %no
yes:
  call void (...) @use(i1 %a, i1 %b)
  ret void
no:
  call void (...) @use(i1 %a, i1 %b)
  ret void
}

@global = global i32 0

; Equal pointers may reach different objects, and 0.0 equals -0.0.
; CHECK-LABEL: @equal_but_not_the_same(
; CHECK: @use(ptr %p, float %u)
define void @equal_but_not_the_same(ptr %p, float %u) {
  %same.address = icmp eq ptr %p, @global
  %is.zero = fcmp oeq float %u, 0.0
  %both = and i1 %same.address, %is.zero
  br i1 %both, label %yes, label %no
yes:
  call void (...) @use(ptr %p, float %u)
  ret void
no:
  ret void
}
