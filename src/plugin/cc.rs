//! The passes that `cc` runs at each of clang's levels, or for `-fssa-passes`.

use std::ffi::{CString, c_char, c_void};

use super::cc_options::{CcLevel, CcOptions};
use crate::pipeline::Step;
use crate::pipeline::levels::Level;

/// Coroutine lowering is part of LLVM's inliner pipeline, which `cc` skips above `-O0`.
const LOWER_COROUTINES: &str = "coro-cond(coro-early,cgscc(coro-split),coro-cleanup)";
/// A level leaves sanitized functions unoptimised until they have been instrumented.
const OPTIMISE_SANITIZED: &str = "function(ssa-scalar<keep-optnone;only-sanitized>,\
    ssa-separate-slots<only-sanitized>,ssa-describe-stores)";
/// What the optimising code generator requires after an arbitrary list of passes.
const FINISH_PASS_LIST: &str = "function(ssa-separate-slots,ssa-describe-stores)";

/// A position in clang's pipeline.
#[derive(Clone, Copy)]
#[repr(u8)]
#[expect(dead_code, reason = "the shim constructs the values")]
enum ExtensionPoint {
    /// In place of LLVM's optimiser. `-O0` has no such position.
    BeforeSanitizers,
    AfterSanitizers,
}

unsafe extern "C" {
    fn ssa_cc_add_passes(pipeline: *mut c_void, text: *const c_char);
}

/// The passes at `point`, in the syntax of `opt -passes`.
fn build_pipeline_text(options: &CcOptions, point: ExtensionPoint) -> Option<String> {
    use ExtensionPoint::{AfterSanitizers, BeforeSanitizers};
    let format_level =
        |level| format!("function(ssa-limit-phis),{}", format_step(Step::Level(level), options));
    Some(match (&options.pass_list, options.level, point) {
        (Some(_), _, BeforeSanitizers) => LOWER_COROUTINES.into(),
        (Some(list), _, AfterSanitizers) => {
            let steps = list.steps.iter().map(|&step| format_step(step, options) + ",");
            steps.collect::<String>() + FINISH_PASS_LIST
        }
        (None, CcLevel::O0, _) => return None,
        (None, _, AfterSanitizers) => OPTIMISE_SANITIZED.into(),
        (None, CcLevel::Og, BeforeSanitizers) => format_level(Level::Og),
        (None, CcLevel::O1, BeforeSanitizers) => format_level(Level::O1),
        // At `-Os` and `-Oz`, clang marks each function `optsize`.
        (None, _, BeforeSanitizers) => format_level(Level::O2),
    })
}

/// `step` as a module pass.
fn format_step(step: Step, options: &CcOptions) -> String {
    match step {
        Step::Reg2Mem => "function(reg2mem)".into(),
        Step::Ours(pass) => {
            let form = pass.form().map(|form| format!("{form};")).unwrap_or_default();
            format!("function({}<{form}keep-optnone;keep-setjmp>)", pass.name())
        }
        Step::Level(level) => {
            format!("{}<keep-optnone;{}>", level.name(), options.get_switches(level))
        }
    }
}

/// Adds the passes at `point` to the shim's `pipeline`. `speed_level` and `size_level` are those of
/// LLVM's `OptimizationLevel`.
#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_cc_extend_pipeline(
    pipeline: *mut c_void,
    speed_level: u32,
    size_level: u32,
    point: ExtensionPoint,
) {
    let options = CcOptions::from_environment(speed_level, size_level);
    if let Some(text) = build_pipeline_text(&options, point) {
        let text = CString::new(text).expect("no pass name contains a NUL");
        // SAFETY: `pipeline` is the shim's own pointer, and `text` is a C string.
        unsafe { ssa_cc_add_passes(pipeline, text.as_ptr()) }
    }
}
