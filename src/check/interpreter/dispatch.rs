//! Decides what becomes of a call: it is followed, answered at once, or left to the environment.

use std::iter;

use rustc_hash::FxHashSet;

use super::address::{Region, get_errno_address};
use super::code::{Code, Detail, Operands, Step};
use super::context::Context;
use super::environment::hash_key;
use super::intrinsics;
use super::lane::{Kind, Lane, Stop};
use super::library::{self, Reply};
use super::memory::Scope;
use super::monitor::AccessKind;
use super::program::Global;
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::{Contract, Effects, MemoryOrdering, TypeTag, ValueAttributes};

pub(super) enum Dispatch<'r, 'm> {
    /// Into this function, with these arguments.
    Follow(usize, Vec<Vec<Lane>>),
    /// With this result.
    Done(Vec<Lane>),
    Event(Event<'r, 'm>),
}

/// What a run does that the environment can see.
pub(in crate::check) enum Event<'r, 'm> {
    Call(Call<'r, 'm>),
    Output {
        stream: Option<Lane>,
        text: String,
    },
    /// An atomic access that synchronizes with other threads has run.
    Synchronize(MemoryOrdering),
    Return(Vec<Lane>),
    /// An exception leaves the first function. This is the operand of its `resume`.
    Unwind(Vec<Lane>),
    /// A fortified function ends the program.
    Abort,
    /// The run is in a loop that never ends and has no effects.
    Diverge,
}

/// A call that is not followed.
pub(in crate::check) struct Call<'r, 'm> {
    pub step: &'r Step<'m>,
    /// An intrinsic or inline assembly has no address, and is told by its text.
    pub callee: u64,
    pub global: Option<&'r Global<'m>>,
    pub arguments: Vec<Vec<Lane>>,
    /// The call's own, and then those of its callee.
    pub contracts: Vec<&'r Contract>,
}

impl Call<'_, '_> {
    pub fn effects(&self) -> Effects {
        self.contracts.iter().fold(self.contracts[0].effects, |all, it| all.and(it.effects))
    }

    /// What each contract promises about an argument.
    pub fn attributes(&self, position: usize) -> impl Iterator<Item = &ValueAttributes> {
        self.contracts.iter().filter_map(move |contract| contract.parameters.get(position))
    }

    /// Applies what the callee promises about the result.
    pub(super) fn apply_result_attributes(
        &self,
        context: &mut Context,
        result: &mut [Lane],
    ) -> Result<(), Stop> {
        let fields = &self.step.result.fields;
        self.contracts[1..]
            .iter()
            .try_for_each(|callee| context.apply_attributes(result, fields, &callee.result))
    }

    fn apply_parameter_attributes(
        &mut self,
        context: &mut Context,
        contract: &Contract,
    ) -> Result<(), Stop> {
        let arguments =
            iter::zip(&mut self.arguments, &self.step.operands).zip(&contract.parameters);
        arguments.into_iter().try_for_each(|((lanes, it), attributes)| {
            context.apply_attributes(lanes, &it.fields, attributes)
        })
    }

    /// Whether the callee is a function, and neither an intrinsic nor inline assembly.
    pub fn calls_function(&self) -> bool {
        Region::of(self.callee).is_some()
    }

    /// A `tail` call may not be given one of its caller's slots to access.
    fn check_tail(&self, context: &Context) -> Result<(), Stop> {
        let effects = self.effects();
        let is_accessed_slot = |(position, lanes): (usize, &Vec<Lane>)| {
            !self.attributes(position).any(|it| it.byval_bytes > 0 || it.no_read && it.no_write)
                && self.step.operands[position]
                    .fields
                    .first()
                    .is_some_and(|it| it.kind == Kind::Pointer)
                && context.monitor.is_own_slot(&context.memory, lanes[0].bits as u64)
        };
        let breaks = self.contracts[0].is_tail
            && (effects.reads_arguments || effects.writes_arguments)
            && self.arguments.iter().enumerate().any(is_accessed_slot);
        if breaks { Err(Stop::Violation("tail")) } else { Ok(()) }
    }

    pub fn is_library(&self) -> bool {
        self.global.is_some_and(|it| it.symbols.iter().flatten().any(|it| it.traits.is_library))
    }
}

/// `opaque` are the functions of the module that the environment stands in for.
pub(super) fn call<'r, 'm>(
    context: &mut Context<'r, 'm>,
    caller: &Code<'m>,
    step: &'r Step<'m>,
    registers: &[Lane],
    opaque: &FxHashSet<usize>,
) -> Result<Dispatch<'r, 'm>, Stop> {
    let Detail::Call { contract, intrinsic, type_tags } = &step.detail else {
        return Err(Stop::Unsupported);
    };
    let operands = Operands { step, registers };
    let count = step.operands.len().min(contract.parameters.len());
    let arguments = (0..count).map(|position| operands.lanes(position).to_vec()).collect();
    let mut call = Call {
        step,
        callee: hash_key(intrinsic),
        global: None,
        arguments,
        contracts: vec![contract],
    };
    call.apply_parameter_attributes(context, contract)?;
    if let Some(name) = intrinsic {
        return call_intrinsic(context, name, call, operands, type_tags);
    }
    // It is a place for a debugger to stop, and does nothing.
    if step.instruction.text.contains(r#"void asm sideeffect "nop", ""()"#) {
        return Ok(Dispatch::Done(Vec::new()));
    }
    call.callee = match step.instruction.operands.last() {
        Some(&callee) if step.instruction.text.contains(" asm ") => {
            hash_key(caller.graph.describe(callee))
        }
        _ => context.callee(operands.scalar(step.operands.len() - 1))?,
    };
    call.global = context.memory.program.global_at(call.callee);
    if let Some((global, (_, function))) = call.global.zip(Region::of(call.callee)) {
        let symbol = global.symbol(context.memory.side);
        if symbol.name == library::ERRNO_FUNCTION && step.result.fields.len() == 1 {
            return Ok(Dispatch::Done(vec![Lane::of(get_errno_address().into())]));
        }
        if symbol
            .contract
            .as_ref()
            .is_some_and(|it| it.calling_convention != contract.calling_convention)
        {
            return Err(Stop::Violation("the calling convention"));
        }
        // A weak function that is running is the one that the linker chose.
        let is_linked =
            global.symbol(REFERENCE).traits.is_definitive || caller.graph.name == symbol.name;
        let is_defined = is_linked && context.memory.scope == Scope::Module;
        let is_inline_copy =
            || global.bodies.iter().flatten().all(|it| it.header.contains("available_externally"));
        if is_defined && call.is_library() && !is_inline_copy() {
            // A pass may go by the name, and not by the body.
            return Err(Stop::Unsupported);
        } else if is_defined && !call.is_library() {
            return match opaque.contains(&function) && global.symbol(REFERENCE).traits.is_definitive
            {
                true => stand_in(context, function, call),
                false => Ok(Dispatch::Follow(function, call.arguments)),
            };
        }
        let contract = symbol.contract.as_ref().ok_or(Stop::Unsupported)?;
        call.apply_parameter_attributes(context, contract)?;
        call.contracts.push(contract);
    }
    call.check_tail(context)?;
    if let Some(global) = call.global
        && let Some(dispatch) = call_library(context, &global.name()[1..], &call)?
    {
        return Ok(dispatch);
    }
    let effects = call.effects();
    if effects.writes() || !effects.may_return || call.is_library() {
        return Ok(Dispatch::Event(Event::Call(call)));
    }
    let mut result = pure_result(context, &call);
    if !check_pure_reads(context, &call)? {
        result.fill(Lane::POISON);
    }
    call.apply_result_attributes(context, &mut result)?;
    Ok(Dispatch::Done(result))
}

fn call_intrinsic<'r, 'm>(
    context: &mut Context<'r, 'm>,
    name: &str,
    call: Call<'r, 'm>,
    operands: Operands,
    type_tags: &[TypeTag<'m>],
) -> Result<Dispatch<'r, 'm>, Stop> {
    if matches!(name, "trap" | "ubsantrap") {
        return Ok(Dispatch::Event(Event::Call(call)));
    }
    let mut result = Vec::new();
    intrinsics::call(context, name, operands, &mut result)?;
    let kinds: &[AccessKind] = match name {
        "memset" | "memset.inline" => &[AccessKind::Write],
        "memcpy" | "memcpy.inline" | "memmove" => &[AccessKind::Write, AccessKind::Read],
        _ => &[],
    };
    let size = if kinds.is_empty() { 0 } else { operands.scalar(2).bits as u64 };
    for (argument, &kind) in iter::zip(&call.arguments, kinds) {
        if size == 0 && !context.is_reference() {
            break;
        }
        call.check_tail(context)?;
        // A pointer that lacks the alignment that the call states has become poison.
        let start = argument[0].word()?;
        let permission = context.record_types(start..start + size, type_tags, kind);
        // Whatever its tags, the candidate's copy may move bytes of any type.
        if context.is_reference() {
            permission.map_err(Stop::Violation)?;
        }
    }
    Ok(Dispatch::Done(result))
}

fn call_library<'r, 'm>(
    context: &mut Context,
    name: &str,
    call: &Call,
) -> Result<Option<Dispatch<'r, 'm>>, Stop> {
    let (step, is_allocator) = (call.step, call.effects().is_allocator);
    if !(call.is_library() || is_allocator) || call.arguments.iter().any(|lanes| lanes.len() != 1) {
        return Ok(None);
    }
    let arguments: Vec<_> = iter::zip(&call.arguments, &step.operands)
        .map(|(lanes, it)| (lanes[0], it.fields[0]))
        .collect();
    Ok(
        match library::call(
            context,
            name,
            (&arguments, step.flags),
            step.result.fields.first().copied(),
            call.effects().writes_errno,
        )? {
            Some(Reply::Value(lane)) => Some(Dispatch::Done(vec![lane])),
            Some(Reply::Output { stream, text }) => {
                Some(Dispatch::Event(Event::Output { stream, text }))
            }
            Some(Reply::Abort) => Some(Dispatch::Event(Event::Abort)),
            None if is_allocator => return Err(Stop::Unsupported),
            None => None,
        },
    )
}

/// The environment's stand-in for a function of the module keeps the promises of both its versions, since
/// the pass may have relied on those that it added. It ignores the parameters that are unused.
fn stand_in<'r, 'm>(
    context: &mut Context<'r, 'm>,
    function: usize,
    mut call: Call<'r, 'm>,
) -> Result<Dispatch<'r, 'm>, Stop> {
    for side in [REFERENCE, CANDIDATE] {
        let callee = context.memory.program.code(side, function).ok_or(Stop::Unsupported)?;
        call.contracts.push(&callee.contract);
        if side == CANDIDATE || context.is_reference() {
            call.apply_parameter_attributes(context, &callee.contract)?;
        }
        let unused = iter::zip(&mut call.arguments, &callee.is_used)
            .filter(|&(_, is_used)| side == CANDIDATE && !is_used);
        unused.for_each(|(lanes, _)| lanes.fill(Lane::UNKNOWN));
    }
    Ok(Dispatch::Event(Event::Call(call)))
}

/// Returns false if the callee may read memory that a running function claims not to read.
fn check_pure_reads(context: &mut Context, call: &Call) -> Result<bool, Stop> {
    let effects = call.effects();
    let has_local_argument =
        call.arguments.iter().flatten().any(|it| context.memory.is_local(it.bits as u64));
    // `pure_result` ignores memory, and so misses a store that is moved across the call.
    if (effects.reads_arguments || effects.reads_other)
        && (has_local_argument || !context.memory.dirty.is_empty())
    {
        context.note_unmodelled();
    }
    let is_allowed = !effects.reads_other || context.monitor.allows(|it| it.reads_other);
    context.judge_read(if is_allowed { Ok(()) } else { Err("memory") })
}

/// A pass may move, merge or drop a call that writes nothing. So its result depends on the
/// arguments alone, and not on when it runs.
fn pure_result(context: &Context, call: &Call) -> Vec<Lane> {
    let lanes = call.arguments.concat();
    let is_local = |lane: &Lane| context.memory.is_local(lane.bits as u64);
    let is_returned = |position| call.attributes(position).any(|it| it.is_returned);
    if let Some(position) = (0..call.arguments.len()).find(|&it| is_returned(it)) {
        return call.arguments[position].clone();
    }
    let is_known = lanes.iter().all(|lane| lane.known().is_some() && !is_local(lane));
    let key = hash_key((call.callee, lanes.iter().map(|lane| lane.bits).collect::<Vec<_>>()));
    let attributes = call.contracts.last().map(|contract| contract.result).unwrap_or_default();
    let mut outside = context.memory.outside.borrow_mut();
    let result = |(lane, &field)| {
        if is_known { outside.pure_result((key, lane), field, &attributes) } else { Lane::UNKNOWN }
    };
    call.step.result.fields.iter().enumerate().map(result).collect()
}
