; An edge that decides a later branch is threaded, unless its block must not be copied.
; RUN: ssa-llvm %s --passes thread-jumps | FileCheck %s
declare void @yes()
declare void @no()
declare void @use(i64)
declare void @convergent() convergent

; The relation holds on one edge only, and the store is copied for that edge.
; CHECK-LABEL: @relation(
; CHECK-COUNT-2: store i64
; CHECK-LABEL: @repeated_condition(
define void @relation(i64 %x, i64 %y, i64 %limit, ptr %out) {
entry:
  %is.below = icmp ult i64 %x, %limit
  br i1 %is.below, label %join, label %other
other:
  call void @use(i64 %y)
  br label %join
join:
  %index = phi i64 [ %x, %entry ], [ %y, %other ]
  store i64 %index, ptr %out
  %is.valid = icmp ult i64 %index, %limit
  br i1 %is.valid, label %then, label %else
then:
  call void @use(i64 %index)
  ret void
else:
  call void @no()
  ret void
}

; CHECK: br i1 %condition
; CHECK-NOT: br i1
; CHECK-LABEL: @null_is_valid(
define void @repeated_condition(i1 %condition, i64 %x) {
entry:
  br i1 %condition, label %first, label %join
first:
  call void @yes()
  br label %join
join:
  %sum = add i64 %x, 1
  br i1 %condition, label %second, label %end
second:
  call void @use(i64 %sum)
  br label %end
end:
  ret void
}

; CHECK: icmp eq ptr
; CHECK-LABEL: @not_inbounds(
define i1 @null_is_valid(ptr nonnull %base, i64 %index) null_pointer_is_valid {
  %element = getelementptr inbounds i8, ptr %base, i64 %index
  %is.null = icmp eq ptr %element, null
  ret i1 %is.null
}

; CHECK: icmp eq ptr
; CHECK-LABEL: @inbounds(
define i1 @not_inbounds(ptr nonnull %base, i64 %index) {
  %element = getelementptr nusw i8, ptr %base, i64 %index
  %is.null = icmp eq ptr %element, null
  ret i1 %is.null
}

; CHECK-NEXT: ret i1 false
define i1 @inbounds(ptr %holder, i64 %index) {
  %base = load ptr, ptr %holder, !nonnull !{}
  %element = getelementptr inbounds i8, ptr %base, i64 %index
  %is.null = icmp eq ptr %element, null
  ret i1 %is.null
}

; The low half of an address may be zero.
; CHECK-LABEL: @truncated_address(
; CHECK: icmp eq i32
define i1 @truncated_address(ptr nonnull %base) {
  %low = ptrtoint ptr %base to i32
  %is.zero = icmp eq i32 %low, 0
  ret i1 %is.zero
}

@weak = extern_weak global i64

; CHECK-LABEL: @weak_symbol(
; CHECK: icmp eq ptr
define i1 @weak_symbol(i64 %index) {
  %element = getelementptr inbounds i8, ptr @weak, i64 %index
  %is.null = icmp eq ptr %element, null
  ret i1 %is.null
}

; CHECK-LABEL: @convergent_call(
; CHECK-COUNT-1: call void @convergent()
; CHECK-NOT: call void @convergent()
; CHECK-LABEL: @loop_header(
define void @convergent_call(i1 %condition) convergent {
entry:
  br i1 %condition, label %first, label %join
first:
  call void @yes()
  br label %join
join:
  call void @convergent()
  br i1 %condition, label %second, label %end
second:
  call void @no()
  br label %end
end:
  ret void
}

; Threading past the header would peel the loop.
; CHECK: store i64
; CHECK-NOT: store i64
; CHECK-LABEL: @selected_pointer(
define void @loop_header(ptr %out) {
entry:
  br label %header
header:
  %i = phi i64 [ 0, %entry ], [ %next, %body ]
  store i64 %i, ptr %out
  %more = icmp ult i64 %i, 100
  br i1 %more, label %body, label %end
body:
  call void @use(i64 %i)
  %next = add i64 %i, 1
  br label %header
end:
  ret void
}

; CHECK-NOT: select
; CHECK: br i1 %is.some
; CHECK: store i64 0, ptr %item
define void @selected_pointer(i1 %is.some, ptr nonnull %item) {
entry:
  %option = select i1 %is.some, ptr %item, ptr null
  %is.valid = icmp ne ptr %option, null
  br i1 %is.valid, label %then, label %end
then:
  store i64 0, ptr %option
  br label %end
end:
  ret void
}

; An assumption holds only after it.
; CHECK-LABEL: @assumption(
; CHECK: call void @use(i64 %before.wide)
; CHECK: ret i1 true
define i1 @assumption(i64 %x) {
  %before = icmp ult i64 %x, 20
  %before.wide = zext i1 %before to i64
  call void @use(i64 %before.wide)
  %is.small = icmp ult i64 %x, 10
  call void @llvm.assume(i1 %is.small)
  %after = icmp ult i64 %x, 30
  ret i1 %after
}
