//! What a report asks of an input language.

use ssa_passes::{Block, Function, Op, Value};

use crate::explain::code::{CodeBlock, Line};
use crate::explain::phrase::{Phrase, Word};

/// What each value is called in the report.
pub(in crate::explain) type Namer<'a> = &'a dyn Fn(Value) -> Word;

/// What an instruction of the model is to the reader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::explain) enum Part {
    /// It has a line of its own.
    Whole,
    /// It is a part of this instruction's line, as the comparison in `(a < b) → L` is.
    Of(Value),
    /// The reader never sees it.
    Unseen,
}

/// One pass that has been applied, as the input's language speaks of it.
pub(in crate::explain) trait Language {
    /// Whether the reader sees a variable as a slot, with loads and stores.
    fn shows_slots(&self) -> bool;

    /// What stands between a result and its expression.
    fn assignment_sign(&self) -> &'static str;

    /// The model as the pass has left it.
    fn output(&self) -> &Function;

    fn block(&self, block: Block) -> Word;

    /// Whether the block is one that the reader has not written, and is not shown.
    fn hides(&self, block: Block) -> bool;

    fn arguments(&self) -> Vec<Word>;

    /// `None` for what the pass adds and removes again, if the language has no name for that.
    fn value(&self, value: Value) -> Option<Word>;

    /// The name of what the pass has added, if that is in the result.
    fn added(&self, value: Value) -> Option<Word>;

    /// The type of a value, or what a slot holds.
    fn ty(&self, value: Value) -> Word;

    fn variable(&self, slot: Value) -> Word;

    /// The name that a store or a φ gives to `variable`, which has had `count` names so far.
    /// `None` if this definition is not shown.
    fn definition(&self, by: Value, variable: &Word, count: usize) -> Option<Word>;

    fn part(&self, instruction: Value) -> Part;

    /// In the source, for an instruction that the pass was given.
    fn line(&self, instruction: Value) -> Option<usize>;

    /// For `function`, which is the pass's `input` or a later state of it.
    fn printer<'a>(&'a self, function: &'a Function, input: &'a Function) -> Box<dyn Printer + 'a>;

    /// The same function, for a listing.
    fn listing(&self, function: &Function, input: &Function, name: Namer) -> Vec<CodeBlock>;
}

/// Writes the instructions of one state of the model.
pub(in crate::explain) trait Printer {
    /// As the language writes it. `None` unless it has a line of its own.
    fn instruction(&self, instruction: Value, name: Namer) -> Option<Phrase>;

    /// The same, but as a textbook would write it, where the two differ.
    fn formula(&self, instruction: Value, name: Namer) -> Option<Phrase> {
        self.instruction(instruction, name)
    }

    /// LLVM's word for the operation: its opcode or, for an integer comparison, its predicate.
    fn operation(&self, instruction: Value) -> String;
}

/// The block with the lines that `write` gives its instructions.
pub(super) fn list_block(
    function: &Function,
    (id, name): (Block, Word),
    write: impl Fn(Value) -> Option<Phrase>,
) -> CodeBlock {
    let line = |&instruction: &Value| {
        let (identity, is_phi) = (instruction.index() as u64, function.op(instruction) == Op::Phi);
        Some(Line { code: write(instruction)?, identity, is_phi })
    };
    CodeBlock { id, name, lines: function.instructions(id).iter().filter_map(line).collect() }
}
