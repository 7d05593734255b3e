; A slot is cut where its accesses end, and an access of another type becomes a conversion.
; RUN: ssa-llvm %s --passes split-slots | FileCheck %s --implicit-check-not=alloca
target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: @declared_type_is_ignored(
; CHECK-NEXT: getelementptr
; CHECK-NEXT: ret i32 %b
define i32 @declared_type_is_ignored(i32 %a, i32 %b, ptr %other) {
  %slot = alloca double
  %unrelated = getelementptr i8, ptr %other, i64 4
  %second = getelementptr [2 x i32], ptr %slot, i64 0, i64 1
  store i32 %a, ptr %slot
  store i32 %b, ptr %second
  %result = load i32, ptr %second
  ret i32 %result
}

; CHECK-LABEL: @other_type(
; CHECK-NEXT: [[BITS:%.+]] = bitcast double %x to i64
; CHECK-NEXT: ret i64 [[BITS]]
define i64 @other_type(double %x) {
  %slot = alloca double
  store double %x, ptr %slot
  %bits = load i64, ptr %slot
  ret i64 %bits
}

; CHECK-LABEL: @struct_as_a_whole(
; CHECK-DAG: [[TAG:%.+]] = extractvalue { i8, i64 } %given, 0
; CHECK: [[HALF:%.+]] = insertvalue { i8, i64 } poison, i8 [[TAG]], 0
; CHECK-NEXT: [[WHOLE:%.+]] = insertvalue { i8, i64 } [[HALF]], i64 %count, 1
; CHECK-NEXT: ret { i8, i64 } [[WHOLE]]
define { i8, i64 } @struct_as_a_whole({ i8, i64 } %given, i64 %count) {
  %slot = alloca { i8, i64 }
  store { i8, i64 } %given, ptr %slot
  %field = getelementptr i8, ptr %slot, i64 8
  store i64 %count, ptr %field
  %result = load { i8, i64 }, ptr %slot
  ret { i8, i64 } %result
}

; CHECK-LABEL: @filled(
; CHECK-NEXT: [[WIDE:%.+]] = zext i8 %byte to i32
; CHECK-NEXT: [[ALL:%.+]] = mul i32 [[WIDE]], 16843009
; CHECK-NEXT: ret i32 [[ALL]]
define i32 @filled(i8 %byte) {
  %slot = alloca i32
  call void @llvm.memset.p0.i64(ptr %slot, i8 %byte, i64 4, i1 false)
  %result = load i32, ptr %slot
  ret i32 %result
}

; CHECK-LABEL: @filled_vector(
; CHECK-NEXT: ret <8 x i32> splat (i32 16843009)
define <8 x i32> @filled_vector() {
  %slot = alloca <8 x i32>
  call void @llvm.memset.p0.i64(ptr %slot, i8 1, i64 32, i1 false)
  %result = load <8 x i32>, ptr %slot
  ret <8 x i32> %result
}

@table = constant [3 x i16] [i16 10, i16 20, i16 30]

; CHECK-LABEL: @copied_from_a_constant(
; CHECK-NEXT: ret i16 20
define i16 @copied_from_a_constant() {
  %slot = alloca [3 x i16]
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr @table, i64 6, i1 false)
  %middle = getelementptr i16, ptr %slot, i64 1
  %result = load i16, ptr %middle
  ret i16 %result
}

; %between has no access of its own that says where to cut it.
; CHECK-LABEL: @cuts_spread_along_copies(
; CHECK-NEXT: ret float %y
define float @cuts_spread_along_copies(float %y) {
  %first = alloca [12 x i8]
  %between = alloca [12 x i8]
  %last = alloca [12 x i8]
  %in = getelementptr i8, ptr %first, i64 4
  store float %y, ptr %in
  call void @llvm.memcpy.p0.p0.i64(ptr %between, ptr %first, i64 12, i1 false)
  call void @llvm.memmove.p0.p0.i64(ptr %last, ptr %between, i64 12, i1 false)
  %out = getelementptr i8, ptr %last, i64 4
  %result = load float, ptr %out
  ret float %result
}

; The address of %inner escapes into %outer, until that is split and promoted.
; CHECK-LABEL: @promotion_exposes_another_slot(
; CHECK-NEXT: ret i32 %x
define i32 @promotion_exposes_another_slot(i32 %x) {
  %inner = alloca [2 x i32]
  %outer = alloca { i64, ptr }
  %link = getelementptr i8, ptr %outer, i64 8
  store ptr %inner, ptr %link
  %base = load ptr, ptr %link
  %through = getelementptr i32, ptr %base, i64 1
  store i32 %x, ptr %through
  %direct = getelementptr i32, ptr %inner, i64 1
  %result = load i32, ptr %direct
  ret i32 %result
}

; CHECK-LABEL: @never_read(
; CHECK-NEXT: ret void
define void @never_read(ptr %from, i64 %index, i64 %length) {
  %slot = alloca [64 x i8]
  %cell = getelementptr i8, ptr %slot, i64 %index
  store i8 1, ptr %cell
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %from, i64 %length, i1 false)
  ret void
}

; CHECK-LABEL: @assumed_to_be_aligned(
; CHECK: ret i32 %x
define i32 @assumed_to_be_aligned(i32 %x) {
  %slot = alloca [2 x i32], align 8
  %second = getelementptr i8, ptr %slot, i64 4
  call void @llvm.assume(i1 true) ["align"(ptr %second, i64 4)]
  store i32 %x, ptr %second
  %result = load i32, ptr %second
  ret i32 %result
}
