//! Runs both versions of a function in one environment, and compares them at each event.

use std::cell::RefCell;
use std::iter;

use rustc_hash::FxHashSet;

use super::calls::{Exchange, is_replaceable};
use super::claims::{self, report_violation};
use super::compare::{Comparison, Memories, Mismatch};
use super::ordering;
use crate::check::interpreter::address::object_of;
use crate::check::interpreter::context::Context;
use crate::check::interpreter::dispatch::{Call, Event};
use crate::check::interpreter::environment::{EnvironmentState, Input, hash_key};
use crate::check::interpreter::lane::{Field, Kind, Lane, Stop};
use crate::check::interpreter::machine::Machine;
use crate::check::interpreter::memory::{Memory, Scope};
use crate::check::interpreter::program::Program;

use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::ValueAttributes;

/// A candidate that takes this many times the reference's steps, and then `SPARE_STEPS`, is stuck.
const SLOWDOWN: usize = 30;
const SPARE_STEPS: usize = 50_000;

/// An exception as a landing pad gives it: its address, and the number of its type.
const EXCEPTION_FIELDS: [Field; 2] =
    [Field { kind: Kind::Pointer, ..Field::WORD }, Field::integer(32)];

/// What is run.
#[derive(Clone, Copy)]
pub(super) struct Experiment<'p, 'm> {
    pub program: &'p Program<'m>,
    pub function: usize,
    pub scope: Scope,
    /// The functions of the module that the environment stands in for.
    pub opaque: &'p FxHashSet<usize>,
    /// The constant arguments of each call of the function, if the pass has seen all calls. Then a
    /// run takes those of one call, and also keeps the promises that the pass has added.
    pub call_sites: &'p [Vec<Option<u64>>],
    /// See [`Machine::restored`].
    pub restored: Option<usize>,
    /// For the reference, in one run.
    pub max_steps: usize,
}

pub(super) struct Lockstep<'r, 'm> {
    pub machines: [Machine<'r, 'm>; 2],
    pub outside: &'r RefCell<EnvironmentState>,
    pub comparison: Comparison,
    pub events: u32,
    pub compared_blocks: usize,
}

/// Nothing follows from a run that the reference cannot finish.
impl From<Stop> for Mismatch {
    fn from(_: Stop) -> Self {
        Self::Inconclusive
    }
}

fn blame_candidate(stop: Stop) -> Mismatch {
    match stop {
        Stop::UndefinedBehaviour => Mismatch::Differs("has undefined behaviour".to_owned()),
        Stop::OutOfSteps => {
            Mismatch::Differs("goes on looping long after the loop should have ended".to_owned())
        }
        Stop::Violation(claim) => report_violation(claim),
        Stop::Unsupported | Stop::Indeterminate => Mismatch::Inconclusive,
    }
}

fn memories<'a, 'r, 'm>(machines: &'a mut [Machine<'r, 'm>; 2]) -> Memories<'a, 'r, 'm> {
    machines.each_mut().map(|machine| &mut machine.context.memory)
}

fn contexts<'a, 'r, 'm>(machines: &'a mut [Machine<'r, 'm>; 2]) -> [&'a mut Context<'r, 'm>; 2] {
    machines.each_mut().map(|machine| &mut machine.context)
}

impl<'r, 'm> Lockstep<'r, 'm> {
    pub fn start(&mut self, experiment: &Experiment) -> Result<(), Mismatch> {
        let code =
            experiment.program.code(REFERENCE, experiment.function).ok_or(Stop::Unsupported)?;
        let mut outside = self.outside.borrow_mut();
        let turn = hash_key(outside.environment.seed) as usize % experiment.call_sites.len().max(1);
        let constant = |position: usize| *experiment.call_sites.get(turn)?.get(position)?;
        let side = if experiment.call_sites.is_empty() { REFERENCE } else { CANDIDATE };
        let contract =
            &experiment.program.code(side, experiment.function).ok_or(Stop::Unsupported)?.contract;
        let argument = |(position, attributes): (usize, &ValueAttributes)| {
            let lane = |(lane, &field)| match constant(position) {
                Some(bits) => Lane::of(bits.into()),
                None => outside.draw(Input::Argument { position, lane }, field, attributes),
            };
            code.parameters[position].fields.iter().enumerate().map(lane).collect()
        };
        let mut arguments: Vec<Vec<Lane>> =
            contract.parameters.iter().enumerate().map(argument).collect();
        let restricted = iter::zip(&arguments, &contract.parameters).filter(|(_, it)| it.no_alias);
        outside.exclusive.extend(
            restricted
                .filter(|(it, _)| it[0].bits != 0)
                .map(|(it, _)| object_of(it[0].bits as u64)),
        );
        drop(outside);
        for ((lanes, parameter), attributes) in
            iter::zip(&mut arguments, &code.parameters).zip(&contract.parameters)
        {
            self.machines[REFERENCE].context.apply_attributes(
                lanes,
                &parameter.fields,
                attributes,
            )?;
        }
        self.machines[REFERENCE].enter(experiment.function, &arguments)?;
        self.machines[CANDIDATE].delay(|machine| machine.enter(experiment.function, &arguments));
        Ok(())
    }

    pub fn run(&mut self, experiment: &Experiment) -> Result<(), Mismatch> {
        loop {
            let [reference, candidate] = &mut self.machines;
            let expected = reference.advance()?;
            candidate.context.max_steps = SLOWDOWN * reference.context.steps + SPARE_STEPS;
            let found = candidate.advance();
            if reference.exceeds_input_effects(&expected)
                || found.as_ref().is_ok_and(|it| candidate.exceeds_input_effects(it))
            {
                return Err(Mismatch::Inconclusive);
            }
            let is_replaceable =
                |event: &Event| matches!(event, Event::Call(call) if is_replaceable(call));
            let compared = match (&expected, &found) {
                (_, Ok(found)) => self.compare(&expected, found, experiment),
                (Event::Diverge, Err(Stop::OutOfSteps)) => Err(Mismatch::Inconclusive),
                (_, &Err(stop)) => Err(blame_candidate(stop)),
            };
            if let Err(mismatch) = compared {
                let is_excused =
                    is_replaceable(&expected) || found.as_ref().is_ok_and(is_replaceable);
                if is_excused && matches!(mismatch, Mismatch::Differs(_)) {
                    let side = if is_replaceable(&expected) { REFERENCE } else { CANDIDATE };
                    self.machines[side].context.note_unmodelled();
                }
                return Err(if is_excused || !self.may_end_at(expected) {
                    Mismatch::Inconclusive
                } else {
                    mismatch
                });
            }
            if is_replaceable(&expected) {
                self.comparison.may_overstate_escapes = true;
            } else {
                self.compared_blocks = self.machines[CANDIDATE].blocks.len();
            }
            self.events += 1;
            match (&expected, &found) {
                (Event::Call(expected), Ok(Event::Call(found))) => {
                    let unwinds = self.draw_unwinding(expected);
                    if !unwinds && !expected.effects().may_return {
                        return Ok(());
                    }
                    self.answer([expected, found], unwinds)?
                }
                (Event::Output { .. }, _) => {
                    let result = [self.draw(0, Field::integer(31))];
                    self.machines[REFERENCE].resume(&result)?;
                    self.machines[CANDIDATE].delay(|machine| machine.resume(&result));
                }
                (Event::Synchronize(ordering), _) if ordering.acquires => {
                    let private = self.list_private_objects();
                    let is_private = |address| private.contains(&object_of(address));
                    ordering::acquire(&mut memories(&mut self.machines), self.events, is_private);
                }
                (Event::Synchronize(_), _) => {}
                _ => return Ok(()),
            }
            self.comparison.take_back_loans();
        }
    }

    /// The objects that no other thread may access: `noalias` arguments and results.
    fn list_private_objects(&self) -> FxHashSet<u64> {
        let restricted = self.machines[REFERENCE].restricted().map(|(object, _)| object);
        restricted.chain(self.comparison.private.iter().copied()).collect()
    }

    /// Whether the reference's run is defined if the program ends in this event, or else at the
    /// next where it can end. Undefined behaviour reaches back past calls that are sure to return.
    fn may_end_at(&mut self, mut event: Event<'r, 'm>) -> bool {
        let reference = &mut self.machines[REFERENCE];
        loop {
            let resumed = match &event {
                Event::Call(call) if !call.effects().may_diverge && call.effects().may_return => {
                    reference.answer(call, vec![Lane::UNKNOWN; call.step.result.fields.len()])
                }
                Event::Call(call) => return !is_replaceable(call),
                Event::Synchronize(_) => Ok(()),
                _ => return true,
            };
            let Ok(next) = resumed.and_then(|()| reference.advance()) else { return false };
            event = next;
        }
    }

    fn exchange<'c>(&self, calls: [&'c Call<'r, 'm>; 2], number: u32) -> Exchange<'c, 'r, 'm> {
        let restricted =
            self.machines[REFERENCE].restricted().map(|(object, it)| (object, it.no_write));
        Exchange { calls, number, restricted: restricted.collect() }
    }

    fn compare(
        &mut self,
        expected: &Event<'r, 'm>,
        found: &Event<'r, 'm>,
        experiment: &Experiment,
    ) -> Result<(), Mismatch> {
        let none = ValueAttributes::default();
        match (expected, found) {
            (Event::Call(expected), Event::Call(found)) => {
                let exchange = self.exchange([expected, found], self.events + 1);
                exchange.compare(&mut self.comparison, &mut memories(&mut self.machines))?;
                claims::compare_calls(&exchange, &self.comparison, contexts(&mut self.machines))?;
            }
            (Event::Synchronize(ordering), Event::Synchronize(_)) => {
                let private = self.list_private_objects();
                let is_hidden = |memory: &Memory, address| {
                    memory.is_closed(address) || private.contains(&object_of(address))
                };
                if ordering.releases {
                    self.comparison.memory(&mut memories(&mut self.machines), is_hidden)?;
                }
            }
            // The candidate has strengthened an access, and so stops earlier than the reference.
            (_, Event::Synchronize(_)) => {
                self.machines[CANDIDATE].context.note_unmodelled();
                return Err(Mismatch::Inconclusive);
            }
            (Event::Synchronize(_), _) => {
                ordering::compare_atomic_accesses(contexts(&mut self.machines))?;
                return Err(Mismatch::Inconclusive);
            }
            (Event::Abort, Event::Abort) | (Event::Diverge, Event::Diverge) => {}
            (_, Event::Diverge) => return Err(blame_candidate(Stop::OutOfSteps)),
            (Event::Output { stream, text }, Event::Output { stream: other, text: found }) => {
                let streams = [stream, other].map(|it| it.unwrap_or(Lane::of(0)));
                let result = self.comparison.value(
                    &mut memories(&mut self.machines),
                    streams,
                    Field::WORD,
                    &none,
                );
                result.map_err(|it| it.after(|| "writes to ".to_owned()))?;
                let monitor = &self.machines[CANDIDATE].context.monitor;
                if !monitor.allows(|it| it.writes_other || it.writes_inaccessible) {
                    return Err(report_violation("memory"));
                } else if text != found {
                    return Err(Mismatch::Differs(format!(
                        "prints {found:?} in place of {text:?}"
                    )));
                }
            }
            (Event::Return(old), Event::Return(new)) => {
                let [Some(expected), Some(found)] = [REFERENCE, CANDIDATE]
                    .map(|side| experiment.program.code(side, experiment.function))
                else {
                    return Err(Mismatch::Inconclusive);
                };
                if experiment.call_sites.is_empty() {
                    claims::compare_signatures(&expected.contract, &found.contract)?;
                }
                self.compare_exits([old, new], expected.result_fields(), "returns ")?;
            }
            (Event::Unwind(old), Event::Unwind(new)) => {
                self.compare_exits([old, new], &EXCEPTION_FIELDS, "throws ")?
            }
            _ => {
                let site = self.machines[REFERENCE].context.site;
                let instead = experiment.program.instruction(site).map_or("", |it| &it.text);
                return Err(Mismatch::Differs(format!("runs in place of `{instead}`")));
            }
        }
        ordering::compare_volatile_accesses(&mut self.comparison, contexts(&mut self.machines))?;
        ordering::compare_atomic_accesses(contexts(&mut self.machines))
    }

    /// Compares the `values` and the memory with which the first function ends.
    fn compare_exits(
        &mut self,
        values: [&[Lane]; 2],
        fields: &[Field],
        verb: &str,
    ) -> Result<(), Mismatch> {
        let memories = &mut memories(&mut self.machines);
        for ((&old, &new), &field) in iter::zip(values[REFERENCE], values[CANDIDATE]).zip(fields) {
            let result =
                self.comparison.value(memories, [old, new], field, &ValueAttributes::default());
            result.map_err(|it| it.after(|| verb.to_owned()))?;
        }
        let is_changed_static = |memory: &Memory, address| {
            let global = memory.program.global_at(address);
            global.is_some_and(|it| {
                it.is_static() && !it.is_kept() && !it.symbol(REFERENCE).traits.is_constant
            })
        };
        self.comparison.memory(memories, is_changed_static)?;
        if memories[REFERENCE].freed != memories[CANDIDATE].freed {
            return Err(Mismatch::Differs("is reached with other objects freed".to_owned()));
        }
        Ok(())
    }

    fn draw(&self, lane: usize, field: Field) -> Lane {
        let attributes = ValueAttributes { non_null: true, ..ValueAttributes::default() };
        self.outside.borrow_mut().draw(
            Input::Result { call: self.events, lane },
            field,
            &attributes,
        )
    }

    /// Plays the callee, which returns, or else `unwinds`.
    fn answer(&mut self, calls: [&Call<'r, 'm>; 2], unwinds: bool) -> Result<(), Mismatch> {
        let exchange = self.exchange(calls, self.events);

        exchange.write(&self.comparison, &mut memories(&mut self.machines), unwinds);
        if unwinds {
            let exception = [0, 1].map(|lane| self.draw(lane, EXCEPTION_FIELDS[lane]));
            self.machines[REFERENCE].throw(calls[REFERENCE], &exception)?;
            self.machines[CANDIDATE].delay(|machine| machine.throw(calls[CANDIDATE], &exception));
            return Ok(());
        }
        let [old, new] = exchange.results(&mut self.comparison, &mut self.outside.borrow_mut());
        self.machines[REFERENCE].answer(calls[REFERENCE], old)?;
        self.machines[CANDIDATE].delay(|machine| machine.answer(calls[CANDIDATE], new));
        Ok(())
    }

    /// Draws whether the callee throws. A pass may know that a library function which returns does not.
    fn draw_unwinding(&mut self, call: &Call) -> bool {
        let (effects, context) = (call.effects(), &mut self.machines[REFERENCE].context);
        let is_known = call.is_library() && effects.may_return || is_replaceable(call);
        if !effects.may_unwind || !call.calls_function() || is_known {
            return false;
        }
        let input = Input::Unwinds { call: self.events };
        let choice =
            self.outside.borrow_mut().draw(input, Field::integer(1), &ValueAttributes::default());
        context.decide(choice, choice.bits ^ 1, choice.bits as u32);
        choice.bits == 1
    }
}
