//! Calls and other effects. Each event of the candidate is matched with one of the reference, whose
//! operands and memory it must refine. Then both get the same result, and the same memory.

use std::iter;
use std::rc::Rc;

use super::encoder::{Encoder, Event, Exit, Obligation, State, Unproved};
use super::memory::STATE_WIDTH;
use super::value::{Lanes, Scalar};
use crate::check::ir::graph::{Instruction, Opcode, Value};
use crate::check::proof::REFERENCE;
use crate::check::smt::Term;

/// How many events of the reference are tried for one of the candidate.
const MAX_CANDIDATES: usize = 3;

impl<'m> Encoder<'_, 'm> {
    /// Returns the result, and the condition under which an `invoke` unwinds.
    pub fn execute_event(&mut self) -> Result<(Lanes, Term), Unproved> {
        let (terms, instruction, operands) =
            (self.terms, self.get_instruction(), self.get_arguments()?);
        let event = if self.is_reference() {
            let callee = self.find_callee(instruction);
            let holders = iter::once(instruction.handle.value()).chain(callee.map(|it| it.handle));
            let returns_twice =
                holders.flat_map(|it| it.get_attributes()).any(|it| it.is_any(&["returns_twice"]));
            self.check_support((!returns_twice).then_some(()))?;
            let mut after = self.continue_after_event();
            if instruction.traits.writes {
                after.epoch = terms.create_variable(STATE_WIDTH);
                after.memories[0] = after.epoch;
            }
            let fields = self.get_fields(instruction.handle.value())?;
            let result =
                fields.into_iter().map(|field| Scalar::create_variable(terms, field)).collect();
            let event = Rc::new(self.create_event(operands, result, after));
            self.trace.events.push(event.clone());
            self.state.reach = event.after.reach;
            event
        } else {
            let index = self.match_event(Obligation::Event, |encoder, event| {
                !event.is_loop && encoder.has_same_target(event, &operands)
            })?;
            let event = self.trace.events[index].clone();
            self.prove_same_effect(&event, &operands, true)?;
            self.state.reach = terms.and(self.state.reach, event.after.reach);
            event
        };
        (self.state.epoch, self.state.memories[0]) = (event.after.epoch, event.after.memories[0]);
        let unwind_reach = terms.and(self.state.reach, event.unwinds);
        self.state.reach = terms.and(self.state.reach, terms.not(event.unwinds));
        Ok((self.get_result(&event)?, unwind_reach))
    }

    /// A call that only computes its result. The candidate may drop it, or reuse an earlier result.
    pub fn execute_pure_call(&mut self) -> Result<Lanes, Unproved> {
        let (terms, reach, operands) = (self.terms, self.state.reach, self.get_arguments()?);
        let reads = self.get_instruction().traits.reads;
        if self.is_reference() {
            let memory = reads.then(|| terms.resolve(self.state.memories[0], reach));
            let result = self.apply_uninterpreted(&operands, memory.as_slice())?;
            let event = Rc::new(self.create_event(operands, result, self.state.clone()));
            self.trace.pure_calls.push(event.clone());
            return self.get_result(&event);
        }
        let mut calls = self.trace.pure_calls.clone();
        calls.retain(|it| {
            self.has_same_target(it, &operands) && terms.are_compatible(it.before.reach, reach)
        });
        let get_bits =
            |operands: &[Lanes]| operands.concat().iter().map(|it| it.bits).collect::<Vec<_>>();
        calls.sort_by_key(|it| {
            (get_bits(&it.operands) != get_bits(&operands), it.before.reach != reach)
        });
        let mut first_error = None;
        for call in calls.iter().take(MAX_CANDIDATES) {
            let reads = self.get_expected(call).traits.reads;
            let is_reached = self.prove_all([call.before.reach], Obligation::Event);
            match is_reached.and_then(|()| self.prove_same_effect(call, &operands, reads)) {
                Ok(()) => return self.get_result(call),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        Err(first_error.unwrap_or_else(|| self.fail(Obligation::Event, Term::FALSE)))
    }

    /// The current state, if execution continues after an event of the reference.
    pub fn continue_after_event(&self) -> State {
        let reach = self.terms.and(self.state.reach, self.terms.create_phase_variable());
        State { reach, ..self.state.clone() }
    }

    pub fn create_event(&self, operands: Vec<Lanes>, result: Lanes, after: State) -> Event {
        let (instruction, before) = (self.frame.current, self.state.clone());
        let is_invoke = self.get_instruction().opcode == Opcode::Invoke;
        let unwinds = if is_invoke { self.terms.create_variable(1) } else { Term::FALSE };
        Event { instruction, is_loop: false, operands, before, result, after, unwinds }
    }

    /// Finds the event that the reference is at whenever the candidate is here: one that it reaches,
    /// and that the candidate has not matched before on this path.
    pub fn match_event(
        &mut self,
        obligation: Obligation,
        is_similar: impl Fn(&Self, &Event) -> bool,
    ) -> Result<usize, Unproved> {
        let (terms, reach) = (self.terms, self.state.reach);
        let mut candidates = Vec::new();
        for (index, event) in
            self.trace.events.iter().enumerate().filter(|it| is_similar(self, it.1))
        {
            let matched = self.frame.matched.get(&index).copied().unwrap_or(Term::FALSE);
            let claim = terms.and(event.before.reach, terms.not(matched));
            match terms.decide(claim, reach) {
                Some(false) => {}
                decision => candidates.push((decision.is_none(), index, matched, claim)),
            }
        }
        candidates.sort();
        for &(_, index, matched, claim) in candidates.iter().take(MAX_CANDIDATES) {
            if self.prover.prove(reach, claim) {
                self.frame.matched.insert(index, terms.or(matched, reach));
                return Ok(index);
            }
        }
        Err(self.fail(obligation, terms.any(candidates.first().map(|it| it.3))))
    }

    /// Proves that the reference takes one of `exits` whenever the candidate is here, and calls
    /// `compare` for each that it can take.
    pub fn match_exits(
        &mut self,
        exits: &[Rc<Exit>],
        obligation: Obligation,
        mut compare: impl FnMut(&mut Self, &Exit) -> Result<(), Unproved>,
    ) -> Result<(), Unproved> {
        let (terms, reach) = (self.terms, self.state.reach);
        self.prove_all([terms.any(exits.iter().map(|it| it.state.reach))], obligation)?;
        for exit in exits.iter().filter(|it| terms.are_compatible(it.state.reach, reach)) {
            self.state.reach = terms.and(reach, exit.state.reach);
            compare(self, exit)?;
        }
        self.state.reach = reach;
        Ok(())
    }

    fn get_expected(&self, event: &Event) -> &'m Instruction<'m> {
        &self.problem.graphs[REFERENCE].instructions[event.instruction]
    }

    /// Whether the current instruction has the opcode of `event`, and can have its callee.
    fn has_same_target(&self, event: &Event, operands: &[Lanes]) -> bool {
        let (expected, found) = (self.get_expected(event), self.get_instruction());
        let is_direct =
            |call: &Instruction| matches!(call.operands.last(), Some(Value::Constant(_)));
        let has_callee =
            matches!(found.opcode, Opcode::Call | Opcode::Invoke) && found.intrinsic.is_none();
        expected.opcode == found.opcode
            && expected.intrinsic == found.intrinsic
            && !(has_callee
                && is_direct(expected)
                && is_direct(found)
                && event.operands.last() != operands.last())
    }

    fn prove_same_effect(
        &mut self,
        event: &Event,
        operands: &[Lanes],
        reads: bool,
    ) -> Result<(), Unproved> {
        let expected = self.get_expected(event);
        let have_same_types =
            iter::zip(expected.handle.operands(), self.get_instruction().handle.operands())
                .all(|(old, new)| old.print_type() == new.print_type());
        if !have_same_types || !self.can_replace(expected, self.get_instruction()) {
            return Err(self.fail(Obligation::Attributes, Term::FALSE));
        }
        for (position, (expected, found)) in iter::zip(&event.operands, operands).enumerate() {
            self.prove_values(&self.get_operand_fields(position)?, [expected, found])?;
        }
        if reads {
            self.prove_memory([event.before.memories[0], self.state.memories[0]], &|_| false)?;
        }
        Ok(())
    }

    /// The result of `event` after the attributes of its callee and of the current instruction.
    fn get_result(&mut self, event: &Event) -> Result<Lanes, Unproved> {
        let mut lanes = event.result.clone();
        if let Some(callee) = self.find_callee(self.get_expected(event)) {
            let fields = self.get_fields(self.get_instruction().handle.value())?;
            self.apply_attributes(&mut lanes, &fields, &callee.handle.attributes(), &callee.name)?;
        }
        self.apply_result_attributes(lanes)
    }
}
