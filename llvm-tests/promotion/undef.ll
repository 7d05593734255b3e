; An unwritten slot reads as undef, which may become any value but poison.
; RUN: ssa-llvm %s --passes to-ssa | FileCheck %s
; RUN: ssa-llvm %s | FileCheck %s
; RUN: ssa-llvm check %s

; CHECK-LABEL: @unwritten(
; CHECK-NEXT: ret i32 undef
define i32 @unwritten() {
  %x = alloca i32
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @constant(
; CHECK-NOT: phi
; CHECK: ret i32 7
define i32 @constant(i1 %c) {
entry:
  %x = alloca i32
  br i1 %c, label %set, label %join
set:
  store i32 7, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @argument_that_is_defined(
; CHECK-NOT: phi
; CHECK: ret i32 %a
define i32 @argument_that_is_defined(i1 %c, i32 noundef %a) {
entry:
  %x = alloca i32
  br i1 %c, label %set, label %join
set:
  store i32 %a, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @argument_that_may_be_poison(
; CHECK: phi i32 [ undef, %entry ], [ %a, %set ]
define i32 @argument_that_may_be_poison(i1 %c, i32 %a) {
entry:
  %x = alloca i32
  br i1 %c, label %set, label %join
set:
  store i32 %a, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @frozen(
; CHECK-NOT: phi
; CHECK: ret i32 %f
define i32 @frozen(i1 %c, i32 %a) {
entry:
  %x = alloca i32
  %f = freeze i32 %a
  br i1 %c, label %set, label %join
set:
  store i32 %f, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @may_overflow(
; CHECK: phi i32 [ undef, %entry ], [ %n, %set ]
define i32 @may_overflow(i1 %c, i32 noundef %a) {
entry:
  %x = alloca i32
  %n = add nsw i32 %a, 1
  br i1 %c, label %set, label %join
set:
  store i32 %n, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @does_not_dominate(
; CHECK: phi i32 [ undef, %entry ], [ %f, %set ]
define i32 @does_not_dominate(i1 %c, i32 %a) {
entry:
  %x = alloca i32
  br i1 %c, label %set, label %join
set:
  %f = freeze i32 %a
  store i32 %f, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @computed_from_a_defined_variable(
; CHECK-NOT: phi
; CHECK: ret i32 %n
define i32 @computed_from_a_defined_variable(i1 %c, i32 noundef %a) {
entry:
  %x = alloca i32
  %y = alloca i32
  %z = alloca i32
  store i32 %a, ptr %y
  %old = load i32, ptr %y
  %m = mul i32 %old, 3
  %n = add i32 %m, 1
  store i32 %n, ptr %z
  br i1 %c, label %set, label %join
set:
  %copy = load i32, ptr %z
  store i32 %copy, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @computed_from_any_variable(
; CHECK: phi i32 [ undef, %entry ], [ %n, %set ]
define i32 @computed_from_any_variable(i1 %c, i32 %a) {
entry:
  %x = alloca i32
  %y = alloca i32
  %z = alloca i32
  store i32 %a, ptr %y
  %old = load i32, ptr %y
  %m = mul i32 %old, 3
  %n = add i32 %m, 1
  store i32 %n, ptr %z
  br i1 %c, label %set, label %join
set:
  %copy = load i32, ptr %z
  store i32 %copy, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @poison_or_unwritten(
; CHECK-NOT: phi
; CHECK: ret i32 undef
define i32 @poison_or_unwritten(i1 %c) {
entry:
  %x = alloca i32
  br i1 %c, label %set, label %join
set:
  store i32 poison, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @poison_or_anything(
; CHECK-NOT: phi
; CHECK: ret i32 %a
define i32 @poison_or_anything(i1 %c, i32 %a) {
entry:
  %x = alloca i32
  store i32 poison, ptr %x
  br i1 %c, label %set, label %join
set:
  store i32 %a, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

declare void @use(ptr)

; What the load promised is not passed on to the other uses of the stored value.
; CHECK-LABEL: @promises_of_a_load(
; CHECK-NEXT: %p = load ptr, ptr %from, align 8{{$}}
; CHECK-NEXT: %n = load i32, ptr %from, align 4{{$}}
; CHECK-NOT: assume
; CHECK: ret i32 %n
define i32 @promises_of_a_load(ptr %from) {
  %x = alloca ptr
  %y = alloca i32
  %p = load ptr, ptr %from
  %n = load i32, ptr %from
  store ptr %p, ptr %x
  store i32 %n, ptr %y
  %q = load ptr, ptr %x, !nonnull !{}, !noundef !{}
  %m = load i32, ptr %y, !range !{i32 0, i32 2}
  call void @use(ptr %q)
  ret i32 %m
}

declare i32 @next()

; Had the result been poison, the branch on it would have been undefined behaviour.
; CHECK-LABEL: @tested_by_a_branch(
; CHECK-NOT: phi
; CHECK: ret i32 %r
define i32 @tested_by_a_branch() {
entry:
  %x = alloca i32
  %y = alloca i32
  %r = call i32 @next()
  store i32 %r, ptr %y
  call i32 @next()
  %tested = load i32, ptr %y
  %c = icmp ne i32 %tested, 0
  br i1 %c, label %set, label %join
set:
  %copy = load i32, ptr %y
  store i32 %copy, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @tested_on_one_path(
; CHECK: phi i32 [ undef, %entry ], [ %r, %set ]
define i32 @tested_on_one_path(i1 %c) {
entry:
  %x = alloca i32
  %y = alloca i32
  %r = call i32 @next()
  store i32 %r, ptr %y
  br i1 %c, label %set, label %join
set:
  %tested = load i32, ptr %y
  store i32 %tested, ptr %x
  switch i32 %tested, label %join []
join:
  %v = load i32, ptr %x
  ret i32 %v
}

; CHECK-LABEL: @used_as_a_divisor(
; CHECK-NOT: phi
; CHECK: ret i32 %r
define i32 @used_as_a_divisor(i1 %c, ptr %out) {
entry:
  %x = alloca i32
  %y = alloca i32
  %r = call i32 @next()
  store i32 %r, ptr %y
  %divisor = load i32, ptr %y
  %quotient = udiv i32 1, %divisor
  store i32 %quotient, ptr %out
  br i1 %c, label %set, label %join
set:
  %copy = load i32, ptr %y
  store i32 %copy, ptr %x
  br label %join
join:
  %v = load i32, ptr %x
  ret i32 %v
}
