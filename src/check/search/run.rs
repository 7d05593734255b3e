//! One run of an experiment, and the repetitions that confirm a difference.

use std::cell::RefCell;
use std::mem;

use super::compare::{Comparison, Mismatch};
use super::lockstep::{Experiment, Lockstep};
use crate::check::interpreter::context::{Context, Decision, Nondeterminism};
use crate::check::interpreter::environment::{Drawn, Environment, EnvironmentState, Input};
use crate::check::interpreter::machine::Machine;
use crate::check::interpreter::memory::{Memory, Scope};
use crate::check::interpreter::program::Site;
use crate::check::proof::{CANDIDATE, REFERENCE};

/// A difference must come out the same under so many other choices of `Nondeterminism`: the most for a
/// short run, and fewer where they would take more than `REPEAT_STEPS` together.
const REPEATS: [usize; 2] = [3, 16];
const REPEAT_STEPS: usize = 10_000_000;

/// The first thing that the candidate does wrong.
#[derive(Clone, PartialEq)]
pub(super) struct Difference {
    pub site: Site,
    /// What happens there, as in "gets, as operand 1, 3 in place of 4".
    pub what: String,
    /// How long the reference ran. If an open choice changes that, it may be the cause too.
    steps: usize,
}

pub(super) struct Run {
    pub difference: Option<Difference>,
    /// How many events were alike.
    pub events: u32,
    /// Whether both versions came to their end.
    pub is_complete: bool,
    /// Whether the reference used up its steps.
    pub is_cut_short: bool,
    /// The candidate's blocks, and how many of them had run at the last event that was alike.
    pub blocks: (Vec<(usize, usize)>, usize),
    pub drawn: Vec<Drawn>,
    pub decisions: Vec<Decision>,
    /// See [`Comparison::stand_in`].
    pub stand_in: Option<Input>,
    /// An instruction that ran, and that the interpreter does not model.
    pub unmodelled: Option<Site>,
    pub steps: usize,
}

impl Experiment<'_, '_> {
    /// The run has a difference only if no choice that a compiler is free to make explains it.
    pub fn run(&self, environment: &Environment) -> Run {
        let mut run = self.run_with(environment, 0);
        let repeats = (REPEAT_STEPS / run.steps.max(1)).clamp(REPEATS[0], REPEATS[1]);
        for nondeterminism in 1..=repeats as u64 {
            if run.difference.is_some() {
                let repeated = self.run_with(environment, nondeterminism);
                run.steps += repeated.steps;
                run.difference.take_if(|it| repeated.difference.as_ref() != Some(it));
            }
        }
        run
    }

    fn run_with(&self, environment: &Environment, nondeterminism: u64) -> Run {
        let outside = RefCell::new(EnvironmentState::new(environment.clone()));
        let machines = [REFERENCE, CANDIDATE].map(|side| {
            let mut nondeterminism = Nondeterminism::new(nondeterminism, side);
            let memory =
                Memory::new(self.program, &outside, (side, self.scope), nondeterminism.choose());
            let mut machine = Machine::new(Context::new(memory, nondeterminism), self.opaque);
            (machine.context.max_steps, machine.restored) = (self.max_steps, self.restored);
            machine
        });
        let (mut comparison, events, compared_blocks): (Comparison, _, _) = Default::default();
        comparison.allows_poison_for_undef =
            self.scope == Scope::Module && environment.poisoned.is_some();
        let mut lockstep =
            Lockstep { machines, outside: &outside, comparison, events, compared_blocks };
        let end = lockstep.start(self).and_then(|()| lockstep.run(self));
        let Lockstep {
            machines: [reference, candidate], comparison, events, compared_blocks, ..
        } = lockstep;
        let mut outside = outside.borrow_mut();
        let is_fair = outside.keeps_promises();
        Run {
            is_cut_short: reference.context.steps > self.max_steps,
            is_complete: end.is_ok() && is_fair,
            difference: match end {
                Err(Mismatch::Differs(what)) if is_fair => Some(Difference {
                    site: candidate.context.site,
                    what: match candidate.context.read_violation {
                        Some(claim) => format!("{what}, after a read that violates `{claim}`"),
                        None => what,
                    },
                    steps: reference.context.steps,
                }),
                _ => None,
            },
            events: if is_fair { events } else { 0 },
            blocks: (candidate.blocks, compared_blocks),
            stand_in: comparison
                .stand_in
                .map(|source| outside.drawn[source.get() as usize - 1].input),
            unmodelled: outside.unmodelled,
            drawn: mem::take(&mut outside.drawn),
            steps: 20 + reference.context.steps + candidate.context.steps + comparison.words,
            decisions: [candidate.context.decisions, reference.context.decisions].concat(),
        }
    }
}
