; Calls of float intrinsics merge only if their call-site attributes can be intersected.
; RUN: ssa-llvm %s --passes ssa-gvn -o - | FileCheck %s
declare void @use(float)

; Parameter attributes are intersected by position, but the operands were commuted.
; The result for a NaN %x must not be poison.
; CHECK-LABEL: define float @commuted_operands(
; CHECK: [[RESULT:%[a-z]+]] = call float @llvm.fma.f32({{float %x, float %y|float (nofpclass\(nan\) )?%y, float %x}}, float %z)
; CHECK: ret float [[RESULT]]
define float @commuted_operands(float %x, float %y, float %z) {
  %first = call float @llvm.fma.f32(float nofpclass(nan) %x, float %y, float %z)
  call void @use(float %first)
  %second = call float @llvm.fma.f32(float nofpclass(nan) %y, float %x, float %z)
  ret float %second
}

; nobuiltin on one call makes the intersection fail.
; CHECK-LABEL: define float @failed_intersection(
; CHECK: [[RESULT:%[a-z]+]] = call float @llvm.fabs.f32(float %x)
; CHECK: ret float [[RESULT]]
define float @failed_intersection(float %x) {
  %first = call nofpclass(nan) float @llvm.fabs.f32(float %x) nobuiltin
  call void @use(float %first)
  %second = call float @llvm.fabs.f32(float %x)
  ret float %second
}

; CHECK-LABEL: define float @no_merge(
; CHECK-COUNT-2: call float @llvm.sqrt.f32
define float @no_merge(float %x) {
  %first = call float @llvm.sqrt.f32(float %x) nomerge
  call void @use(float %first)
  %second = call float @llvm.sqrt.f32(float %x) nomerge
  ret float %second
}
