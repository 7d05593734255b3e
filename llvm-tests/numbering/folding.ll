; What folds, and what only seems to.
; RUN: ssa-llvm %s --passes dbgvn | FileCheck %s
; RUN: ssa-llvm %s --passes ssa-gvn | FileCheck %s

declare void @use(...)
@table = constant [2 x i32] [i32 3, i32 4]
@variable = global i32 5
@replaceable = weak constant i32 6

; CHECK-LABEL: @constants(
; CHECK-NEXT: @use(i8 -128, i200 6, float 3.000000e+00, <2 x i8> <i8 2, i8 3>, i32 4, i32 1)
define void @constants() {
  %a = add i8 127, 1
  %b = mul i200 2, 3
  %c = fadd float 1.0, 2.0
  %d = add <2 x i8> <i8 1, i8 2>, splat (i8 1)
  %second = getelementptr i32, ptr @table, i64 1
  %e = load i32, ptr %second
  %f = call i32 @llvm.ctpop.i32(i32 %e)
  call void (...) @use(i8 %a, i200 %b, float %c, <2 x i8> %d, i32 %e, i32 %f)
  ret void
}

; CHECK-LABEL: @globals_that_may_change(
; CHECK: @use(i32 %a, i32 %b)
define void @globals_that_may_change() {
  %a = load i32, ptr @variable
  %b = load i32, ptr @replaceable
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @identities(
; CHECK-NEXT: @use(i32 %x, i128 0, <2 x i8> %v, i1 %c, ptr %p)
define void @identities(i32 %x, i128 %wide, <2 x i8> %v, i1 %c, ptr %p) {
  %a = add i32 0, %x
  %b = xor i128 %wide, %wide
  %d = mul <2 x i8> %v, splat (i8 1)
  %int = zext i1 %c to i32
  %long = sext i32 %int to i64
  %e = icmp ne i64 %long, 0
  %f = getelementptr [4 x i8], ptr %p, i64 0, i64 0
  call void (...) @use(i32 %a, i128 %b, <2 x i8> %d, i1 %e, ptr %f)
  ret void
}

; One condition for both lanes is not a vector of conditions.
; CHECK-LABEL: @shapes_differ(
; CHECK: @use(<2 x i1> %test, <2 x ptr> %both)
define void @shapes_differ(i1 %c, ptr %p) {
  %choice = select i1 %c, <2 x i8> splat (i8 1), <2 x i8> zeroinitializer
  %test = icmp ne <2 x i8> %choice, zeroinitializer
  %both = getelementptr i8, ptr %p, <2 x i64> zeroinitializer
  call void (...) @use(<2 x i1> %test, <2 x ptr> %both)
  ret void
}

; CHECK-LABEL: @freeze(
; CHECK: @use(i32 %a, i32 %b)
define void @freeze(i32 %x) {
  %a = freeze i32 %x
  %b = freeze i32 undef
  call void (...) @use(i32 %a, i32 %b)
  ret void
}

; CHECK-LABEL: @floating_point(
; CHECK: @use(double %a, double %b, double %c, i1 %d)
define void @floating_point(double %x) {
  %a = fadd double %x, 0.0
  %b = fmul double %x, 0.0
  %c = fsub double %x, %x
  %d = fcmp oeq double %x, %x
  call void (...) @use(double %a, double %b, double %c, i1 %d)
  ret void
}

; CHECK-LABEL: @type_without_constants(
; CHECK: %tile = bitcast
define void @type_without_constants(ptr %p) {
  %tile = bitcast <256 x i32> zeroinitializer to x86_amx
  call void @llvm.x86.tilestored64.internal(i16 8, i16 8, ptr %p, i64 64, x86_amx %tile)
  ret void
}

; CHECK-LABEL: @records(
; CHECK: @use({ i8, i8 } %r, i8 %x, i8 %kept, { i8, i8 } %moved, { i8, i8 } %mixed, { i8, i16 } %other, { i8, i8 } %unwritten)
define void @records({i8, i8} %r, {i8, i8} %s, i8 %x) {
  %first = extractvalue {i8, i8} %r, 0
  %second = extractvalue {i8, i8} %r, 1
  %half = insertvalue {i8, i8} poison, i8 %first, 0
  %whole = insertvalue {i8, i8} %half, i8 %second, 1
  %changed = insertvalue {i8, i8} %s, i8 %x, 0
  %back = extractvalue {i8, i8} %changed, 0
  %kept = extractvalue {i8, i8} %changed, 1
  %moved = insertvalue {i8, i8} %r, i8 %first, 1
  %mixed = insertvalue {i8, i8} %s, i8 %first, 0
  %other = insertvalue {i8, i16} poison, i8 %first, 0
  %unwritten = insertvalue {i8, i8} undef, i8 %first, 0
  call void (...) @use({i8, i8} %whole, i8 %back, i8 %kept, {i8, i8} %moved, {i8, i8} %mixed, {i8, i16} %other, {i8, i8} %unwritten)
  ret void
}
