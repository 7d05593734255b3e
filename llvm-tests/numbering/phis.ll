; φs are equal only within one block, with inputs compared by predecessor.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

declare void @use(...)

; CHECK-LABEL: @by_predecessor(
; CHECK: @use(i32 %a, i32 %a, i32 %crossed)
define void @by_predecessor(i1 %c) {
entry:
  br i1 %c, label %other, label %join
other:
  br label %join
join:
  %a = phi i32 [1, %entry], [2, %other]
  %reordered = phi i32 [2, %other], [1, %entry]
  %crossed = phi i32 [1, %other], [2, %entry]
  call void (...) @use(i32 %a, i32 %reordered, i32 %crossed)
  ret void
}

; CHECK-LABEL: @in_two_blocks(
; CHECK: @use(i32 %a, i32 %b)
define void @in_two_blocks(i1 %c, i1 %d) {
entry:
  br i1 %c, label %other, label %first
other:
  br label %first
first:
  %a = phi i32 [1, %entry], [2, %other]
  br i1 %d, label %another, label %second
another:
  br label %second
second:
  %b = phi i32 [1, %first], [2, %another]
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @in_a_loop(
; CHECK-NOT: %unused
; CHECK: @use(i32 %x, i32 %counter)
; CHECK-NOT: %unused
define void @in_a_loop(i32 %x, i1 %c) {
entry:
  br label %loop
loop:
  %unchanged = phi i32 [%x, %entry], [%unchanged, %loop]
  %counter = phi i32 [%x, %entry], [%next, %loop]
  %unused = phi i32 [0, %entry], [%unused.next, %loop]
  call void (...) @use(i32 %unchanged, i32 %counter)
  %next = add i32 %counter, 1
  %unused.next = add i32 %unused, 1
  br i1 %c, label %loop, label %done
done:
  ret void
}

declare noundef i32 @next()
declare i32 @personality(...)

; The result does not exist on the way through the pad.
; CHECK-LABEL: @result_of_an_invoke(
; CHECK: %v = phi
define i32 @result_of_an_invoke() personality ptr @personality {
entry:
  %r = invoke i32 @next() to label %join unwind label %pad
pad:
  landingpad {ptr, i32} cleanup
  br label %join
join:
  %v = phi i32 [%r, %entry], [undef, %pad]
  ret i32 %v
}
