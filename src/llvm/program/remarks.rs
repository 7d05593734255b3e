//! Optimisation remarks, from the events of a pass.

use std::ffi::c_char;
use std::iter;

use llvm_sys::prelude::LLVMValueRef;
use ssa_passes::{Error, Event, Form, LoopChange, Pass, Phase, Rule, Value};

use crate::llvm::function::{FunctionRef, Plan, Transformer};

/// The passes are compiled once more for each type of observer, so both uses here share this one.
type Listener<'a> = &'a mut dyn FnMut(Event);

/// Text that lasts for the call that it is given to.
#[repr(C)]
struct RemarkText {
    start: *const c_char,
    size: usize,
}

unsafe extern "C" {
    fn ssa_remark_about(pass: RemarkText, subject: LLVMValueRef, what: RemarkText);
    fn ssa_remark_changed(pass: RemarkText, slot: LLVMValueRef, fate: RemarkText);
    fn ssa_remark_removed(pass: RemarkText, instruction: LLVMValueRef, why: RemarkText);
    fn ssa_remark_kept(pass: RemarkText, slot: LLVMValueRef, why: RemarkText, by: LLVMValueRef);
}

fn text(text: &str) -> RemarkText {
    RemarkText { start: text.as_ptr().cast(), size: text.len() }
}

/// Says `what` has happened to an instruction, a parameter, a function or a variable.
///
/// # Safety
/// `subject` must be live.
pub(super) unsafe fn report(pass: &str, subject: LLVMValueRef, what: &str) {
    // SAFETY: the caller's promise.
    unsafe { ssa_remark_about(text(pass), subject, text(what)) }
}

/// Plans `pass`, with a remark for each variable that it promotes or splits, and each value that it reuses.
pub(super) fn plan_and_report<'a>(
    transformer: &'a mut Transformer,
    function: &'a mut FunctionRef,
    pass: Pass,
) -> Result<Plan<'a>, Error> {
    let (mut slots, mut removed) = (Vec::new(), Vec::new());
    let (mut rewritten, mut phase) = (Vec::new(), Phase::Dominators);
    let mut observer: Listener = &mut |event| match event {
        Event::Phase(next) => phase = next,
        Event::Variable { slot, .. } => slots.push((slot, "is now in SSA form")),
        Event::Piece { slot, .. } => slots.push((slot, "is split into scalars")),
        Event::Replaced { old, rule, .. } if reason(rule).is_some() => {
            removed.extend(reason(rule).map(|why| (old, why)))
        }
        _ => rewritten.extend(rewrite(event, phase)),
    };
    let plan = transformer.plan(function, &[pass], &mut observer)?;
    slots.dedup();
    let pass = pass.parts()[0];
    // SAFETY: nothing has been written yet, so what the plan knows of LLVM's is live.
    unsafe {
        for (slot, fate) in slots {
            if let Some(slot) = plan.original(slot) {
                ssa_remark_changed(text(pass.name()), slot, text(fate));
            }
        }
        for (instruction, why) in removed {
            if let Some(instruction) = plan.original(instruction) {
                ssa_remark_removed(text(pass.name()), instruction, text(why));
            }
        }
        for (part, instruction, what) in rewritten {
            let mut origins = iter::successors(Some(instruction), |&it| plan.ir.origin(it));
            if let Some(instruction) = origins.find_map(|it| plan.original(it)) {
                report(part.name(), instruction, &what);
            }
        }
    }
    Ok(plan)
}

/// What a pass beyond `ssa-opt` has done to an instruction, with that pass.
fn rewrite(event: Event, phase: Phase) -> Option<(Pass, Value, String)> {
    let (pass, instruction, what) = match (event, phase) {
        (Event::Replaced { old, rule: Rule::Identity(rule), .. }, Phase::Algebra) => {
            return Some((Pass::Combine, old, format!("rewritten: {rule}")));
        }
        (Event::Replaced { old, rule: Rule::Decided, .. }, _) => {
            (Pass::Prove, old, "this comparison always gives the same answer")
        }
        (Event::Replaced { old, rule: Rule::Library, .. }, _) => {
            (Pass::Library, old, "this call of the C library is computed or made cheaper")
        }
        (Event::Dead(call), Phase::Library) => {
            (Pass::Library, call, "this small copy, small fill or unread allocation needs no call")
        }
        (Event::LoopChanged { at, how, .. }, _) => return loop_change(at?, how),
        (Event::CopyForwarded(copy), _) => {
            (Pass::Copies, copy, "an access now goes to the other end of this copy")
        }
        (Event::SwitchTabulated(switch), _) => {
            (Pass::Tables, switch, "this switch is now a look-up")
        }
        _ => return None,
    };
    Some((pass, instruction, what.to_owned()))
}

/// `latch` closes the loop, and has its place in the source.
fn loop_change(latch: Value, how: LoopChange) -> Option<(Pass, Value, String)> {
    let (instruction, what) = match how {
        LoopChange::Hoisted { instruction, .. } => {
            (instruction, "this is invariant, and moves out of its loop".into())
        }
        LoopChange::Idiom { store, .. } => {
            (store, "one fill or copy does this for the whole loop".into())
        }
        LoopChange::Rotated => (latch, "this loop is rotated".into()),
        LoopChange::KeptInRegister { .. } => {
            (latch, "a location stays in a register across this loop".into())
        }
        LoopChange::Widened { .. } => (latch, "a counter of this loop is widened".into()),
        LoopChange::Peeled => (latch, "the first iteration of this loop is peeled off".into()),
        LoopChange::ArmsMerged => {
            (latch, "this loop does once what all arms of a branch did".into())
        }
        LoopChange::LoadCarried { load } => {
            (load, "this takes its value from the previous iteration".into())
        }
        LoopChange::Removed => (latch, "this loop has no effect, and is removed".into()),
        LoopChange::Unrolled { count } => {
            (latch, format!("this loop of {count} iterations is unrolled whole"))
        }
        _ => return None,
    };
    Some((Pass::Loops, instruction, what))
}

/// `None` for a change that has no counterpart in the source.
fn reason(rule: Rule) -> Option<&'static str> {
    match rule {
        Rule::Redundant => Some("its value is already known"),
        Rule::StoredValue => Some("it reads what has just been stored"),
        Rule::Branch => Some("a branch has decided it"),
        _ => None,
    }
}

/// Says why each slot that `pass` has left is in memory. A pass may free a slot that it has kept at
/// first, so the reasons come from a trial of `to-ssa` on its result.
pub(super) fn report_kept_slots(
    transformer: &mut Transformer,
    function: &mut FunctionRef,
    pass: Pass,
) -> Result<(), Error> {
    let mut kept = Vec::new();
    let mut observer: Listener = &mut |event| {
        if let Event::SlotKept { slot, obstacle, by } = event {
            kept.push((slot, obstacle, by));
        }
    };
    let trial = transformer.plan(function, &[Pass::ToSsa(Form::default())], &mut observer)?;
    for (slot, obstacle, by) in kept {
        let Some(slot) = trial.original(slot) else { continue };
        let by = trial.original(by).unwrap_or(slot);
        // SAFETY: the trial is never written, so what it knows of LLVM's is live.
        unsafe { ssa_remark_kept(text(pass.name()), slot, text(obstacle.description()), by) };
    }
    Ok(())
}
