; A diamond whose arms are cheap and safe to run becomes a select.
; RUN: ssa-llvm %s --passes clean-cfg | FileCheck %s

declare i32 @pure(i32) memory(none) nounwind willreturn

; CHECK-LABEL: @diamond(
; CHECK-NEXT: entry:
; CHECK-DAG: %more = add i32 %x, 1
; CHECK-DAG: %less = sub i32 %x, 1
; CHECK: [[CHOSEN:%.+]] = select i1 %which, i32 %more, i32 %less
; CHECK-NEXT: ret i32 [[CHOSEN]]
define i32 @diamond(i1 %which, i32 %x) {
entry:
  br i1 %which, label %up, label %down
down:
  %less = sub i32 %x, 1
  br label %join
up:
  %more = add i32 %x, 1
  br label %join
join:
  %result = phi i32 [ %less, %down ], [ %more, %up ]
  ret i32 %result
}

; The comparison may be poison where it is not chosen, and `and` would pass that on.
; CHECK-LABEL: @logical_and(
; CHECK: select i1 %which, i1 %early, i1 false
define i1 @logical_and(i1 %which, i32 %x) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %sum = add nsw i32 %x, 1
  %early = icmp sgt i32 %sum, 0
  br label %join
join:
  %result = phi i1 [ false, %entry ], [ %early, %arm ]
  ret i1 %result
}

; Poison is harmless in what is not chosen, but `noundef` would make it undefined behaviour.
; CHECK-LABEL: @loses_what_held_under_its_condition(
; CHECK: %early = call i32 @llvm.abs.i32(i32 %x, i1 true){{$}}
; CHECK-NEXT: select
define i32 @loses_what_held_under_its_condition(i1 %which, i32 %x) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = call noundef i32 @llvm.abs.i32(i32 noundef %x, i1 true)
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; CHECK-LABEL: @division(
; CHECK: br i1 %which
define i32 @division(i1 %which, i32 %x, i32 %y) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = udiv i32 %x, %y
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; It overflows for the smallest integer.
; CHECK-LABEL: @remainder_by_minus_one(
; CHECK: br i1 %which
define i32 @remainder_by_minus_one(i1 %which, i32 %x) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = srem i32 %x, -1
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; CHECK-LABEL: @load(
; CHECK: br i1 %which
define i32 @load(i1 %which, ptr %address) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = load i32, ptr %address
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; CHECK-LABEL: @store(
; CHECK: br i1 %which
define i32 @store(i1 %which, ptr %address, i32 %early) {
entry:
  br i1 %which, label %arm, label %join
arm:
  store i32 1, ptr %address
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; A call without effects may still have undefined behaviour for some arguments.
; CHECK-LABEL: @call(
; CHECK: br i1 %which
define i32 @call(i1 %which, i32 %x) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = call i32 @pure(i32 %x)
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; CHECK-LABEL: @floating_point(
; CHECK: br i1 %which
define double @floating_point(i1 %which, double %x) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = fdiv double 1.0, %x
  br label %join
join:
  %result = phi double [ 0.0, %entry ], [ %early, %arm ]
  ret double %result
}

; CHECK-LABEL: @too_much_work(
; CHECK: br i1 %which
define i32 @too_much_work(i1 %which, i32 %x) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %square = mul i32 %x, %x
  %fourth = mul i32 %square, %square
  %eighth = mul i32 %fourth, %fourth
  %sixteenth = mul i32 %eighth, %eighth
  %early = mul i32 %sixteenth, %sixteenth
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; CHECK-LABEL: @predictable(
; CHECK: br i1 %which
define i32 @predictable(i1 %which, i32 %x) {
entry:
  br i1 %which, label %arm, label %join, !prof !0
arm:
  %early = add i32 %x, 1
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

!0 = !{!"branch_weights", i32 1, i32 2000}
