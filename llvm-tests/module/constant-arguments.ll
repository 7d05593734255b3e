; A parameter becomes the constant that every call passes, if all calls are in sight.
; RUN: ssa-llvm -O2 %s | FileCheck %s

@variable = global i32 0
@per_thread = thread_local global i32 0
@pointer = global ptr @address_taken
declare void @use(i32)

; The constant goes down a chain, and around a recursive call that passes it on.
; CHECK-LABEL: @inner(
; CHECK-NEXT: call void @use(i32 8)
; CHECK-NEXT: call void @use(i32 %differs)
define internal void @inner(i32 %same, i32 %differs) noinline {
  call void @use(i32 %same)
  call void @use(i32 %differs)
  call void @inner(i32 %same, i32 2)
  call void @use(i32 0)
  ret void
}
define internal void @outer(i32 %n) noinline {
  %next = add i32 %n, 1
  call void @inner(i32 %next, i32 1)
  ret void
}

; What it read through its argument, it now reads by name.
; CHECK: Attrs: {{.*}} memory(read, argmem: none
; CHECK-NEXT: @by_name(
; CHECK-NEXT: load i32, ptr @variable
define internal i32 @by_name(ptr %p) noinline memory(argmem: read) {
  %v = load i32, ptr %p
  ret i32 %v
}

; CHECK-LABEL: @exported(
; CHECK-NEXT: ret i32 %n
define i32 @exported(i32 %n) noinline { ret i32 %n }
; CHECK-LABEL: @address_taken(i32
; CHECK-NEXT: ret i32 %n
define internal i32 @address_taken(i32 %n) noinline { ret i32 %n }
; CHECK-LABEL: @called_as_other_type(
; CHECK-NEXT: ret i32 %n
define internal i32 @called_as_other_type(i32 %n) noinline { ret i32 %n }
; CHECK-LABEL: @copies(
; CHECK-NEXT: store volatile i32 1, ptr %copy
define internal void @copies(ptr byval(i32) %copy) noinline {
  store volatile i32 1, ptr %copy
  ret void
}
; CHECK-LABEL: @of_thread(
; CHECK-NEXT: store i32 1, ptr %p
define internal void @of_thread(ptr %p) noinline {
  store i32 1, ptr %p
  ret void
}

; CHECK-LABEL: @caller(
; CHECK: call i32 @by_name({{.*}}) [[WIDENED:#[0-9]+]]
; CHECK: attributes [[WIDENED]] = { memory(read) }
define void @caller() {
  call void @outer(i32 7)
  call void @outer(i32 7)
  %a = call i32 @by_name(ptr @variable) memory(argmem: read)
  %b = call i32 @exported(i32 %a)
  %c = call i32 @address_taken(i32 1)
  %d = call i32 @called_as_other_type(i32 1)
  %e = call i32 @called_as_other_type(i32 2, i32 3)
  call void @use(i32 %b)
  call void @use(i32 %c)
  call void @use(i32 %d)
  call void @use(i32 %e)
  call void @copies(ptr byval(i32) @variable)
  call void @of_thread(ptr @per_thread)
  ret void
}
