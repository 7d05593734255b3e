//! A pass on LLVM IR. An instruction reads as LLVM has printed it for as long as no more than its
//! operands change, and is otherwise written from our IR.

use std::ptr;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::{Block, Function, Op, Type, Value};

use super::llvm_text::LlvmText;
use super::notation;
use super::traits::{Language, Namer, Part, Printer, list_block};
use crate::explain::code::CodeBlock;
use crate::explain::phrase::{Phrase, Role, Word, phrase};
use crate::llvm::explain::{Applied, Meaning};

pub(in crate::explain) struct Llvm<'a> {
    before: &'a LlvmText,
    applied: &'a Applied<'a>,
    /// The slots that never reach the IR, without `%`.
    slots: FxHashMap<Value, Rc<str>>,
}

impl<'a> Llvm<'a> {
    pub fn new(before: &'a LlvmText, applied: &'a Applied<'a>) -> Self {
        let mut language = Self { before, applied, slots: FxHashMap::default() };
        language.name_pieces();
        language.name_other_slots();
        language
    }

    /// As in the IR: the piece of `%x` that starts at byte 8 is `%x.at8`.
    fn name_pieces(&mut self) {
        let ir = self.applied.ir;
        let mut taken: FxHashSet<Rc<str>> =
            ir.values().filter_map(|value| self.local_name(value)).collect();
        for value in ir.values() {
            let Some(piece) = ir.piece(value).filter(|_| self.added(value).is_none()) else {
                continue;
            };
            let whole = self.local_name(piece.whole).unwrap_or_default();
            let mut name: Rc<str> = format!("{whole}.at{}", piece.offset).into();
            // A piece can be split in its turn.
            while !taken.insert(name.clone()) {
                name = format!("{name}.size{}", piece.size).into();
            }
            self.slots.insert(value, name);
        }
    }

    /// A pass makes a slot for a location that it keeps in a register. Its variable needs a name.
    fn name_other_slots(&mut self) {
        let ir = self.applied.ir;
        let is_nameless =
            |&it: &Value| matches!(ir.op(it), Op::Slot(_)) && self.local_name(it).is_none();
        let slots: Vec<Value> = ir.values().filter(is_nameless).collect();
        self.slots.extend(
            slots
                .into_iter()
                .zip(1..)
                .map(|(slot, number)| (slot, format!("register.{number}").into())),
        );
    }

    /// What follows the `%` of an argument, an instruction or a piece.
    fn local_name(&self, value: Value) -> Option<Rc<str>> {
        match &self.applied.meanings[value.index()] {
            Meaning::Line(line) => self.before.listing.lines[*line].result.clone(),
            Meaning::Local(name) => Some(name.clone()),
            Meaning::Constant(_) | Meaning::Nothing => self.slots.get(&value).cloned(),
        }
    }

    /// The index in the listing of an instruction that was there before the pass.
    fn index(&self, value: Value) -> Option<usize> {
        match self.applied.meanings[value.index()] {
            Meaning::Line(line) => Some(line),
            _ => None,
        }
    }
}

impl Language for Llvm<'_> {
    fn shows_slots(&self) -> bool {
        true
    }

    fn assignment_sign(&self) -> &'static str {
        " = "
    }

    fn output(&self) -> &Function {
        self.applied.ir
    }

    fn block(&self, block: Block) -> Word {
        Word::block(&self.applied.blocks[block.index()])
    }

    fn hides(&self, _: Block) -> bool {
        false
    }

    fn arguments(&self) -> Vec<Word> {
        self.before.listing.arguments.iter().map(|name| Word::local(name)).collect()
    }

    fn value(&self, value: Value) -> Option<Word> {
        match &self.applied.meanings[value.index()] {
            Meaning::Constant(text) => Some(Word::plain(text.clone())),
            _ => self.local_name(value).map(|name| Word::local(&name)),
        }
    }

    fn added(&self, value: Value) -> Option<Word> {
        match &self.applied.meanings[value.index()] {
            Meaning::Local(name) => Some(Word::local(name)),
            _ => None,
        }
    }

    fn ty(&self, value: Value) -> Word {
        let ir = self.applied.ir;
        let ty = if let Op::Slot(held) = ir.op(value) { held } else { ir.ty(value) };
        Word::plain(self.applied.types.get(&ty).cloned().unwrap_or_else(|| "void".into()))
    }

    /// clang keeps the parameter `n` in the slot `n.addr`.
    fn variable(&self, slot: Value) -> Word {
        let name = self.local_name(slot).unwrap_or_default();
        let is_argument =
            |name: &&str| self.before.listing.arguments.iter().any(|it| **it == **name);
        Word::local(&name).written(name.strip_suffix(".addr").filter(is_argument).unwrap_or(&name))
    }

    fn definition(&self, by: Value, variable: &Word, count: usize) -> Option<Word> {
        let separator =
            if variable.text.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        let text = format!("{}{separator}{count}", variable.text);
        Some(match self.added(by) {
            Some(phi) => phi.written(text),
            None => Word::value(text),
        })
    }

    fn part(&self, _: Value) -> Part {
        Part::Whole
    }

    fn line(&self, instruction: Value) -> Option<usize> {
        let original = self.applied.ir.original(instruction)?;
        self.before.listing.lines[self.index(original)?].source_line
    }

    fn printer<'a>(&'a self, function: &'a Function, input: &'a Function) -> Box<dyn Printer + 'a> {
        Box::new(LlvmPrinter { language: self, function, input })
    }

    fn listing(&self, function: &Function, input: &Function, name: Namer) -> Vec<CodeBlock> {
        let printer = LlvmPrinter { language: self, function, input };
        let blocks = function.blocks().filter(|&block| !function.instructions(block).is_empty());
        let write = |instruction| printer.formula(instruction, name);
        blocks.map(|block| list_block(function, (block, self.block(block)), write)).collect()
    }
}

struct LlvmPrinter<'a> {
    language: &'a Llvm<'a>,
    function: &'a Function,
    input: &'a Function,
}

impl Printer for LlvmPrinter<'_> {
    fn instruction(&self, instruction: Value, name: Namer) -> Option<Phrase> {
        let Some((original, line)) =
            self.original(instruction).filter(|&(it, _)| self.keeps_shape(it, instruction))
        else {
            return Some(self.write(instruction, name));
        };
        let pairs = self.input.operands(original).iter().zip(self.function.operands(instruction));
        let changed: FxHashMap<_, _> = (pairs.filter(|(old, new)| old != new))
            .map(|(&old, &new)| (name(old).text, name(new)))
            .collect();
        let mut code = self.language.before.instruction(line);
        for word in code.0.iter_mut().filter(|word| matches!(word.role, Role::Use(_))) {
            *word = changed.get(&word.text).unwrap_or(word).clone();
        }
        if original != instruction && self.function.ty(instruction) != Type::VOID {
            code.0[0] = name(instruction).defined();
        }
        Some(code)
    }

    /// Arithmetic and φs read `%z = %x + %y` and `%z = φ(%x, %y)`.
    fn formula(&self, instruction: Value, name: Namer) -> Option<Phrase> {
        let operation = self.operation(instruction);
        match operation == "phi" || notation::is_infix(&operation) {
            true => Some(self.write(instruction, name)),
            false => self.instruction(instruction, name),
        }
    }

    fn operation(&self, instruction: Value) -> String {
        let op = self.function.op(instruction);
        match self.original(instruction).filter(|&(original, _)| self.input.op(original) == op) {
            Some((_, line)) => self.language.before.operation(line).to_owned(),
            None => notation::operation(op),
        }
    }
}

impl LlvmPrinter<'_> {
    /// The instruction of the input that this one is or is a copy of, and its index in the listing.
    fn original(&self, instruction: Value) -> Option<(Value, usize)> {
        let original = self.function.original(instruction)?;
        Some((original, self.language.index(original)?))
    }

    fn keeps_shape(&self, original: Value, instruction: Value) -> bool {
        let [old, new] =
            [(self.input, original), (self.function, instruction)].map(|(ir, instruction)| {
                let operand_count = ir.operands(instruction).len();
                (ir.op(instruction), operand_count, successors(ir, instruction))
            });
        // A φ's line names the predecessors too.
        if old.0 == Op::Phi { ptr::eq(self.input, self.function) } else { old == new }
    }

    fn write(&self, instruction: Value, name: Namer) -> Phrase {
        let Self { language, function, .. } = self;
        let (op, operation) = (function.op(instruction), self.operation(instruction));
        let mut operands: Vec<Word> = match op {
            Op::Slot(_) => vec![language.ty(instruction)],
            _ => function.operands(instruction).iter().map(|&operand| name(operand)).collect(),
        };
        operands.extend(notation::immediate(op).map(Word::plain));
        operands.extend(successors(function, instruction).iter().map(|&to| language.block(to)));
        if function.ty(instruction) == Type::VOID {
            let space = (!operands.is_empty()).then_some(" ");
            return phrase![operation, space, Phrase::list(operands)];
        }
        let converts = matches!(op, Op::Cast(_) | Op::Bitcast | Op::PtrToInt);
        let target = converts.then(|| phrase![" to ", language.ty(instruction)]);
        phrase![name(instruction).defined(), " = ", notation::apply(&operation, &operands), target]
    }
}

/// None, unless the instruction ends a block.
fn successors(ir: &Function, instruction: Value) -> &[Block] {
    let ends = |&block: &Block| ir.instructions(block).last() == Some(&instruction);
    ir.block(instruction).filter(ends).map_or(&[], |block| ir.successors(block))
}
