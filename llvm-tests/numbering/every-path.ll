; full-gvn finds what every path has computed, loaded or stored, though no dominator has.
; RUN: ssa-llvm %s --passes full-gvn | FileCheck %s

declare void @show(...) memory(none)
declare void @effect()

; The sums now stand in for one that had no nsw.
; CHECK-LABEL: @through_the_phis(
; CHECK: %left.sum = add i32 %a, 1
; CHECK: %right.sum = add i32 1, %b
; CHECK: [[SUM:%.+]] = phi i32 [ %left.sum, %left ], [ %right.sum, %right ]
; CHECK-NEXT: ret i32 [[SUM]]
define i32 @through_the_phis(i1 %which, i32 %a, i32 %b) {
entry:
  br i1 %which, label %left, label %right
left:
  %left.sum = add nsw i32 %a, 1
  br label %join
right:
  %right.sum = add nsw i32 1, %b
  br label %join
join:
  %x = phi i32 [ %b, %right ], [ %a, %left ]
  %sum = add i32 %x, 1
  ret i32 %sum
}

; CHECK-LABEL: @on_one_path_only(
; CHECK: join:
; CHECK-NEXT: %again = udiv i32 %a, %b
define i32 @on_one_path_only(i1 %which, i32 %a, i32 %b) {
entry:
  br i1 %which, label %left, label %join
left:
  %quotient = udiv i32 %a, %b
  call void (...) @show(i32 %quotient)
  br label %join
join:
  %again = udiv i32 %a, %b
  ret i32 %again
}

; CHECK-LABEL: @stored_or_loaded(
; CHECK: %loaded = load i32, ptr %q, align 4{{$}}
; CHECK: [[HELD:%.+]] = phi i32 [ %x, %left ], [ %loaded, %right ]
; CHECK-NEXT: ret i32 [[HELD]]
define i32 @stored_or_loaded(i1 %which, ptr %p, ptr %q, i32 %x) {
entry:
  br i1 %which, label %left, label %right
left:
  store i32 %x, ptr %p
  br label %join
right:
  %loaded = load i32, ptr %q, !range !0
  br label %join
join:
  %address = phi ptr [ %p, %left ], [ %q, %right ]
  %held = load i32, ptr %address
  ret i32 %held
}

; CHECK-LABEL: @overwritten_on_one_path(
; CHECK: %held = load i32, ptr %p
define i32 @overwritten_on_one_path(i1 %which, ptr %p) {
entry:
  store i32 1, ptr %p
  br i1 %which, label %call, label %join
call:
  call void @effect()
  br label %join
join:
  %held = load i32, ptr %p
  ret i32 %held
}

; CHECK-LABEL: @several_edges_from_one_block(
; CHECK: phi i32 [ 1, %entry ], [ 1, %entry ], [ 2, %other ]
define i32 @several_edges_from_one_block(i32 %kind, ptr %p) {
entry:
  store i32 1, ptr %p
  switch i32 %kind, label %other [ i32 0, label %join
                                   i32 1, label %join ]
other:
  store i32 2, ptr %p
  br label %join
join:
  %held = load i32, ptr %p
  ret i32 %held
}

; CHECK-LABEL: @stored_by_the_round_before(
; CHECK: phi i32 [ 0, %entry ], [ %next, %loop ]
; CHECK-NOT: load
define void @stored_by_the_round_before(i1 %again, ptr %p) {
entry:
  store i32 0, ptr %p
  br label %loop
loop:
  %count = load i32, ptr %p
  %next = add i32 %count, 1
  store i32 %next, ptr %p
  br i1 %again, label %loop, label %done
done:
  ret void
}

; %cell is another address in each round.
; CHECK-LABEL: @address_changes_in_the_loop(
; CHECK: %count = load i32, ptr %cell
define void @address_changes_in_the_loop(i1 %again, ptr %p) {
entry:
  store i32 0, ptr %p
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %i.next, %loop ]
  %cell = getelementptr i32, ptr %p, i64 %i
  %count = load i32, ptr %cell
  %next = add i32 %count, 1
  store i32 %next, ptr %cell
  %i.next = add i64 %i, 1
  br i1 %again, label %loop, label %done
done:
  ret void
}

; %j may wrap, so %i can stand in for it only without nsw.
; CHECK-LABEL: @equal_around_a_loop(
; CHECK: %i.next = add i32 %i, 1
; CHECK: @show(i32 %i, i32 %i)
define void @equal_around_a_loop(i1 %again, i32 %start) {
entry:
  br label %loop
loop:
  %i = phi i32 [ %start, %entry ], [ %i.next, %loop ]
  %j = phi i32 [ %start, %entry ], [ %j.next, %loop ]
  %i.next = add nsw i32 %i, 1
  %j.next = add i32 %j, 1
  br i1 %again, label %loop, label %done
done:
  call void (...) @show(i32 %i, i32 %j)
  ret void
}

; They start alike, but differ in their steps or in what they load.
; CHECK-LABEL: @unequal_around_a_loop(
; CHECK: @show(i32 %i, i32 %j, i32 %k, i32 %l)
define void @unequal_around_a_loop(i1 %again, ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %i.next, %loop ]
  %j = phi i32 [ 0, %entry ], [ %j.next, %loop ]
  %k = phi i32 [ 0, %entry ], [ %k.next, %loop ]
  %l = phi i32 [ 0, %entry ], [ %l.next, %loop ]
  %i.next = add i32 %i, 1
  %j.next = add i32 %j, 2
  %k.next = load i32, ptr %p
  call void @effect()
  %l.next = load i32, ptr %p
  br i1 %again, label %loop, label %done
done:
  call void (...) @show(i32 %i, i32 %j, i32 %k, i32 %l)
  ret void
}

!0 = !{i32 0, i32 10}
