; A call in a function with debug information needs a !dbg location if its callee is a function with
; debug information. That also holds for an indirect call whose callee becomes known.
; RUN: ssa-llvm %s --passes ssa-prove -o - | FileCheck %s
; RUN: ssa-llvm %s --passes thread-jumps -o - | FileCheck %s

; CHECK-LABEL: define i32 @call_selected_callee(
; CHECK: call i32 {{%callee\(\)|@first\(\), !dbg}}
define i32 @first() !dbg !4 { ret i32 1 }
declare i32 @second()
define i32 @call_selected_callee(i1 %condition) !dbg !5 {
  %callee = select i1 %condition, ptr @first, ptr @second
  br i1 %condition, label %call, label %exit
call:
  %result = call i32 %callee()
  ret i32 %result
exit:
  ret i32 0
}
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "callee.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = !DISubroutineType(types: !{})
!4 = distinct !DISubprogram(name: "first", file: !1, type: !3, spFlags: DISPFlagDefinition, unit: !0)
!5 = distinct !DISubprogram(name: "caller", file: !1, type: !3, spFlags: DISPFlagDefinition, unit: !0)
