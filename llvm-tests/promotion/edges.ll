; Unusual control flow.
; RUN: ssa-llvm %s --passes to-ssa | FileCheck %s
; RUN: ssa-llvm %s | FileCheck %s
; RUN: ssa-llvm check %s --form maximal
; RUN: ssa-llvm check %s

declare i32 @next()
declare i1 @choose()
declare i32 @personality(...)

; CHECK-LABEL: @one_input_for_each_edge(
; CHECK: %x.0 = phi i32 [ 1, %entry ], [ 1, %entry ], [ 2, %other ]
define i32 @one_input_for_each_edge(i32 %n) {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  switch i32 %n, label %other [i32 0, label %join  i32 1, label %join]
other:
  store i32 2, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @unreachable_blocks(
; CHECK-NOT: {{alloca|load|store}}
; CHECK: %x.0 = phi i32 [ 1, %entry ], [ 2, %other ], [ undef, %dead ]
define i32 @unreachable_blocks(i1 %c) {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  br i1 %c, label %other, label %join
other:
  store i32 2, ptr %x
  br label %join
dead:
  store i32 %old, ptr %x
  %itself = add i32 %itself, %old
  %old = load i32, ptr %x
  store i32 %itself, ptr %x
  br i1 %c, label %dead, label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @irreducible(
; CHECK: %x.0 = phi i32 [ 0, %entry ], [ %r, %right ]
; CHECK: %x.1 = phi i32 [ 0, %entry ], [ %l, %left ]
define i32 @irreducible(i1 %c) {
entry:
  %x = alloca i32
  store i32 0, ptr %x
  br i1 %c, label %left, label %right
left:
  %a = load i32, ptr %x
  %l = add i32 %a, 1
  store i32 %l, ptr %x
  br label %right
right:
  %b = load i32, ptr %x
  %r = mul i32 %b, 3
  store i32 %r, ptr %x
  %again = call i1 @choose()
  br i1 %again, label %left, label %done
done:
  ret i32 %r
}

; CHECK-LABEL: @computed_goto(
; CHECK: %x.0 = phi i32 [ 1, %entry ], [ 2, %a ]
define i32 @computed_goto(ptr %target) {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  indirectbr ptr %target, [label %a, label %b]
a:
  store i32 2, ptr %x
  br label %b
b:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @asm_goto(
; CHECK: %x.0 = phi i32 [ 1, %entry ], [ %out, %a ]
define i32 @asm_goto() {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  %out = callbr i32 asm "", "=r,!i"() to label %a [label %b]
a:
  store i32 %out, ptr %x
  br label %b
b:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @landing_pad(
; CHECK: %x.0 = phi i32 [ 1, %entry ], [ %first, %more ]
; CHECK-NEXT: landingpad
define i32 @landing_pad() personality ptr @personality {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  %first = invoke i32 @next() to label %more unwind label %pad
more:
  store i32 %first, ptr %x
  %second = invoke i32 @next() to label %done unwind label %pad
done:
  ret i32 %second
pad:
  landingpad {ptr, i32} cleanup
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @funclet(
; CHECK: %x.0 = phi i32 [ 1, %entry ], [ %first, %more ]
; CHECK-NEXT: catchswitch
; CHECK: ret i32 %x.0
define i32 @funclet() personality ptr @personality {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  %first = invoke i32 @next() to label %more unwind label %dispatch
more:
  store i32 %first, ptr %x
  %second = invoke i32 @next() to label %done unwind label %dispatch
done:
  ret i32 %second
dispatch:
  %switch = catchswitch within none [label %handler] unwind to caller
handler:
  %pad = catchpad within %switch []
  catchret from %pad to label %caught
caught:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @phis_in_the_input(
; CHECK: %old = phi i32 [ 1, %entry ], [ 5, %other ]
; CHECK-NEXT: %x.0 = phi i32 [ 1, %entry ], [ 2, %other ]
; CHECK-NEXT: sub i32 %old, %x.0
define i32 @phis_in_the_input(i1 %c) {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  %a = load i32, ptr %x
  br i1 %c, label %other, label %join
other:
  store i32 2, ptr %x
  br label %join
join:
  %old = phi i32 [%a, %entry], [5, %other]
  %v = load i32, ptr %x
  %difference = sub i32 %old, %v
  ret i32 %difference
}
