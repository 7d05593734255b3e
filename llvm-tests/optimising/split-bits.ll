; Splitting keeps what bits alone do not show: padding, poison, provenance and alignment.
; RUN: ssa-llvm %s --passes split-slots | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: @padding_is_copied(
; CHECK-NOT: alloca
; CHECK: [[PADDING:%.+]] = load i24
; CHECK: store i8 %tag, ptr %to
; CHECK: store i24 [[PADDING]]
define void @padding_is_copied(ptr %to, ptr %from, i8 %tag) {
  %slot = alloca { i8, i32 }
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %from, i64 8, i1 false)
  store i8 %tag, ptr %slot
  %count = getelementptr i8, ptr %slot, i64 4
  store i32 0, ptr %count
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 8, i1 false)
  ret void
}

; The half that was never written spoils nothing of the other.
; CHECK-LABEL: @unwritten_piece(
; CHECK: [[LOW:%.+]] = zext i32 %x to i64
; CHECK-NOT: poison
; CHECK: ret i64
define i64 @unwritten_piece(i32 %x) {
  %slot = alloca [2 x i32]
  store i32 %x, ptr %slot
  %both = load i64, ptr %slot
  ret i64 %both
}

; CHECK-LABEL: @poison_field_is_copied_by_itself(
; CHECK-NEXT: store i32 %x, ptr %to
; CHECK: store i32 poison
define void @poison_field_is_copied_by_itself(ptr %to, i32 %x) {
  %slot = alloca [2 x i32]
  store i32 %x, ptr %slot
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 poison, ptr %second
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 8, i1 false)
  ret void
}

; An address is never cut, so the store changes a part of a piece. Either part may be poison.
; CHECK-LABEL: @part_of_an_address(
; CHECK: [[BITS:%.+]] = ptrtoint ptr %address to i64
; CHECK-DAG: [[OLD:%.+]] = freeze i64 [[BITS]]
; CHECK-DAG: [[NEW:%.+]] = freeze i8 %tag
; CHECK-DAG: and i64 [[OLD]], -256
; CHECK-DAG: zext i8 [[NEW]] to i64
define ptr @part_of_an_address(ptr %address, i8 %tag) {
  %slot = alloca ptr
  store ptr %address, ptr %slot
  store i8 %tag, ptr %slot
  %result = load ptr, ptr %slot
  ret ptr %result
}

; Poison in one 32-bit lane would spread to its neighbour in a 64-bit one.
; CHECK-LABEL: @lanes_of_two_widths(
; CHECK: [[FROZEN:%.+]] = freeze <4 x i32> %narrow
; CHECK-NEXT: bitcast <4 x i32> [[FROZEN]] to <2 x i64>
define <4 x i32> @lanes_of_two_widths(<2 x i64> %wide, <4 x i32> %narrow) {
  %slot = alloca <2 x i64>
  store <2 x i64> %wide, ptr %slot
  store <4 x i32> %narrow, ptr %slot
  %result = load <4 x i32>, ptr %slot
  ret <4 x i32> %result
}

; CHECK-LABEL: @vector_from_scalars(
; CHECK-NEXT: [[HALF:%.+]] = insertelement <2 x i32> poison, i32 %a, i64 0
; CHECK-NEXT: insertelement <2 x i32> [[HALF]], i32 %b, i64 1
define <2 x i32> @vector_from_scalars(i32 %a, i32 %b) {
  %slot = alloca <2 x i32>
  store i32 %a, ptr %slot
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 %b, ptr %second
  %result = load <2 x i32>, ptr %slot
  ret <2 x i32> %result
}

; The union is also read as integers, and the address still comes out as it went in.
; CHECK-LABEL: @address_keeps_its_provenance(
; CHECK-NOT: inttoptr
; CHECK: ret ptr %address
define ptr @address_keeps_its_provenance(ptr %address, ptr %out) {
  %slot = alloca i64
  %copy = alloca i64
  store ptr %address, ptr %slot
  %whole = load i64, ptr %slot
  store i64 %whole, ptr %out
  %half = load i32, ptr %slot
  store i32 %half, ptr %out
  call void @llvm.memcpy.p0.p0.i64(ptr %copy, ptr %slot, i64 8, i1 false)
  %result = load ptr, ptr %copy
  ret ptr %result
}

; The other seven bits of the byte are copied too.
; CHECK-LABEL: @bit_in_a_byte(
; CHECK-NEXT: [[BYTE:%.+]] = load i8, ptr %from
; CHECK-NEXT: store i8 [[BYTE]], ptr %to
; CHECK-NEXT: trunc i8 [[BYTE]] to i1
define i1 @bit_in_a_byte(ptr %to, ptr %from) {
  %slot = alloca i1
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %from, i64 1, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 1, i1 false)
  %bit = load i1, ptr %slot
  ret i1 %bit
}

; Ten bytes of the sixteen are the number.
; CHECK-LABEL: @long_double(
; CHECK-NEXT: [[NUMBER:%.+]] = load i80, ptr %from
; CHECK: [[REST:%.+]] = load i48
; CHECK: store i80 [[NUMBER]], ptr %to
; CHECK: store i48 [[REST]]
; CHECK: bitcast i80 [[NUMBER]] to x86_fp80
define x86_fp80 @long_double(ptr %to, ptr %from) {
  %slot = alloca x86_fp80
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %from, i64 16, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 16, i1 false)
  %number = load x86_fp80, ptr %slot
  ret x86_fp80 %number
}

; A piece is as aligned as its offset allows, and has a type only if it lies within one field.
; CHECK-LABEL: @alignment_of_pieces(
; CHECK-NEXT: load i16, ptr %from, align 16{{$}}
; CHECK: load i16, ptr %{{.+}}, align 2, !tbaa !{{[0-9]+$}}
; CHECK: load i32, ptr %{{.+}}, align 4{{$}}
; CHECK: load i64, ptr %{{.+}}, align 8{{$}}
; CHECK: store i16 %{{.+}}, ptr %to, align 1{{$}}
; CHECK: store i64 %{{.+}}, align 1{{$}}
define void @alignment_of_pieces(ptr %to, ptr %from) {
  %slot = alloca [16 x i8], align 16
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr align 16 %from, i64 16, i1 false), !tbaa.struct !0
  %at2 = getelementptr i8, ptr %slot, i64 2
  %second = load i16, ptr %at2
  %at8 = getelementptr i8, ptr %slot, i64 8
  %last = load i64, ptr %at8
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 16, i1 false), !tbaa.struct !0
  ret void
}

; Many bytes that are only copied stay in memory, with lifetime markers of their own.
; CHECK-LABEL: @rest_stays_in_memory(
; CHECK-NEXT: %slot.at4 = alloca [60 x i8], align 4
; CHECK-NEXT: call void @llvm.lifetime.start.p0(ptr %slot.at4)
; CHECK: @llvm.memcpy.p0.p0.i64(ptr align 4 %slot.at4, ptr align 4 %{{.+}}, i64 60, i1 false){{$}}
; CHECK: store i32 %x, ptr %to
; CHECK: @llvm.memcpy.p0.p0.i64(ptr align 1 %{{.+}}, ptr align 4 %slot.at4, i64 60, i1 false){{$}}
; CHECK-NEXT: call void @llvm.lifetime.end.p0(ptr %slot.at4)
define void @rest_stays_in_memory(ptr %to, ptr %from, i32 %x) {
  %slot = alloca [64 x i8], align 16
  call void @llvm.lifetime.start.p0(ptr %slot)
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr align 16 %from, i64 64, i1 false), !tbaa.struct !0
  store i32 %x, ptr %slot
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %slot, i64 64, i1 false)
  call void @llvm.lifetime.end.p0(ptr %slot)
  ret void
}

; CHECK-LABEL: @lifetime_ends_every_piece(
; CHECK-NEXT: ret i32 undef
define i32 @lifetime_ends_every_piece(i32 %x) {
  %slot = alloca [2 x i32]
  call void @llvm.lifetime.start.p0(ptr %slot)
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 %x, ptr %second
  call void @llvm.lifetime.end.p0(ptr %slot)
  call void @llvm.lifetime.start.p0(ptr %slot)
  %result = load i32, ptr %second
  ret i32 %result
}

; CHECK-LABEL: @copies_that_change_nothing(
; CHECK-NEXT: ret i64 %x
define i64 @copies_that_change_nothing(i64 %x, ptr %other) {
  %slot = alloca [2 x i64]
  %second = getelementptr i64, ptr %slot, i64 1
  %end = getelementptr i64, ptr %slot, i64 2
  store i64 %x, ptr %second
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %slot, i64 16, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %second, ptr %other, i64 0, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr null, ptr %end, i64 0, i1 false)
  call void @llvm.memset.p0.i64(ptr %second, i8 0, i64 0, i1 false)
  %result = load i64, ptr %second
  ret i64 %result
}

; CHECK-LABEL: @copy_between_two_fields(
; CHECK-NEXT: ret i64 %x
define i64 @copy_between_two_fields(i64 %x) {
  %slot = alloca [2 x i64]
  %second = getelementptr i64, ptr %slot, i64 1
  store i64 %x, ptr %slot
  call void @llvm.memcpy.p0.p0.i64(ptr %second, ptr %slot, i64 8, i1 false)
  %result = load i64, ptr %second
  ret i64 %result
}

!0 = !{i64 0, i64 4, !1}
!1 = !{!2, !2, i64 0}
!2 = !{!"int", !3, i64 0}
!3 = !{!"root"}
