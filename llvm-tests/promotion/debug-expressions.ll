; A slot may hold a piece of a variable, or only the way to it.
; RUN: ssa-llvm %s --passes to-ssa | FileCheck %s

; CHECK-LABEL: @f(
; CHECK-NEXT: #dbg_value(i32 %n, ![[#]], !DIExpression(DW_OP_LLVM_fragment, 32, 32)
; CHECK-NEXT: #dbg_value(i32 poison, ![[#]], !DIExpression()
; CHECK-NEXT: #dbg_value(ptr %p, ![[#]], !DIExpression(DW_OP_plus_uconst, 8, DW_OP_deref)
; CHECK-NEXT: ret void
define void @f(i32 %n, ptr %p) !dbg !3 {
  %half = alloca i32
  %too.small = alloca i32
  %pointer = alloca ptr
    #dbg_declare(ptr %half, !5, !DIExpression(DW_OP_LLVM_fragment, 32, 32), !8)
    #dbg_declare(ptr %too.small, !6, !DIExpression(), !8)
    #dbg_declare(ptr %pointer, !7, !DIExpression(DW_OP_deref, DW_OP_plus_uconst, 8), !8)
  store i32 %n, ptr %half
  store i32 %n, ptr %too.small
  store ptr %p, ptr %pointer
  ret void
}

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "f.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "f", file: !1, unit: !0, spFlags: DISPFlagDefinition)
!4 = !DIBasicType(name: "long", size: 64, encoding: DW_ATE_signed)
!5 = !DILocalVariable(name: "a", scope: !3, type: !4)
!6 = !DILocalVariable(name: "b", scope: !3, type: !4)
!7 = !DILocalVariable(name: "c", scope: !3, type: !4)
!8 = !DILocation(line: 1, scope: !3)
