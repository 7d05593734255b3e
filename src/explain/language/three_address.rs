//! A pass on three-address code. The reader sees statements, and none of the slots, loads and
//! stores that they were lowered to.

use std::ptr;

use ssa_passes::{Block, Function, Op, Value};

use super::notation;
use super::traits::{Language, Namer, Part, Printer, list_block};
use crate::explain::code::{Code, CodeBlock};
use crate::explain::phrase::{Phrase, Word, phrase};
use crate::tac::{Lifter, Lowered, Names, Operand, Piece, Transformed};

pub(in crate::explain) struct ThreeAddress<'a> {
    pass: &'a Transformed,
    /// Of the pass's input, with the names that the pass gives.
    input: Lifter<'a>,
    output: Lifter<'a>,
}

/// The program that was lowered, in its own names.
pub(in crate::explain) fn code_of(lowered: &Lowered) -> Code {
    let blocks = list(&lowered.function, lowered, &Names::before_pass(lowered));
    Code { header: Phrase::default(), blocks }
}

fn list(function: &Function, lowered: &Lowered, names: &Names) -> Vec<CodeBlock> {
    let lifter = Lifter::new(function, lowered, names);
    let label = |block| (block, Word::block(names.block(block)));
    lifter
        .blocks()
        .map(|block| list_block(function, label(block), |it| write(&lifter, it)))
        .collect()
}

fn write(lifter: &Lifter, instruction: Value) -> Option<Phrase> {
    let Ok(statement) = lifter.statement(instruction) else {
        return Some(phrase![notation::operation(lifter.function.op(instruction))]);
    };
    let statement = statement?;
    let word = |piece| match piece {
        Piece::Text(text) => Word::plain(text),
        Piece::Result(name) => Word::value(name.clone()).defined(),
        Piece::Operand(operand) => word_for(operand),
        Piece::Label(name) => Word::block(name),
    };
    Some(Phrase(statement.pieces().into_iter().map(word).collect()))
}

fn word_for(operand: &Operand) -> Word {
    match operand {
        Operand::Name(name) => Word::value(name.clone()),
        constant => Word::plain(constant.to_string()),
    }
}

impl<'a> ThreeAddress<'a> {
    pub fn new(pass: &'a Transformed) -> Self {
        let [input, output] = [&pass.before.function, &pass.after]
            .map(|function| Lifter::new(function, &pass.before, &pass.names));
        Self { pass, input, output }
    }

    pub fn code_after(&self) -> Code {
        let Transformed { before, after, names } = self.pass;
        Code { header: Phrase::default(), blocks: list(after, before, names) }
    }

    /// A comparison is named after its statement's result, or else by its own text. The name that
    /// it may have in the output is not defined in earlier stages.
    fn comparison(&self, comparison: Value) -> Option<Word> {
        let Transformed { before, after, .. } = self.pass;
        let lifter = match before.origins.get(&comparison) {
            Some(origin) if matches!(after.op(origin.main), Op::Cast(_)) => {
                return self.value(origin.main);
            }
            Some(_) => &self.input,
            None => &self.output,
        };
        let operands = lifter.function.operands(comparison).iter();
        let words: Vec<Word> =
            operands.map(|&operand| word_for(&lifter.operand(operand))).collect();
        let operation = notation::operation(lifter.function.op(comparison));
        Some(Word::value(format!("({})", notation::apply(&operation, &words))))
    }
}

impl Language for ThreeAddress<'_> {
    fn shows_slots(&self) -> bool {
        false
    }

    fn assignment_sign(&self) -> &'static str {
        " ← "
    }

    fn output(&self) -> &Function {
        &self.pass.after
    }

    fn block(&self, block: Block) -> Word {
        Word::block(self.pass.names.block(block))
    }

    fn hides(&self, block: Block) -> bool {
        block == Block::ENTRY
    }

    fn arguments(&self) -> Vec<Word> {
        self.pass.before.inputs().filter_map(|input| self.value(input)).collect()
    }

    fn value(&self, value: Value) -> Option<Word> {
        let model = &self.pass.after;
        match (model.op(value), model.as_integer(value)) {
            (_, Some(bit)) if model.ty(value).bits() == Some(1) => {
                Some(Word::plain((bit == 1).to_string()))
            }
            (Op::Compare(_), _) => self.comparison(value),
            _ => Some(word_for(&self.output.operand(value))),
        }
    }

    fn added(&self, value: Value) -> Option<Word> {
        self.value(value).filter(|_| !self.pass.after.is_removed(value))
    }

    fn ty(&self, _: Value) -> Word {
        Word::plain("integer")
    }

    fn variable(&self, slot: Value) -> Word {
        word_for(&self.output.operand(slot))
    }

    fn definition(&self, by: Value, _: &Word, _: usize) -> Option<Word> {
        self.pass.names.value(by).cloned().map(Word::value)
    }

    fn part(&self, instruction: Value) -> Part {
        let Lowered { function, origins, .. } = &self.pass.before;
        match origins.get(&instruction) {
            Some(origin) if origin.main == instruction => Part::Whole,
            Some(origin) => Part::Of(origin.main),
            None if instruction.index() < function.value_count() => Part::Unseen,
            None if self.output.only_reads_result(instruction) => Part::Unseen,
            None => Part::Whole,
        }
    }

    fn line(&self, instruction: Value) -> Option<usize> {
        self.output.line(instruction)
    }

    fn printer<'a>(&'a self, function: &'a Function, _: &'a Function) -> Box<dyn Printer + 'a> {
        Box::new(Lifter::new(function, &self.pass.before, &self.pass.names))
    }

    fn listing(&self, function: &Function, input: &Function, _: Namer) -> Vec<CodeBlock> {
        match ptr::eq(function, input) {
            true => code_of(&self.pass.before).blocks,
            false => list(function, &self.pass.before, &self.pass.names),
        }
    }
}

impl Printer for Lifter<'_> {
    fn instruction(&self, instruction: Value, _: Namer) -> Option<Phrase> {
        write(self, instruction)
    }

    fn operation(&self, instruction: Value) -> String {
        match self.function.op(instruction) {
            // No other opaque statement has a value that can be numbered.
            Op::Other(_) => "element".to_owned(),
            op => notation::operation(op),
        }
    }
}
