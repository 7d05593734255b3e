; Checked calls that fit lose their check, and small copies become a load and a store.
; RUN: ssa-llvm %s --passes ssa-library -o - | FileCheck %s
target triple = "x86_64-linux-gnu"
@text = constant [4 x i8] c"abc\00"

; CHECK-LABEL: @checked(
; CHECK: @llvm.memcpy{{.*}}%to, {{.*}}%from, i64 %few
; CHECK: @llvm.memmove{{.*}}%to, {{.*}}%from, i64 %n
; CHECK: @llvm.memset{{.*}}%to, i8 1, i64 %n
; CHECK: call ptr @strcpy(ptr %to, ptr %from)
; CHECK: call ptr @strncpy(ptr %to, ptr %from, i64 3)
; CHECK: store i32 [[#0x636261]], ptr %to, align 1
; CHECK: [[END:%.+]] = getelementptr i8, ptr %to, i64 3
; CHECK: ret ptr [[END]]
define ptr @checked(ptr %to, ptr %from, i64 %n) {
  %few = and i64 %n, 15
  call ptr @__memcpy_chk(ptr %to, ptr %from, i64 %few, i64 16)
  call ptr @__memmove_chk(ptr %to, ptr %from, i64 %n, i64 -1)
  call ptr @__memset_chk(ptr %to, i32 257, i64 %n, i64 %n)
  call ptr @__strcpy_chk(ptr %to, ptr %from, i64 -1)
  call ptr @__strncpy_chk(ptr %to, ptr %from, i64 3, i64 4)
  %end = call ptr @__stpcpy_chk(ptr %to, ptr @text, i64 4)
  ret ptr %end
}

; CHECK-LABEL: @small(
; CHECK-NEXT: [[WORD:%.+]] = load ptr, ptr %from, align 2
; CHECK-NEXT: store ptr [[WORD]], ptr %to, align 8
; CHECK-NEXT: store i16 257, ptr %to, align 1
; CHECK-NEXT: @llvm.memcpy{{.*}}i64 3, i1 false)
; CHECK-NEXT: @llvm.memcpy{{.*}}i64 4, i1 true)
define void @small(ptr %to, ptr %from) {
  call void @llvm.memmove.p0.p0.i64(ptr align 8 %to, ptr align 2 %from, i64 8, i1 false)
  call void @llvm.memset.p0.i64(ptr %to, i8 1, i64 2, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 0, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 3, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 4, i1 true)
  ret void
}

; CHECK-LABEL: @other_signature(
; CHECK: call i32 @strlen
define i32 @other_signature() {
  %length = call i32 @strlen(ptr @text, i32 0)
  ret i32 %length
}

declare ptr @__memcpy_chk(ptr, ptr, i64, i64)
declare ptr @__memmove_chk(ptr, ptr, i64, i64)
declare ptr @__memset_chk(ptr, i32, i64, i64)
declare ptr @__strcpy_chk(ptr, ptr, i64)
declare ptr @__stpcpy_chk(ptr, ptr, i64)
declare ptr @__strncpy_chk(ptr, ptr, i64, i64)
declare i32 @strlen(ptr, i32)
