; What a function does becomes its attributes, and only where that holds for every call of it.
; RUN: ssa-llvm -O2 --keep-optnone %s | FileCheck %s

@shared = global i32 0
@kept = global ptr null
@table = constant [4 x i32] [i32 1, i32 2, i32 3, i32 5]
declare void @unknown()
declare i32 @personality(...)

; CHECK: Attrs: noinline nounwind willreturn memory(none){{$}}
; CHECK-NEXT: @look_up(
define i32 @look_up(i64 %index) noinline {
  %at = getelementptr i32, ptr @table, i64 %index
  %v = load i32, ptr %at
  ret i32 %v
}

; CHECK: Attrs: noinline nounwind willreturn memory(argmem: readwrite){{$}}
; CHECK-NEXT: @copy(ptr captures(none) %to, ptr readonly captures(none) %from, ptr readnone captures(address) %end)
define i1 @copy(ptr %to, ptr %from, ptr %end) noinline {
  %v = load i32, ptr %from
  store i32 %v, ptr %to
  %is_null = icmp eq ptr %end, null
  ret i1 %is_null
}

; The write goes through a copy of the argument.
; CHECK: Attrs: noinline nounwind willreturn{{$}}
; CHECK-NEXT: @keeps(ptr %p,
define void @keeps(ptr %p, ptr %alias_of_kept) noinline {
  store ptr %p, ptr @kept
  %copy = load ptr, ptr %alias_of_kept
  store i32 1, ptr %copy
  %other = load i32, ptr @shared
  store i32 %other, ptr %alias_of_kept
  ret void
}

; CHECK: @returns(ptr %p)
define ptr @returns(ptr %p) noinline {
  %next = getelementptr i8, ptr %p, i64 1
  ret ptr %next
}

; CHECK: Attrs: noinline nounwind memory(none){{$}}
; CHECK-NEXT: @may_spin(
define void @may_spin(i1 %again) noinline {
  br label %loop
loop:
  br i1 %again, label %loop, label %done
done:
  ret void
}

; CHECK: Attrs: noinline nounwind{{$}}
; CHECK-NEXT: @device(ptr %port)
define i32 @device(ptr %port) noinline {
  %v = load volatile i32, ptr %port
  ret i32 %v
}

; CHECK: Attrs: noinline nounwind willreturn{{$}}
; CHECK-NEXT: @acquires(ptr %flag)
define i32 @acquires(ptr %flag) noinline {
  %v = load atomic i32, ptr %flag acquire, align 4
  ret i32 %v
}

; A cycle shares what its functions do, argument by argument, and may not end.
; CHECK: Attrs: noinline nounwind memory(argmem: write){{$}}
; CHECK-NEXT: @ping(ptr captures(none) %written, ptr readnone captures(none) %ignored)
define void @ping(ptr %written, ptr %ignored) noinline {
  call void @pong(ptr %ignored, ptr %written)
  ret void
}
; CHECK: @pong(ptr readnone captures(none) %ignored, ptr captures(none) %written)
define void @pong(ptr %ignored, ptr %written) noinline {
  call void @ping(ptr %written, ptr %ignored)
  store i32 1, ptr %written
  ret void
}

; The linker may choose another body, or the arguments are out of sight.
; CHECK-NOT: memory(
; CHECK: @weak(ptr %p)
; CHECK-NOT: memory(
; CHECK: @exchangeable(ptr %p)
; CHECK-NOT: memory(
; CHECK: @variadic(ptr %p, ...)
; CHECK-NOT: memory(
; CHECK: @unoptimised(ptr %p)
; CHECK-NOT: memory(
; CHECK: @sanitized(ptr %p)
define weak void @weak(ptr %p) { ret void }
define weak_odr void @exchangeable(ptr %p) noinline { ret void }
define void @variadic(ptr %p, ...) { ret void }
define void @unoptimised(ptr %p) noinline optnone { ret void }
define void @sanitized(ptr %p) sanitize_thread { ret void }

; CHECK-LABEL: @caller(
; CHECK-NEXT: call i32 @look_up(
; CHECK-NEXT: call void @may_spin(
; CHECK-NEXT: call void @exchangeable(
; CHECK-NEXT: call i1 @copy(
; CHECK-NOT: {{call|landingpad}}
; CHECK: ret i32
define i32 @caller(i64 %index, i1 %again, ptr %p) personality ptr @personality {
  %first = call i32 @look_up(i64 %index)
  %unused = call i32 @look_up(i64 0)
  call void @may_spin(i1 %again)
  call void @exchangeable(ptr null)
  invoke i1 @copy(ptr %p, ptr @shared, ptr null) to label %next unwind label %handler
next:
  %second = call i32 @look_up(i64 %index)
  %sum = add i32 %first, %second
  ret i32 %sum
handler:
  %exception = landingpad { ptr, i32 } cleanup
  call void @unknown()
  resume { ptr, i32 } %exception
}
