; reg2mem puts the tile in a slot. LLVM's verifier accepts that and its readers do not, so it must
; not be written. Once the slot is promoted again, all is well.
; RUN: not ssa-llvm %s --passes reg2mem 2>&1 | FileCheck %s --check-prefix=DEMOTED
; RUN: ssa-llvm %s --passes reg2mem,to-ssa | opt -S | FileCheck %s --implicit-check-not='= alloca'
; DEMOTED: demoted-tile.ll: LLVM's reg2mem made IR that LLVM cannot read back
; CHECK: call void @llvm.x86.tilestored64.internal({{.*}} x86_amx %tile)

define void @clear(ptr %rows) {
entry:
  %tile = call x86_amx @llvm.x86.tilezero.internal(i16 1, i16 4)
  br label %later
later:
  call void @llvm.x86.tilestored64.internal(i16 1, i16 4, ptr %rows, i64 4, x86_amx %tile)
  ret void
}
