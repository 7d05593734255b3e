; What keeps a slot in memory, and what does not.
; RUN: ssa-llvm %s --passes to-ssa | FileCheck %s
; RUN: ssa-llvm %s --passes to-ssa --stats=json -o /dev/null 2>&1 | FileCheck %s --check-prefix=STATS
; RUN: ssa-llvm check %s

; STATS-DAG: "slots_promoted": 4
; STATS-DAG: "slots_kept": 11
; STATS-DAG: "address_stored": 1
; STATS-DAG: "address_passed": 3
; STATS-DAG: "address_compared": 1
; STATS-DAG: "address_offset": 1
; STATS-DAG: "volatile_access": 2
; STATS-DAG: "access_of_another_type": 2
; STATS-DAG: "outside_the_entry_block": 1

declare void @use(ptr)
declare void @llvm.assume(i1)
declare void @llvm.fake.use(...)

; CHECK-LABEL: @stay(
; CHECK-COUNT-11: alloca
define void @stay(ptr %out) {
  %stored = alloca i32
  %passed = alloca i32
  %exchanged = alloca i32
  %cast = alloca i32
  %compared = alloca i32
  %offset = alloca i32
  %volatile.load = alloca i32
  %volatile.store = alloca i32
  %narrow.load = alloca i32
  %float.store = alloca i32
  store ptr %stored, ptr %out
  call void @use(ptr %passed)
  atomicrmw add ptr %exchanged, i32 1 seq_cst
  ptrtoint ptr %cast to i64
  icmp eq ptr %compared, %out
  getelementptr i8, ptr %offset, i64 1
  load volatile i32, ptr %volatile.load
  store volatile i32 1, ptr %volatile.store
  load i8, ptr %narrow.load
  store float 1.0, ptr %float.store
  br label %later
later:
  %late = alloca i32
  store i32 1, ptr %late
  ret void
}

; CHECK-LABEL: @atomic(
; CHECK-NEXT: ret i32 %x
define i32 @atomic(i32 %x) {
  %slot = alloca i32
  store atomic i32 %x, ptr %slot seq_cst, align 4
  %v = load atomic i32, ptr %slot acquire, align 4
  ret i32 %v
}

; CHECK-LABEL: @markers(
; CHECK-NEXT: ret i32 %x
define i32 @markers(i32 %x) {
  %slot = alloca i32
  call void @llvm.lifetime.start.p0(ptr %slot)
  store i32 %x, ptr %slot
  %v = load i32, ptr %slot
  call void (...) @llvm.fake.use(ptr %slot)
  call void @llvm.lifetime.end.p0(ptr %slot)
  ret i32 %v
}

; What the assumption says about other values stays.
; CHECK-LABEL: @assumptions(
; CHECK-NEXT: @llvm.assume(i1 true) [ "ignore"(ptr {{undef|poison}}), "nonnull"(ptr %p) ]
; CHECK-NEXT: @llvm.assume(i1 true) [ "ignore"(ptr {{undef|poison}}, i64 4) ]
; CHECK-NEXT: ret i32 %x
define i32 @assumptions(i32 %x, ptr %p) {
  %slot = alloca i32
  call void @llvm.assume(i1 true) ["nonnull"(ptr %slot), "nonnull"(ptr %p)]
  %same = getelementptr i8, ptr %slot, i64 0
  call void @llvm.assume(i1 true) ["align"(ptr %same, i64 4)]
  store i32 %x, ptr %slot
  %v = load i32, ptr %slot
  ret i32 %v
}

; CHECK-LABEL: @aggregate(
; CHECK-NEXT: ret { i32, <2 x float> } %x
define {i32, <2 x float>} @aggregate({i32, <2 x float>} %x) {
  %slot = alloca {i32, <2 x float>}
  store {i32, <2 x float>} %x, ptr %slot
  %v = load {i32, <2 x float>}, ptr %slot
  ret {i32, <2 x float>} %v
}
