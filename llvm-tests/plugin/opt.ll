; Each pass gives the command's result, also for an optnone function.
; DEFINE: %{passes} =
; DEFINE: %{same} = ssa-llvm %s --passes "%{passes}" -o %t.command && \
; DEFINE:   %opt -S -passes="%{passes}" %s | grep -v ModuleID > %t.plugin && diff %t.command %t.plugin
; REDEFINE: %{passes} = ssa-gvn
; RUN: %{same}
; REDEFINE: %{passes} = to-ssa<semi-pruned>,dbgvn
; RUN: %{same}
; REDEFINE: %{passes} = to-ssa<maximal>,lvn,split-edges
; RUN: %{same}
; REDEFINE: %{passes} = to-ssa,svn,from-ssa
; RUN: %{same}

; They mix with LLVM's passes of every level.
; RUN: %opt -S -passes='to-ssa,loop-mssa(licm),instcombine,dbgvn' %s | FileCheck %s
; RUN: %opt -S -passes='globalopt,ssa-gvn,cgscc(inline,dbgvn),function(lvn)' %s | FileCheck %s
; CHECK-NOT: alloca
; CHECK: phi i32

; RUN: %opt -passes='to-ssa<minimal>,dbgvn' -print-pipeline-passes -disable-output %s | FileCheck %s --check-prefix=PRINTED
; PRINTED: function(to-ssa<minimal>,dbgvn)

; RUN: not %opt -passes='to-ssa<tiny>' -disable-output %s 2>&1 | FileCheck %s --check-prefix=FORM
; FORM: ssa-llvm: unknown form 'tiny'; the forms are maximal, minimal, semi-pruned, pruned
; RUN: not %opt -passes='dbgvn<pruned>' -disable-output %s 2>&1 | FileCheck %s --check-prefix=PARAMETER
; PARAMETER: ssa-llvm: pass 'dbgvn' takes no parameter

; The dominator tree is kept while the blocks are, and everything if nothing changed.
; DEFINE: %{trace} = %opt -disable-output -debug-pass-manager -verify-analysis-invalidation %s
; DEFINE: %{analyses} = require<domtree>,require<memoryssa>
; RUN: %{trace} -passes='to-ssa,%{analyses},to-ssa' 2>&1 | FileCheck %s --check-prefix=ALL
; RUN: %{trace} -passes='to-ssa,%{analyses},dbgvn' 2>&1 | FileCheck %s --check-prefix=BLOCKS --implicit-check-not="Invalidating analysis: DominatorTree"
; RUN: %{trace} -passes='to-ssa,%{analyses},from-ssa' 2>&1 | FileCheck %s --check-prefix=NONE
; ALL: Running analysis: MemorySSAAnalysis
; ALL-NOT: Invalidating {{.*}} on f
; BLOCKS: Invalidating analysis: MemorySSAAnalysis
; NONE: Invalidating analysis: DominatorTreeAnalysis

source_filename = "f.c"

define i32 @f(i32 %n, i32 %step) noinline optnone {
entry:
  %x = alloca i32
  store i32 1, ptr %x
  br label %loop
loop:
  %old = load i32, ptr %x
  %new = mul i32 %old, %step
  %same = mul i32 %step, %old
  store i32 %same, ptr %x
  %again = icmp ult i32 %new, %n
  br i1 %again, label %loop, label %done
done:
  ret i32 %new
}
