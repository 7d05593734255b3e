//! The reachable part of a function, as a graph of values.

use std::ops::Range;

pub(in crate::check) use inkwell::IntPredicate as Predicate;
pub(in crate::check) use inkwell::values::InstructionOpcode as Opcode;
use llvm_sys::LLVMValueKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::Operation;
use crate::llvm::inspect::{self, Role, Stride, Subtree, Traits};

/// What an operand can be. The numbers index the lists of the function's [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::check) enum Value<'m> {
    Instruction(usize),
    Argument(usize),
    Constant(inspect::Value<'m>),
    /// Its width, which is at most 64, and its bits.
    Integer(u32, u64),
    Undef,
    Poison,
}

/// The blocks of an edge: from, to.
pub(in crate::check) type Edge = (usize, usize);

pub(in crate::check) struct Graph<'m> {
    pub handle: inspect::Function<'m>,
    /// With its `@`.
    pub name: String,
    /// The line that begins its definition.
    pub header: String,
    /// All that the header says but for the names of arguments.
    pub signature: String,
    /// In reverse postorder, so that names and layout do not affect a block's index.
    pub blocks: Vec<Block>,
    pub arguments: Vec<Argument<'m>>,
    /// Block by block.
    pub instructions: Vec<Instruction<'m>>,
}

#[derive(Default)]
pub(in crate::check) struct Block {
    /// With its `%`.
    pub label: String,
    pub phis: Range<usize>,
    /// The other instructions.
    pub body: Range<usize>,
    pub successors: Vec<usize>,
    /// Ascending, and each once.
    pub predecessors: Vec<usize>,
    pub subtree: Subtree,
}

pub(in crate::check) struct Argument<'m> {
    pub handle: inspect::Value<'m>,
    pub name: String,
    pub never_poison: bool,
}

pub(in crate::check) struct Instruction<'m> {
    pub handle: inspect::Instruction<'m>,
    pub block: usize,
    pub opcode: Opcode,
    pub traits: Traits,
    /// A φ has one for each of its block's predecessors.
    pub operands: Vec<Value<'m>>,
    pub operation: Operation,
    pub predicate: Option<Predicate>,
    /// The intrinsic that it calls, without `llvm.` and the types: `memcpy`, `sadd.sat`.
    pub intrinsic: Option<String>,
    pub strides: Option<Vec<Stride>>,
    /// The values of a `switch` that lead to its second and later successors.
    pub cases: Vec<Value<'m>>,
    /// As the user would see it.
    pub text: String,
    /// Known only in a function that uses `undef`, as it matters nowhere else.
    pub never_poison: bool,
    /// Whether it has an effect, or an effect depends on it.
    pub is_live: bool,
}

impl<'m> Value<'m> {
    pub fn from_constant(constant: inspect::Value<'m>) -> Self {
        match (constant.kind(), constant.as_integer()) {
            (LLVMValueKind::LLVMUndefValueValueKind, _) => Self::Undef,
            (LLVMValueKind::LLVMPoisonValueKind, _) => Self::Poison,
            (_, Some((width, bits))) => Self::Integer(width, bits),
            _ => Self::Constant(constant),
        }
    }

    pub fn bits(self) -> Option<u64> {
        match self {
            Self::Integer(_, bits) => Some(bits),
            _ => None,
        }
    }
}

impl<'m> Graph<'m> {
    pub fn terminator(&self, block: usize) -> &Instruction<'m> {
        &self.instructions[self.blocks[block].body.end - 1]
    }

    pub fn dominates(&self, above: usize, below: usize) -> bool {
        let (above, below) = (self.blocks[above].subtree, self.blocks[below].subtree);
        above.enter <= below.enter && below.leave <= above.leave
    }

    /// Whether an edge leads to `block` from one that is no earlier in reverse postorder.
    pub fn is_cycle_entry(&self, block: usize) -> bool {
        self.blocks[block].predecessors.last().is_some_and(|&last| last >= block)
    }

    pub fn has_cycle(&self) -> bool {
        (0..self.blocks.len()).any(|block| self.is_cycle_entry(block))
    }

    /// What the φ is given when its block is entered from `predecessor`.
    pub fn input(&self, phi: usize, predecessor: usize) -> Value<'m> {
        let phi = &self.instructions[phi];
        let position = self.blocks[phi.block].predecessors.binary_search(&predecessor);
        phi.operands[position.expect("it is a predecessor")]
    }

    /// The position of the successor that a `br` or a `switch` takes for this condition.
    pub fn choice(&self, block: usize, condition: u64) -> usize {
        let terminator = self.terminator(block);
        match terminator.opcode {
            Opcode::Switch => {
                let case = terminator.cases.iter().position(|case| case.bits() == Some(condition));
                case.map_or(0, |case| case + 1)
            }
            _ => usize::from(condition == 0),
        }
    }

    /// The position of the only successor that `block` can take, if it branches on a constant.
    pub fn find_constant_choice(&self, block: usize) -> Option<usize> {
        let branch = Some(self.terminator(block)).filter(|last| last.is_branch())?;
        Some(self.choice(block, branch.operands.first()?.bits()?))
    }

    /// How many `alloca`s it has.
    pub fn slot_count(&self) -> usize {
        self.instructions.iter().filter(|instruction| instruction.opcode == Opcode::Alloca).count()
    }

    /// The value for a message: an instruction in full. Constants are equal if these texts are.
    pub fn describe(&self, value: Value) -> String {
        match value {
            Value::Undef => "undef".to_owned(),
            Value::Poison => "poison".to_owned(),
            Value::Integer(1, bits) => (bits == 1).to_string(),
            Value::Integer(width, bits) => {
                ((bits << (64 - width)) as i64 >> (64 - width)).to_string()
            }
            Value::Constant(constant) => self.handle.text_of(constant),
            Value::Argument(index) => self.arguments[index].name.clone(),
            Value::Instruction(index) => self.instructions[index].text.clone(),
        }
    }

    /// Whether the two are written alike, line for line, and as much is known of them.
    pub fn reads_like(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other]
            .map(|graph| graph.instructions.iter().map(|it| (&it.text, it.never_poison)));
        ours.eq(theirs)
    }
}

impl Instruction<'_> {
    pub fn role(&self) -> Role {
        self.traits.role
    }

    pub fn is_jump(&self) -> bool {
        self.opcode == Opcode::Br && self.operands.is_empty()
    }

    /// Whether it is a `br` or a `switch`, which do nothing but choose a successor.
    pub fn is_branch(&self) -> bool {
        matches!(self.opcode, Opcode::Br | Opcode::Switch)
    }

    /// Whether the user sees its result under a name, and not a number.
    pub fn is_named(&self) -> bool {
        self.text.strip_prefix('%').is_some_and(|name| !name.starts_with(char::is_numeric))
    }

    pub fn is_plain_store(&self) -> bool {
        self.opcode == Opcode::Store && self.traits.accessed_bytes > 0
    }
}

/// Guesses which slots of a reference and a candidate are the same: by name, and the rest by their
/// order. Any one-to-one pairing is sound for a proof, but a difference must not rest on it.
pub(in crate::check) fn pair_slots(graphs: [&Graph; 2]) -> Vec<[usize; 2]> {
    let instruction = |side: usize, index: usize| &graphs[side].instructions[index];
    let are_alike = |[expected, found]: [usize; 2]| {
        let (expected, found) = (instruction(0, expected), instruction(1, found));
        expected.operation == found.operation && expected.operands == found.operands
    };
    let mut slots = [0, 1].map(|side| -> Vec<usize> {
        let entry = graphs[side].blocks[0].body.clone();
        entry.filter(|&index| instruction(side, index).role() == Role::Slot).collect()
    });

    let named = slots[0].iter().filter(|&&slot| instruction(0, slot).is_named());
    let by_text: FxHashMap<_, _> = named.map(|&slot| (&instruction(0, slot).text, slot)).collect();
    let namesake = |&found: &usize| Some([*by_text.get(&instruction(1, found).text)?, found]);
    let mut pairs: Vec<_> =
        slots[1].iter().filter_map(namesake).filter(|&pair| are_alike(pair)).collect();

    let only_live = slots[0].len() != slots[1].len();
    for (side, slots) in slots.iter_mut().enumerate() {
        let paired: FxHashSet<usize> = pairs.iter().map(|pair| pair[side]).collect();
        slots.retain(|&it| !paired.contains(&it) && (instruction(side, it).is_live || !only_live));
    }
    let mut unpaired = &slots[0][..];
    for &found in &slots[1] {
        if let Some(position) = unpaired.iter().position(|&expected| are_alike([expected, found])) {
            pairs.push([unpaired[position], found]);
            unpaired = &unpaired[position + 1..];
        }
    }
    pairs
}
