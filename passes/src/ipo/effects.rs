//! What each instruction of a function does to the objects that its addresses point into.

use super::context::Body;
use super::program::{Description, Program};
use super::summary::{Objects, Summary};
use crate::analysis::{PointerUse, classify_use};
use crate::entity::SecondaryMap;
use crate::ir::{Builtin, Flags, Op, Use, Value};

/// Addresses go around real loops in two or three sweeps. The limit keeps others from being quadratic.
pub(super) const MAX_SWEEPS: usize = 16;

pub(super) struct Effects<'a, P> {
    body: &'a Body<'a, P>,
    /// What each value may point into, if it is an address.
    targets: SecondaryMap<Value, Objects>,
}

impl<'a, P: Program> Effects<'a, P> {
    /// `object` says what a slot or a parameter points into. `None` if following those takes too long.
    pub fn new(body: &'a Body<'a, P>, mut object: impl FnMut(Value) -> Objects) -> Option<Self> {
        let ir = body.ir;
        let mut targets = SecondaryMap::default();
        targets.reset(ir.value_count());
        for leaf in body.leaves().filter(|&leaf| ir.ty(leaf).bits().is_none()) {
            targets[leaf] = match ir.op(leaf) {
                Op::Argument(_) => object(leaf),
                _ if matches!(body.program.describe(leaf), Description::ReadOnly) => Objects::NONE,
                _ => Objects::OTHERS,
            };
        }
        let mut derived = Vec::new();
        for instruction in body.instructions() {
            match ir.op(instruction) {
                _ if ir.ty(instruction).bits().is_some() => {}
                Op::Builtin(Builtin::TableEntry) => {}
                Op::Slot(_) => targets[instruction] = object(instruction),
                op if propagates_pointers(op) => derived.push(instruction),
                _ => targets[instruction] = Objects::OTHERS,
            }
        }
        let mut effects = Self { body, targets };
        for _ in 0..MAX_SWEEPS {
            let mut has_grown = false;
            for &instruction in &derived {
                let union = effects.targets_of_all(ir.operands(instruction));
                has_grown |= std::mem::replace(&mut effects.targets[instruction], union) != union;
            }
            if !has_grown {
                return Some(effects);
            }
        }
        None
    }

    pub fn targets(&self, value: Value) -> Objects {
        self.targets[value]
    }

    pub fn targets_of_all(&self, values: &[Value]) -> Objects {
        values.iter().fold(Objects::NONE, |union, &value| union | self.targets[value])
    }

    pub fn of(&self, instruction: Value) -> Summary {
        let ir = self.body.ir;
        let (operands, flags) = (ir.operands(instruction), ir.flags(instruction));
        let mut effects = Summary::default();
        match (ir.op(instruction), operands) {
            // Another thread, or a device, may do anything once it has seen this.
            _ if flags.intersects(Flags::VOLATILE | Flags::ATOMIC) => {
                effects = self.of_unknown(operands, Flags::all());
                effects.may_not_return = flags.contains(Flags::VOLATILE);
            }
            (Op::Builtin(Builtin::MoveBytes), &[to, from, _]) => {
                (effects.writes, effects.reads) = (self.targets(to), self.targets(from));
            }
            (
                Op::Load | Op::Store | Op::CopyBytes | Op::FillBytes | Op::Compare(_) | Op::Return,
                _,
            ) => {
                for (position, &operand) in operands.iter().enumerate() {
                    use PointerUse::*;
                    let targets = self.targets(operand);
                    match classify_use(ir, Use { user: instruction, position }) {
                        Load | CopySource => effects.reads = targets,
                        StoreTarget | CopyTarget | FillTarget => effects.writes = targets,
                        Compare => effects.compares |= targets.numbered,
                        _ => effects.keeps |= targets.numbered,
                    }
                }
            }
            (op, _) if propagates_pointers(op) || op.is_lifetime_marker() => {}
            (Op::Binary(_) | Op::Cast(_) | Op::Slot(_) | Op::Branch | Op::Jump, _) => {}
            _ => match self.body.call(instruction) {
                Some(call) => {
                    let (arguments, rest) = operands.split_at(call.arguments as usize);
                    let arguments = arguments.iter().map(|&argument| self.targets(argument));
                    effects = self.body.program.summary(call.id).given(arguments);
                    effects.keeps |= self.targets_of_all(rest).numbered;
                }
                None => {
                    effects = self.of_unknown(operands, flags);
                    effects.may_not_return = flags.intersects(Flags::KEEP | Flags::WRITES);
                    let description = self.body.program.describe(instruction);
                    effects.may_throw = matches!(description, Description::Unwinds);
                }
            },
        }
        effects
    }

    fn of_unknown(&self, operands: &[Value], flags: Flags) -> Summary {
        let given = self.targets_of_all(operands);
        let accessed =
            |how| if flags.intersects(how) { given | Objects::OTHERS } else { Objects::NONE };
        let (reads, writes) = (accessed(Flags::READS | Flags::WRITES), accessed(Flags::WRITES));
        Summary { reads, writes, keeps: given.numbered, ..Summary::default() }
    }
}

/// Whether the result points wherever an operand does, and the instruction does nothing else.
fn propagates_pointers(op: Op) -> bool {
    op.is_offset() || matches!(op, Op::Phi | Op::Select | Op::Copy | Op::Freeze)
}
