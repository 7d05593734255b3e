; Each pass goes by its own name in the pass manager's tools.
; DEFINE: %{quiet} = %opt -disable-output %s

; RUN: %{quiet} -passes=to-ssa,dbgvn -print-before=dbgvn -print-after=to-ssa 2>&1 | FileCheck %s --check-prefix=PRINT --implicit-check-not="IR Dump"
; PRINT: IR Dump After to-ssa on f
; PRINT-NOT: %x = alloca
; PRINT: IR Dump Before dbgvn on f

; RUN: %{quiet} -passes=to-ssa,dbgvn -time-passes 2>&1 | FileCheck %s --check-prefix=TIME --implicit-check-not=Adaptor
; TIME-DAG: %) to-ssa
; TIME-DAG: %) dbgvn

; A pass that is bisected away leaves even optnone in place.
; RUN: %opt -passes=to-ssa,dbgvn -opt-bisect-limit=0 -S %s 2>/dev/null | FileCheck %s --check-prefix=UNTOUCHED
; RUN: %opt -passes=to-ssa -opt-disable=to-ssa -S %s | FileCheck %s --check-prefix=UNTOUCHED
; RUN: %opt -passes='to-ssa<minimal;keep-optnone>' -S %s | FileCheck %s --check-prefix=UNTOUCHED
; UNTOUCHED: %x = alloca
; UNTOUCHED: attributes {{.*}} optnone

; RUN: %{quiet} -passes=to-ssa,dbgvn -opt-bisect-limit=1 2>&1 | FileCheck %s --check-prefix=BISECT
; BISECT: BISECT: running pass (1) to-ssa on f
; BISECT-NEXT: BISECT: NOT running pass (2) dbgvn on f

; RUN: %{quiet} -passes='ssa-inline,function(to-ssa<keep-setjmp;minimal>,ssa-separate-slots)' -print-pipeline-passes | FileCheck %s --check-prefix=PRINTED
; PRINTED: ssa-inline,function(to-ssa<keep-setjmp;minimal>,ssa-separate-slots)

; RUN: not %{quiet} -passes='to-ssa<keep-optnone;tiny>' 2>&1 | FileCheck %s --check-prefix=FORM
; FORM: unknown form 'tiny'

; RUN: %{quiet} -passes=to-ssa,dbgvn '-pass-remarks-missed=.*' 2>&1 | FileCheck %s --check-prefix=REMARK --implicit-check-not=remark
; REMARK: remark: {{.*}} 'shared' stays in memory: address passed

declare void @observe(ptr)

define i32 @f(i32 %n) noinline optnone {
  %x = alloca i32
  %shared = alloca i32
  call void @observe(ptr %shared)
  store i32 %n, ptr %x
  %v = load i32, ptr %x
  ret i32 %v
}
