; Weights belong to edges, and a loop's hints to its latch.
; RUN: ssa-llvm %s --passes clean-cfg | FileCheck %s

declare void @effect(i32)

; CHECK-LABEL: @weights_stay_with_their_edges(
; CHECK: br i1 %which, label %done, label %busy, !prof ![[RARE:[0-9]+]]
define void @weights_stay_with_their_edges(i1 %which) {
entry:
  br i1 %which, label %empty, label %busy, !prof !0
empty:
  br label %done
busy:
  call void @effect(i32 0)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @a_jump_has_no_weights(
; CHECK: @effect(i32 0)
; CHECK-NEXT: br label %done{{$}}
define void @a_jump_has_no_weights(i1 %which) {
entry:
  br i1 %which, label %busy, label %done
busy:
  call void @effect(i32 0)
  br i1 true, label %done, label %busy, !prof !0
done:
  ret void
}

; CHECK-LABEL: @a_copied_branch_has_the_weights(
; CHECK: @effect(i32 0)
; CHECK-NEXT: br i1 %b, label %yes, label %no, !prof ![[RARE]]
define void @a_copied_branch_has_the_weights(i1 %a, i1 %b) {
entry:
  br i1 %a, label %second, label %test
second:
  call void @effect(i32 0)
  br label %test
test:
  %both = phi i1 [ false, %entry ], [ %b, %second ]
  br i1 %both, label %yes, label %no, !prof !0
yes:
  call void @effect(i32 1)
  ret void
no:
  ret void
}

; CHECK-LABEL: @a_weighted_test_joins_no_switch(
; CHECK-NOT: switch i32
; CHECK: br i1 %is.two, label %two, label %other, !prof ![[RARE]]
define i32 @a_weighted_test_joins_no_switch(i32 %x) {
entry:
  %is.one = icmp eq i32 %x, 1
  br i1 %is.one, label %one, label %second
second:
  %is.two = icmp eq i32 %x, 2
  br i1 %is.two, label %two, label %other, !prof !0
one:
  ret i32 10
two:
  ret i32 20
other:
  ret i32 30
}

; CHECK-LABEL: @an_empty_latch_hands_on_its_hints(
; CHECK: br i1 %again, label %loop, label %done, !llvm.loop ![[UNROLL:[0-9]+]]
define void @an_empty_latch_hands_on_its_hints(i1 %again) {
entry:
  br label %loop
loop:
  call void @effect(i32 0)
  br i1 %again, label %latch, label %done
latch:
  br label %loop, !llvm.loop !1
done:
  ret void
}

; If %inner closed both loops, the hint would be about both, and the inner one need not end.
; CHECK-LABEL: @two_loops_keep_two_latches(
; CHECK: br i1 %spin, label %inner, label %latch{{$}}
; CHECK: br label %outer, !llvm.loop ![[PROGRESS:[0-9]+]]
define void @two_loops_keep_two_latches(i1 %spin, i1 %again) {
entry:
  br label %outer
outer:
  call void @effect(i32 0)
  br i1 %again, label %inner, label %done
inner:
  br i1 %spin, label %inner, label %latch
latch:
  br label %outer, !llvm.loop !3
done:
  ret void
}

; The inner loop never repeats. Its hint must not pass to the outer one.
; CHECK-LABEL: @hints_go_with_their_loop(
; CHECK-NOT: !llvm.loop
; CHECK: }
define void @hints_go_with_their_loop() {
entry:
  br label %outer
outer:
  call void @effect(i32 0)
  br label %inner
inner:
  call void @effect(i32 1)
  br i1 false, label %inner, label %latch, !llvm.loop !5
latch:
  br label %outer
}

; CHECK-LABEL: @a_folded_latch_keeps_its_hints(
; CHECK: br label %loop, !llvm.loop
define void @a_folded_latch_keeps_its_hints() {
entry:
  br label %loop
loop:
  call void @effect(i32 0)
  br i1 true, label %loop, label %done, !llvm.loop !6
done:
  ret void
}

; CHECK-DAG: ![[RARE]] = !{!"branch_weights", i32 1, i32 99}
; CHECK-DAG: ![[UNROLL]] = distinct !{![[UNROLL]], ![[COUNT:[0-9]+]]}
; CHECK-DAG: ![[COUNT]] = !{!"llvm.loop.unroll.count", i32 4}
; CHECK-DAG: ![[PROGRESS]] = distinct !{![[PROGRESS]], ![[MUST:[0-9]+]]}
; CHECK-DAG: ![[MUST]] = !{!"llvm.loop.mustprogress"}
!0 = !{!"branch_weights", i32 1, i32 99}
!1 = distinct !{!1, !2}
!2 = !{!"llvm.loop.unroll.count", i32 4}
!3 = distinct !{!3, !4}
!4 = !{!"llvm.loop.mustprogress"}
!5 = distinct !{!5, !4}
!6 = distinct !{!6, !2}
