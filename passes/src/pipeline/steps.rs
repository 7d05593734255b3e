//! The steps that passes are made of, and the memory that they keep from one function to the next.

use crate::context::FunctionContext;
use crate::error::Error;
use crate::ir::{Op, Value};
use crate::observer::{Event, Phase};
use crate::options::{Form, Scope};
use crate::transforms::dce::DeadCode;
use crate::transforms::gvn::{Numbering, Redundancy};
use crate::transforms::mem2reg::Promotion;
use crate::transforms::out_of_ssa::{self, Destruction};
use crate::transforms::sccp::Constants;
use crate::transforms::simplify_cfg::{self, Progress};
use crate::transforms::sroa::Splitting;
use crate::transforms::{
    dse, instcombine, jump_threading, libcalls, loops, memcpy_opt, narrow, narrow_floats, prove,
    separate_slots, ssa_gvn, switch_to_lookup_table, tail_calls, trivial_phis,
};
use crate::walk::walk;

/// How often a step repeats work that feeds itself. Real code needs two or three rounds, and the
/// limit keeps other code from taking quadratic time.
const MAX_ROUNDS: usize = 8;

/// One entry of a pass's list. Each takes a valid function, and leaves one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Slots that are only loaded and stored become SSA values.
    Promote,
    /// `Promote`, `Number` and `RemoveDeadCode`, mostly in one walk.
    PromoteAndNumber,
    /// The textbook's value numbering, and then `RemoveDeadCode`.
    Number,
    /// Numbering, with what is available on every path or equal around a loop.
    NumberFully,
    /// Cuts slots into pieces, and promotes those.
    SplitSlots,
    PropagateConstants,
    /// Branches on constants become jumps, and the blocks that are then unreachable go.
    FoldBranches,
    RemoveTrivialPhis,
    RemoveDeadCode,
    /// Computes integers in narrower types.
    Narrow,
    NarrowFloats,
    /// Removes dead code, and simplifies the CFG.
    Clean,
    /// Last calls return at once, or jump to the start.
    ShortenLastCalls,
    SeparateSlots,
    /// Decides comparisons from earlier branches and from ranges.
    Prove,
    /// `Prove`, and then copies small blocks for the edges that decide their branches.
    ThreadJumps,
    /// Rewrites expressions, and cleans up after that.
    Combine,
    FoldLibraryCalls,
    /// Allocations that nothing reads go, with the tests of whether they failed.
    RemoveAllocations,
    /// Small copies and fills become loads and stores.
    ExpandSmallCopies,
    ForwardCopies,
    EliminateDeadStores,
    /// Switches of constants become look-ups, and their cases go.
    FormTables,
    /// Shows the observer the loops and their counters.
    ReportLoops,
    Rotate,
    /// Rotates only the loops that may fill or copy, or that the source orders to be unrolled.
    RotateWhereNeeded,
    Hoist,
    /// Does once what all arms of a branch do.
    MergeArms,
    Peel,
    KeepInRegisters,
    /// Loads take their values from the previous iteration.
    CarryLoads,
    Widen,
    ReplaceIdioms,
    RemoveLoops,
    Unroll,
    UnrollOnRequest,
    SplitEdges,
    LeaveSsa,
    /// Runs these steps, if the function has more than one block.
    IfBranching(&'static [Step]),
    /// Runs these steps, if a slot has been split, a branch or a call folded, or a load added since the
    /// last numbering.
    IfMoreIsKnown(&'static [Step]),
    /// Runs these steps, if the function has a loop.
    IfLoops(&'static [Step]),
    /// Runs the first list, and if that has changed a loop, the second.
    IfLoopsChange(&'static [Step], &'static [Step]),
    /// The same, again and again until the first list changes nothing.
    WhileLoopsChange(&'static [Step], &'static [Step]),
}

/// The steps' arrays, and the options of the pass that is running.
#[derive(Default)]
pub(crate) struct PassState {
    pub(super) form: Form,
    pub(super) scope: Option<Scope>,
    is_more_known: bool,
    has_changed_loop: bool,
    pub(super) promotion: Promotion,
    numbering: Numbering,
    redundancy: Redundancy,
    dead_code: DeadCode,
    splitting: Splitting,
    constants: Constants,
    destruction: Destruction,
}

impl PassState {
    pub fn count_links(&mut self, count: bool) {
        self.promotion.counts_links = count;
    }

    pub(super) fn run_steps(
        &mut self,
        context: &mut FunctionContext,
        steps: &[Step],
    ) -> Result<(), Error> {
        steps.iter().try_for_each(|&step| self.run_step(context, step))
    }

    fn run_step(&mut self, context: &mut FunctionContext, step: Step) -> Result<(), Error> {
        match step {
            Step::Promote => self.promotion.run(context, self.form)?,
            Step::PromoteAndNumber => {
                let Self { promotion, numbering, form, .. } = self;
                match ssa_gvn::promote_and_number(context, promotion, numbering, *form)? {
                    true => self.number(context),
                    false => self.dead_code.remove(context),
                }
            }
            Step::Number => self.number(context),
            Step::NumberFully => {
                self.is_more_known = false;
                self.redundancy.run(context, &mut self.numbering);
            }
            Step::SplitSlots => self.split_slots(context)?,
            Step::PropagateConstants => self.constants.propagate(context),
            Step::FoldBranches => simplify_cfg::fold_constant_branches(context),
            Step::RemoveTrivialPhis => {
                context.checkpoint();
                trivial_phis::remove_all(context);
            }
            Step::RemoveDeadCode => self.dead_code.remove(context),
            Step::Narrow => narrow::narrow_integers(context),
            Step::NarrowFloats => {
                if narrow_floats::narrow_floats(context) {
                    self.dead_code.remove(context);
                }
            }
            Step::Clean => self.clean(context),
            Step::ShortenLastCalls => tail_calls::shorten_last_calls(context),
            Step::SeparateSlots => separate_slots::separate_slots(context),
            Step::Prove => _ = prove::decide_comparisons(context, false),
            Step::ThreadJumps => {
                let threads = prove::decide_comparisons(context, true);
                self.is_more_known |= jump_threading::thread_jumps(context, &threads);
            }
            Step::Combine => self.combine(context),
            Step::FoldLibraryCalls => self.is_more_known |= libcalls::fold_library_calls(context),
            Step::RemoveAllocations => {
                if libcalls::remove_unread_allocations(context) {
                    self.clean(context);
                }
            }
            Step::ExpandSmallCopies => libcalls::expand_small_copies(context),
            Step::ForwardCopies => self.is_more_known |= memcpy_opt::forward_copies(context),
            Step::EliminateDeadStores => {
                if dse::eliminate_dead_stores(context) {
                    self.clean(context);
                }
            }
            Step::FormTables => {
                if switch_to_lookup_table::form_tables(context) {
                    self.clean(context);
                }
            }
            Step::ReportLoops => loops::report_loops(context),
            Step::Rotate => _ = loops::rotate_loops(context, |_, _| true),
            Step::RotateWhereNeeded => self.has_changed_loop |= loops::rotate_where_needed(context),
            Step::Hoist => loops::hoist_invariants(context),
            Step::MergeArms => self.has_changed_loop |= loops::merge_arms(context),
            Step::Peel => self.has_changed_loop |= loops::peel_loops(context),
            Step::CarryLoads => loops::carry_loads(context),
            Step::KeepInRegisters => {
                if loops::keep_in_registers(context) {
                    self.has_changed_loop = true;
                    self.promotion.run(context, Form::Pruned)?;
                }
            }
            Step::Widen => loops::widen_counters(context),
            Step::ReplaceIdioms => self.has_changed_loop |= loops::replace_idioms(context),
            Step::RemoveLoops => self.has_changed_loop |= loops::remove_dead_loops(context),
            Step::Unroll => self.has_changed_loop |= loops::unroll_loops(context, false),
            Step::UnrollOnRequest => self.has_changed_loop |= loops::unroll_loops(context, true),
            Step::SplitEdges => out_of_ssa::split_critical_edges(context),
            Step::LeaveSsa => self.destruction.run(context)?,
            Step::IfBranching(steps) if context.function.blocks().len() > 1 => {
                return self.run_steps(context, steps);
            }
            Step::IfMoreIsKnown(steps) if self.is_more_known => {
                return self.run_steps(context, steps);
            }
            Step::IfLoops(steps) if loops::has_loops(context) => {
                return self.run_steps(context, steps);
            }
            Step::IfBranching(_) | Step::IfMoreIsKnown(_) | Step::IfLoops(_) => return Ok(()),
            Step::IfLoopsChange(steps, after) => return self.repeat(context, 1, steps, after),
            Step::WhileLoopsChange(steps, after) => {
                return self.repeat(context, MAX_ROUNDS, steps, after);
            }
        }
        context.verify();
        context.events.emit(Event::StepEnded { name: &step, function: context.function });
        Ok(())
    }

    fn repeat(
        &mut self,
        context: &mut FunctionContext,
        rounds: usize,
        steps: &[Step],
        after: &[Step],
    ) -> Result<(), Error> {
        for _ in 0..rounds {
            self.has_changed_loop = false;
            self.run_steps(context, steps)?;
            if !self.has_changed_loop {
                break;
            }
            self.run_steps(context, after)?;
        }
        Ok(())
    }

    fn number(&mut self, context: &mut FunctionContext) {
        context.dominators_in(Numbering::ORDER);
        context.checkpoint();
        self.numbering.prepare(context, self.scope.unwrap_or(Scope::Dominator));
        walk(context, Numbering::ORDER, &mut self.numbering);
        context.enter(Phase::Cleanup);
        trivial_phis::remove_all(context);
        self.dead_code.remove(context);
    }

    /// Promoting the pieces can expose more slots.
    fn split_slots(&mut self, context: &mut FunctionContext) -> Result<(), Error> {
        for _ in 0..MAX_ROUNDS {
            if !self.splitting.run(context) {
                break;
            }
            self.is_more_known = true;
            self.promotion.run(context, Form::Pruned)?;
            if !self.splitting.has_more_to_try {
                break;
            }
        }
        Ok(())
    }

    /// Two tests that have become one may let cleaning form a `select`, which has rules of its own.
    fn combine(&mut self, context: &mut FunctionContext) {
        for _ in 0..MAX_ROUNDS {
            let (first_new, graph) =
                (context.function.value_count(), context.function.graph_version());
            if !instcombine::combine(context) {
                break;
            }
            let mut added = (first_new..context.function.value_count())
                .map(|it| context.function.op(Value::new(it)));
            self.is_more_known |= added.clone().any(|op| op == Op::Load);
            // A minimum has a range that the `select` did not show.
            if added.any(|op| matches!(op, Op::Builtin(_))) {
                prove::decide_comparisons(context, false);
            }
            self.clean(context);
            if context.function.graph_version() == graph {
                break;
            }
        }
    }

    /// Dead code keeps blocks from being empty, and cleaning leaves more of it.
    fn clean(&mut self, context: &mut FunctionContext) {
        for round in 0.. {
            simplify_cfg::remove_unreachable_blocks(context);
            if trivial_phis::may_be_any(context.function) {
                trivial_phis::remove_all(context);
            }
            self.dead_code.remove(context);
            if round == MAX_ROUNDS || context.function.blocks().len() == 1 {
                break;
            }
            let progress = simplify_cfg::sweep(context);
            self.is_more_known |= progress == Progress::LostPaths;
            if progress == Progress::Finished {
                break;
            }
        }
    }
}
