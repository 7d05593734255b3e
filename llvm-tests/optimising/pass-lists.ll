; The passes of a list share one reading of the function, so LLVM's answers are about the function
; as it was. They must not mislead a later pass, in whatever order the passes come.
; DEFINE: %{passes} =
; DEFINE: %{check} = ssa-llvm %s --passes %{passes} | lli | FileCheck %s
; REDEFINE: %{passes} = dbgvn,to-ssa
; RUN: %{check}
; REDEFINE: %{passes} = dbgvn,split-slots
; RUN: %{check}
; REDEFINE: %{passes} = from-ssa,ssa-opt
; RUN: %{check}
; REDEFINE: %{passes} = split-edges,clean-cfg,split-edges,from-ssa
; RUN: %{check}
; REDEFINE: %{passes} = ssa-opt,from-ssa,full-gvn,ssa-sccp,clean-cfg,split-slots
; RUN: %{check}
; CHECK: 2 55

@format = constant [7 x i8] c"%d %d\0A\00"
declare i32 @printf(ptr, ...)

define void @set_to_two(ptr addrspace(1) %cell) {
  store i32 2, ptr addrspace(1) %cell
  ret void
}

; Nothing uses %unused until it stands in for %passed.
define i32 @cast_gains_a_user() {
  %slot = alloca i32
  store i32 1, ptr %slot
  %unused = addrspacecast ptr %slot to ptr addrspace(1)
  %passed = addrspacecast ptr %slot to ptr addrspace(1)
  call void @set_to_two(ptr addrspace(1) %passed)
  %result = load i32, ptr %slot
  ret i32 %result
}

define i32 @fibonacci(i32 %n) {
entry:
  %pair = alloca [2 x i32]
  %second = getelementptr i32, ptr %pair, i64 1
  store i32 0, ptr %pair
  store i32 1, ptr %second
  switch i32 %n, label %loop [ i32 0, label %done
                               i32 -1, label %done ]
loop:
  %left = phi i32 [ %n, %entry ], [ %fewer, %loop ]
  %a = load i32, ptr %pair
  %b = load i32, ptr %second
  %sum = add i32 %a, %b
  call void @llvm.memcpy.p0.p0.i64(ptr %pair, ptr %second, i64 4, i1 false)
  store i32 %sum, ptr %second
  %fewer = sub i32 %left, 1
  %again = icmp ne i32 %fewer, 0
  br i1 %again, label %loop, label %done
done:
  %result = load i32, ptr %pair
  ret i32 %result
}

define i32 @main() {
  %two = call i32 @cast_gains_a_user()
  %tenth = call i32 @fibonacci(i32 10)
  call i32 (ptr, ...) @printf(ptr @format, i32 %two, i32 %tenth)
  ret i32 0
}
