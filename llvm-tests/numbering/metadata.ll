; What merging, dropping a store, running early and promotion do with each class of metadata.
; RUN: ssa-llvm %s --passes ssa-gvn,clean-cfg | FileCheck %s
; RUN: ssa-llvm %s --passes to-ssa,full-gvn,clean-cfg | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-opt | FileCheck %s

declare void @use(...)

; CHECK-LABEL: @merging_keeps_a_hint(
; CHECK-NEXT: %first = load i32, ptr %p, align 4, !annotation !{{[0-9]+$}}
; CHECK-NEXT: @use(i32 %first, i32 %first)
define void @merging_keeps_a_hint(ptr %p) {
  %first = load i32, ptr %p, !annotation !0
  %second = load i32, ptr %p
  call void (...) @use(i32 %first, i32 %second)
  ret void
}

; CHECK-LABEL: @merging_keeps_what_holds_of_both_results(
; CHECK-NEXT: %first = load ptr, ptr %p, align 8, !nonnull !{{[0-9]+}}, !align ![[FOUR:[0-9]+]]{{$}}
; CHECK-NEXT: @use(ptr %first, ptr %first)
define void @merging_keeps_what_holds_of_both_results(ptr %p) {
  %first = load ptr, ptr %p, !nonnull !1, !noundef !1, !align !3, !dereferenceable !3
  %second = load ptr, ptr %p, !nonnull !1, !align !2
  call void (...) @use(ptr %first, ptr %second)
  ret void
}

; CHECK-LABEL: @merging_keeps_what_holds_of_both_accesses(
; CHECK-NEXT: %first = load i32, ptr %p, align 4, !tbaa ![[AS_CHAR:[0-9]+]], !nontemporal !{{[0-9]+$}}
; CHECK-NEXT: @use(i32 %first, i32 %first)
define void @merging_keeps_what_holds_of_both_accesses(ptr %p) {
  %first = load i32, ptr %p, !tbaa !10, !nontemporal !4, !invariant.load !1, !noalias !20
  %second = load i32, ptr %p, !tbaa !11, !nontemporal !4
  call void (...) @use(i32 %first, i32 %second)
  ret void
}

; CHECK-LABEL: @merging_drops_an_unknown_kind(
; CHECK-NEXT: %first = add i32 %x, 1{{$}}
; CHECK-NEXT: @use(i32 %first, i32 %first)
define void @merging_drops_an_unknown_kind(i32 %x) {
  %first = add i32 %x, 1, !private !1
  %second = add i32 %x, 1, !private !1
  call void (...) @use(i32 %first, i32 %second)
  ret void
}

; BPF relocates each of these by the type that it names.
; CHECK-LABEL: @part_of_the_operation(
; CHECK: @use(ptr %first, ptr %other, ptr %first)
define void @part_of_the_operation(ptr %p) {
  %first = call ptr @llvm.preserve.union.access.index.p0.p0(ptr %p, i32 1), !llvm.preserve.access.index !2
  %same = call ptr @llvm.preserve.union.access.index.p0.p0(ptr %p, i32 1), !llvm.preserve.access.index !2
  %other = call ptr @llvm.preserve.union.access.index.p0.p0(ptr %p, i32 1), !llvm.preserve.access.index !3
  call void (...) @use(ptr %first, ptr %other, ptr %same)
  ret void
}

; Neither a hint nor a claim about the loaded value matters to the store.
; CHECK-LABEL: @store_gives_way(
; CHECK-NOT: store i32
; CHECK: ret i32 %held
define i32 @store_gives_way(ptr %p) {
  %held = load i32, ptr %p, !tbaa !10, !noundef !1
  store i32 %held, ptr %p, !tbaa !10, !annotation !0
  ret i32 %held
}

; In C, the store changes the object's type.
; CHECK-LABEL: @store_with_another_claim_stays(
; CHECK: store i32 %held, ptr %p, align 4, !tbaa
define void @store_with_another_claim_stays(ptr %p) {
  %held = load i32, ptr %p, !tbaa !10
  store i32 %held, ptr %p, !tbaa !11
  ret void
}

; CHECK-LABEL: @store_with_an_unknown_kind_stays(
; CHECK: store i32 %held, ptr %p, align 4, !private
define void @store_with_an_unknown_kind_stays(ptr %p) {
  %held = load i32, ptr %p
  store i32 %held, ptr %p, !private !1
  ret void
}

; CHECK-LABEL: @running_early_keeps_only_hints(
; CHECK: %early = call i32 @llvm.smax.i32(i32 %x, i32 %y), !annotation !{{[0-9]+$}}
; CHECK-NEXT: select
define i32 @running_early_keeps_only_hints(i1 %which, i32 %x, i32 %y) {
entry:
  br i1 %which, label %arm, label %join
arm:
  %early = call i32 @llvm.smax.i32(i32 %x, i32 %y), !range !5, !noalias !20, !private !1, !annotation !0
  br label %join
join:
  %result = phi i32 [ 0, %entry ], [ %early, %arm ]
  ret i32 %result
}

; What the load said need not hold for the value's other uses.
; CHECK-LABEL: @promotion_drops_it_with_the_access(
; CHECK-NEXT: %value = load i32, ptr %p, align 4{{$}}
; CHECK-NEXT: ret i32 %value
define i32 @promotion_drops_it_with_the_access(ptr %p) {
  %slot = alloca i32, !private !1
  %value = load i32, ptr %p
  store i32 %value, ptr %slot, !tbaa !10, !private !1
  %again = load i32, ptr %slot, !range !5, !noundef !1, !annotation !0
  ret i32 %again
}

; CHECK-LABEL: @placed_outside_the_frame(
; CHECK-NEXT: %whole = alloca i32, align 4, !coro.outside.frame
; CHECK-NEXT: %fields = alloca [2 x i32], align 4, !coro.outside.frame
; CHECK: @use(i32 %first, i32 %second)
define void @placed_outside_the_frame(i32 %x) presplitcoroutine {
  %whole = alloca i32, !coro.outside.frame !1
  %fields = alloca [2 x i32], !coro.outside.frame !1
  store i32 %x, ptr %whole
  store i32 %x, ptr %fields
  call void (...) @use()
  %first = load i32, ptr %whole
  %second = load i32, ptr %fields
  call void (...) @use(i32 %first, i32 %second)
  ret void
}

; CHECK-LABEL: @no_frame_to_be_outside_of(
; CHECK-NEXT: ret i32 %x
define i32 @no_frame_to_be_outside_of(i32 %x) {
  %slot = alloca i32, !coro.outside.frame !1
  store i32 %x, ptr %slot
  %result = load i32, ptr %slot
  ret i32 %result
}

; CHECK-DAG: ![[FOUR]] = !{i64 4}
; CHECK-DAG: ![[AS_CHAR]] = !{![[CHAR:[0-9]+]], ![[CHAR]], i64 0}
; CHECK-DAG: ![[CHAR]] = !{!"char",
!0 = !{!"note"}
!1 = !{}
!2 = !{i64 4}
!3 = !{i64 16}
!4 = !{i32 1}
!5 = !{i32 0, i32 10}
!10 = !{!12, !12, i64 0}
!11 = !{!13, !13, i64 0}
!12 = !{!"int", !14, i64 0}
!13 = !{!"float", !14, i64 0}
!14 = !{!"char", !15, i64 0}
!15 = !{!"root"}
!20 = !{!21}
!21 = distinct !{!21, !22}
!22 = distinct !{!22}
