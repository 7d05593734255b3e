; The store of a struct overwrites its padding with undef, so poison that was there does not survive.
; RUN: ssa-llvm %s --passes split-slots | FileCheck %s
; CHECK: ret i8 undef
define i8 @padding({ i8, i32 } %pair) {
  %slot = alloca { i8, i32 }
  %padding = getelementptr i8, ptr %slot, i64 1
  store i8 poison, ptr %padding
  store { i8, i32 } %pair, ptr %slot
  %byte = load i8, ptr %padding
  ret i8 %byte
}
