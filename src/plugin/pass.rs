//! Parses and runs one of our passes in an LLVM pipeline.

use std::env;
use std::ffi::{CStr, CString, c_char, c_void};
use std::io::{self, Write};
use std::ptr;
use std::sync::LazyLock;

use llvm_sys::core::{LLVMGetFirstFunction, LLVMGetNextFunction};
use llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef as LLVMFunctionRef};
use ssa_passes::{Form, ParseError, Pass};

use super::cc_options::CC_VARIABLE;
use crate::llvm::function::{Changed, FunctionRef};
use crate::llvm::list::list;
use crate::llvm::program::{
    LlvmProgram, Managers, PassError, Runner, ssa_calls_setjmp, ssa_symbol,
};
use crate::pipeline::levels::{Level, Switches};

/// With this set, `cc` fails after an internal error, instead of warning.
const STRICT_VARIABLE: &str = "SSA_LLVM_STRICT";

struct PluginPass {
    kind: PassKind,
    runner: Runner,
}

#[derive(Debug, PartialEq, Eq)]
enum PassKind {
    Function(Pass, FunctionFilter),
    Module { level: Level, switches: Switches, keep_optnone: bool },
}

/// Selects the functions that a function pass skips.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct FunctionFilter {
    keep_optnone: bool,
    keep_setjmp: bool,
    keep_sanitized: bool,
    only_sanitized: bool,
}

unsafe extern "C" {
    fn ssa_plugin_fail(module: LLVMModuleRef, message: *const c_char, size: usize);
}

impl PassKind {
    /// Parses `name` or `name<parameter;parameter>`.
    fn parse(text: &str) -> Result<Self, ParseError> {
        let split = text.strip_suffix('>').and_then(|text| text.split_once('<'));
        let name = split.map_or(text, |(name, _)| name);
        let mut parameters = split.into_iter().flat_map(|(_, parameters)| parameters.split(';'));
        if let Some(level) = Level::named(name) {
            let (mut switches, mut keep_optnone) = (level.switches(), level == Level::Inline);
            let apply_parameter = |parameter| {
                keep_optnone |= parameter == "keep-optnone";
                parameter == "keep-optnone" || switches.set(parameter)
            };
            return match parameters.all(apply_parameter) {
                true => Ok(Self::Module { level, switches, keep_optnone }),
                false => Err(ParseError::UnexpectedParameter(level.name())),
            };
        }
        let mut filter = FunctionFilter::default();
        let others: Vec<_> =
            parameters.filter(|parameter| !filter.set_parameter(parameter)).collect();
        let text =
            if others.is_empty() { name.into() } else { format!("{name}<{}>", others.join(";")) };
        Ok(Self::Function(Pass::parse(&text, Form::default())?, filter))
    }
}

impl FunctionFilter {
    /// Returns whether `parameter` belongs to the filter.
    fn set_parameter(&mut self, parameter: &str) -> bool {
        *match parameter {
            "keep-optnone" => &mut self.keep_optnone,
            "keep-setjmp" => &mut self.keep_setjmp,
            "keep-sanitized" => &mut self.keep_sanitized,
            "only-sanitized" => &mut self.only_sanitized,
            _ => return false,
        } = true;
        true
    }

    /// # Safety
    /// `function` must be live.
    unsafe fn should_skip(self, function: LLVMFunctionRef) -> bool {
        if self == Self::default() {
            return false;
        }
        // SAFETY: the caller guarantees that `function` is live.
        unsafe {
            let symbol = ssa_symbol(function);
            (self.keep_optnone && symbol.is_optnone)
                || if symbol.is_sanitized { self.keep_sanitized } else { self.only_sanitized }
                || (self.keep_setjmp && ssa_calls_setjmp(function))
        }
    }
}

/// The names of the function passes, and then of the levels. Null after the last.
#[unsafe(no_mangle)]
extern "C" fn ssa_plugin_get_pass_name(index: usize) -> *const c_char {
    static NAMES: LazyLock<Vec<CString>> = LazyLock::new(|| {
        let names = Pass::all(Form::default()).map(Pass::name).chain(Level::ALL.map(Level::name));
        names.map(|name| CString::new(name).expect("no name has a NUL")).collect()
    });
    NAMES.get(index).map_or(ptr::null(), |name| name.as_ptr())
}

/// Returns null if `text` does not name one of our passes, or has an invalid parameter.
#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_plugin_pass_new(
    text: *const c_char,
    is_module_pass: bool,
) -> *mut PluginPass {
    // SAFETY: the shim passes a C string.
    match PassKind::parse(&unsafe { CStr::from_ptr(text) }.to_string_lossy()) {
        Ok(kind) if matches!(kind, PassKind::Module { .. }) == is_module_pass => {
            return Box::into_raw(Box::new(PluginPass {
                kind,
                runner: Runner::new(Default::default()),
            }));
        }
        Ok(_) | Err(ParseError::UnknownPass(_)) => {}
        // LLVM then rejects the pipeline, but its callback cannot return a reason.
        Err(cause) => drop(writeln!(io::stderr(), "ssa-llvm: {cause}")),
    }
    ptr::null_mut()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_plugin_pass_free(pass: *mut PluginPass) {
    // SAFETY: the shim frees each pass from `ssa_plugin_pass_new` once, and never null.
    drop(unsafe { Box::from_raw(pass) });
}

/// `function` is null for a module pass.
#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_plugin_pass_run(
    pass: *mut PluginPass,
    managers: *mut c_void,
    module: LLVMModuleRef,
    function: LLVMFunctionRef,
) {
    // SAFETY: the pass manager keeps all pointers valid during this call, and skips declarations.
    unsafe {
        let (PluginPass { kind, runner }, managers) = (&mut *pass, Managers::from_raw(managers));
        match *kind {
            PassKind::Function(_, filter) if filter.should_skip(function) => {}
            PassKind::Function(Pass::SeparateSlots, _) => runner.separate_slots(managers, function),
            PassKind::Function(pass, _) => {
                runner.run(managers, function, &[pass], || strip_optnone(function));
                runner.report_kept_slots(managers, function, pass);
            }
            PassKind::Module { level, switches, keep_optnone } => {
                managers.begin(level.name(), function);
                let functions = list(LLVMGetFirstFunction(module), LLVMGetNextFunction);
                for function in functions.filter(|_| !keep_optnone) {
                    strip_optnone(function);
                }
                level.run(&mut LlvmProgram::new(module, managers, runner), switches);
                managers.end(level.name(), function, Changed::Blocks);
            }
        }
        for fault in runner.errors.drain(..) {
            report_error(module, &fault);
        }
    }
}

/// # Safety
/// `function` must be live, and the caller must have exclusive access to it.
unsafe fn strip_optnone(function: LLVMFunctionRef) -> Changed {
    // SAFETY: the caller guarantees that `function` is live.
    let mut function = unsafe { FunctionRef::from_raw(function) };
    if !function.is_optnone() {
        return Changed::Nothing;
    }
    function.strip_optnone();
    Changed::Instructions
}

/// Under `cc`, prints a warning and continues. It bypasses clang's diagnostics, so `-Werror` ignores it.
///
/// # Safety
/// `module` must be live.
unsafe fn report_error(module: LLVMModuleRef, fault: &PassError) {
    let is_set = |variable| env::var_os(variable).is_some();
    if fault.is_survivable && is_set(CC_VARIABLE) && !is_set(STRICT_VARIABLE) {
        drop(writeln!(io::stderr(), "{}", format_warning(fault)));
    } else {
        let message = format!("ssa-llvm: {fault}");
        // SAFETY: the caller guarantees that `module` is live, and the length is that of `message`.
        unsafe { ssa_plugin_fail(module, message.as_ptr().cast(), message.len()) };
    }
}

fn format_warning(PassError { pass, function, cause, .. }: &PassError) -> String {
    let unchanged = function
        .as_ref()
        .map_or("the rest of the file".into(), |name| format!("function '{name}'"));
    format!(
        "ssa-llvm: warning: internal error in {pass}, so {unchanged} is left as it was: {cause}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_come_in_any_order() {
        let filter = FunctionFilter {
            keep_optnone: true,
            only_sanitized: true,
            ..FunctionFilter::default()
        };
        let expected = PassKind::Function(Pass::ToSsa(Form::Minimal), filter);
        assert_eq!(PassKind::parse("to-ssa<keep-optnone;minimal;only-sanitized>"), Ok(expected));
        let switches = Switches { vectorize_slp: false, ..Level::O2.switches() };
        assert_eq!(
            PassKind::parse("ssa-O2<no-slp-vectorize>"),
            Ok(PassKind::Module { level: Level::O2, switches, keep_optnone: false })
        );
    }

    #[test]
    fn a_parameter_of_another_pass_is_rejected() {
        for text in ["ssa-O2<keep-setjmp>", "dbgvn<vectorize>", "to-ssa<minimal;pruned>", "dbgvn<>"]
        {
            assert!(PassKind::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_warning_names_the_pass_and_the_function() {
        let (function, cause) = (Some("f".to_owned()), "too many φs".to_owned());
        let fault =
            PassError { pass: "ssa-opt", function, cause, is_panic: false, is_survivable: true };
        assert_eq!(
            format_warning(&fault),
            "ssa-llvm: warning: internal error in ssa-opt, so function 'f' is left as it was: too many φs"
        );
    }
}
