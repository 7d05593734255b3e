//! Runs function passes as a pass manager would, and recovers from their failures.

use std::any::Any;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use llvm_sys::prelude::LLVMValueRef;
use ssa_passes::module::Counts;
use ssa_passes::{Error, Observer, Pass};

use super::managers::Managers;
use super::stopwatch::Stopwatch;
use super::{remarks, shim};
use crate::llvm::function::{Changed, FunctionRef, Plan, Transformer};
use crate::llvm::mem2reg::Promoter;

/// A pass has panicked, or has refused a function.
#[derive(Debug)]
pub(crate) struct PassError {
    pub pass: &'static str,
    /// `None` for an error of a module pass itself.
    pub function: Option<String>,
    pub cause: String,
    pub is_panic: bool,
    /// Whether the IR is still valid. It is not if the error came while changes were being written.
    pub is_survivable: bool,
}

impl PassError {
    pub(super) fn of_panic(pass: &'static str, payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause =
            text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic").to_owned();
        Self { pass, function: None, cause, is_panic: true, is_survivable: true }
    }
}

impl fmt::Display for PassError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: ", self.pass)?;
        if let Some(function) = &self.function {
            write!(out, "function {function}: ")?;
        }
        let kind = match (self.is_panic, self.is_survivable) {
            (false, _) => "",
            (true, true) => "internal error: ",
            (true, false) => "internal error while it was being written: ",
        };
        write!(out, "{kind}{}", self.cause)
    }
}

#[derive(Default)]
pub(crate) struct Runner {
    pub transformer: Transformer,
    promoter: Promoter,
    /// Whether LLVM's function is being changed, so that a panic would leave it invalid.
    is_writing: bool,
    /// Times the phases, for `--stats`.
    pub stopwatch: Stopwatch,
    pub errors: Vec<PassError>,
    /// What the module passes have done.
    pub counts: Counts,
}

impl Runner {
    pub fn new(stopwatch: Stopwatch) -> Self {
        Self { stopwatch, ..Self::default() }
    }

    pub fn enter(&mut self, phase: &'static str) {
        self.stopwatch.enter(phase);
    }

    /// Runs those of `passes` that LLVM's options allow. `prepare` goes first if there are any, as a
    /// part of them. Returns whether they ran, and without an error.
    ///
    /// # Safety
    /// `function` must be a valid function with a body in the managers' module, and ours to change.
    pub(crate) unsafe fn run(
        &mut self,
        managers: Managers,
        function: LLVMValueRef,
        passes: &[Pass],
        prepare: impl FnOnce() -> Changed,
    ) -> bool {
        // SAFETY: guaranteed by the caller.
        unsafe {
            let mut passes = passes.to_vec();
            passes.retain(|pass| managers.allow(pass.name(), function));
            if passes.is_empty() {
                return false;
            }
            // The passes share one `Function`, unless each has to say what it did.
            let wants_remarks =
                passes.iter().flat_map(Pass::parts).any(|part| managers.want_remarks(part.name()));
            let (mut prepare, earlier_faults) = (Some(prepare), self.errors.len());
            for group in passes.chunks(if wants_remarks { 1 } else { passes.len() }) {
                group.iter().for_each(|pass| managers.begin(pass.name(), function));
                let prepared = prepare.take().map_or(Changed::Nothing, |prepare| prepare());
                let changed = self.transform(function, group, wants_remarks).max(prepared);
                group.iter().rev().for_each(|pass| managers.end(pass.name(), function, changed));
            }
            self.errors.len() == earlier_faults
        }
    }

    /// Runs `ssa-separate-slots` if the function needs it.
    ///
    /// # Safety
    /// As for [`run`](Self::run), but the function may be a declaration.
    pub(crate) unsafe fn separate_slots(&mut self, managers: Managers, function: LLVMValueRef) {
        // SAFETY: guaranteed by the caller. A function that calls anything has a body.
        unsafe {
            if shim::ssa_calls_setjmp(function) {
                self.run(managers, function, &[Pass::SeparateSlots], || {
                    shim::ssa_mark_setjmp(function);
                    Changed::Instructions
                });
            }
        }
    }

    /// Gives a remark for each slot that `pass` has left in memory, if the user wants those.
    ///
    /// # Safety
    /// As for [`run`](Self::run).
    pub(crate) unsafe fn report_kept_slots(
        &mut self,
        managers: Managers,
        function: LLVMValueRef,
        pass: Pass,
    ) {
        let pass = pass.parts()[0];
        if matches!(pass, Pass::ToSsa(_) | Pass::SsaGvn(_) | Pass::SsaOpt)
            && managers.want_remarks(pass.name())
        {
            // SAFETY: guaranteed by the caller.
            let mut function = unsafe { FunctionRef::from_raw(function) };
            self.attempt(&mut function, pass, |runner, function| {
                remarks::report_kept_slots(&mut runner.transformer, function, pass)
            });
        }
    }

    unsafe fn transform(
        &mut self,
        raw: LLVMValueRef,
        passes: &[Pass],
        with_remarks: bool,
    ) -> Changed {
        // SAFETY: as for `run`.
        let mut function = unsafe { FunctionRef::from_raw(raw) };
        let changed =
            self.attempt(&mut function, passes[0], |runner, function| match with_remarks {
                true => runner.run_with_remarks(function, passes[0]),
                false => runner.run_passes(function, passes),
            });
        // A round of promotion may have completed before an internal error in the next.
        changed.unwrap_or(Changed::Instructions)
    }

    /// Runs `passes` with no pass manager.
    ///
    /// `to-ssa` alone needs no IR, unless `--stats` counts def-use links there. Before other passes it
    /// is no faster that way: they would read its φs, and compute the dominators again.
    pub fn run_passes(
        &mut self,
        function: &mut FunctionRef,
        passes: &[Pass],
    ) -> Result<Changed, Error> {
        let mut changed = Changed::Nothing;
        if let [Pass::ToSsa(form)] = *passes
            && !self.stopwatch.is_enabled()
        {
            let outcome = self.promoter.promote(function, form, &mut self.is_writing)?;
            if outcome.is_complete {
                return Ok(outcome.changed);
            }
            changed = outcome.changed;
        }
        self.enter("read");
        let plan = self.transformer.plan(function, passes, &mut self.stopwatch)?;
        self.stopwatch.enter("write");
        Ok(apply_plan(plan, &mut self.is_writing).max(changed))
    }

    fn run_with_remarks(
        &mut self,
        function: &mut FunctionRef,
        pass: Pass,
    ) -> Result<Changed, Error> {
        let plan = remarks::plan_and_report(&mut self.transformer, function, pass)?;
        Ok(apply_plan(plan, &mut self.is_writing))
    }

    /// Calls `work`, and records an error if it fails or panics. A failed step has not changed the
    /// function, unless `is_writing` is set.
    fn attempt<T>(
        &mut self,
        function: &mut FunctionRef,
        pass: Pass,
        work: impl FnOnce(&mut Self, &mut FunctionRef) -> Result<T, Error>,
    ) -> Option<T> {
        let pass = pass.name();
        let error = match panic::catch_unwind(AssertUnwindSafe(|| work(self, function))) {
            Ok(Ok(result)) => return Some(result),
            Ok(Err(cause)) => {
                let cause = cause.to_string();
                PassError { pass, function: None, cause, is_panic: false, is_survivable: true }
            }
            Err(payload) => {
                (self.transformer, self.promoter) = Default::default();
                let is_survivable = !std::mem::take(&mut self.is_writing);
                PassError { is_survivable, ..PassError::of_panic(pass, &*payload) }
            }
        };
        self.errors.push(PassError { function: Some(function.name().into_owned()), ..error });
        None
    }
}

fn apply_plan(plan: Plan, is_writing: &mut bool) -> Changed {
    *is_writing = true;
    let changed = plan.apply();
    *is_writing = false;
    changed
}

#[cfg(test)]
mod tests {
    use ssa_passes::Event;

    use super::*;
    use crate::Module;

    #[test]
    fn a_panic_during_a_pass_leaves_the_function_as_it_was() {
        let text = "define i32 @f(i32 %n) {\n%x = alloca i32\nstore i32 %n, ptr %x\n\
                    %v = load i32, ptr %x\nret i32 %v\n}";
        let mut module = Module::parse(text.as_bytes(), "f.ll").unwrap();
        let before = module.to_text();
        let mut runner = Runner::new(Default::default());
        let mut selection = module.select();
        let mut function = selection.functions().next().unwrap();
        runner.attempt(&mut function, Pass::SsaOpt, |runner, function| {
            let mut observer: &mut dyn FnMut(Event) =
                &mut |event| assert!(!matches!(event, Event::StepEnded { .. }), "planted");

            Ok(runner.transformer.plan(function, &[Pass::SsaOpt], &mut observer)?.apply())
        });
        assert_eq!(runner.errors[0].to_string(), "ssa-opt: function f: internal error: planted");
        assert!(runner.errors[0].is_survivable);
        assert_eq!(module.to_text(), before);
    }
}
