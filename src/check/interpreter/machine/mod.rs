//! Follows branches and calls, until the run does something that can be seen from outside.

mod frames;

use std::iter;

use rustc_hash::FxHashSet;

use crate::check::interpreter::address::{self, object_of};
use crate::check::interpreter::code::{Code, Detail, Operands};
use crate::check::interpreter::context::{Context, ScopedAccess};
use crate::check::interpreter::cycle::CycleDetector;
use crate::check::interpreter::dispatch::{self, Call, Dispatch, Event};
use crate::check::interpreter::environment::hash_key;
use crate::check::interpreter::lane::{Lane, Stop};
use crate::check::interpreter::program::Site;
use crate::check::interpreter::{accesses, compute, floats, wide};
use crate::check::ir::graph::Opcode;

use crate::check::proof::REFERENCE;
use crate::llvm::inspect::{Effects, ValueAttributes};

struct Frame<'r, 'm> {
    function: usize,
    code: &'r Code<'m>,
    registers: Vec<Lane>,
    /// The instruction that is running.
    at: usize,
    slots: Vec<u64>,
    callers_scoped_accesses: Vec<ScopedAccess<'m>>,
    cycle_detector: CycleDetector,
}

pub(in crate::check) struct Machine<'r, 'm> {
    pub context: Context<'r, 'm>,
    /// Each function and block that has run, once, in order.
    pub blocks: Vec<(usize, usize)>,
    /// A function for which the candidate runs the input's code, to see whether it is to blame.
    pub restored: Option<usize>,
    /// The functions of the module that the environment stands in for.
    opaque: &'r FxHashSet<usize>,
    /// What went wrong after the last event.
    failure: Option<Stop>,
    /// The exception with which the current call has ended, as a landing pad gives it.
    exception: Option<Vec<Lane>>,
    seen: FxHashSet<(usize, usize)>,
    frames: Vec<Frame<'r, 'm>>,
    /// The result of the current step.
    result: Vec<Lane>,
}

impl<'r, 'm> Machine<'r, 'm> {
    pub fn new(context: Context<'r, 'm>, opaque: &'r FxHashSet<usize>) -> Self {
        let (blocks, restored, failure, exception, seen, frames, result) = Default::default();
        Self { context, opaque, blocks, restored, failure, exception, seen, frames, result }
    }

    /// The objects that `noalias` parameters of the running functions point to, and their promises.
    pub fn restricted(&self) -> impl Iterator<Item = (u64, &ValueAttributes)> {
        self.frames.iter().flat_map(|frame| {
            let parameters = iter::zip(&frame.code.parameters, &frame.code.contract.parameters);
            let restricted = parameters.filter(|(_, attributes)| attributes.no_alias);
            restricted.map(|(it, attributes)| {
                (object_of(frame.registers[it.range().start].bits as u64), attributes)
            })
        })
    }

    /// Whether the event may write memory that the input declares a running function not to write,
    /// as when a `pure` function calls an unknown one. A pass may drop or move such an event.
    pub fn exceeds_input_effects(&self, event: &Event) -> bool {
        let allows = |effects: Effects| match event {
            Event::Call(call) => {
                effects.writes_other || !call.effects().writes_other || !call.calls_function()
            }
            Event::Output { .. } => effects.writes_other || effects.writes_inaccessible,
            _ => true,
        };
        if self.context.is_reference() {
            return !self.context.monitor.allows(allows);
        }
        let program = self.context.memory.program;
        let mut contracts = self
            .frames
            .iter()
            .filter_map(|it| program.globals[it.function].symbols[REFERENCE]?.contract.as_ref());
        !contracts.all(|it| allows(it.effects))
    }

    /// Leaves it to [`Self::advance`] to tell if `action` fails. The reference has to get that far first.
    pub fn delay(&mut self, action: impl FnOnce(&mut Self) -> Result<(), Stop>) {
        self.failure = action(self).err();
    }

    /// Ends a call that was not followed.
    pub fn answer(&mut self, call: &Call, mut result: Vec<Lane>) -> Result<(), Stop> {
        call.apply_result_attributes(&mut self.context, &mut result)?;
        if !call.effects().may_return {
            return Err(Stop::Violation("noreturn"));
        }
        self.resume(&result)
    }

    /// Ends a call that was not followed with an exception, which [`Self::advance`] then unwinds.
    pub fn throw(&mut self, call: &Call, exception: &[Lane]) -> Result<(), Stop> {
        self.exception = Some(exception.to_vec());
        if call.effects().may_unwind { Ok(()) } else { Err(Stop::Violation("nounwind")) }
    }

    /// Runs up to the next event.
    pub fn advance(&mut self) -> Result<Event<'r, 'm>, Stop> {
        let event = self.failure.map_or_else(|| self.run_to_event(), Err);
        if matches!(event, Err(Stop::Unsupported)) {
            self.context.note_unmodelled();
        }
        event
    }

    fn run_to_event(&mut self) -> Result<Event<'r, 'm>, Stop> {
        // The environment may have changed memory.
        self.context.memory.version += 1;
        loop {
            if let Some(exception) = self.exception.take()
                && let Some(event) = self.unwind(exception)?
            {
                return Ok(event);
            }
            let frame = self.frames.last_mut().ok_or(Stop::Unsupported)?;
            let (step, context) = (&frame.code.steps[frame.at], &mut self.context);
            context.site =
                Site { side: context.memory.side, function: frame.function, instruction: frame.at };
            context.spend(1)?;
            context.scoped_instruction = step.has_scopes.then_some(step.instruction.handle);
            if step.is_approximated {
                context.note_unmodelled();
            }
            let mut event = None;
            let (operands, result) =
                (Operands { step, registers: &frame.registers }, &mut self.result);
            result.clear();
            match (step.instruction.opcode, &step.detail) {
                (Opcode::LandingPad | Opcode::VAArg | Opcode::CallBr, _)
                | (_, Detail::Unsupported) => {
                    return Err(Stop::Unsupported);
                }
                (Opcode::Br | Opcode::Switch | Opcode::IndirectBr, _) => {
                    let successor = choose_successor(context, frame.code, operands)?;
                    if self.branch(successor)? {
                        return self.diverge();
                    }
                    continue;
                }
                (Opcode::Resume, _) => {
                    let exception = operands.lanes(0).to_vec();
                    self.pop_frame(&[], true)?;
                    self.exception = Some(exception);
                    continue;
                }
                (Opcode::Return, _) => match self.leave()? {
                    Some(event) => return Ok(event),
                    None => continue,
                },
                (_, Detail::Call { .. }) => match self.call()? {
                    Some(event) => return Ok(event),
                    None => continue,
                },
                (Opcode::Unreachable, _) => return Err(Stop::UndefinedBehaviour),
                (_, &Detail::Fence(ordering)) => _ = context.record_atomic(None, ordering)?,
                (_, &Detail::Slot { size, alignment }) => {
                    let size =
                        size.ok_or(Stop::Unsupported)?.saturating_mul(operands.scalar(0).word()?);
                    let slot = context.memory.allocate(size, alignment, true)?;
                    frame.slots.push(slot);
                    result.push(Lane::of(slot.into()));
                }
                (_, Detail::Access(access)) => {
                    let address = accesses::perform(context, operands, step, access, result)?;
                    let synchronizes = context.record_atomic(Some(address), access.ordering)?;
                    event = synchronizes.then_some(Event::Synchronize(access.ordering));
                }
                (_, Detail::Wide) => wide::compute(context, operands, result)?,
                _ if step.operands.is_empty() => return Err(Stop::Unsupported),
                _ => compute::compute(context, operands, result)?,
            }
            if step.has_wide_result {
                wide::spread_poison(result);
            }
            frame.registers[step.result.range()].copy_from_slice(result);
            frame.at += 1;
            // A terminator that we do not know.
            if frame.at == frame.code.graph.blocks[step.instruction.block].body.end {
                return Err(Stop::Unsupported);
            } else if let Some(event) = event {
                return Ok(event);
            }
        }
    }

    /// Ends the current call with this result.
    pub fn resume(&mut self, result: &[Lane]) -> Result<(), Stop> {
        let frame = self.frames.last_mut().ok_or(Stop::Unsupported)?;
        let step = &frame.code.steps[frame.at];
        let lanes = &mut frame.registers[step.result.range()];
        let Detail::Call { contract, .. } = &step.detail else { return Err(Stop::Unsupported) };
        for (position, (lane, &field)) in iter::zip(&mut *lanes, &*step.result.fields).enumerate() {
            let given = *result.get(position).ok_or(Stop::Indeterminate)?;
            *lane = floats::loosen(&mut self.context, given, field, step.flags);
        }
        self.context.apply_attributes(lanes, &step.result.fields, &contract.result)?;
        if !contract.effects.may_return {
            return Err(Stop::Violation("noreturn"));
        } else if step.instruction.opcode == Opcode::Invoke {
            return self.branch(0).map(drop);
        }
        frame.at += 1;
        Ok(())
    }

    /// The run has entered an endless loop without effects.
    fn diverge(&self) -> Result<Event<'r, 'm>, Stop> {
        let (monitor, frame) =
            (&self.context.monitor, self.frames.last().ok_or(Stop::Unsupported)?);
        let mut instructions = frame.code.graph.instructions.iter();
        // `!llvm.loop` may say that this loop, or only another, must make progress.
        if self.context.is_reference() && instructions.any(|it| it.handle.has_metadata("llvm.loop"))
        {
            Err(Stop::Indeterminate)
        } else if !monitor.allows(|it| it.may_diverge) {
            Err(Stop::Violation("willreturn"))
        } else if !monitor.allows(|it| !it.must_progress) {
            Err(Stop::Violation("mustprogress"))
        } else {
            Ok(Event::Diverge)
        }
    }

    fn visit(&mut self, function: usize, block: usize) {
        if self.seen.insert((function, block)) {
            self.blocks.push((function, block));
        }
    }

    /// Takes the successor at this position. All its φs read before any is written. Returns
    /// whether the run has been in the same state before, and so never ends.
    fn branch(&mut self, successor: usize) -> Result<bool, Stop> {
        let frame = self.frames.last_mut().ok_or(Stop::Unsupported)?;
        let (blocks, from) =
            (&frame.code.graph.blocks, frame.code.steps[frame.at].instruction.block);
        let to = blocks[from].successors[successor];
        let phis = &frame.code.steps[blocks[to].phis.clone()];
        let position = blocks[to].predecessors.partition_point(|&it| it < from);
        self.result.clear();
        self.result
            .extend(phis.iter().flat_map(|phi| &frame.registers[phi.operands[position].range()]));
        let places = phis
            .iter()
            .flat_map(|phi| phi.result.range().zip(&*phi.result.fields).map(|it| (it, phi.flags)));
        for (((register, &field), flags), &lane) in places.zip(&self.result) {
            frame.registers[register] = floats::loosen(&mut self.context, lane, field, flags);
        }
        self.context.steps += phis.len() / 4;
        frame.at = blocks[to].body.start;
        // Blocks are in reverse postorder, so every cycle has such an edge.
        let is_back_edge = to <= from;
        if is_back_edge {
            self.context.scoped_accesses.clear();
        }
        let (function, version) = (frame.function, self.context.memory.version);
        let repeats =
            is_back_edge && frame.cycle_detector.has_seen((to, version), &frame.registers);
        self.visit(function, to);
        Ok(repeats)
    }

    fn call(&mut self) -> Result<Option<Event<'r, 'm>>, Stop> {
        let frame = self.frames.last().ok_or(Stop::Unsupported)?;
        let (code, opaque) = (frame.code, self.opaque);
        match dispatch::call(
            &mut self.context,
            code,
            &code.steps[frame.at],
            &frame.registers,
            opaque,
        )? {
            Dispatch::Follow(function, arguments) => self.enter(function, &arguments)?,
            Dispatch::Done(result) => self.resume(&result)?,
            Dispatch::Event(event) => return Ok(Some(event)),
        }
        Ok(None)
    }
}

/// The position of the successor that a branch takes.
fn choose_successor(context: &mut Context, code: &Code, operands: Operands) -> Result<usize, Stop> {
    let step = operands.step;
    if step.operands.is_empty() {
        return Ok(0);
    }
    let (condition, bits) = (operands.scalar(0), operands.scalar(0).required()?);
    match &step.detail {
        Detail::Cases(cases) => {
            let position = cases.iter().position(|&case| case == bits).map_or(0, |case| case + 1);
            let turn =
                hash_key((context.steps, bits, context.memory.outside.borrow().environment.seed));
            let other = cases.get(turn as usize % cases.len().max(1)).copied().unwrap_or(0);
            context.decide(condition, other, position as u32);
            Ok(position)
        }
        _ if step.instruction.opcode == Opcode::IndirectBr => {
            let label = |block: usize| {
                address::label(code.graph.terminator(block).handle.block().identity())
            };
            let successors = &code.graph.blocks[step.instruction.block].successors;
            successors
                .iter()
                .position(|&block| label(block) == bits as u64)
                .ok_or(Stop::Indeterminate)
        }
        _ => {
            context.decide(condition, bits ^ 1, bits as u32);
            Ok(usize::from(bits == 0))
        }
    }
}
