//! What the inliner notes about a function each time that it has been optimised.

use rustc_hash::FxHashSet;

use super::context::Body;
use super::frequency::{Frequency, frequencies, has_loops};
use super::program::{Call, CallFlags, Program};
use super::size::{Known, Profile, without_constant_offsets};
use crate::ir::{Flags, Function, Op, Value};

/// A direct call of a function that has a body.
pub(super) struct CallSite<Id> {
    pub call: Call<Id>,
    pub callee: Id,
    pub arguments: Vec<Known>,
    /// The slots that it is given, of those that only such calls keep in memory.
    pub slots: Vec<Value>,
    pub frequency: Frequency,
    /// Whether it has an edge for exceptions.
    pub has_handler: bool,
}

pub(super) struct Outline<Id> {
    pub calls: Vec<CallSite<Id>>,
    pub profile: Profile,
    /// The flags of all its calls together, direct or not.
    pub flags: CallFlags,
    pub has_loops: bool,
    /// Whether it compiles only once it has been inlined where its arguments are constants.
    pub needs_constants: bool,
    /// Whether it makes no call, and touches nothing but its own plain variables.
    pub is_self_contained: bool,
}

impl<Id: Copy> Outline<Id> {
    pub fn of(body: &Body<impl Program<Id = Id>>) -> Self {
        let (mut calls, mut flags, mut known_frequencies) = (Vec::new(), CallFlags::empty(), None);
        let (mut escaping, mut is_self_contained) = (FxHashSet::default(), true);
        for instruction in body.instructions() {
            let call = body.call(instruction);
            escaping.extend(slots_among(body, kept_operands(body.ir, instruction, call)));
            is_self_contained = is_self_contained && !reaches_out(body.ir, instruction);
            let Some(call) = call else { continue };
            flags |= call.flags;
            let Some(callee) = call.callee else { continue };
            let block = body.ir.block_of(instruction);
            let frequency = match call.flags.contains(CallFlags::COLD) {
                true => Frequency::Rare,
                false => known_frequencies.get_or_insert_with(|| frequencies(body))[block],
            };
            let arguments = body.arguments(instruction, &call);
            let slots = slots_among(body, arguments).collect();
            let arguments = arguments.iter().map(|&argument| Known::of(body, argument)).collect();
            let has_handler = instruction == body.ir.terminator(block);
            calls.push(CallSite { call, callee, arguments, slots, frequency, has_handler });
        }
        for site in &mut calls {
            site.slots.retain(|slot| !escaping.contains(slot));
        }
        let profile = Profile::of(body);
        // What only a true `__builtin_constant_p` leads to will go by itself.
        let needs_constants =
            profile.total.unfinished > 0 && profile.estimate(&[], u32::MAX).size.unfinished > 0;
        let is_self_contained = is_self_contained && escaping.is_empty();
        Self {
            calls,
            profile,
            flags,
            has_loops: has_loops(body),
            needs_constants,
            is_self_contained,
        }
    }

    /// Whether the function would not compile, or would lose a check, if it were left unoptimised.
    pub fn needs_optimising(&self) -> bool {
        self.flags.intersects(CallFlags::NEEDS_CONSTANTS | CallFlags::NEEDS_OPTIMISING)
    }
}

/// The operands that an instruction hands to where no inlining can follow them.
fn kept_operands<Id>(ir: &Function, instruction: Value, call: Option<Call<Id>>) -> &[Value] {
    let operands = ir.operands(instruction);
    match (ir.op(instruction), call) {
        (Op::Store, _) => &operands[..1],
        (Op::Return, _) => operands,
        (_, Some(Call { callee: None, flags, .. })) if !flags.contains(CallFlags::FREE) => operands,
        _ => &[],
    }
}

/// Whether the instruction is a call, or accesses anything but a whole slot.
fn reaches_out(ir: &Function, instruction: Value) -> bool {
    match (ir.op(instruction), ir.operands(instruction)) {
        (Op::Load | Op::Store, &[.., address]) => !matches!(ir.op(address), Op::Slot(_)),
        (op, _) if op.is_lifetime_marker() => false,
        (op, _) => op == Op::Call || ir.flags(instruction).intersects(Flags::READS | Flags::WRITES),
    }
}

fn slots_among(body: &Body<impl Program>, values: &[Value]) -> impl Iterator<Item = Value> {
    let bases = values.iter().map(|&value| without_constant_offsets(body.ir, value));
    bases.filter(|&base| matches!(body.ir.op(base), Op::Slot(_)))
}
