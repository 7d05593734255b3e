; The rules of clean-cfg, and the blocks that they must leave.
; RUN: ssa-llvm %s --passes clean-cfg | FileCheck %s

declare void @effect(i32)
declare i32 @may_throw()
declare i32 @personality(...)
declare i32 @__CxxFrameHandler3(...)

; CHECK-LABEL: @dead_cycle_of_phis(
; CHECK-NOT: {{phi|add}}
; CHECK: ret void
define void @dead_cycle_of_phis(i1 %again) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 1
  br i1 %again, label %loop, label %done
done:
  ret void
}

; CHECK-LABEL: @straight_line(
; CHECK-NEXT: entry:
; CHECK-NEXT: @effect(i32 1)
; CHECK-NEXT: @effect(i32 %x)
; CHECK-NEXT: ret void
define void @straight_line(i1 %which, i32 %x) {
entry:
  call void @effect(i32 1)
  br i1 %which, label %middle, label %middle
last:
  %same = phi i32 [ %x, %middle ]
  call void @effect(i32 %same)
  ret void
middle:
  br label %last
dead:
  br label %dead
}

; CHECK-LABEL: @empty_block(
; CHECK: br i1 %which, label %join, label %busy
; CHECK: phi i32 [ 1, %entry ], [ 2, %busy ]
define i32 @empty_block(i1 %which) {
entry:
  br i1 %which, label %empty, label %busy
empty:
  br label %join
busy:
  call void @effect(i32 0)
  br label %join
join:
  %x = phi i32 [ 1, %empty ], [ 2, %busy ]
  ret i32 %x
}

; %entry gives the φ another value already, and a φ has one for each block.
; CHECK-LABEL: @empty_block_tells_edges_apart(
; CHECK: i32 1, label %empty
; CHECK: phi i32 [ 1, %entry ], [ 2, %empty ], [ 3, %busy ]
define i32 @empty_block_tells_edges_apart(i32 %kind) {
entry:
  switch i32 %kind, label %join [ i32 1, label %empty
                                  i32 2, label %busy ]
empty:
  br label %join
busy:
  call void @effect(i32 0)
  br label %join
join:
  %x = phi i32 [ 1, %entry ], [ 2, %empty ], [ 3, %busy ]
  ret i32 %x
}

; %test loses one of its two edges to %join, and the φ just one input.
; CHECK-LABEL: @one_of_two_edges_goes(
; CHECK: phi i32 [ 1, %entry ], [ 2, %test ]{{$}}
define i32 @one_of_two_edges_goes(i1 %first, i1 %second) {
entry:
  br i1 %first, label %join, label %test
test:
  call void @effect(i32 0)
  br i1 %second, label %join, label %join
join:
  %x = phi i32 [ 1, %entry ], [ 2, %test ], [ 2, %test ]
  ret i32 %x
}

; `a && b`: one edge knows the answer, and the other takes over the branch.
; CHECK-LABEL: @block_that_only_branches(
; CHECK: br i1 %a, label %second, label %no
; CHECK: @effect(i32 0)
; CHECK-NEXT: br i1 %b, label %yes, label %no
; CHECK-NOT: phi
define void @block_that_only_branches(i1 %a, i1 %b) {
entry:
  br i1 %a, label %second, label %test
second:
  call void @effect(i32 0)
  br label %test
test:
  %both = phi i1 [ false, %entry ], [ %b, %second ]
  br i1 %both, label %yes, label %no
yes:
  call void @effect(i32 1)
  ret void
no:
  ret void
}

; CHECK-LABEL: @decision_is_used_later(
; CHECK: %both = phi i1
; CHECK: ret i1 %both
define i1 @decision_is_used_later(i1 %a, i1 %b) {
entry:
  br i1 %a, label %second, label %test
second:
  call void @effect(i32 0)
  br label %test
test:
  %both = phi i1 [ false, %entry ], [ %b, %second ]
  br i1 %both, label %yes, label %no
yes:
  call void @effect(i32 1)
  br label %no
no:
  ret i1 %both
}

; The third test can never hold, and a switch may not have its constant twice.
; CHECK-LABEL: @chain_of_tests(
; CHECK: switch i32 %x, label %{{.+}} [
; CHECK-NEXT: i32 1, label %one
; CHECK-NEXT: i32 2, label %two
; CHECK-NEXT: ]
define i32 @chain_of_tests(i32 %x) {
entry:
  %is.one = icmp eq i32 %x, 1
  br i1 %is.one, label %one, label %second
second:
  %not.two = icmp ne i32 %x, 2
  br i1 %not.two, label %third, label %two
third:
  %is.one.again = icmp eq i32 %x, 1
  br i1 %is.one.again, label %two, label %other
one:
  ret i32 10
two:
  ret i32 20
other:
  ret i32 30
}

; CHECK-LABEL: @endless_loop(
; CHECK: [[LOOP:[a-z]+]]: {{.*}}preds
; CHECK-NEXT: br label %[[LOOP]]
define void @endless_loop() {
entry:
  br label %ping
ping:
  br label %pong
pong:
  br label %ping
}

; CHECK-LABEL: @loop_that_may_not_end(
; CHECK: br i1 %is.done, label %done, label %loop
define void @loop_that_may_not_end(i32 %start) {
entry:
  br label %loop
loop:
  %i = phi i32 [ %start, %entry ], [ %next, %loop ]
  %next = add i32 %i, 2
  %is.done = icmp eq i32 %next, 0
  br i1 %is.done, label %done, label %loop
done:
  ret void
}

; CHECK-LABEL: @address_is_taken(
; CHECK: store ptr blockaddress(@address_is_taken, %marked)
; CHECK: marked:
; CHECK: indirectbr ptr %target, [label %empty, label %plain]
; CHECK: empty:
; CHECK: plain:
define void @address_is_taken(ptr %out, ptr %target) {
entry:
  store ptr blockaddress(@address_is_taken, %marked), ptr %out
  store volatile ptr blockaddress(@address_is_taken, %empty), ptr %out
  br label %marked
marked:
  indirectbr ptr %target, [label %empty, label %plain]
empty:
  br label %done
plain:
  br label %done
done:
  ret void
}

; CHECK-LABEL: @address_of_an_unreachable_block(
; CHECK-NEXT: entry:
; CHECK-NEXT: ret ptr inttoptr
define ptr @address_of_an_unreachable_block() {
entry:
  ret ptr blockaddress(@address_of_an_unreachable_block, %dead)
dead:
  unreachable
}

; CHECK-LABEL: @asm_goto(
; CHECK: to label %fell [label %jumped]
; CHECK: phi i32 [ 1, %fell ], [ 2, %jumped ]
define i32 @asm_goto() {
entry:
  callbr void asm "", "!i"() to label %fell [label %jumped]
fell:
  br label %join
jumped:
  br label %join
join:
  %x = phi i32 [ 1, %fell ], [ 2, %jumped ]
  ret i32 %x
}

; The result of an invoke can go straight into a φ. A pad is never empty.
; CHECK-LABEL: @landing_pad(
; CHECK: to label %join unwind label %pad
; CHECK: landingpad
; CHECK: phi i32 [ %result, %entry ], [ 0, %pad ]
define i32 @landing_pad() personality ptr @personality {
entry:
  %result = invoke i32 @may_throw() to label %returned unwind label %pad
returned:
  br label %join
pad:
  %unused = landingpad { ptr, i32 } cleanup
  br label %join
join:
  %x = phi i32 [ %result, %returned ], [ 0, %pad ]
  ret i32 %x
}

; CHECK-LABEL: @funclets(
; CHECK: catchswitch within none [label %handler]
; CHECK: %caught = catchpad
; CHECK-NEXT: catchret from %caught to label %join
; CHECK: phi i32 [ 1, %entry ], [ 2, %handler ]
define i32 @funclets() personality ptr @__CxxFrameHandler3 {
entry:
  %unused = invoke i32 @may_throw() to label %join unwind label %dispatch
dispatch:
  %choice = catchswitch within none [label %handler] unwind to caller
handler:
  %caught = catchpad within %choice [ptr null, i32 64, ptr null]
  br label %leave
leave:
  catchret from %caught to label %left
left:
  br label %join
join:
  %x = phi i32 [ 1, %entry ], [ 2, %left ]
  ret i32 %x
}
