; Every edge here is critical, and none may have a block put on it.
; RUN: opt -S %s | grep "^  " > %t.before
; RUN: ssa-llvm %s --passes split-edges | grep "^  " | diff %t.before -

declare void @may_throw()
declare i32 @personality(...)
declare i32 @__CxxFrameHandler3(...)

define void @computed_goto(ptr %target) {
entry:
  indirectbr ptr %target, [label %again, label %done]
again:
  indirectbr ptr %target, [label %again, label %done]
done:
  ret void
}

define void @landing_pad() personality ptr @personality {
entry:
  invoke void @may_throw() to label %second unwind label %pad
second:
  invoke void @may_throw() to label %done unwind label %pad
pad:
  %caught = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %caught
done:
  ret void
}

define void @funclets() personality ptr @__CxxFrameHandler3 {
entry:
  invoke void @may_throw() to label %second unwind label %dispatch
second:
  invoke void @may_throw() to label %third unwind label %dispatch
third:
  invoke void @may_throw() to label %done unwind label %cleanup
dispatch:
  %choice = catchswitch within none [label %handler] unwind label %cleanup
handler:
  %caught = catchpad within %choice [ptr null, i32 64, ptr null]
  catchret from %caught to label %handled
cleanup:
  %pad = cleanuppad within none []
  cleanupret from %pad unwind to caller
handled:
  ret void
done:
  ret void
}
