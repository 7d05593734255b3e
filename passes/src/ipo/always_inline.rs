//! Inlining the calls that `always_inline` and `flatten` force.
//!
//! These go first, and from the caller down. Such a function is copied whatever its caller's
//! attributes are, so nothing may have been inlined into it on the strength of its own. And going
//! down, constant arguments choose one path through a tree of calls before the others are copied.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::outline::Outline;
use super::program::{Call, CallFlags, Permission, Program, Properties};
use crate::pipeline::Pass;

/// A function's place in a postorder of the graph of forced calls: its callees have lower ones.
pub(super) type Rank = u32;

#[derive(Clone, Copy)]
enum State {
    /// On the search's path, so a call of it closes a cycle.
    Open,
    /// It is where a cycle of forced calls is cut, and is never inlined.
    Recursive,
    Ranked {
        rank: Rank,
        size: u32,
    },
}

pub(super) enum Progress {
    /// There was no call to inline.
    Idle,
    /// The caller has grown so much that it should be optimised before the ranks below this one.
    PausedAfter(Rank),
    Finished,
}

pub(super) struct Forced<Id> {
    passes: &'static [Pass],
    states: FxHashMap<Id, State>,
    ranked: Rank,
    prepared: FxHashSet<Id>,
}

impl<Id: Copy + Eq + std::hash::Hash> Forced<Id> {
    /// `passes` run once on each callee, before its first copy is made.
    pub fn new(passes: &'static [Pass]) -> Self {
        Self { passes, states: FxHashMap::default(), ranked: 0, prepared: FxHashSet::default() }
    }

    /// The walk optimises `function` itself, and holds ids of its calls, which optimising it again
    /// would invalidate.
    pub fn skip_optimising(&mut self, function: Id) {
        self.prepared.insert(function);
    }

    /// Inlines those of a function's calls that are forced and rank below `ceiling`, and the forced
    /// calls in their copies. It pauses between two ranks once it has added `budget` units.
    pub fn inline(
        &mut self,
        context: &mut Context<impl Program<Id = Id>>,
        caller: &Outline<Id>,
        mut ceiling: Rank,
        budget: u32,
    ) -> Progress {
        let mut found: Vec<_> = caller.calls.iter().map(|site| site.call).collect();
        let mut by_rank: BTreeMap<Rank, Vec<(Id, u32)>> = BTreeMap::new();
        let mut growth = None;
        loop {
            for call in found.drain(..) {
                let state = forced_callee(&call).map(|callee| self.state(context, callee));
                if let Some(State::Ranked { rank, size }) = state
                    && rank < ceiling
                {
                    by_rank.entry(rank).or_default().push((call.id, size));
                }
            }
            let Some((rank, calls)) = by_rank.pop_last() else {
                return growth.map_or(Progress::Idle, |_| Progress::Finished);
            };
            if growth > Some(budget) {
                return Progress::PausedAfter(ceiling);
            }
            ceiling = rank;
            // Inlining splits a block at the call, which takes least time from the end backwards.
            for (call, size) in calls.into_iter().rev() {
                if context.program.permission(call) == Permission::Demanded
                    && let Some(calls) = context.inline(call)
                {
                    found.extend(calls);
                    growth = Some(size.saturating_add(growth.unwrap_or(0)));
                }
            }
        }
    }

    /// On first sight, optimises and ranks the function and all that it is forced to call.
    fn state(&mut self, context: &mut Context<impl Program<Id = Id>>, start: Id) -> State {
        let mut work = vec![(start, None)];
        while let Some((function, size_if_searched)) = work.pop() {
            match (self.states.get(&function), size_if_searched) {
                (None, _) => {
                    self.states.insert(function, State::Open);
                    if !self.prepared.contains(&function)
                        && !context.has(function, Properties::SANITIZED)
                    {
                        context.optimise(function, self.passes);
                    }
                    let outline = Outline::of(&context.body(function));
                    work.push((function, Some(outline.profile.total.units)));
                    let callees = outline.calls.iter().filter_map(|site| forced_callee(&site.call));
                    work.extend(callees.map(|callee| (callee, None)));
                }
                (Some(State::Open), None) => _ = self.states.insert(function, State::Recursive),
                (Some(State::Open), Some(size)) => {
                    self.states.insert(function, State::Ranked { rank: self.ranked, size });
                    self.ranked += 1;
                }
                _ => {}
            }
        }
        self.states[&start]
    }
}

fn forced_callee<Id: Copy>(call: &Call<Id>) -> Option<Id> {
    call.callee.filter(|_| call.flags.contains(CallFlags::FORCED))
}
