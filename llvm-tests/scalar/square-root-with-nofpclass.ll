; A square root that replaces sqrtf must not inherit nofpclass from another, or NaN would become poison.
; RUN: ssa-llvm %s --passes ssa-library,ssa-gvn -o - | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"
declare void @use(float)
declare float @sqrtf(float)

; CHECK-LABEL: define float @return_attribute(
; CHECK: [[RESULT:%[a-z0-9]+]] = call float @llvm.sqrt.f32(float %square)
; CHECK: ret float [[RESULT]]
define float @return_attribute(float %x) {
  %square = fmul float %x, %x
  %first = call nofpclass(nan) float @llvm.sqrt.f32(float %square)
  call void @use(float %first)
  %second = call float @sqrtf(float %square)
  ret float %second
}

; CHECK-LABEL: define float @parameter_attribute(
; CHECK: [[RESULT:%[a-z0-9]+]] = call float @llvm.sqrt.f32(float %square)
; CHECK: ret float [[RESULT]]
define float @parameter_attribute(float %x) {
  %square = fmul float %x, %x
  %first = call float @llvm.sqrt.f32(float nofpclass(nan) %square)
  call void @use(float %first)
  %second = call float @sqrtf(float %square)
  ret float %second
}
