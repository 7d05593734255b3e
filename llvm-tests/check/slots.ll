; Which slots a candidate may keep, and which more it may promote than mem2reg.
; RUN: split-file %s %t
; RUN: ssa-llvm check %t/in.ll --candidate %t/right.ll
; RUN: ssa-llvm check %t/in.ll
; RUN: not ssa-llvm check %t/in.ll --candidate %t/in.ll | FileCheck %s --implicit-check-not=@result
; CHECK: incomplete: function @forgotten
; CHECK: incomplete: function @no_coroutine

;--- in.ll
; The value must not move into the coroutine's frame.
define i32 @result(i32 %n) presplitcoroutine {
  %result = alloca i32, !coro.outside.frame !{}
  store i32 %n, ptr %result
  %v = load i32, ptr %result
  ret i32 %v
}

define i32 @no_coroutine(i32 %n) {
  %x = alloca i32, !coro.outside.frame !{}
  store i32 %n, ptr %x
  %v = load i32, ptr %x
  ret i32 %v
}

; Once %holder is promoted, nothing uses the offset.
define i64 @forgotten(i64 %n) {
  %whole = alloca i64
  %holder = alloca ptr
  store i64 %n, ptr %whole
  %half = getelementptr i8, ptr %whole, i32 4
  store ptr %half, ptr %holder
  %v = load i64, ptr %whole
  ret i64 %v
}

;--- right.ll
define i32 @result(i32 %n) presplitcoroutine {
  %result = alloca i32, !coro.outside.frame !{}
  store i32 %n, ptr %result
  %v = load i32, ptr %result
  ret i32 %v
}

define i32 @no_coroutine(i32 %n) {
  ret i32 %n
}

define i64 @forgotten(i64 %n) {
  ret i64 %n
}
