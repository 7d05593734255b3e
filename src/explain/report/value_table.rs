//! The value table with a textbook's row numbers. The pass itself uses a value's name as its number.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use ssa_passes::{BinaryOp, Op, Predicate, Rule, Value};

use super::trace::Entry;
use super::view::View;
use crate::explain::language;
use crate::explain::phrase::{Phrase, Word, phrase};

#[derive(Clone, Serialize)]
pub(in crate::explain) struct Row {
    pub number: usize,
    pub value: Word,
    /// `None` for a value that is only an operand.
    pub key: Option<String>,
    pub expression: Option<Phrase>,
    pub block: Option<Word>,
    /// The removed values that took this number.
    pub replaces: Vec<Word>,
}

/// Every row that the table ever held. A number is never used for a second value.
#[derive(Default)]
pub(super) struct ValueTable {
    /// One for each number, in their order.
    values: Vec<Row>,
    /// Further expressions for a value, which stores and branches add.
    synonyms: Vec<Row>,
    /// By the pass's earlier walks.
    numbers_taken: usize,
    indices: FxHashMap<Rc<str>, usize>,
    memory_versions: FxHashMap<Value, usize>,
}

impl ValueTable {
    pub fn with_arguments(view: &View, numbers_taken: usize) -> Self {
        let mut table = Self { numbers_taken, ..Self::default() };
        for argument in view.names.language.arguments() {
            table.row(argument);
        }
        table
    }

    fn row(&mut self, value: Word) -> &mut Row {
        let index = *self.indices.entry(value.text.clone()).or_insert(self.values.len());
        if index == self.values.len() {
            let (key, expression, block, replaces) = Default::default();
            let number = self.numbers_taken + index + 1;
            self.values.push(Row { number, value, key, expression, block, replaces });
        }
        &mut self.values[index]
    }

    /// Returns the new row.
    pub fn enter(&mut self, entry: &Entry, block: Word, view: &View) -> Row {
        let names = view.names;
        let is_own = !matches!(entry.rule, Rule::StoredValue | Rule::Branch);
        let (op, operands) =
            if is_own { as_written(entry, view) } else { (entry.op, entry.operands.clone()) };
        let operation = match op {
            Op::Compare(_) => language::operation(op),
            _ if is_own => view.operation(entry.value),
            _ => language::operation(op),
        };
        let mut words: Vec<Word> = operands.iter().map(|&operand| names.value(operand)).collect();
        let mut key = vec![language::sign(&operation).to_owned()];
        key.extend(words.iter().map(|word| self.row(word.clone()).number.to_string()));
        if let Some(context) = self.context(entry) {
            words.push(Word::plain(context.as_str()));
            key.push(context);
        }

        let known = self.row(names.value(entry.value));
        let row = Row {
            number: known.number,
            value: known.value.clone(),
            key: Some(format!("({})", key.join(", "))),
            expression: Some(language::apply(&operation, &words)),
            block: Some(block),
            replaces: Vec::new(),
        };
        if is_own {
            *known = Row { replaces: std::mem::take(&mut known.replaces), ..row.clone() };
        } else {
            self.synonyms.push(row.clone());
        }
        row
    }

    /// What a key holds besides its operands.
    fn context(&mut self, entry: &Entry) -> Option<String> {
        if let Some(immediate) = language::immediate(entry.op) {
            return Some(immediate);
        }
        let next = self.memory_versions.len();
        Some(format!("mem{}", self.memory_versions.entry(entry.memory?).or_insert(next)))
    }

    pub fn note_replacement(&mut self, old: Word, new: Word) {
        self.row(new).replaces.push(old);
    }

    pub fn into_rows(mut self) -> Vec<Row> {
        self.values.append(&mut self.synonyms);
        self.values.sort_by_key(|row| row.number);
        self.values
    }
}

impl Row {
    /// `5 = (−, 3, 4)`
    pub fn equation(&self) -> Phrase {
        phrase![self.number, self.key.as_ref().map(|key| format!(" = {key}"))]
    }
}

/// The table sorts operands that can be exchanged. A reader expects the instruction's own order.
fn as_written(entry: &Entry, view: &View) -> (Op, Vec<Value>) {
    use BinaryOp::{Add, And, Mul, Or, Xor};
    let (op, written) = (view.after.op(entry.value), view.after.operands(entry.value));
    let is_exchanged = match op {
        Op::Binary(Add | Mul | And | Or | Xor) | Op::Compare(Predicate::Eq | Predicate::Ne) => {
            entry.op == op && (written[0] == entry.operands[1] || written[1] == entry.operands[0])
        }
        Op::Compare(_) => entry.op != op,
        _ => false,
    };
    match is_exchanged {
        true => (op, entry.operands.iter().rev().copied().collect()),
        false => (entry.op, entry.operands.clone()),
    }
}
