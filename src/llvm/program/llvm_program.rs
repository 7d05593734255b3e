//! An LLVM module as the module passes see it.

use std::panic::{self, AssertUnwindSafe};
use std::{fmt, ptr};

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::module::{
    Argument, Call, Description, Edit, ModulePass, Permission, Program, Properties, Summary, Use,
};
use ssa_passes::{Function, Pass, Value, VectorCandidates};

use super::managers::Managers;
use super::runner::{PassError, Runner};
use super::shim::{self, CallFacts, ValueKind, Verdict};
use super::{remarks, statements, translate};
use crate::llvm::function::{Changed, FunctionRef, name_of};
use crate::llvm::list::list;
use crate::llvm::sink;

/// Each method is sound for one reason: the module is valid and lent to us, a module pass erases no
/// symbol, and [`Program`] says how long its other ids last.
pub(crate) struct LlvmProgram<'a> {
    module: LLVMModuleRef,
    managers: Managers,
    runner: &'a mut Runner,
    /// The name of the module pass that is running, and whether the user wants its remarks.
    pass: &'static str,
    wants_remarks: bool,
    words_in_assembly: FxHashSet<Vec<u8>>,
    /// The names of the functions that a pass has failed on. They are not tried again.
    failed: FxHashSet<Vec<u8>>,
    /// The functions that lost their body with their last call. They are erased after the pass.
    emptied: Vec<LLVMValueRef>,
    /// By callee. It is asked about only once it is finished.
    can_share_frame: FxHashMap<LLVMValueRef, bool>,
}

impl<'a> LlvmProgram<'a> {
    /// # Safety
    /// The module must be valid, the managers must be its own, and both must be ours for `'a`.
    pub(crate) unsafe fn new(
        module: LLVMModuleRef,
        managers: Managers,
        runner: &'a mut Runner,
    ) -> Self {
        // SAFETY: the caller's promise.
        let assembly = sink::bytes(|text| unsafe { shim::ssa_assembly_code(module, text) });
        let words =
            assembly.split(|&byte| !(byte.is_ascii_alphanumeric() || b"_.".contains(&byte)));
        Self {
            module,
            managers,
            runner,
            pass: "",
            wants_remarks: false,
            words_in_assembly: words.filter(|word| !word.is_empty()).map(Vec::from).collect(),
            failed: FxHashSet::default(),
            emptied: Vec::new(),
            can_share_frame: FxHashMap::default(),
        }
    }

    /// After a panic, the functions that the pass has not reached stay as they are.
    pub fn run(&mut self, pass: ModulePass) {
        // SAFETY: see the type.
        if !unsafe { self.managers.allow(pass.name(), ptr::null_mut()) } {
            return;
        }
        (self.pass, self.wants_remarks) = (pass.name(), self.managers.want_remarks(pass.name()));
        self.runner.enter(self.pass);
        self.can_share_frame.clear();
        let mut counts = self.runner.counts;
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| pass.run(self, &mut counts)))
        {
            self.runner.errors.push(PassError::of_panic(self.pass, &*payload));
        }
        self.runner.counts = counts;
        // SAFETY: they have no uses, are listed once each, and the pass's ids have expired.
        self.emptied.drain(..).for_each(|function| unsafe { LLVMDeleteFunction(function) });
    }

    /// Runs module passes of LLVM's, written as for `opt -passes`.
    pub fn run_llvm_passes(&mut self, passes: &'static str) {
        self.runner.enter("llvm");
        // SAFETY: see the type.
        unsafe { self.managers.run(passes, ptr::null_mut()) }
    }

    /// Has LLVM turn `llvm.expect` into branch weights.
    pub fn lower_expectations(&mut self) {
        for function in self.functions_calling(&["llvm.expect."]) {
            // SAFETY: see the type.
            unsafe { self.managers.run("lower-expect", function) };
        }
    }

    pub fn has_coroutines(&self) -> bool {
        !self.functions_calling(&["llvm.coro."]).is_empty()
    }

    /// Has LLVM answer `llvm.is.constant` and `llvm.objectsize`, and runs `passes` where it did.
    pub fn answer_builtins(&mut self, passes: &[Pass]) {
        for function in self.functions_calling(&["llvm.is.constant.", "llvm.objectsize."]) {
            // SAFETY: see the type.
            unsafe { self.managers.run("lower-constant-intrinsics", function) };
            if !self.is_protected(function) {
                self.optimise(function, passes);
            }
        }
    }

    /// Runs the passes of LLVM's that `choose` names for each function's candidates, and then `after`.
    pub fn vectorise(
        &mut self,
        choose: impl Fn(VectorCandidates) -> Vec<&'static str>,
        after: &[Pass],
    ) {
        for function in self.functions() {
            if !self.properties(function).contains(Properties::FUNCTION)
                || self.is_protected(function)
            {
                continue;
            }
            self.runner.enter("vectors");
            self.read(function);
            let passes = choose(VectorCandidates::new(self.model()));
            if !passes.is_empty() {
                // SAFETY: see the type.
                unsafe {
                    self.managers.run("loop-simplify", function);
                    shim::ssa_prepare_for_vectorizers(self.managers.0, function);
                    self.managers.run(&passes.join(","), function);
                }
                self.optimise(function, after);
            }
        }
    }

    /// Gives a debugger a place to stop at each statement that optimising may leave without code.
    pub fn mark_statements(&mut self) {
        for function in self.functions() {
            if !self.properties(function).contains(Properties::UNOPTIMISED) {
                // SAFETY: see the type.
                unsafe { statements::mark_statements(function) }
            }
        }
    }

    /// Runs `ssa-separate-slots`, but not on a function whose lifetime markers a sanitizer still needs.
    pub fn separate_slots(&mut self) {
        for function in self.functions() {
            if !self.properties(function).contains(Properties::SANITIZED) {
                // SAFETY: see the type.
                unsafe { self.runner.separate_slots(self.managers, function) }
            }
        }
    }

    /// Says which variables are still in memory, if the user wants to know.
    pub fn report_kept_slots(&mut self) {
        if !self.managers.want_remarks(Pass::SsaOpt.name()) {
            return;
        }
        for function in self.functions() {
            // SAFETY: see the type.
            unsafe {
                let facts = shim::ssa_symbol(function);
                let is_emitted = facts.is_defined_function && !facts.is_available_externally;
                if is_emitted && !self.is_protected(function) {
                    self.runner.report_kept_slots(self.managers, function, Pass::SsaOpt);
                }
            }
        }
    }

    fn is_protected(&self, function: LLVMValueRef) -> bool {
        self.properties(function).intersects(Properties::UNOPTIMISED | Properties::SANITIZED)
    }

    /// Declarations too.
    fn functions(&self) -> impl Iterator<Item = LLVMValueRef> + use<> {
        // SAFETY: see the type.
        let functions = unsafe { list(LLVMGetFirstFunction(self.module), LLVMGetNextFunction) };
        Vec::from_iter(functions).into_iter()
    }

    /// The functions that call an intrinsic whose name has one of these beginnings, in their order.
    fn functions_calling(&self, prefixes: &[&str]) -> Vec<LLVMValueRef> {
        let is_meant = |&callee: &_| {
            // SAFETY: see the type.
            let name = unsafe { name_of(callee) };
            prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes()))
        };
        let uses = self.functions().filter(is_meant).flat_map(|callee| self.uses(callee));
        let callers = uses.filter_map(|found| match found {
            Use::Call { function, .. } => Some(function),
            _ => None,
        });
        let callers: FxHashSet<_> = callers.collect();
        self.functions().filter(|function| callers.contains(function)).collect()
    }

    /// Tells a user who wants the remarks of `pass` what has happened to something.
    fn remark(&self, pass: &'static str, about: LLVMValueRef, what: impl fmt::Display) {
        if self.managers.want_remarks(pass) {
            // SAFETY: see the type.
            unsafe { remarks::report(pass, about, &what.to_string()) }
        }
    }
}

/// Passes that run later may let any address escape.
impl Drop for LlvmProgram<'_> {
    fn drop(&mut self) {
        // SAFETY: see the type.
        unsafe {
            for variable in list(LLVMGetFirstGlobal(self.module), LLVMGetNextGlobal) {
                shim::ssa_set_unescaped(variable, false);
            }
        }
    }
}

impl Program for LlvmProgram<'_> {
    type Id = LLVMValueRef;

    fn symbols(&self) -> Vec<LLVMValueRef> {
        // SAFETY: see the type.
        unsafe {
            let variables = list(LLVMGetFirstGlobal(self.module), LLVMGetNextGlobal);
            let symbols = self.functions().chain(variables);
            symbols.filter(|&symbol| LLVMIsDeclaration(symbol) == 0).collect()
        }
    }

    fn properties(&self, symbol: LLVMValueRef) -> Properties {
        // SAFETY: see the type.
        let facts = unsafe { shim::ssa_symbol(symbol) };
        // LLVM finds a name by hashing, so it is asked for only where it matters.
        let may_be_in_assembly = facts.is_local && !self.words_in_assembly.is_empty();
        let needs_name =
            may_be_in_assembly || facts.is_available_externally || !self.failed.is_empty();
        // SAFETY: see the type.
        let name = if needs_name { unsafe { name_of(symbol) } } else { &[] };
        // A name that is given with `asm("…")` may begin with a byte that says so.
        let word = name.strip_prefix(b"\x01").unwrap_or(name);
        let is_in_assembly = may_be_in_assembly && self.words_in_assembly.contains(word);
        let failed = self.failed.contains(name).then_some(Properties::UNOPTIMISED);
        translate::properties(&facts, name, is_in_assembly) | failed.unwrap_or_default()
    }

    fn uses(&self, address: LLVMValueRef) -> Vec<Use<LLVMValueRef>> {
        // SAFETY: see the type.
        unsafe {
            let uses = list(LLVMGetFirstUse(address), LLVMGetNextUse);
            uses.map(|one_use| translate::one_use(shim::ssa_use(one_use))).collect()
        }
    }

    fn read(&mut self, function: LLVMValueRef) {
        // SAFETY: see the type.
        self.runner.transformer.read(&unsafe { FunctionRef::from_raw(function) });
    }

    fn model(&self) -> &Function {
        &self.runner.transformer.ir
    }

    fn describe(&self, value: Value) -> Description<LLVMValueRef> {
        let raw = self.runner.transformer.value_map.get(value);
        if raw.is_null() {
            return Description::Plain;
        }
        // SAFETY: see the type. The function is as it was read, and there is room for its weights.
        unsafe {
            let shim::ValueFacts { kind, number } = shim::ssa_value(raw);
            match kind {
                ValueKind::Plain => Description::Plain,
                ValueKind::Call => Description::Call(translate::call(shim::ssa_call(raw))),
                ValueKind::CopiedParameter => Description::CopiedParameter,
                ValueKind::Slot => Description::Slot(number),
                ValueKind::Null => Description::Null,
                ValueKind::ReadOnly => Description::ReadOnly,
                ValueKind::Unwinds => Description::Unwinds,
                ValueKind::Weighted => {
                    let mut weights = vec![0; number as usize];
                    shim::ssa_weights(raw, weights.as_mut_ptr());
                    Description::Weights(weights)
                }
            }
        }
    }

    fn arguments(&self, call: LLVMValueRef) -> Vec<Argument<LLVMValueRef>> {
        // SAFETY: see the type. The call is direct, and has an argument for each parameter.
        unsafe {
            let callee = LLVMGetCalledValue(call);
            let argument = |number| match LLVMGetOperand(call, number) {
                _ if !shim::ssa_can_substitute(call, number) => Argument::Varying,
                value if value == LLVMGetParam(callee, number) => Argument::Unchanged,
                value if LLVMIsConstant(value) != 0 => Argument::Constant(value),
                _ => Argument::Varying,
            };
            (0..LLVMCountParams(callee)).map(argument).collect()
        }
    }

    fn summary(&self, call: LLVMValueRef) -> Summary {
        // SAFETY: see the type.
        translate::summary(unsafe { shim::ssa_call_effects(call) })
    }

    fn permission(&mut self, call: LLVMValueRef) -> Permission {
        // SAFETY: see the type.
        unsafe {
            let callee = LLVMGetCalledValue(call);
            let can_share_frame = self.can_share_frame.entry(callee);
            match shim::ssa_inline_verdict(self.managers.0, call) {
                Verdict::Demanded => Permission::Demanded,
                Verdict::Forbidden => Permission::Forbidden,
                Verdict::Open => {
                    match can_share_frame.or_insert_with(|| shim::ssa_can_share_frame(callee)) {
                        true => Permission::Allowed {
                            largest_frame: shim::ssa_largest_inlined_frame(call),
                        },
                        false => Permission::Forbidden,
                    }
                }
            }
        }
    }

    fn optimise(&mut self, function: LLVMValueRef, passes: &[Pass]) -> bool {
        let earlier_faults = self.runner.errors.len();
        // SAFETY: see the type.
        let has_run = unsafe {
            shim::ssa_forget_analyses(self.managers.0, function);
            let drop_handlers = || match shim::ssa_drop_needless_handlers(function) {
                true => Changed::Blocks,
                false => Changed::Nothing,
            };
            self.runner.run(self.managers, function, passes, drop_handlers)
        };
        self.runner.enter(self.pass);
        if self.runner.errors.len() > earlier_faults {
            // SAFETY: see the type.
            self.failed.insert(unsafe { name_of(function) }.to_vec());
        }
        has_run
    }

    fn inline(&mut self, call: LLVMValueRef) -> Option<Vec<Call<LLVMValueRef>>> {
        let mut calls: Vec<CallFacts> = Vec::new();
        // SAFETY: see the type. The vector is of the kind that the shim expects.
        let is_done = unsafe {
            let callee = LLVMGetCalledValue(call);
            let is_done = shim::ssa_inline(
                self.managers.0,
                call,
                (&raw mut calls).cast(),
                self.wants_remarks,
            );
            self.emptied.extend((LLVMIsDeclaration(callee) != 0).then_some(callee));
            is_done
        };
        is_done.then(|| calls.into_iter().map(translate::call).collect())
    }

    fn edit(&mut self, edit: Edit<LLVMValueRef>) -> bool {
        let tell = |pass, about, what: &dyn fmt::Display| {
            self.remark(pass, about, what);
            true
        };
        // SAFETY: see the type.
        unsafe {
            match edit {
                Edit::Summarise(function, summary) => {
                    shim::ssa_declare_effects(function, translate::effects(summary))
                        && tell("ssa-summaries", function, &summary)
                }
                Edit::MakeConstant(variable) => {
                    shim::ssa_make_constant(variable)
                        && tell("ssa-statics", variable, &"is a constant: nothing changes it")
                }
                Edit::RemoveWrite(write) => {
                    tell(
                        "ssa-statics",
                        write,
                        &"a write of a static is removed: nothing can observe it",
                    );
                    LLVMInstructionEraseFromParent(write);
                    true
                }
                Edit::FixParameter(function, number, constant) => {
                    let parameter = LLVMGetParam(function, number);
                    shim::ssa_fix_parameter(function, number, constant)
                        && tell("ssa-arguments", parameter, &"is the same constant in every call")
                }
                Edit::MarkTailCall(call) => {
                    shim::ssa_mark_tail_call(call)
                        && tell(
                            "ssa-tail-calls",
                            call,
                            &"this call needs no part of its caller's frame",
                        )
                }
                Edit::SeparateEntry(function) => {
                    shim::ssa_separate_entry(function);
                    true
                }
                Edit::NoteUnescaped(variable) => {
                    shim::ssa_set_unescaped(variable, true);
                    false
                }
                Edit::KeepCall(call, why) if self.wants_remarks => {
                    shim::ssa_remark_not_inlined(call, why.as_ptr().cast(), why.len());
                    false
                }
                _ => false,
            }
        }
    }
}
