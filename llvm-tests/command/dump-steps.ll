; RUN: ssa-llvm --passes to-ssa,ssa-sccp --dump-steps %s -o /dev/null 2>&1 | FileCheck %s
; RUN: not ssa-llvm -O2 --dump-steps %s 2>&1 | FileCheck %s --check-prefix=LEVEL

; CHECK:      ; next after Promote
; CHECK:      b0:
; CHECK-NEXT:   i32 = add nsw 41, 1
; CHECK:      ; next after PropagateConstants
; CHECK:      b0:
; CHECK-NEXT:   return 42
; LEVEL: --dump-steps takes only function passes
define i32 @next() {
  %x = alloca i32
  store i32 41, ptr %x
  %old = load i32, ptr %x
  %new = add nsw i32 %old, 1
  ret i32 %new
}
