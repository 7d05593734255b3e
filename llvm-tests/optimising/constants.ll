; Sparse conditional constant propagation.
; RUN: ssa-llvm %s --passes ssa-sccp | FileCheck %s

declare void @effect(i32)
declare i32 @may_throw()
declare i32 @personality(...)

; Neither propagating constants nor removing dead branches finds this alone.
; CHECK-LABEL: @edges_and_values_at_once(
; CHECK-NOT: @effect
; CHECK: ret i32 1
define i32 @edges_and_values_at_once(i1 %again) {
entry:
  br label %loop
loop:
  %x = phi i32 [ 1, %entry ], [ %next, %latch ]
  %changed = icmp ne i32 %x, 1
  br i1 %changed, label %change, label %latch
change:
  call void @effect(i32 %x)
  br label %latch
latch:
  %next = phi i32 [ 2, %change ], [ %x, %loop ]
  br i1 %again, label %loop, label %done
done:
  ret i32 %next
}

; What is constant in the first round need not stay so, and then its branch goes both ways.
; CHECK-LABEL: @constant_at_first(
; CHECK: br i1 %is.first, label %first, label %later
; CHECK: call void @effect(i32 %i)
define void @constant_at_first() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %first ]
  %is.first = icmp eq i32 %i, 0
  br i1 %is.first, label %first, label %later
first:
  %next = add i32 %i, 1
  br label %loop
later:
  call void @effect(i32 %i)
  ret void
}

; CHECK-LABEL: @one_operand_decides(
; CHECK-NEXT: @effect(i32 0)
; CHECK-NEXT: @effect(i32 -1)
; CHECK-NEXT: @effect(i32 0)
define void @one_operand_decides(i32 %x, i1 %which) {
  %none = and i32 %x, 0
  call void @effect(i32 %none)
  %all = or i32 -1, %x
  call void @effect(i32 %all)
  %either = select i1 %which, i32 %none, i32 0
  call void @effect(i32 %either)
  ret void
}

@primes = constant [3 x i32] [i32 2, i32 3, i32 5]
@replaceable = weak constant i32 7

; CHECK-LABEL: @loads(
; CHECK-NEXT: @effect(i32 5)
; CHECK-NEXT: load volatile i32
; CHECK-NEXT: @effect(i32 %watched)
; CHECK-NEXT: load i32, ptr @replaceable
define i32 @loads() {
  %last = getelementptr i32, ptr @primes, i64 2
  %prime = load i32, ptr %last
  call void @effect(i32 %prime)
  %watched = load volatile i32, ptr %last
  call void @effect(i32 %watched)
  %unknown = load i32, ptr @replaceable
  ret i32 %unknown
}

; The φ may be 4 on both paths, as long as all its users agree.
; CHECK-LABEL: @undef_meets_an_integer(
; CHECK: @effect(i32 4)
; CHECK-NEXT: ret i32 5
define i32 @undef_meets_an_integer(i1 %which) {
entry:
  br i1 %which, label %set, label %join
set:
  br label %join
join:
  %x = phi i32 [ undef, %entry ], [ 4, %set ]
  call void @effect(i32 %x)
  %next = add i32 %x, 1
  ret i32 %next
}

; Nothing ever gives %unset a value, so its user cannot be taken for the other input.
; CHECK-LABEL: @undef_through_a_phi(
; CHECK: %x = phi i32 [ %bit, %first ], [ 4, %set ]
define i32 @undef_through_a_phi(i1 %which) {
entry:
  br label %first
first:
  %unset = phi i32 [ undef, %entry ]
  %bit = and i32 %unset, 1
  br i1 %which, label %set, label %join
set:
  br label %join
join:
  %x = phi i32 [ %bit, %first ], [ 4, %set ]
  ret i32 %x
}

; CHECK-LABEL: @undef_must_not_become_poison(
; CHECK: %x = phi <2 x i32>
; CHECK-NEXT: ret <2 x i32> %x
define <2 x i32> @undef_must_not_become_poison(i1 %which) {
entry:
  br i1 %which, label %set, label %join
set:
  br label %join
join:
  %x = phi <2 x i32> [ undef, %entry ], [ <i32 1, i32 poison>, %set ]
  ret <2 x i32> %x
}

; `undef & 1` is 0 or 1, and a frozen `undef` is one value for all its users.
; CHECK-LABEL: @undef_is_not_any_constant(
; CHECK: %x = phi i32 [ %bit, %entry ], [ 4, %set ]
; CHECK: %same = phi i32 [ %frozen, %entry ], [ 4, %set ]
define i32 @undef_is_not_any_constant(i1 %which) {
entry:
  %bit = and i32 undef, 1
  %frozen = freeze i32 undef
  call void @effect(i32 %frozen)
  br i1 %which, label %set, label %join
set:
  br label %join
join:
  %x = phi i32 [ %bit, %entry ], [ 4, %set ]
  %same = phi i32 [ %frozen, %entry ], [ 4, %set ]
  call void @effect(i32 %same)
  ret i32 %x
}

; The branch stays, so the φ may not count on either way.
; CHECK-LABEL: @branch_on_undef(
; CHECK: br i1 undef, label %yes, label %join
; CHECK: %x = phi i32 [ 1, %entry ], [ 2, %yes ]
define i32 @branch_on_undef() {
entry:
  br i1 undef, label %yes, label %join
yes:
  br label %join
join:
  %x = phi i32 [ 1, %entry ], [ 2, %yes ]
  ret i32 %x
}

; Of the switch's three edges to %join, one is left, and so is one of their three inputs.
; CHECK-LABEL: @one_of_several_edges(
; CHECK: choose:
; CHECK-NEXT: br label %join
; CHECK-NOT: other:
; CHECK: %x = phi i32 [ %a, %entry ], [ %b, %choose ]{{$}}
define i32 @one_of_several_edges(i1 %which, i32 %a, i32 %b) {
entry:
  br i1 %which, label %join, label %choose
choose:
  %two = add i32 1, 1
  switch i32 %two, label %join [ i32 1, label %join
                                 i32 2, label %join
                                 i32 3, label %other ]
other:
  br label %join
join:
  %x = phi i32 [ %a, %entry ], [ %b, %choose ], [ %b, %choose ], [ %b, %choose ], [ 0, %other ]
  ret i32 %x
}

; CHECK-LABEL: @unwinding_is_an_edge(
; CHECK: %x = phi i32 [ 1, %entry ], [ 2, %pad ]
define i32 @unwinding_is_an_edge() personality ptr @personality {
entry:
  %result = invoke i32 @may_throw() to label %join unwind label %pad
pad:
  %caught = landingpad { ptr, i32 } cleanup
  br label %join
join:
  %x = phi i32 [ 1, %entry ], [ 2, %pad ]
  ret i32 %x
}

; CHECK-LABEL: @unreachable_code_uses_itself(
; CHECK-NOT: dead:
; CHECK: ret i32 3
define i32 @unreachable_code_uses_itself() {
entry:
  br label %join
dead:
  %itself = add i32 %itself, 1
  br label %join
join:
  %x = phi i32 [ 3, %entry ], [ %itself, %dead ]
  ret i32 %x
}
