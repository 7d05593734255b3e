; A load of a select becomes two loads only if both can be read whatever the condition is.
; RUN: ssa-llvm %s --passes ssa-combine -o - | FileCheck %s
@limit = constant i32 64
@weak = extern_weak global i32
@short = global i16 0
declare void @free(ptr)

; CHECK-LABEL: @variables(
; CHECK: [[OWN:%.+]] = load i32, ptr %slot, align 4
; CHECK: select i1 %which, i32 [[OWN]], i32 64
define i32 @variables(i1 %which) {
  %slot = alloca i32
  %address = select i1 %which, ptr %slot, ptr @limit
  %result = load i32, ptr %address, !noundef !{}
  ret i32 %result
}

; CHECK-LABEL: @read_before(
; CHECK: select i1 %which, i32
define i32 @read_before(i1 %which, ptr %p) {
  store i32 1, ptr %p
  %address = select i1 %which, ptr %p, ptr @limit
  %result = load i32, ptr %address
  ret i32 %result
}

; CHECK-LABEL: @unsafe(
; CHECK-NOT: select i1 %which, i32
; CHECK: ret void
define void @unsafe(i1 %which, ptr %p, ptr %out) {
  store i32 1, ptr %p
  call void @free(ptr %p)
  %freed = select i1 %which, ptr %p, ptr @limit
  %first = load i32, ptr %freed
  %absent = select i1 %which, ptr @weak, ptr @limit
  %second = load i32, ptr %absent
  %small = select i1 %which, ptr @short, ptr @limit
  %third = load i32, ptr %small
  %sum = add i32 %first, %second
  %all = add i32 %sum, %third
  store i32 %all, ptr %out
  ret void
}

; Without `inbounds`, an offset may wrap around the address space.
; CHECK-LABEL: @wrapping_offset(
; CHECK: icmp ult
define i1 @wrapping_offset(ptr %p) {
  %next = getelementptr i8, ptr %p, i64 4
  %is_before = icmp ult ptr %p, %next
  ret i1 %is_before
}

; CHECK-LABEL: @variable_at_null(
; CHECK: icmp eq
define i1 @variable_at_null() null_pointer_is_valid {
  %slot = alloca i32
  %is_null = icmp eq ptr %slot, null
  ret i1 %is_null
}
