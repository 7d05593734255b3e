; Edges that cannot be split, and results that exist only on edges.
; RUN: ssa-llvm %s --passes from-ssa | FileCheck %s --implicit-check-not=phi
; RUN: ssa-llvm %s --passes split-edges | FileCheck %s --check-prefix=SPLIT

declare i32 @next()
declare i32 @setjmp(ptr) returns_twice
declare i32 @personality(...)

; CHECK-LABEL: define i32 @computed_goto(
; CHECK: store i32 1, ptr %x.slot
; CHECK-NEXT: indirectbr ptr %target, [label %a, label %b]
; SPLIT: indirectbr ptr %target, [label %a, label %b]
define i32 @computed_goto(ptr %target) {
entry:
  indirectbr ptr %target, [label %a, label %b]
a:
  br label %b
b:
  %x = phi i32 [1, %entry], [2, %a]
  ret i32 %x
}

; CHECK-LABEL: define i32 @invoke(
; CHECK: store i32 1, ptr %y.slot
; CHECK-NEXT: %first = invoke i32 @next()
; CHECK-NEXT: to label %entry.to.join unwind label %pad
; CHECK: store i32 %first, ptr %x.slot
; CHECK: landingpad
; CHECK-NEXT: cleanup
; CHECK-NEXT: %y = load i32, ptr %y.slot
; SPLIT: to label %entry.to.join unwind label %pad
define i32 @invoke() personality ptr @personality {
entry:
  %first = invoke i32 @next() to label %join unwind label %pad
join:
  %x = phi i32 [%first, %entry], [%second, %join]
  %second = invoke i32 @next() to label %join unwind label %pad
pad:
  %y = phi i32 [1, %entry], [%x, %join]
  landingpad {ptr, i32} cleanup
  ret i32 %y
}

; CHECK-LABEL: define i32 @asm_goto(
; CHECK: to label %a [label %entry.to.b]
; CHECK: entry.to.b:
; CHECK-NEXT: store i32 %out, ptr %x.slot
; SPLIT: to label %a [label %entry.to.b]
define i32 @asm_goto() {
entry:
  %out = callbr i32 asm "", "=r,!i"() to label %a [label %b]
a:
  br label %b
b:
  %x = phi i32 [%out, %entry], [2, %a]
  ret i32 %x
}

; CHECK-LABEL: define i32 @two_edges_to_one_block(
; CHECK: i32 0, label %entry.to.join
; CHECK-NEXT: i32 1, label %entry.to.join
; SPLIT: phi i32 [ 1, %entry.to.join ], [ 1, %entry.to.join1 ], [ 2, %other ]
define i32 @two_edges_to_one_block(i32 %n) {
entry:
  switch i32 %n, label %other [i32 0, label %join  i32 1, label %join]
other:
  br label %join
join:
  %x = phi i32 [1, %entry], [1, %entry], [2, %other]
  ret i32 %x
}

; After a longjmp, a shared slot would hold the later value.
; CHECK-LABEL: define i32 @returns_twice(
; CHECK-COUNT-2: alloca
define i32 @returns_twice(i1 %c, i1 %d, ptr %buffer) {
entry:
  br i1 %c, label %other, label %first
other:
  br label %first
first:
  %x = phi i32 [1, %entry], [2, %other]
  call i32 @setjmp(ptr %buffer)
  br i1 %d, label %more, label %second
more:
  br label %second
second:
  %y = phi i32 [%x, %first], [3, %more]
  call i32 @next()
  ret i32 %y
}

; CHECK-LABEL: define i32 @builtin_setjmp(
; CHECK-COUNT-2: alloca
define i32 @builtin_setjmp(i1 %c, i1 %d, ptr %buffer) {
entry:
  br i1 %c, label %other, label %first
other:
  br label %first
first:
  %x = phi i32 [1, %entry], [2, %other]
  call i32 @llvm.eh.sjlj.setjmp(ptr %buffer)
  br i1 %d, label %more, label %second
more:
  br label %second
second:
  %y = phi i32 [%x, %first], [3, %more]
  call i32 @next()
  ret i32 %y
}

; The loop's metadata goes with the edge that closes it, and with no other.
; SPLIT-LABEL: define void @pragma(
; SPLIT: loop.to.done:
; SPLIT-NEXT: br label %done{{$}}
; SPLIT: loop.to.loop:
; SPLIT-NEXT: br label %loop, !llvm.loop
define void @pragma(i1 %c) {
entry:
  br i1 %c, label %loop, label %other
other:
  br label %done
loop:
  br i1 %c, label %loop, label %done, !llvm.loop !0
done:
  ret void
}

; A suspend may come between the dispatch and a use, so this slot belongs in the frame.
; CHECK-LABEL: define i32 @dispatch_in_a_coroutine(
; CHECK-DAG: %x.slot = alloca i32, align 4{{$}}
; CHECK-DAG: %y.slot = alloca i32, align 4, !coro.outside.frame
define i32 @dispatch_in_a_coroutine() presplitcoroutine personality ptr @personality {
entry:
  invoke i32 @next() to label %more unwind label %dispatch
more:
  invoke i32 @next() to label %done unwind label %dispatch
dispatch:
  %x = phi i32 [1, %entry], [2, %more]
  %switch = catchswitch within none [label %handler] unwind to caller
handler:
  %pad = catchpad within %switch []
  catchret from %pad to label %done
done:
  %y = phi i32 [0, %more], [%x, %handler]
  ret i32 %y
}

!0 = distinct !{!0, !{!"llvm.loop.unroll.disable"}}
