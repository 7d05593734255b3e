; Which bytes make up a value depends on the target's byte order and on the size of its addresses.
; DEFINE: %{triple} =
; DEFINE: %{split} = opt -mtriple=%{triple} %s | ssa-llvm --passes split-slots,dbgvn | FileCheck %s --implicit-check-not=alloca
; REDEFINE: %{triple} = x86_64-linux-gnu
; RUN: %{split} --check-prefixes=CHECK,LITTLE,WIDE,EXACT
; REDEFINE: %{triple} = powerpc64-linux-gnu
; RUN: %{split} --check-prefixes=CHECK,BIG,WIDE,EXACT
; REDEFINE: %{triple} = mips-linux-gnu
; RUN: %{split} --check-prefixes=CHECK,BIG,NARROW,EXACT
; REDEFINE: %{triple} = i686-linux-gnu
; RUN: %{split} --check-prefixes=CHECK,LITTLE,NARROW,X87

; CHECK-LABEL: @first_byte(
; BIG-NEXT: [[TOP:%.+]] = lshr i32 %x, 24
; BIG-NEXT: [[BYTE:%.+]] = trunc i32 [[TOP]] to i8
; LITTLE-NEXT: [[BYTE:%.+]] = trunc i32 %x to i8
; CHECK-NEXT: ret i8 [[BYTE]]
define i8 @first_byte(i32 %x) {
  %slot = alloca i32
  store i32 %x, ptr %slot
  %byte = load i8, ptr %slot
  ret i8 %byte
}

; 0x11223344 with 0xff as its second byte in memory.
; CHECK-LABEL: @second_byte_overwritten(
; LITTLE-NEXT: ret i32 [[#0x1122ff44]]
; BIG-NEXT: ret i32 [[#0x11ff3344]]
define i32 @second_byte_overwritten() {
  %slot = alloca i32
  store i32 u0x11223344, ptr %slot
  %second = getelementptr i8, ptr %slot, i32 1
  store i8 -1, ptr %second
  %result = load i32, ptr %slot
  ret i32 %result
}

; CHECK-LABEL: @across_two_stores(
; LITTLE-NEXT: ret i16 [[#0x4411]]
; BIG-NEXT: ret i16 [[#0x2233]]
define i16 @across_two_stores() {
  %slot = alloca [2 x i16]
  store i16 u0x1122, ptr %slot
  %second = getelementptr i16, ptr %slot, i32 1
  store i16 u0x3344, ptr %second
  %middle = getelementptr i8, ptr %slot, i32 1
  %result = load i16, ptr %middle, align 1
  ret i16 %result
}

; 20 bits lie at the low end of three bytes.
; CHECK-LABEL: @odd_width(
; CHECK-NEXT: ret i8 [[#0x23]]
define i8 @odd_width() {
  %slot = alloca i20
  store i20 u0x12345, ptr %slot
  %middle = getelementptr i8, ptr %slot, i32 1
  %result = load i8, ptr %middle
  ret i8 %result
}

; Lane 0 comes first in either order.
; CHECK-LABEL: @first_lane(
; CHECK-NEXT: [[LANE:%.+]] = extractelement <2 x i32> %lanes, i64 0
; CHECK-NEXT: ret i32 [[LANE]]
define i32 @first_lane(<2 x i32> %lanes) {
  %slot = alloca <2 x i32>
  store <2 x i32> %lanes, ptr %slot
  %result = load i32, ptr %slot
  ret i32 %result
}

; Bytes that are only copied may be an address, if they are as many.
; CHECK-LABEL: @four_bytes_copied(
; WIDE-NEXT: load i32, ptr %from
; NARROW-NEXT: load ptr, ptr %from
define void @four_bytes_copied(ptr %to, ptr %from) {
  %slot = alloca [4 x i8]
  call void @llvm.memcpy.p0.p0.i32(ptr %slot, ptr %from, i32 4, i1 false)
  call void @llvm.memcpy.p0.p0.i32(ptr %to, ptr %slot, i32 4, i1 false)
  ret void
}

; CHECK-LABEL: @field_after_an_address(
; WIDE: getelementptr i8, ptr %from, i64 8
; NARROW: getelementptr i8, ptr %from, i32 4
; CHECK-NEXT: [[FIELD:%.+]] = load i16
; CHECK-NEXT: ret i16 [[FIELD]]
define i16 @field_after_an_address(ptr %from) {
  %slot = alloca [10 x i8]
  call void @llvm.memcpy.p0.p0.i32(ptr %slot, ptr %from, i32 10, i1 false)
  %field = getelementptr { ptr, i16 }, ptr %slot, i32 0, i32 1
  %result = load i16, ptr %field
  ret i16 %result
}

; An x87 register would quieten a signalling NaN on its way.
; CHECK-LABEL: @float_that_is_copied(
; EXACT-NEXT: [[HELD:%.+]] = load float, ptr %from
; EXACT-NEXT: store float [[HELD]], ptr %to
; X87-NEXT: [[HELD:%.+]] = load i32, ptr %from
; X87-NEXT: store i32 [[HELD]], ptr %to
define float @float_that_is_copied(ptr %to, ptr %from) {
  %slot = alloca float
  call void @llvm.memcpy.p0.p0.i32(ptr %slot, ptr %from, i32 4, i1 false)
  call void @llvm.memcpy.p0.p0.i32(ptr %to, ptr %slot, i32 4, i1 false)
  %result = load float, ptr %slot
  ret float %result
}

; Without SSE, a vector's lanes go through those registers too.
; CHECK-LABEL: @floats_that_are_copied(
; EXACT-NEXT: load <2 x float>, ptr %from
; X87-NEXT: alloca
define <2 x float> @floats_that_are_copied(ptr %to, ptr %from) {
  %slot = alloca <2 x float>
  call void @llvm.memcpy.p0.p0.i32(ptr %slot, ptr %from, i32 8, i1 false)
  call void @llvm.memcpy.p0.p0.i32(ptr %to, ptr %slot, i32 8, i1 false)
  %result = load <2 x float>, ptr %slot
  ret <2 x float> %result
}
