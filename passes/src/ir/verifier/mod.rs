//! The verifier: what every pass may assume about a function, and must leave true.
//!
//! This file checks the structure and dominance, and `types.rs` the typing rules.

mod types;

use std::ops::RangeInclusive;

use super::attributes::Attributes;
use super::flags::Flags;
use super::function::Function;
use super::ids::{Block, Value};
use super::journal::Journal;
use super::opcodes::{AddressMode, Op, Signature};
use crate::entity::{Id, SecondaryMap};
use crate::error::Error;
use crate::ssa::{Cfg, Dominators};

/// Returns the formatted message as an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(format!($($message)*));
        }
    };
}
use ensure;

impl Function {
    /// Checks the blocks, each instruction's operand count, types and successors, the inputs of the
    /// φs, and that each definition dominates its uses. Takes time linear in the function's size.
    ///
    /// # Errors
    /// [`Error::Malformed`] or [`Error::InvalidValue`], for the first violation.
    pub fn verify(&self) -> Result<(), Error> {
        self.verify_blocks()?;
        let cfg = Cfg::new(self);
        let mut verifier = Verifier {
            function: self,
            dominators: Dominators::new(&cfg),
            cfg,
            is_defined: SecondaryMap::default(),
        };
        for value in self.values().filter(|&value| !self.is_removed(value)) {
            verifier.check_value(value).map_err(|cause| self.describe_error(value, &cause))?;
        }
        for instruction in self.all_instructions() {
            let result = verifier.check_instruction(instruction);
            result.map_err(|cause| self.describe_error(instruction, &cause))?;
            verifier.is_defined[instruction] = true;
        }
        self.blocks().try_for_each(|block| verifier.verify_parallel_edges(block))?;
        verifier.verify_incoming_blocks()?;
        types::verify_function_signature(self)
    }

    /// Grows with each edit that the journal records, so an unchanged function is not verified again.
    #[inline]
    pub(crate) fn edit_count(&self) -> usize {
        let Journal { added, moved, removed, operands, .. } = &self.journal;
        added.len() + moved.len() + removed.len() + operands.len() + self.graph_version as usize
    }

    /// What building a [`Cfg`] requires.
    fn verify_blocks(&self) -> Result<(), Error> {
        let block_count = self.blocks().len();
        if block_count == 0 || self.is_block_removed(Block::ENTRY) {
            return Err(Error::Malformed { block: Block::ENTRY, fault: "is missing" });
        }
        for block in self.blocks() {
            let is_target =
                |&to: &Block| (1..block_count).contains(&to.index()) && !self.is_block_removed(to);
            let fault = if self.is_block_removed(block) {
                if self.successors(block).is_empty() && self.phis_and_body(block).next().is_none() {
                    continue;
                }
                "was removed, but is not empty"
            } else if self.body(block).next().is_none() {
                "has no terminator"
            } else if self.misplaced_phi == Some(block) {
                "has a φ after another instruction"
            } else if !self.successors(block).iter().all(is_target) {
                "leads to the entry, or to a block that does not exist"
            } else {
                continue;
            };
            return Err(Error::Malformed { block, fault });
        }
        Ok(())
    }

    fn describe_error(&self, value: Value, cause: &str) -> Error {
        let message = format!("{} v{}: {cause}", self.op(value).name(), value.index());
        Error::InvalidValue { value, message }
    }
}

struct Verifier<'a> {
    function: &'a Function,
    cfg: Cfg,
    dominators: Dominators,
    /// The instructions that have been checked, in layout order.
    is_defined: SecondaryMap<Value, bool>,
}

impl Verifier<'_> {
    /// The source of each edge into `block`, in the order of its φs' inputs.
    fn predecessors(&self, block: Block) -> &[Block] {
        match self.function.have_entries_changed(block) {
            true => self.function.predecessors(block),
            false => self.cfg.predecessors(block),
        }
    }

    /// The rules that hold for arguments and constants too.
    fn check_value(&self, value: Value) -> Result<(), String> {
        let function = self.function;
        let (op, ty) = (function.op(value), function.ty(value));
        ensure!(
            !ty.is_in_table() || function.type_info(ty).is_some(),
            "its type belongs to another function"
        );
        ensure!(
            function.block(value).is_some() || function.operands(value).is_empty(),
            "only an instruction can have operands"
        );
        let attributes = function.attributes(value);
        if let Attributes::GlobalOffset { variable, .. } = *attributes {
            ensure!(
                variable.index() < function.value_count() && function.op(variable) == Op::Constant,
                "its global variable v{} is not a constant",
                variable.index()
            );
        }
        let is_for_constant = matches!(
            attributes,
            Attributes::GlobalOffset { .. }
                | Attributes::Null
                | Attributes::Float(_)
                | Attributes::RepeatedByte(_)
        );
        ensure!(!is_for_constant || op.is_constant(), "it has the attributes of a constant");
        Ok(())
    }

    fn check_instruction(&self, instruction: Value) -> Result<(), String> {
        let function = self.function;
        let (op, operands) = (function.op(instruction), function.operands(instruction));
        ensure!(op.signature() != Signature::Leaf, "this opcode is not an instruction");
        let operand_counts = match op {
            Op::Phi => {
                let edge_count = self.predecessors(function.block_of(instruction)).len();
                edge_count..=edge_count
            }
            Op::Offset(addressing) => {
                ensure!(
                    addressing.index() < function.address_modes.len(),
                    "its address mode belongs to another function"
                );
                match function.address_mode(addressing) {
                    AddressMode::Strided { .. } => 1..=1 + AddressMode::MAX_INDICES,
                    AddressMode::Opaque(_) => op.operand_counts(),
                }
            }
            _ => op.operand_counts(),
        };
        check_count("operand", operands.len(), operand_counts)?;
        self.check_position(instruction)?;
        for (index, &operand) in operands.iter().enumerate() {
            self.check_use(instruction, index, operand)?;
        }
        types::check_types(function, instruction)
    }

    /// A terminator is last in its block and has its successors, and a pad is first.
    fn check_position(&self, instruction: Value) -> Result<(), String> {
        let function = self.function;
        let (op, block) = (function.op(instruction), function.block_of(instruction));
        ensure!(
            !function.flags(instruction).contains(Flags::EH_PAD)
                || function.first_in_body(block) == instruction,
            "an exception pad must be the first instruction after the φs of b{}",
            block.index()
        );
        let operand_count = function.operands(instruction).len();
        match (op.successor_counts(), function.terminator(block) == instruction) {
            (None, true) => Err(format!("it ends b{}, but is not a terminator", block.index())),
            (Some(_), false) if !op.is_opaque() => {
                Err(format!("a terminator must be the last instruction of b{}", block.index()))
            }
            (Some(counts), true) => {
                let counts = if op == Op::Switch { operand_count..=operand_count } else { counts };
                check_count("successor", function.successors(block).len(), counts)
            }
            (_, false) => Ok(()),
        }
    }

    fn check_use(&self, user: Value, index: usize, operand: Value) -> Result<(), String> {
        let (function, number) = (self.function, operand.index());
        ensure!(number < function.value_count(), "operand {index}, v{number}, does not exist");
        if function.is_removed(operand) {
            // An assumption loses its statement about a slot's address when the client removes the slot.
            let may_be_assumption =
                function.op(user).is_opaque() && function.flags(user).contains(Flags::KEEP);
            ensure!(may_be_assumption, "operand {index}, v{number}, was removed");
            return Ok(());
        }
        let Some(defining_block) = function.block(operand) else { return Ok(()) };
        // A φ reads its input at the end of the predecessor.
        let (is_phi, block) = (function.op(user) == Op::Phi, function.block_of(user));
        let using_block = if is_phi { self.predecessors(block)[index] } else { block };
        let dominates = match defining_block == using_block {
            true => is_phi || self.is_defined[operand],
            false => self.dominators.dominates(defining_block, using_block),
        };
        ensure!(
            dominates || !self.cfg.is_reachable(using_block),
            "the definition of operand {index}, v{number}, does not dominate its use in b{}",
            using_block.index()
        );
        Ok(())
    }

    /// All edges from one predecessor give a φ the same value.
    fn verify_parallel_edges(&self, block: Block) -> Result<(), Error> {
        let function = self.function;
        if !function.has_phis(block) {
            return Ok(());
        }
        let mut edges: Vec<(Block, usize)> =
            self.predecessors(block).iter().copied().zip(0..).collect();
        edges.sort_unstable();
        for &[(from, first), (next, second)] in edges.array_windows() {
            let differs =
                |&phi: &Value| function.operand(phi, first) != function.operand(phi, second);
            if from == next
                && let Some(phi) = function.phis(block).find(differs)
            {
                let cause = format!("it has two different incoming values from b{}", from.index());
                return Err(function.describe_error(phi, &cause));
            }
        }
        Ok(())
    }

    /// The blocks that the client last named for a φ's inputs are its predecessors.
    fn verify_incoming_blocks(&self) -> Result<(), Error> {
        let (function, mut is_checked) = (self.function, SecondaryMap::<Value, bool>::default());
        for inputs in function.incoming_blocks.chunk_by(|left, right| left.0 == right.0).rev() {
            let phi = inputs[0].0;
            if std::mem::replace(&mut is_checked[phi], true) || function.op(phi) != Op::Phi {
                continue;
            }
            let predecessors = self.predecessors(function.block_of(phi));
            let mut pairs = inputs.iter().rev().zip(predecessors.iter().rev());
            if let Some(((_, found), expected)) = pairs.find(|((_, found), from)| found != *from) {
                let (found, expected) = (found.index(), expected.index());
                let cause = format!("incoming block is b{found}, expected predecessor b{expected}");
                return Err(function.describe_error(phi, &cause));
            }
        }
        Ok(())
    }
}

fn check_count(noun: &str, count: usize, expected: RangeInclusive<usize>) -> Result<(), String> {
    match expected.into_inner() {
        (min, max) if (min..=max).contains(&count) => Ok(()),
        (min, max) if min == max => Err(format!("{noun} count is {count}, expected {min}")),
        (min, _) if count < min => Err(format!("{noun} count is {count}, expected at least {min}")),
        (_, max) => Err(format!("{noun} count is {count}, expected at most {max}")),
    }
}
