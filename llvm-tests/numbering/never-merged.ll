; Instructions that look alike, and must both stay.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

declare void @use(...)
declare i32 @pure() nounwind willreturn memory(none)
declare i32 @effect()
declare ptr @fresh() nounwind willreturn memory(none)
declare i32 @personality(...)
@local = thread_local global i32 0

; CHECK-LABEL: define void @alloca(
; CHECK: @use(ptr %a, ptr %b)
define void @alloca(ptr %p) {
  %a = alloca i32
  %b = alloca i32
  call void (...) @use(ptr %a, ptr %b)
  ret void
}

; CHECK-LABEL: define void @volatile(
; CHECK: @use(i32 %a, i32 %b)
define void @volatile(ptr %p) {
  %a = load volatile i32, ptr %p
  %b = load volatile i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @ordered(
; CHECK: @use(i32 %a, i32 %b)
define void @ordered(ptr %p) {
  %a = load atomic i32, ptr %p monotonic, align 4
  %b = load atomic i32, ptr %p monotonic, align 4
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @read_modify_write(
; CHECK: @use(i32 %a, i32 %b)
define void @read_modify_write(ptr %p) {
  %a = atomicrmw add ptr %p, i32 1 monotonic
  %b = atomicrmw add ptr %p, i32 1 monotonic
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @variadic_argument(
; CHECK: @use(i32 %a, i32 %b)
define void @variadic_argument(ptr %p) {
  %a = va_arg ptr %p, i32
  %b = va_arg ptr %p, i32
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @effects(
; CHECK: @use(i32 %a, i32 %b)
define void @effects(ptr %p) {
  %a = call i32 @effect()
  %b = call i32 @effect()
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @convergent(
; CHECK: @use(i32 %a, i32 %b)
define void @convergent(ptr %p) {
  %a = call i32 @pure() convergent
  %b = call i32 @pure() convergent
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @nomerge(
; CHECK: @use(i32 %a, i32 %b)
define void @nomerge(ptr %p) {
  %a = call i32 @pure() nomerge
  %b = call i32 @pure() nomerge
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @strictfp(
; CHECK: @use(i32 %a, i32 %b)
define void @strictfp(ptr %p) strictfp {
  %a = call i32 @pure() strictfp
  %b = call i32 @pure() strictfp
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @noalias(
; CHECK: @use(ptr %a, ptr %b)
define void @noalias(ptr %p) {
  %a = call noalias ptr @fresh()
  %b = call noalias ptr @fresh()
  call void (...) @use(ptr %a, ptr %b)
  ret void
}

; CHECK-LABEL: define void @assembly(
; CHECK: @use(i32 %a, i32 %b)
define void @assembly(ptr %p) {
  %a = call i32 asm sideeffect "rdtsc", "=r"() nounwind willreturn memory(none)
  %b = call i32 asm sideeffect "rdtsc", "=r"() nounwind willreturn memory(none)
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define i32 @musttail(
; CHECK: %b = musttail call
define i32 @musttail() {
  %a = call i32 @pure()
  call void (...) @use(i32 %a)
  %b = musttail call i32 @pure()
  ret i32 %b
}

; CHECK-LABEL: define void @pads(
; CHECK: %a = landingpad
; CHECK: %b = landingpad
define void @pads() personality ptr @personality {
  invoke i32 @effect() to label %done unwind label %first
first:
  %a = landingpad {ptr, i32} cleanup
  invoke i32 @effect() to label %done unwind label %second
second:
  %b = landingpad {ptr, i32} cleanup
  resume {ptr, i32} %b
done:
  ret void
}

; CHECK-LABEL: define void @tokens(
; CHECK: %a = call token
; CHECK: %b = call token
define void @tokens() {
  %a = call token @llvm.coro.id(i32 0, ptr null, ptr null, ptr null)
  %b = call token @llvm.coro.id(i32 0, ptr null, ptr null, ptr null)
  ret void
}

; CHECK-LABEL: define void @across_a_suspend(
; CHECK: @use(ptr %a, ptr %b)
define void @across_a_suspend() presplitcoroutine {
  %a = call ptr @llvm.threadlocal.address(ptr @local)
  call i8 @llvm.coro.suspend(token none, i1 false)
  %b = call ptr @llvm.threadlocal.address(ptr @local)
  call void (...) @use(ptr %a, ptr %b)
  ret void
}

; CHECK-LABEL: define void @but_in_a_plain_function(
; CHECK: @use(ptr %a, ptr %a)
define void @but_in_a_plain_function() {
  %a = call ptr @llvm.threadlocal.address(ptr @local)
  call i32 @effect()
  %b = call ptr @llvm.threadlocal.address(ptr @local)
  call void (...) @use(ptr %a, ptr %b)
  ret void
}
