; A load is reused only if no path between may write its memory.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

target datalayout = "p:32:32"

declare void @use(...)
declare void @effect()
declare i32 @reader(ptr) nounwind willreturn memory(read)
declare i1 @choose() nounwind memory(none)
declare i32 @personality(...)

; CHECK-LABEL: define void @stored_value(
; CHECK: @use(i32 %a, i32 7)
define void @stored_value(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  store i32 7, ptr %p
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @store_that_may_alias(
; CHECK: @use(i32 %a, i32 %b)
define void @store_that_may_alias(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  store i32 7, ptr %q
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @store_of_another_type(
; CHECK: @use(i32 %a, i32 %b)
define void @store_of_another_type(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  store float 1.0, ptr %p
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @store_to_its_last_byte(
; CHECK: @use(i32 %a, i32 %b)
define void @store_to_its_last_byte(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  %last = getelementptr i8, ptr %p, i64 3
  store i8 7, ptr %last
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @store_that_starts_before(
; CHECK: @use(i32 %a, i32 %b)
define void @store_that_starts_before(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  %before = getelementptr i8, ptr %p, i64 -1
  store i16 7, ptr %before
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @store_to_the_next_field(
; CHECK: @use(i32 %a, i32 %a)
define void @store_to_the_next_field(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  %next = getelementptr i8, ptr %p, i64 4
  store i8 7, ptr %next
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @store_to_a_slot(
; CHECK: @use(i32 %a, i32 %a)
define void @store_to_a_slot(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  %slot = alloca i32
  store i32 7, ptr %slot
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @volatile_store(
; CHECK: @use(i32 %a, i32 %b)
define void @volatile_store(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  store volatile i32 7, ptr %p
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @call(
; CHECK: @use(i32 %a, i32 %b)
define void @call(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  call void @effect()
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @call_that_only_reads(
; CHECK: @use(i32 %a, i32 %a)
define void @call_that_only_reads(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  %r = call i32 @reader(ptr %p)
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @fence(
; CHECK: @use(i32 %a, i32 %b)
define void @fence(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  fence acquire
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @acquiring_load(
; CHECK: @use(i32 %a, i32 %b)
define void @acquiring_load(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  %flag = load atomic i32, ptr %q acquire, align 4
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @invoke(
; CHECK: @use(i32 %a, i32 %b)
define void @invoke(ptr %p, ptr %q, i1 %c) personality ptr @personality {
  %a = load i32, ptr %p
  invoke void @effect() to label %done unwind label %pad
done:
  ret void
pad:
  landingpad {ptr, i32} cleanup
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @join_without_a_write(
; CHECK: @use(i32 %a, i32 %a)
define void @join_without_a_write(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  br i1 %c, label %side, label %join
side:
  %r = call i32 @reader(ptr %q)
  br label %join
join:
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: define void @join_with_a_write(
; CHECK: @use(i32 %a, i32 %b)
define void @join_with_a_write(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  br i1 %c, label %side, label %join
side:
  store i32 7, ptr %q
  br label %join
join:
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; The write comes after the second load, and before it the next time round.
; CHECK-LABEL: define i32 @loop_with_a_write(
; CHECK: %b = load
define i32 @loop_with_a_write(ptr %p, ptr %q, i1 %c) {
  %a = load i32, ptr %p
  br label %loop
loop:
  %b = load i32, ptr %p
  %sum = add i32 %a, %b
  store i32 %sum, ptr %q
  br i1 %c, label %loop, label %done
done:
  ret i32 %sum
}

; CHECK-LABEL: define i32 @loop_without_a_write(
; CHECK: add i32 %a, %a
define i32 @loop_without_a_write(ptr %p, i1 %c) {
  %a = load i32, ptr %p
  br label %loop
loop:
  %b = load i32, ptr %p
  %sum = add i32 %a, %b
  br i1 %c, label %loop, label %done
done:
  ret i32 %sum
}

; CHECK-LABEL: define void @wide_store_below(
; CHECK: @use(i8 %a, i8 %b)
define void @wide_store_below(ptr %p) {
  %last = getelementptr i8, ptr %p, i64 7
  %a = load i8, ptr %last
  store i64 0, ptr %p
  %b = load i8, ptr %last
  call void (...) @use(i8 %a, i8 %b)
  ret void
}

; CHECK-LABEL: define void @calls_that_read(
; CHECK: @use(i32 %a, i32 %a, i32 %c)
define void @calls_that_read(ptr %p) {
  %next = getelementptr i8, ptr %p, i64 4
  %a = call i32 @reader(ptr %p)
  %b = call i32 @reader(ptr %p)
  store i32 7, ptr %next
  %c = call i32 @reader(ptr %p)
  call void (...) @use(i32 %a, i32 %b, i32 %c)
  ret void
}

; With addresses of 32 bits, these add up to -2.
; CHECK-LABEL: define void @offsets_that_wrap(
; CHECK: @use(i32 %a, i32 %b)
define void @offsets_that_wrap(ptr %p) {
  %a = load i32, ptr %p
  %half = getelementptr i8, ptr %p, i32 2147483646
  %most = getelementptr i8, ptr %half, i32 2147483646
  %before = getelementptr i8, ptr %most, i32 2
  store i32 7, ptr %before
  %b = load i32, ptr %p
  call void (...) @use(i32 %a, i32 %b)
  ret void
}
