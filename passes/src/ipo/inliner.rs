//! The walk of the call graph that optimises, inlines and summarises.
//!
//! It is depth-first, and finishes each function before its callers, so a callee is judged, and
//! copied, as it is after optimisation. It follows only the calls that optimising has left, and so
//! spends no time on a function that will be dropped.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::always_inline::{Forced, Progress, Rank};
use super::constant_arguments;
use super::context::Context;
use super::frequency::Frequency;
use super::function_attrs::Summaries;
use super::inline_cost::{Budget, Callee, Limits};
use super::outline::{CallSite, Outline};
use super::program::{CallFlags, Edit, Permission, Program, Properties, Use};
use super::tail_calls;
use crate::ir::Value;
use crate::pipeline::Pass;

/// Inlining can make an indirect call direct, or its arguments constant, so a caller gets several
/// rounds of it.
const ROUNDS: u32 = 4;
/// Forced calls may add as much as a caller has, or this many units, before it is optimised again.
const MIN_FORCED_GROWTH: u32 = 2000;
/// They may add this many to a caller that awaits a sanitizer. Then it waits no longer.
const MAX_UNOPTIMISED_GROWTH: u32 = 50_000;

/// What [`ModulePass::BottomUp`](super::ModulePass::BottomUp) does to each function.
#[derive(Clone, Copy, Debug)]
pub struct BottomUp {
    /// These run first, and again after each round of inlining.
    pub passes: &'static [Pass],
    /// How large an inlined callee may be.
    pub limits: Limits,
    /// Whether to find constant arguments and summaries on the way.
    pub looks_across_calls: bool,
    /// These run on a function that calls itself, once those calls are marked as tail calls if they can be.
    pub on_recursion: &'static [Pass],
    /// These run on a function with a loop, once, when nothing more is inlined into it.
    pub on_loops: &'static [Pass],
}

/// A function as it is after its latest optimisation.
struct Version<Id> {
    outline: Outline<Id>,
    /// It awaits a sanitizer. It is not optimised, and gets only the inlining that it must have.
    is_held: bool,
}

/// A function on the walk's path.
struct Caller<Id> {
    function: Id,
    version: Version<Id>,
    budget: Budget,
    rounds_left: u32,
    /// How many of its calls the walk has followed.
    followed: usize,
    /// How many summaries were known when it was last optimised.
    summaries_known: u32,
}

struct Walk<'a, 'b, P: Program> {
    context: &'a mut Context<'b, P>,
    recipe: BottomUp,
    /// `None` while the function is on the path, where a call of it closes a cycle.
    finished: FxHashMap<P::Id, Option<Version<P::Id>>>,
    roots: VecDeque<P::Id>,
    forced: Forced<P::Id>,
    summaries: Summaries<P::Id>,
}

pub(super) fn optimise<P: Program>(context: &mut Context<P>, recipe: BottomUp) {
    let (mut roots, mut flattening) = (Vec::new(), Vec::new());
    for function in context.functions() {
        let mut is_root = !context.has(function, Properties::DISCARDABLE);
        for one_use in context.program.uses(function) {
            match one_use {
                Use::Call { function, is_forced, .. } => {
                    flattening.extend(is_forced.then_some(function))
                }
                _ => is_root = true,
            }
        }
        roots.extend(is_root.then_some(function));
    }
    // An `always_inline` function is optimised for its own sake only after its copies are made.
    roots.sort_by_key(|&function| context.has(function, Properties::ALWAYS_INLINE));
    let (forced, summaries) = (Forced::new(recipe.passes), Summaries::default());
    let (finished, roots) = (FxHashMap::default(), roots.into());
    let mut walk = Walk { context, recipe, finished, roots, forced, summaries };
    // An ordinary function that some call forces must be copied before anything is inlined into it.
    let mut seen = FxHashSet::default();
    for function in flattening {
        if seen.insert(function) && walk.context.has(function, Properties::FUNCTION) {
            walk.prepare(function, walk.context.has(function, Properties::SANITIZED));
        }
    }
    while let Some(root) = walk.roots.pop_front() {
        walk.visit(root);
    }
}

impl<P: Program> Walk<'_, '_, P> {
    fn visit(&mut self, root: P::Id) {
        let mut path = Vec::from_iter(self.enter(root));
        while let Some(caller) = path.last_mut() {
            // Inlining a forced call in one of its callees may have removed its last use, and its body.
            if !self.context.has(caller.function, Properties::FUNCTION) {
                self.summaries.leave(self.context, caller.function, false);
                path.pop();
            } else if let Some(site) = caller.version.outline.calls.get(caller.followed) {
                let callee = site.callee;
                caller.followed += 1;
                if self.context.has(callee, Properties::ALWAYS_INLINE) {
                    self.roots.push_back(callee);
                } else {
                    path.extend(self.enter(callee));
                }
            } else if caller.rounds_left > 0 && self.inline_calls(caller) {
                caller.version = self.prepare(caller.function, caller.version.is_held);
                (caller.rounds_left, caller.followed) = (caller.rounds_left - 1, 0);
                caller.summaries_known = self.summaries.count();
            } else if let Some(caller) = path.pop() {
                self.finish(caller);
            }
        }
    }

    fn enter(&mut self, function: P::Id) -> Option<Caller<P::Id>> {
        if self.finished.contains_key(&function)
            || !self.context.has(function, Properties::FUNCTION)
        {
            return None;
        }
        self.finished.insert(function, None);
        self.summaries.enter(function);
        if self.recipe.looks_across_calls {
            constant_arguments::propagate(self.context, function);
        }
        let properties = self.context.program.properties(function);
        let version = self.prepare(function, properties.contains(Properties::SANITIZED));
        let budget =
            Budget::new(self.recipe.limits, properties, version.outline.profile.total.units);
        let summaries_known = self.summaries.count();
        Some(Caller {
            function,
            version,
            budget,
            rounds_left: ROUNDS,
            followed: 0,
            summaries_known,
        })
    }

    /// Optimises a function, and inlines its forced calls.
    fn prepare(&mut self, function: P::Id, mut is_held: bool) -> Version<P::Id> {
        let (mut ceiling, mut rounds_left) = (Rank::MAX, ROUNDS);
        self.forced.skip_optimising(function);
        loop {
            if !is_held {
                self.context.optimise(function, self.recipe.passes);
            }
            let outline = Outline::of(&self.context.body(function));
            if is_held && outline.needs_optimising() {
                is_held = false;
                continue;
            }
            if rounds_left == 0 || !outline.flags.contains(CallFlags::FORCED) {
                return Version { outline, is_held };
            }
            let budget = match is_held {
                true => MAX_UNOPTIMISED_GROWTH,
                false => MIN_FORCED_GROWTH.max(outline.profile.total.units),
            };
            match self.forced.inline(self.context, &outline, ceiling, budget) {
                Progress::Idle if ceiling == Rank::MAX => return Version { outline, is_held },
                Progress::PausedAfter(rank) => (ceiling, is_held) = (rank, false),
                _ => (ceiling, rounds_left) = (Rank::MAX, rounds_left - 1),
            }
        }
    }

    /// One round in one caller. Returns whether optimising it again could find more.
    fn inline_calls(&mut self, caller: &mut Caller<P::Id>) -> bool {
        let Caller { version: Version { outline, is_held }, budget, .. } = caller;
        // Inlining splits a block at the call, which takes least time from the end backwards.
        let mut sites: Vec<_> = outline.calls.iter().rev().collect();
        // The budget goes to the most frequent calls first.
        sites.sort_by_key(|site| site.frequency);
        let mut has_news = false;
        let staying = self.slots_that_stay(outline);
        for site in sites {
            let frees_slot = site.slots.iter().any(|slot| !staying.contains(slot));
            let frequency =
                if frees_slot { site.frequency.one_step_higher() } else { site.frequency };
            match self.judge(site, frequency, budget, *is_held) {
                Ok(()) => has_news |= self.context.inline(site.call.id).is_some(),
                Err(reason) => _ = self.context.program.edit(Edit::KeepCall(site.call.id, reason)),
            }
            let summary = self.summaries.found_since(caller.summaries_known, site.callee);
            has_news |= summary.is_some_and(|summary| {
                !*is_held && (!summary.writes.others || (site.has_handler && !summary.may_throw))
            });
        }
        has_news
    }

    /// The slots that are passed to a callee, and are not worth getting out of memory.
    fn slots_that_stay(&self, caller: &Outline<P::Id>) -> FxHashSet<Value> {
        let is_small = |callee: &P::Id| match self.finished.get(callee) {
            Some(Some(callee)) => {
                callee.outline.profile.total.units < self.recipe.limits.freeing_slot
            }
            _ => false,
        };
        let keeping =
            caller.calls.iter().filter(|site| !(caller.has_loops && is_small(&site.callee)));
        keeping.flat_map(|site| &site.slots).copied().collect()
    }

    fn judge(
        &mut self,
        site: &CallSite<P::Id>,
        frequency: Frequency,
        budget: &mut Budget,
        is_caller_held: bool,
    ) -> Result<(), &'static str> {
        let Some(Some(Version { outline, is_held })) = self.finished.get(&site.callee) else {
            return Err("it is recursive");
        };
        let properties = self.context.program.properties(site.callee);
        let callee = Callee { properties, outline, is_unoptimised: *is_held };
        if is_caller_held && !callee.goes_before_sanitizer(site) {
            return Err("it is sanitized");
        }
        // The price is quicker to find, and settles most calls.
        let price = budget.price(site, frequency, &callee)?;
        match self.context.program.permission(site.call.id) {
            Permission::Allowed { largest_frame } => budget.pay(price, largest_frame),
            // All other forced calls have been inlined.
            Permission::Demanded => Err("it is recursive"),
            Permission::Forbidden => Err("it may not be inlined"),
        }
    }

    fn finish(&mut self, Caller { function, mut version, .. }: Caller<P::Id>) {
        let BottomUp { on_recursion, on_loops, looks_across_calls, .. } = self.recipe;
        // First, since a load may move before a recursive call that is known to write nothing.
        self.summaries.leave(self.context, function, looks_across_calls);
        if !on_recursion.is_empty()
            && version.outline.calls.iter().any(|site| site.callee == function)
            && !self.context.is_protected(function)
            && tail_calls::mark_recursion(self.context, function)
        {
            self.context.optimise(function, on_recursion);
            version.outline = Outline::of(&self.context.body(function));
        }
        if !on_loops.is_empty() && version.outline.has_loops && !version.is_held {
            self.context.optimise(function, on_loops);
            version.outline = Outline::of(&self.context.body(function));
        }
        version.outline.calls = Vec::new();
        self.finished.insert(function, Some(version));
    }
}
