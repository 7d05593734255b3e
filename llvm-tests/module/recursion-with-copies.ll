; The loop overwrites the parameters that are passed in memory, so the function no longer only reads.
; RUN: ssa-llvm -O1 %s -o %t.ll && FileCheck %s < %t.ll && lli %t.ll

; CHECK: memory(read, argmem: readwrite)
; CHECK-NEXT: @sum(
; CHECK-NOT: call i32 @sum
; CHECK-LABEL: @main(
define i32 @sum(i32 %n, ptr byval(i32) %a, ptr byval(i32) %b) noinline nounwind willreturn memory(read) {
  %is_last = icmp eq i32 %n, 0
  br i1 %is_last, label %last, label %more
more:
  %own = load i32, ptr %a
  %less = sub i32 %n, 1
  %rest = call i32 @sum(i32 %less, ptr byval(i32) %b, ptr byval(i32) %a)
  %total = add i32 %rest, %own
  ret i32 %total
last:
  ret i32 0
}

@one = global i32 1
@ten = global i32 10

define i32 @main() {
  %total = call i32 @sum(i32 3, ptr byval(i32) @one, ptr byval(i32) @ten)
  %error = sub i32 %total, 12
  ret i32 %error
}
