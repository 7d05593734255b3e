; Splitting one slot can make another splittable, so one pass goes round until none is.
; RUN: ssa-llvm %s --passes split-slots | FileCheck %s --implicit-check-not=alloca

; CHECK-LABEL: @held_by_unread_slots(
; CHECK: ret i32 %x
define i32 @held_by_unread_slots(i32 %x) {
  %pair = alloca { i32, i32 }
  %inner = alloca { ptr, ptr }
  %outer = alloca { ptr, ptr }
  %inner.second = getelementptr i8, ptr %inner, i64 8
  store ptr %pair, ptr %inner.second
  %outer.second = getelementptr i8, ptr %outer, i64 8
  store ptr %inner, ptr %outer.second
  %second = getelementptr i8, ptr %pair, i64 4
  store i32 %x, ptr %second
  %result = load i32, ptr %second
  ret i32 %result
}

; CHECK-LABEL: @index_from_a_piece(
; CHECK: ret i32 %x
define i32 @index_from_a_piece(i32 %x) {
  %array = alloca [2 x i32]
  %indices = alloca { i64, i64 }
  %second = getelementptr i8, ptr %indices, i64 8
  store i64 1, ptr %second
  %index = load i64, ptr %second
  %element = getelementptr i32, ptr %array, i64 %index
  store i32 %x, ptr %element
  %result = load i32, ptr %element
  ret i32 %result
}

; CHECK-LABEL: @length_from_a_piece(
; CHECK: load i32, ptr %source
define i32 @length_from_a_piece(ptr %source) {
  %count = alloca [8 x i8]
  %copy = alloca [8 x i8]
  store i64 8, ptr %count
  %length = load i64, ptr %count
  call void @llvm.memcpy.p0.p0.i64(ptr %copy, ptr %source, i64 %length, i1 false)
  %result = load i32, ptr %copy
  ret i32 %result
}

; Promotion takes a second round for %scalar, after the one that frees %pair.
; CHECK-LABEL: @addresses_from_pieces(
; CHECK: ret i32 %x
define i32 @addresses_from_pieces(i32 %x) {
  %pair = alloca { i32, i32 }
  %scalar = alloca i32
  %holder = alloca { ptr, ptr }
  %holder.second = getelementptr i8, ptr %holder, i64 8
  %alias = getelementptr i8, ptr %scalar, i64 0
  store ptr %pair, ptr %holder.second
  store ptr %alias, ptr %holder
  %address = load ptr, ptr %holder.second
  store i32 %x, ptr %scalar
  %value = load i32, ptr %scalar
  %second = getelementptr i8, ptr %address, i64 4
  store i32 %value, ptr %second
  %result = load i32, ptr %second
  ret i32 %result
}
