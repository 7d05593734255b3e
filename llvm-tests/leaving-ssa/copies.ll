; The swap, the lost copy, and a terminator that reads a φ. main returns 0 if all are right.
; RUN: lli %s
; RUN: ssa-llvm %s --passes from-ssa -o %t.ll
; RUN: FileCheck %s --implicit-check-not=phi < %t.ll
; RUN: lli %t.ll

; Only the edge with copies is split.
; CHECK-LABEL: define i32 @swap(
; CHECK: br i1 %again, label %loop.to.loop, label %done
define i32 @swap(i32 %n) {
entry:
  br label %loop
loop:
  %a = phi i32 [1, %entry], [%b, %loop]
  %b = phi i32 [2, %entry], [%c, %loop]
  %c = phi i32 [3, %entry], [%a, %loop]
  %i = phi i32 [0, %entry], [%next, %loop]
  %next = add i32 %i, 1
  %again = icmp ult i32 %i, %n
  br i1 %again, label %loop, label %done
done:
  %tens = mul i32 %a, 10
  %both = add i32 %tens, %b
  ret i32 %both
}

define i32 @lost_copy(i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [0, %entry], [%next, %loop]
  %next = add i32 %i, 1
  %again = icmp ult i32 %next, %n
  br i1 %again, label %loop, label %done
done:
  ret i32 %i
}

; The edges cannot be split, so the copies come before the jump that reads %target.
define i32 @terminator_reads_it() {
entry:
  br label %loop
loop:
  %target = phi ptr [blockaddress(@terminator_reads_it, %loop), %entry], [blockaddress(@terminator_reads_it, %done), %loop]
  %i = phi i32 [0, %entry], [%next, %loop]
  %next = add i32 %i, 1
  indirectbr ptr %target, [label %loop, label %done]
done:
  %result = phi i32 [%i, %loop]
  ret i32 %result
}

; The two never live together: one slot, and no copy between them.
; CHECK-LABEL: define i32 @coalesced(
; CHECK-NEXT: entry:
; CHECK-NEXT: alloca
; CHECK-NOT: alloca
; CHECK: br i1 %d, label %more, label %second
define i32 @coalesced(i1 %c, i1 %d) {
entry:
  br i1 %c, label %other, label %first
other:
  br label %first
first:
  %x = phi i32 [1, %entry], [2, %other]
  br i1 %d, label %more, label %second
more:
  br label %second
second:
  %y = phi i32 [%x, %first], [3, %more]
  ret i32 %y
}

define i32 @main() {
  %swapped = call i32 @swap(i32 2)
  %last = call i32 @lost_copy(i32 5)
  %rounds = call i32 @terminator_reads_it()
  %shared = call i32 @coalesced(i1 true, i1 false)
  %w = xor i32 %swapped, 31
  %x = xor i32 %last, 4
  %y = xor i32 %rounds, 1
  %z = xor i32 %shared, 2
  %wx = or i32 %w, %x
  %yz = or i32 %y, %z
  %wrong = or i32 %wx, %yz
  ret i32 %wrong
}
