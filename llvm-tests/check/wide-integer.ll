; The candidate is wrong for every argument but 0.
; RUN: not ssa-llvm check %s --against input --candidate-command "sed 's/ret i1 %%changed/ret i1 false/'" | FileCheck %s
; CHECK: differs:
define i1 @has_bits(i64 %x) {
  %wide = zext i64 %x to i256
  %high = shl i256 %wide, 100
  %both = or i256 %high, %wide
  %changed = icmp ne i256 %both, %wide
  ret i1 %changed
}
