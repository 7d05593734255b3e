; A non-integral pointer, such as one that a garbage collector moves, never goes through an integer.
; RUN: ssa-llvm %s --passes ssa-opt | FileCheck %s --implicit-check-not=ptrtoint --implicit-check-not=inttoptr
target datalayout = "e-ni:1"

; CHECK-LABEL: @as_itself(
; CHECK-NEXT: ret ptr addrspace(1) %object
define ptr addrspace(1) @as_itself(ptr addrspace(1) %object) {
  %slot = alloca [16 x i8]
  %second = getelementptr i8, ptr %slot, i64 8
  store ptr addrspace(1) %object, ptr %second
  %result = load ptr addrspace(1), ptr %second
  ret ptr addrspace(1) %result
}

; CHECK-LABEL: @as_an_integer(
; CHECK-NEXT: alloca
define i64 @as_an_integer(ptr addrspace(1) %object) {
  %slot = alloca i64
  store ptr addrspace(1) %object, ptr %slot
  %bits = load i64, ptr %slot
  ret i64 %bits
}

; CHECK-LABEL: @filled(
; CHECK-NEXT: alloca
define ptr addrspace(1) @filled(i8 %byte) {
  %slot = alloca i64
  call void @llvm.memset.p0.i64(ptr %slot, i8 %byte, i64 8, i1 false)
  %object = load ptr addrspace(1), ptr %slot
  ret ptr addrspace(1) %object
}

; Any bytes may be such a pointer.
; CHECK-LABEL: @copied(
; CHECK-NOT: load
; CHECK: ret void
define void @copied(ptr %to, ptr %from) {
  %slot = alloca [8 x i8]
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %from, i64 8, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 8, i1 false)
  ret void
}
