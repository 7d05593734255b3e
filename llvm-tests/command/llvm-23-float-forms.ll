; Each floating-point literal of LLVM 23 keeps its bits, in every type and position.
; RUN: ssa-llvm %s --passes to-ssa | FileCheck %s

; CHECK: %pair = type { float, double }
%pair = type { float, double }

; CHECK: @half = global [5 x half] [half 0xH2E66, half 0xH0001, half 0xHFC00, half 0xH7C23, half 0xH1234]
@half = global [5 x half] [half 9.997550e-02, half 5.960460e-08, half -inf, half +snan(0x23), half f0x1234]
; CHECK: @bfloat = global <3 x bfloat> <bfloat 0xR3DCD, bfloat 0xRFFC0, bfloat 0xR1234>
@bfloat = global <3 x bfloat> <bfloat 0.1, bfloat -qnan, bfloat f0x1234>
; CHECK: @float = global [4 x float] [float 0x3FB99999A0000000, float 0x7FF0000020000000, float 0xFFF8000460000000, float -1.200000e+01]
@float = global [4 x float] [float 0.1, float f0x7F800001, float -nan(0x23), float -0x1.8p3]
; Rounding through double would give 1.0.
; CHECK: @tie = global float 0x3FF0000020000000
@tie = global float 1.00000005960464477539062500000001
; CHECK: @pair = global %pair { float 0x7FF0000000000000, double 0xFFF0000000000001 }
@pair = global %pair { float +inf, double -snan(0x1) }
; CHECK: @x87 = global [3 x x86_fp80] [x86_fp80 0xK3FFBCCCCCCCCCCCCCCCD, x86_fp80 0xK7FFFC000000000000000, x86_fp80 0xK4000C90FDAA22168C235]
@x87 = global [3 x x86_fp80] [x86_fp80 0.1, x86_fp80 +qnan, x86_fp80 f0x4000C90FDAA22168C235]
; CHECK: @quad = global [2 x fp128] [fp128 0xL00000000000000003FFF000000000000, fp128 0xL8469834EF156FA8F4000921FB54442D1]
@quad = global [2 x fp128] [fp128 1.0, fp128 f0x4000921FB54442D18469834EF156FA8F]
; CHECK: @double_double = global ppc_fp128 0xMBFF80000000000000000000000000000
@double_double = global ppc_fp128 -1.5
; CHECK: @f0x3F800000 = global [21 x i8] c"float +inf f0x1234 0."
@f0x3F800000 = global [21 x i8] c"float +inf f0x1234 0."

; CHECK: -inf:
; CHECK: %f0x3F800000 = phi float [ 0x7FF0000000000000, %entry ]
; CHECK: fmul <2 x half> %vector, splat (half 0xH2E66)
; CHECK: call void @use(float nofpclass(nan inf) %f0x3F800000, double 1.000000e-01, <2 x half> %product)
define void @function(<2 x half> %vector) {
entry:
  br label %-inf ; an unmatched " in a comment
-inf:
  %f0x3F800000 = phi float [ +inf, %entry ]
  %product = fmul <2 x half> %vector, splat (half 0.1)
  call void @use(float nofpclass(nan inf) %f0x3F800000, double 0.1, <2 x half> %product)
  ret void
}
; CHECK: memory(read, target_mem0: none, target_mem1: none)
declare void @use(float, double, <2 x half>) memory(read, target_mem: none)

; CHECK: !0 = !{float 0x3FD3333340000000, !"float 0.3"}
!accuracy = !{!0}
!0 = !{float 0.3, !"float 0.3"}
