; What is live across setjmp is saved as it is at that call, in a slot of its own.
; RUN: %opt -passes=ssa-separate-slots -S %s | FileCheck %s --implicit-check-not="call void @llvm.lifetime"

declare i32 @setjmp(ptr) returns_twice
declare i32 @next()
declare void @use(i32)
declare void @fill(ptr)
declare i32 @personality(...)

; A later round must not change what the earlier call goes back to.
; CHECK-LABEL: @in_loop(
; CHECK: store i32 %x, ptr [[SAVED:%[0-9]+]]
; CHECK-NEXT: call i32 @setjmp(
; CHECK-NEXT: [[AGAIN:%[0-9]+]] = load i32, ptr [[SAVED]]
; CHECK: [[MET:%.+]] = phi i32 [ %x, %loop ], [ [[AGAIN]], %saves ]
; CHECK: call void @use(i32 [[MET]])
define void @in_loop() {
  %buffer = alloca [200 x i8]
  call void @llvm.lifetime.start(ptr %buffer)
  br label %loop
loop:
  %x = call i32 @next()
  %is_first = icmp eq i32 %x, 1
  br i1 %is_first, label %saves, label %join
saves:
  call i32 @setjmp(ptr %buffer)
  br label %join
join:
  call void @use(i32 %x)
  br label %loop
}

; CHECK-LABEL: @twice_and_invoked(
; CHECK: store i32 %n, ptr [[FIRST:%[0-9]+]]
; CHECK-NEXT: call i32 @setjmp(
; CHECK-NEXT: [[ONE:%[0-9]+]] = load i32, ptr [[FIRST]]
; CHECK-NEXT: store i32 [[ONE]], ptr [[SECOND:%[0-9]+]]
; CHECK-NEXT: invoke i32 @setjmp(
; CHECK: [[TWO:%[0-9]+]] = load i32, ptr [[SECOND]]
; CHECK: ret i32 [[TWO]]
define i32 @twice_and_invoked(i32 %n) personality ptr @personality {
  call i32 @setjmp(ptr null)
  invoke i32 @setjmp(ptr null) to label %done unwind label %handler
done:
  ret i32 %n
handler:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}
