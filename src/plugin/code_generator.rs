//! Decides how `cc` configures LLVM's code generator for each function.
//! `shim/plugin/code_generator.cpp` applies the decisions.
//!
//! Skipping a pass is sound because LLVM consults the gate only for optional passes. It skips the
//! same passes in `optnone` functions and under `-opt-disable`, so no later pass depends on them.

use std::ffi::c_char;
use std::slice;

use super::cc_options::{CcLevel, CcOptions};

/// On x86, skipping these changes a program's dynamic instruction count by under 1%.
const X86_CLEANUP_PASSES: [&str; 6] = [
    "lrshrink",
    "machine-cp",
    "machine-latecleanup",
    "machinelicm",
    "postra-machine-sink",
    "x86-optimize-leas",
];

/// These justify their compile time only from `-O2` on.
const EXPENSIVE_PASSES: [&str; 7] = [
    "consthoist",
    "early-tailduplication",
    "machine-cse",
    "mergeicmps",
    "postmisched",
    "x86-avoid-sfb",
    "x86-partial-reduction",
];

/// An x86 processor reorders a shorter block of integer code as well as the scheduler would.
const MIN_SCHEDULED_BLOCK_SIZE: usize = 40;
/// The scheduler's time is quadratic in the number of memory accesses in a block.
const MAX_SCHEDULED_BLOCK_SIZE: usize = 5000;
/// Strength reduction's time is cubic in the number of consecutive loops.
const MAX_STRENGTH_REDUCED_LOOPS: usize = 100;
/// Sinking splits the edges into a join, and register coalescing then takes quadratic time.
const MAX_SINKING_PHI_INPUTS: u32 = 256;
/// Block placement takes cubic time in the targets of a computed `goto`. An interpreter with one-byte
/// opcodes is within this limit.
const MAX_PLACED_INDIRECT_TARGETS: u32 = 260;

/// With at most this many instructions per call, the calls dominate a function's run time.
const MAX_INSTRUCTIONS_PER_CALL: usize = 12;
/// Compiling a smaller function with all passes takes negligible time.
const MIN_CALL_DOMINATED_SIZE: usize = 16;

/// The properties of a function that its [`CodeGenPlan`] depends on.
#[repr(C)]
struct FunctionFeatures {
    is_x86: bool,
    optimizes_for_size: bool,
    has_vectors: bool,
    has_floating_point: bool,
    /// It has a division that is cheap only as a multiplication or as several shifts.
    divides_by_constant: bool,
    has_nomerge_call: bool,
    /// It has a call that writes no memory, but may throw or not return.
    has_read_only_side_effect: bool,
    is_recursive: bool,
    has_call_free_inner_loop: bool,
    loop_count: usize,
    instruction_count: usize,
    /// Excludes intrinsics.
    call_count: usize,
    /// In instructions.
    max_block_size: usize,
    max_phi_inputs: u32,
    max_indirect_targets: u32,
}

/// How the code generator treats one function.
#[derive(Clone, Copy)]
#[repr(C)]
struct CodeGenPlan {
    uses_fast_isel: bool,
    runs_strength_reduction: bool,
    runs_scheduler: bool,
    runs_sinking: bool,
    runs_block_placement: bool,
    runs_expensive_passes: bool,
    runs_cleanup_passes: bool,
}

impl FunctionFeatures {
    fn plan_code_generation(&self, level: CcLevel) -> CodeGenPlan {
        let is_default_o2 = level == CcLevel::O2 && !self.optimizes_for_size;
        let is_like_o1 = level == CcLevel::O1 || (is_default_o2 && self.is_call_dominated());
        let runs_expensive_passes = !is_like_o1 && level != CcLevel::Og;
        CodeGenPlan {
            uses_fast_isel: is_like_o1 && self.suits_fast_isel(),
            runs_strength_reduction: runs_expensive_passes
                && (1..=MAX_STRENGTH_REDUCED_LOOPS).contains(&self.loop_count)
                && (self.has_call_free_inner_loop || !is_default_o2),
            runs_scheduler: runs_expensive_passes && self.benefits_from_scheduling(),
            runs_sinking: runs_expensive_passes && self.max_phi_inputs <= MAX_SINKING_PHI_INPUTS,
            runs_block_placement: self.max_indirect_targets <= MAX_PLACED_INDIRECT_TARGETS,
            runs_expensive_passes,
            runs_cleanup_passes: !self.is_x86 || self.optimizes_for_size,
        }
    }

    /// Whether the function mostly calls others, once each.
    fn is_call_dominated(&self) -> bool {
        let sizes = MIN_CALL_DOMINATED_SIZE..=self.call_count * MAX_INSTRUCTIONS_PER_CALL;
        self.is_x86
            && self.loop_count == 0
            && !self.is_recursive
            && sizes.contains(&self.instruction_count)
    }

    /// FastISel takes a quarter of SelectionDAG's time. But it selects poor code for vectors and for
    /// divisions by constants. It drops `nomerge`, which branch folding must see, and any unused call
    /// that writes no memory, even one that never returns.
    fn suits_fast_isel(&self) -> bool {
        self.is_x86
            && !(self.has_vectors || self.divides_by_constant)
            && !(self.has_nomerge_call || self.has_read_only_side_effect)
    }

    fn benefits_from_scheduling(&self) -> bool {
        let is_x86_integer_code = self.is_x86
            && !(self.optimizes_for_size || self.has_vectors || self.has_floating_point);
        let min_size = if is_x86_integer_code { MIN_SCHEDULED_BLOCK_SIZE } else { 0 };
        (min_size..=MAX_SCHEDULED_BLOCK_SIZE).contains(&self.max_block_size)
    }
}

/// Whether the command line has `-fssa-passes`.
#[unsafe(no_mangle)]
extern "C" fn ssa_cc_has_pass_list() -> bool {
    CcOptions::from_environment(0, 0).pass_list.is_some()
}

/// `speed_level` is the code generator's optimisation level.
#[unsafe(no_mangle)]
extern "C" fn ssa_cc_plan_code_generation(
    features: &FunctionFeatures,
    speed_level: u32,
) -> CodeGenPlan {
    features.plan_code_generation(CcOptions::from_environment(speed_level, 0).level)
}

/// Whether `plan` includes the pass whose name is the `length` bytes at `name`.
#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_cc_runs_pass(
    plan: &CodeGenPlan,
    name: *const c_char,
    length: usize,
) -> bool {
    // SAFETY: the shim passes a string with its length.
    match str::from_utf8(unsafe { slice::from_raw_parts(name.cast::<u8>(), length) }) {
        Ok("machine-scheduler") => plan.runs_scheduler,
        Ok("machine-sink") => plan.runs_sinking,
        Ok("block-placement") => plan.runs_block_placement,
        Ok(name) if EXPENSIVE_PASSES.contains(&name) => plan.runs_expensive_passes,
        Ok(name) if X86_CLEANUP_PASSES.contains(&name) => plan.runs_cleanup_passes,
        _ => true,
    }
}
