//! Enters functions, and leaves them by a return or by an exception.

use std::{iter, mem};

use super::{Frame, Machine};
use crate::check::interpreter::address::{Region, object_of};
use crate::check::interpreter::code::{Code, Detail};
use crate::check::interpreter::context::Context;
use crate::check::interpreter::cycle::CycleDetector;
use crate::check::interpreter::dispatch::Event;
use crate::check::interpreter::intrinsics;
use crate::check::interpreter::lane::{Kind, Lane, Stop};
use crate::check::interpreter::program::Site;
use crate::check::ir::graph::Opcode;
use crate::check::proof::REFERENCE;
use crate::llvm::inspect::Contract;

const MAX_CALL_DEPTH: usize = 2000;

impl<'r, 'm> Machine<'r, 'm> {
    /// The attributes of the call at which the innermost function stands, if it does.
    fn find_call_contract(&self) -> Option<&'r Contract> {
        let frame = self.frames.last()?;
        let Detail::Call { contract, .. } = &frame.code.steps[frame.at].detail else { return None };
        Some(contract)
    }

    pub fn enter(&mut self, function: usize, arguments: &[Vec<Lane>]) -> Result<(), Stop> {
        let call_contract = self.find_call_contract();
        let context = &mut self.context;
        let side = if self.restored == Some(function) { REFERENCE } else { context.memory.side };
        let code = context
            .memory
            .program
            .code(side, function)
            .filter(|_| self.frames.len() < MAX_CALL_DEPTH);
        let code = code.ok_or(Stop::Indeterminate)?;
        context.site = Site { side: context.memory.side, function, instruction: 0 };
        context.spend(1 + code.initial.len() / 32)?;
        context.scoped_instruction = None;
        let mut frame = Frame {
            function,
            code,
            registers: code.initial.clone(),
            at: 0,
            slots: Vec::new(),
            callers_scoped_accesses: mem::take(&mut context.scoped_accesses),
            cycle_detector: CycleDetector::default(),
        };
        let first_local = context.memory.local_count();
        for (position, (parameter, attributes)) in
            iter::zip(&code.parameters, &code.contract.parameters).enumerate()
        {
            let lanes = &mut frame.registers[parameter.range()];
            lanes.copy_from_slice(
                arguments
                    .get(position)
                    .filter(|it| it.len() == lanes.len())
                    .ok_or(Stop::Indeterminate)?,
            );
            if attributes.byval_bytes > 0 {
                let copy = context.memory.allocate(
                    attributes.byval_bytes,
                    attributes.alignment.max(16),
                    true,
                )?;
                let [to, size] = [copy, attributes.byval_bytes].map(|it| Lane::of(it.into()));
                intrinsics::transfer(context, "memcpy", [to, lanes[0], size])?;
                frame.slots.push(copy);
                lanes[0] = to;
            }
            context.apply_attributes(lanes, &parameter.fields, attributes)?;
            if attributes.no_alias && context.is_reference() {
                note_restricted(context, code, arguments, position)?;
            }
        }
        // The parameters have the first registers, in order.
        let fields =
            code.parameters.iter().enumerate().flat_map(|(position, it)| {
                it.fields.iter().map(move |field| (position, field.kind))
            });
        let pointers =
            iter::zip(fields, &mut frame.registers).filter_map(|((position, kind), lane)| {
                (kind == Kind::Pointer).then_some((position, lane))
            });
        let contracts: Vec<&Contract> = iter::once(&code.contract).chain(call_contract).collect();
        context.monitor.enter(
            &mut context.memory,
            (function, first_local),
            &contracts,
            pointers,
        )?;
        self.frames.push(frame);
        self.visit(function, 0);
        Ok(())
    }

    pub(super) fn leave(&mut self) -> Result<Option<Event<'r, 'm>>, Stop> {
        let frame = self.frames.last().ok_or(Stop::Unsupported)?;
        let (code, mut result) = (frame.code, Vec::new());
        if let Some(returned) = code.steps[frame.at].operands.first() {
            result.extend(&frame.registers[returned.range()]);
            self.context.apply_attributes(&mut result, &returned.fields, &code.contract.result)?;
        }
        let parameters = iter::zip(&code.parameters, &code.contract.parameters);
        let returned = parameters
            .filter(|(_, it)| it.is_returned)
            .flat_map(|(it, _)| &frame.registers[it.range()]);
        if iter::zip(returned, &result)
            .any(|(a, b)| a.known().zip(b.known()).is_some_and(|(a, b)| a != b))
        {
            return Err(Stop::Violation("returned"));
        }
        self.pop_frame(&result, false)?;
        if !code.contract.effects.may_return {
            return Err(Stop::Violation("noreturn"));
        } else if self.frames.is_empty() {
            return Ok(Some(Event::Return(result)));
        }
        self.resume(&result).map(|()| None)
    }

    pub(super) fn pop_frame(&mut self, result: &[Lane], is_unwinding: bool) -> Result<(), Stop> {
        let frame = self.frames.pop().ok_or(Stop::Unsupported)?;
        let (context, contract) = (&mut self.context, &frame.code.contract);
        if is_unwinding && !contract.effects.may_unwind {
            return Err(Stop::Violation("nounwind"));
        }
        context.scoped_accesses = frame.callers_scoped_accesses;
        frame.slots.iter().for_each(|&slot| context.memory.set_alive(slot, false));
        let start_time = context.monitor.leave(&mut context.memory, result)?;
        for (parameter, attributes) in iter::zip(&frame.code.parameters, &contract.parameters) {
            let Some(pointer) = frame.registers[parameter.range()].first() else { continue };
            let address = pointer.bits as u64;
            if attributes.dead_on_return || attributes.dead_on_unwind && is_unwinding {
                context.memory.make_unknown(address);
            } else if !is_unwinding {
                context.memory.clear_unwritten(address, attributes.initialized_bytes, start_time);
            }
        }
        Ok(())
    }

    /// Takes an exception from the current call to the nearest landing pad, whatever its clauses.
    /// If there is none, returns the event of leaving the first function.
    pub(super) fn unwind(&mut self, exception: Vec<Lane>) -> Result<Option<Event<'r, 'm>>, Stop> {
        while let Some(frame) = self.frames.last() {
            self.context.site =
                Site { function: frame.function, instruction: frame.at, ..self.context.site };
            if self.find_call_contract().is_some_and(|it| !it.effects.may_unwind) {
                return Err(Stop::Violation("nounwind"));
            } else if frame.code.steps[frame.at].instruction.opcode != Opcode::Invoke {
                self.pop_frame(&[], true)?;
                continue;
            }
            self.branch(1)?;
            let frame = self.frames.last_mut().ok_or(Stop::Unsupported)?;
            let pad = &frame.code.steps[frame.at];
            if pad.instruction.opcode != Opcode::LandingPad
                || pad.result.fields.len() != exception.len()
            {
                return Err(Stop::Unsupported);
            }
            frame.registers[pad.result.range()].copy_from_slice(&exception);
            frame.at += 1;
            return Ok(None);
        }
        Ok(Some(Event::Unwind(exception)))
    }
}

/// The environment's accesses are not tracked. So in the reference a `noalias` parameter must be the
/// only way to its object, unless nothing is written.
fn note_restricted(
    context: &Context,
    code: &Code,
    arguments: &[Vec<Lane>],
    position: usize,
) -> Result<(), Stop> {
    let object = |position: usize| {
        arguments[position]
            .first()
            .map(|it| it.bits as u64)
            .filter(|&it| Region::of(it).is_some())
            .map(object_of)
    };
    let Some(own) = object(position) else { return Ok(()) };
    context.memory.outside.borrow_mut().exclusive.insert(own);
    let is_read = |position: usize| code.contract.parameters[position].no_write;
    let mut others = (0..code.parameters.len().min(arguments.len()))
        .filter(|&it| it != position && object(it) == Some(own));
    if others.all(|other| is_read(other) && is_read(position)) {
        Ok(())
    } else {
        Err(Stop::Indeterminate)
    }
}
