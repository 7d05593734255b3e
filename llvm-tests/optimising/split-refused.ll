; No slot here may be split, so the pass changes nothing.
; RUN: opt -S %s | grep "^  " > %t.before
; RUN: ssa-llvm %s --passes split-slots | grep "^  " | diff %t.before -

declare void @keep(ptr)

define i32 @escapes(i32 %x) {
  %slot = alloca [2 x i32]
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 %x, ptr %slot
  call void @keep(ptr %second)
  %result = load i32, ptr %slot
  ret i32 %result
}

define i32 @variable_index(i32 %x, i64 %index) {
  %slot = alloca [2 x i32]
  %cell = getelementptr i32, ptr %slot, i64 %index
  store i32 %x, ptr %cell
  %result = load i32, ptr %slot
  ret i32 %result
}

define i32 @variable_length(ptr %from, i64 %length) {
  %slot = alloca [2 x i32]
  call void @llvm.memcpy.p0.p0.i64(ptr %slot, ptr %from, i64 %length, i1 false)
  %result = load i32, ptr %slot
  ret i32 %result
}

define i32 @past_the_end(i64 %x) {
  %slot = alloca i64
  store i64 %x, ptr %slot
  %astride = getelementptr i8, ptr %slot, i64 6
  %result = load i32, ptr %astride
  ret i32 %result
}

define i32 @before_the_start(i64 %x) {
  %slot = alloca i64
  store i64 %x, ptr %slot
  %before = getelementptr i8, ptr %slot, i64 -2
  %result = load i32, ptr %before
  ret i32 %result
}

; Cut to 32 bits, the offset and the length would both be small.
define i32 @huge_offset_and_length(i64 %x) {
  %far = alloca i64
  %long = alloca i64
  store i64 %x, ptr %far
  %beyond = getelementptr i8, ptr %far, i64 u0x100000004
  %first = load i32, ptr %beyond
  call void @llvm.memset.p0.i64(ptr %long, i8 0, i64 u0x100000004, i1 false)
  %second = load i32, ptr %long
  %result = add i32 %first, %second
  ret i32 %result
}

define i32 @overlapping_move(i32 %x) {
  %slot = alloca [3 x i32]
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 %x, ptr %slot
  call void @llvm.memmove.p0.p0.i64(ptr %second, ptr %slot, i64 8, i1 false)
  %result = load i32, ptr %second
  ret i32 %result
}

; Nothing reads these, and still each access must happen.
define void @volatile_accesses(ptr %from) {
  %stored = alloca [2 x i32]
  %copied = alloca [2 x i32]
  %filled = alloca [2 x i32]
  store volatile i32 1, ptr %stored
  call void @llvm.memcpy.p0.p0.i64(ptr %copied, ptr %from, i64 8, i1 true)
  call void @llvm.memset.p0.i64(ptr %filled, i8 0, i64 8, i1 true)
  ret void
}

define i8 @vector_of_bits(<4 x i1> %bits) {
  %slot = alloca <4 x i1>
  store <4 x i1> %bits, ptr %slot
  %byte = load i8, ptr %slot
  ret i8 %byte
}

define i32 @scalable_vector(<vscale x 4 x i32> %lanes) {
  %slot = alloca <vscale x 4 x i32>
  store <vscale x 4 x i32> %lanes, ptr %slot
  %first = load i32, ptr %slot
  ret i32 %first
}

define i32 @scalable_access(<vscale x 4 x i32> %lanes) {
  %slot = alloca [64 x i32]
  store <vscale x 4 x i32> %lanes, ptr %slot
  %first = load i32, ptr %slot
  ret i32 %first
}

define i64 @vector_of_addresses(<2 x ptr> %addresses) {
  %slot = alloca <2 x ptr>
  store <2 x ptr> %addresses, ptr %slot
  %first = load i64, ptr %slot
  ret i64 %first
}

; As an integer, its halves are in the other order.
define i128 @pair_of_doubles(ppc_fp128 %number) {
  %slot = alloca ppc_fp128
  store ppc_fp128 %number, ptr %slot
  %bits = load i128, ptr %slot
  ret i128 %bits
}

define i8 @integer_wider_than_128_bits(i256 %x) {
  %slot = alloca i256
  store i256 %x, ptr %slot
  %byte = load i8, ptr %slot
  ret i8 %byte
}

define <2 x i256> @lanes_wider_than_128_bits() {
  %slot = alloca <2 x i256>
  call void @llvm.memset.p0.i64(ptr %slot, i8 1, i64 64, i1 false)
  %lanes = load <2 x i256>, ptr %slot
  ret <2 x i256> %lanes
}

define {} @empty_struct() {
  %slot = alloca i32
  %nothing = load {}, ptr %slot
  ret {} %nothing
}

define i32 @variable_size(i32 %x, i64 %count) {
  %slot = alloca i32, i64 %count
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 %x, ptr %second
  %result = load i32, ptr %second
  ret i32 %result
}
