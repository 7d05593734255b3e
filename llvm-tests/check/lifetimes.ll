; A variable that starts a new life in each round needs no φ at the head of the loop.
; RUN: split-file %s %t
; RUN: ssa-llvm check %t/in.ll --candidate %t/right.ll
; RUN: sed '/@llvm.lifetime/d' %t/in.ll > %t/one-life.ll
; RUN: not ssa-llvm check %t/one-life.ll --candidate %t/right.ll | FileCheck %s
; CHECK: differs: function @rounds

;--- in.ll
declare i1 @choose()
declare void @note(i32)

define void @rounds(i32 %n) {
entry:
  %step = alloca i32
  br label %head
head:
  call void @llvm.lifetime.start.p0(ptr %step)
  %c = call i1 @choose()
  br i1 %c, label %then, label %latch
then:
  store i32 %n, ptr %step
  br label %latch
latch:
  %v = load i32, ptr %step
  call void @note(i32 %v)
  call void @llvm.lifetime.end.p0(ptr %step)
  br label %head
}

;--- right.ll
declare i1 @choose()
declare void @note(i32)

define void @rounds(i32 %n) {
entry:
  br label %head
head:
  %c = call i1 @choose()
  br i1 %c, label %then, label %latch
then:
  br label %latch
latch:
  %v = phi i32 [ %n, %then ], [ undef, %head ]
  call void @note(i32 %v)
  br label %head
}
