//! The instructions as one stage of a pass finds them.

use std::slice;

use ssa_passes::{Block, Cfg, Function, Op, Value};

use super::names::{Names, Reading};
use crate::explain::code::Code;
use crate::explain::language::Printer;
use crate::explain::phrase::{Phrase, Word, phrase};

pub(super) struct View<'a> {
    pub names: &'a Names<'a>,
    /// The function as the pass found it.
    input: &'a Function,
    /// The function as the stage found it, and as it left it.
    pub before: &'a Function,
    pub after: &'a Function,
    pub cfg: Cfg,
    printers: [Box<dyn Printer + 'a>; 2],
}

impl<'a> View<'a> {
    pub fn new(names: &'a Names<'a>, [input, before, after]: [&'a Function; 3]) -> Self {
        let printers = [before, after].map(|function| names.language.printer(function, input));
        Self { names, input, before, after, cfg: Cfg::new(before), printers }
    }

    fn is_new(&self, value: Value) -> bool {
        value.index() >= self.before.value_count()
    }

    /// That of the earliest state which has the value.
    fn printer(&self, value: Value) -> &dyn Printer {
        &*self.printers[usize::from(self.is_new(value))]
    }

    pub fn block_of(&self, instruction: Value) -> Block {
        let model = if self.is_new(instruction) { self.after } else { self.before };
        model.block(instruction).unwrap_or(Block::ENTRY)
    }

    pub fn block_name_of(&self, instruction: Value) -> Word {
        self.names.block(self.block_of(instruction))
    }

    /// The opcode or, for an integer comparison, the predicate.
    pub fn operation(&self, instruction: Value) -> String {
        self.printer(instruction).operation(instruction)
    }

    /// Its line, as the input's language writes that.
    pub fn instruction(&self, instruction: Value) -> Phrase {
        let whole = self.names.whole(instruction);
        (self.placed_phi(whole))
            .or_else(|| self.printer(whole).instruction(whole, &|value| self.names.value(value)))
            .unwrap_or_else(|| phrase![self.names.value(whole)])
    }

    /// Its line, as a textbook would write that.
    pub fn formula(&self, instruction: Value) -> Phrase {
        let whole = self.names.whole(instruction);
        (self.placed_phi(whole))
            .or_else(|| self.printer(whole).formula(whole, &|value| self.names.value(value)))
            .unwrap_or_else(|| phrase![self.names.value(whole)])
    }

    /// The line of a load of a variable, as it reads before the load is promoted.
    pub fn use_before_renaming(&self, load: Value) -> Phrase {
        let mut code = self.instruction(load);
        let whole = self.names.whole(load);
        for reading in self.readings(whole).filter(|_| whole != load) {
            let uses = code.0.iter_mut().filter(|word| **word == reading.name);
            uses.for_each(|word| *word = reading.variable.clone());
        }
        code
    }

    /// What the instruction's line reads from variables.
    pub fn readings(&self, instruction: Value) -> impl Iterator<Item = &'a Reading> {
        let operands =
            if self.is_new(instruction) { &[] } else { self.before.operands(instruction) };
        let leaves = operands.iter().flat_map(move |operand| match self.before.op(*operand) {
            Op::Compare(_) if self.names.whole(*operand) == instruction => {
                self.before.operands(*operand)
            }
            _ => slice::from_ref(operand),
        });
        leaves.filter_map(|&operand| self.names.reading(operand))
    }

    /// A φ that the stage has placed reads the names that renaming gave it, whatever came of them.
    fn placed_phi(&self, phi: Value) -> Option<Phrase> {
        let is_placed = self.is_new(phi) && self.after.op(phi) == Op::Phi;
        let name = self.names.definition(phi).filter(|_| is_placed)?.name.defined();
        let sign = self.names.language.assignment_sign();
        Some(phrase![name, sign, "φ(", Phrase::list(self.phi_inputs(phi)), ")"])
    }

    /// The inputs of a φ that the stage has placed, in the order of its block's predecessors.
    pub fn phi_inputs(&self, phi: Value) -> Vec<Word> {
        let predecessors = self.cfg.predecessors(self.block_of(phi));
        predecessors.iter().map(|&from| self.names.phi_input(phi, from)).collect()
    }

    /// `function` is `before` or `after`.
    pub fn code(&self, function: &Function) -> Code {
        let name = |value| self.names.value(value);
        let blocks = self.names.language.listing(function, self.input, &name);
        Code { header: Phrase::default(), blocks }
    }
}
