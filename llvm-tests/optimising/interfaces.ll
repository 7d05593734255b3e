; Each optimising pass counts its work in --stats, and gives the same result in the plugin.
; DEFINE: %{passes} =
; DEFINE: %{same} = ssa-llvm %s --passes %{passes} -o %t.command && \
; DEFINE:   %opt -S -verify-analysis-invalidation -passes='require<domtree>,%{passes}' %s | grep -v ModuleID | diff %t.command -
; DEFINE: %{counts} = ssa-llvm %s --passes %{passes} --stats=json -o %t.command 2>&1 | FileCheck %s
source_filename = "interfaces.ll"

; REDEFINE: %{passes} = split-slots
; RUN: %{same}
; RUN: %{counts} --check-prefix=SPLIT
; SPLIT-DAG: "slots_split": 1,
; SPLIT-DAG: "pieces": 2,
; SPLIT-DAG: "slots_promoted": 2,
; SPLIT-DAG: "slots_kept": 0,

; REDEFINE: %{passes} = ssa-sccp
; RUN: %{same}
; RUN: %{counts} --check-prefix=CONSTANTS
; CONSTANTS-DAG: "constants_found": 1,
; CONSTANTS-DAG: "branches_folded": 1,
; CONSTANTS-DAG: "blocks_removed": 1,

; REDEFINE: %{passes} = full-gvn
; RUN: %{same}
; RUN: %{counts} --check-prefix=NUMBERING
; NUMBERING: "available_on_every_path": 1,

; REDEFINE: %{passes} = split-slots,clean-cfg
; RUN: %{same}
; RUN: %{counts} --check-prefix=CLEAN
; CLEAN: "selects_formed": 1,

; REDEFINE: %{passes} = ssa-opt
; RUN: %{same}
; RUN: ssa-llvm %s -O --stats 2> %t.table | diff %t.command -
; RUN: FileCheck %s --check-prefix=TABLE < %t.table
; TABLE: slots split 1
; TABLE-NEXT: into pieces 2
; TABLE-NEXT: constants found 1
; TABLE: branches folded 1
; TABLE-NEXT: selects formed 1
; TABLE-NEXT: blocks removed 5

define i32 @choose(i1 %which, i32 %a, i32 %b) {
entry:
  %pair = alloca [2 x i32]
  %second = getelementptr i32, ptr %pair, i64 1
  store i32 %a, ptr %pair
  %never = icmp eq i32 1, 2
  br i1 %never, label %dead, label %test
dead:
  ret i32 0
test:
  br i1 %which, label %left, label %right
left:
  store i32 %a, ptr %second
  br label %join
right:
  store i32 %b, ptr %second
  br label %join
join:
  %result = load i32, ptr %second
  ret i32 %result
}
