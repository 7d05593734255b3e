; Which writes full-gvn looks past, for a load of what was stored before them.
; RUN: ssa-llvm %s --passes full-gvn | FileCheck %s

@first = global [2 x i32] zeroinitializer
@second = global i32 0
@other.name = alias i32, ptr @second

declare void @effect()
declare void @keep(ptr)
declare i32 @setjmp(ptr) returns_twice

; CHECK-LABEL: @call_and_private_slot(
; CHECK: ret i32 7
define i32 @call_and_private_slot(ptr %p) {
  %slot = alloca [4 x i32]
  store i32 7, ptr %slot
  call void @effect()
  %found = load ptr, ptr %p
  store i32 0, ptr %found
  fence seq_cst
  %held = load i32, ptr %slot
  ret i32 %held
}

; CHECK-LABEL: @call_and_escaped_slot(
; CHECK: ret i32 %held
define i32 @call_and_escaped_slot(i64 %index) {
  %slot = alloca [4 x i32]
  %cell = getelementptr i32, ptr %slot, i64 %index
  call void @keep(ptr %cell)
  store i32 7, ptr %slot
  call void @effect()
  %held = load i32, ptr %slot
  ret i32 %held
}

; CHECK-LABEL: @slot_escapes_as_an_integer(
; CHECK: ret i32 %held
define i32 @slot_escapes_as_an_integer(ptr %out) {
  %slot = alloca [4 x i32]
  %bits = ptrtoint ptr %slot to i64
  store i64 %bits, ptr %out
  store i32 7, ptr %slot
  call void @effect()
  %held = load i32, ptr %slot
  ret i32 %held
}

; CHECK-LABEL: @slot_behind_a_select(
; CHECK: ret i32 %held
define i32 @slot_behind_a_select(i1 %which, ptr %p) {
  %slot = alloca [4 x i32]
  store i32 7, ptr %slot
  %either = select i1 %which, ptr %slot, ptr %p
  store i32 0, ptr %either
  %held = load i32, ptr %slot
  ret i32 %held
}

; CHECK-LABEL: @variable_index(
; CHECK: ret i32 %held
define i32 @variable_index(i64 %index) {
  %slot = alloca [4 x i32]
  store i32 7, ptr %slot
  %cell = getelementptr i32, ptr %slot, i64 %index
  store i32 0, ptr %cell
  %held = load i32, ptr %slot
  ret i32 %held
}

; When setjmp returns again, later code may have written the slot.
; CHECK-LABEL: @returns_twice(
; CHECK: ret i32 %held
define i32 @returns_twice(ptr %buffer) {
  %slot = alloca [4 x i32]
  store i32 7, ptr %slot
  %again = call i32 @setjmp(ptr %buffer)
  %held = load i32, ptr %slot
  ret i32 %held
}

; CHECK-LABEL: @lifetime_ends(
; CHECK: ret i32 %held
define i32 @lifetime_ends() {
  %slot = alloca [4 x i32]
  store i32 7, ptr %slot
  call void @llvm.lifetime.end.p0(ptr %slot)
  %held = load i32, ptr %slot
  ret i32 %held
}

; CHECK-LABEL: @two_globals(
; CHECK: ret i32 7
define i32 @two_globals() {
  store i32 7, ptr @second
  store i32 0, ptr getelementptr (i8, ptr @first, i64 4)
  %held = load i32, ptr @second
  ret i32 %held
}

; CHECK-LABEL: @global_and_its_alias(
; CHECK: ret i32 %held
define i32 @global_and_its_alias() {
  store i32 7, ptr @second
  store i32 0, ptr @other.name
  %held = load i32, ptr @second
  ret i32 %held
}

; CHECK-LABEL: @global_and_argument(
; CHECK: ret i32 %held
define i32 @global_and_argument(ptr %p) {
  store i32 7, ptr @second
  store i32 0, ptr %p
  %held = load i32, ptr @second
  ret i32 %held
}

; CHECK-LABEL: @fill_stops_short(
; CHECK: ret i32 7
define i32 @fill_stops_short(ptr %p) {
  %field = getelementptr i8, ptr %p, i64 8
  store i32 7, ptr %field
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 8, i1 false)
  %held = load i32, ptr %field
  ret i32 %held
}

; CHECK-LABEL: @fill_reaches_one_byte(
; CHECK: ret i32 %held
define i32 @fill_reaches_one_byte(ptr %p) {
  %field = getelementptr i8, ptr %p, i64 8
  store i32 7, ptr %field
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 9, i1 false)
  %held = load i32, ptr %field
  ret i32 %held
}

; CHECK-LABEL: @fill_of_unknown_length(
; CHECK: ret i32 %held
define i32 @fill_of_unknown_length(ptr %p, i64 %length) {
  %field = getelementptr i8, ptr %p, i64 8
  store i32 7, ptr %field
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %length, i1 false)
  %held = load i32, ptr %field
  ret i32 %held
}

; CHECK-LABEL: @store_from_below(
; CHECK: ret i32 %held
define i32 @store_from_below(ptr %p) {
  store i32 7, ptr %p
  %below = getelementptr i8, ptr %p, i64 -4
  store i64 0, ptr %below
  %held = load i32, ptr %p
  ret i32 %held
}

; Another thread may have written before it set the flag.
; CHECK-LABEL: @acquire(
; CHECK: ret i32 %held
define i32 @acquire() {
  store i32 7, ptr @second
  %ready = load atomic i32, ptr @first acquire, align 4
  %held = load i32, ptr @second
  ret i32 %held
}
