//! Finding each function's [`Summary`] as the walk of the call graph leaves it.
//!
//! A function that calls one on the walk's path has to wait for that one. Tarjan's low links tell
//! when a strongly connected component is complete. Its functions then start from what they do
//! themselves, and take on what their callees do until nothing changes.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::context::{Body, Context};
use super::effects::Effects;
use super::frequency::has_loops;
use super::program::{CallFlags, Edit, Program, Properties};
use super::summary::{Objects, Summary};
use crate::ir::Op;

/// A function whose summary lacks what some of its callees do.
struct Waiting<Id> {
    function: Id,
    summary: Summary,
    /// Those callees, and what each argument may point into.
    calls: Vec<(Id, Vec<Objects>)>,
    /// Whether it has a loop or a recursive call that only `mustprogress` can show to end.
    has_cycle: bool,
}

/// A function on the walk's path.
struct Open {
    /// The earliest entry that it, or a function entered from it, waits for.
    low_link: usize,
    /// How many functions were waiting when it was entered.
    waiting_before: usize,
}

pub(super) struct Summaries<Id> {
    /// The functions that are on the path or waiting, numbered in the order of their entry.
    unsolved: FxHashMap<Id, usize>,
    entries: usize,
    path: Vec<Open>,
    waiting: Vec<Waiting<Id>>,
    /// Each summary, and how many were found before it.
    found: FxHashMap<Id, (Summary, u32)>,
}

impl<Id> Default for Summaries<Id> {
    fn default() -> Self {
        let (unsolved, found) = Default::default();
        Self { unsolved, entries: 0, path: Vec::new(), waiting: Vec::new(), found }
    }
}

impl<Id: Copy + Eq + Hash> Summaries<Id> {
    pub fn count(&self) -> u32 {
        self.found.len() as u32
    }

    /// The function's summary, unless it is among the first `count` that were found.
    pub fn found_since(&self, count: u32, function: Id) -> Option<Summary> {
        self.found.get(&function).filter(|&&(_, place)| place >= count).map(|&(summary, _)| summary)
    }

    pub fn enter(&mut self, function: Id) {
        self.unsolved.insert(function, self.entries);
        self.path.push(Open { low_link: self.entries, waiting_before: self.waiting.len() });
        self.entries += 1;
    }

    pub fn leave<P: Program<Id = Id>>(
        &mut self,
        context: &mut Context<P>,
        function: Id,
        is_enabled: bool,
    ) {
        let mut open = self.path.pop().expect("a function is left after it is entered");
        let entry = self.unsolved[&function];
        if is_enabled && tells_of_its_calls(context.program.properties(function)) {
            let waiting = self.survey(&context.body(function), function);
            let entries = waiting.calls.iter().map(|(callee, _)| self.unsolved[callee]);
            open.low_link = entries.fold(open.low_link, usize::min);
            self.waiting.push(waiting);
        } else {
            self.unsolved.remove(&function);
        }
        match self.path.last_mut() {
            Some(caller) if open.low_link < entry => {
                caller.low_link = caller.low_link.min(open.low_link);
            }
            _ => {
                let mut component = self.waiting.split_off(open.waiting_before);
                solve(&mut component);
                component.iter().for_each(|solved| self.declare(context, solved));
            }
        }
    }

    /// What the function does itself, and through the calls whose effects are known.
    fn survey<P: Program<Id = Id>>(&self, body: &Body<P>, function: Id) -> Waiting<Id> {
        let parameters = |value| match body.ir.op(value) {
            Op::Argument(number) => Objects::only(number),
            // No caller sees what happens to a slot.
            _ => Objects::NONE,
        };
        let Some(effects) = Effects::new(body, parameters) else {
            return Waiting { function, summary: ANYTHING, calls: Vec::new(), has_cycle: true };
        };
        let mut summary = Summary::default();
        let mut calls = Vec::new();
        let is_awaited = |callee: &Id| {
            self.unsolved.contains_key(callee)
                && tells_of_its_calls(body.program.properties(*callee))
        };
        for instruction in body.instructions() {
            if let Some(call) = body.call(instruction)
                && let Some(callee) = call.callee.filter(is_awaited)
                && !call.flags.contains(CallFlags::HAS_EXTRAS)
            {
                let arguments = body.arguments(instruction, &call).iter();
                calls.push((callee, arguments.map(|&value| effects.targets(value)).collect()));
            } else {
                summary |= effects.of(instruction);
            }
        }
        // Tail-recursion elimination follows, and overwrites the function's `byval` parameters.
        let copied = body
            .instructions()
            .filter_map(|it| body.call(it))
            .filter(|call| call.callee == Some(function));
        summary.writes.numbered |= copied.fold(0, |bits, call| bits | call.copied);
        let has_cycle = has_loops(body) || !calls.is_empty();
        let must_progress = body.program.properties(function).contains(Properties::MUST_PROGRESS);
        summary.may_not_return |= has_cycle && !must_progress;
        Waiting { function, summary: summary.with_copies(), calls, has_cycle }
    }

    fn declare(&mut self, context: &mut Context<impl Program<Id = Id>>, solved: &Waiting<Id>) {
        let Waiting { function, mut summary, has_cycle, .. } = *solved;
        // `mustprogress` ends the function's own cycles if they have no effect. It says nothing of a
        // callee, which may be C++'s well-defined `while (true) {}`.
        summary.may_not_return |= has_cycle && summary.writes != Objects::NONE;
        self.unsolved.remove(&function);
        if context.program.edit(Edit::Summarise(function, summary)) {
            context.counts.functions_summarised += 1;
            self.found.insert(function, (summary, self.count()));
        }
    }
}

const ANYTHING: Summary = {
    let all = Objects { numbered: u64::MAX, others: true };
    let (keeps, compares) = (u64::MAX, u64::MAX);
    Summary { reads: all, writes: all, keeps, compares, may_throw: true, may_not_return: true }
};

/// Whether what this body does is what a call of the function will do.
fn tells_of_its_calls(function: Properties) -> bool {
    function.contains(Properties::EXACT)
        && !function.intersects(Properties::UNOPTIMISED | Properties::SANITIZED)
}

/// Weakens the summaries of functions that wait only for each other, to a fixed point.
fn solve<Id: Copy + Eq + Hash>(component: &mut [Waiting<Id>]) {
    let mut calls_of: FxHashMap<Id, Vec<(usize, usize)>> = FxHashMap::default();
    for (caller, waiting) in component.iter().enumerate() {
        for (call, (callee, _)) in waiting.calls.iter().enumerate() {
            calls_of.entry(*callee).or_default().push((caller, call));
        }
    }
    let mut weakened: Vec<usize> = (0..component.len()).collect();
    while let Some(callee) = weakened.pop() {
        let Waiting { function, summary, .. } = component[callee];
        for &(place, call) in calls_of.get(&function).into_iter().flatten() {
            let caller = &mut component[place];
            let before = caller.summary;
            caller.summary |= summary.given(caller.calls[call].1.iter().copied());
            caller.summary = caller.summary.with_copies();
            if caller.summary != before {
                weakened.push(place);
            }
        }
    }
}
