//! What the values and blocks of one pass are called.
//!
//! The renamer keeps no counters: a definition's name is the value that it stands for. So the
//! textbook's counters and stacks come from following its definitions here, in the order made.

use rustc_hash::FxHashMap;
use serde::Serialize;
use ssa_passes::{Block, Op, Type, Value};

use super::trace::Seen;
use crate::explain::language::{Language, Part};
use crate::explain::phrase::{Phrase, Word, phrase};

/// How much of the top of a stack a definition holds. All of it would be quadratic.
const STACK_SHOWN: usize = 6;

/// A new name for a variable, and the state that it leaves.
#[derive(Clone, Serialize)]
pub(in crate::explain) struct Definition {
    pub variable: Word,
    pub name: Word,
    pub counter: usize,
    /// The top of the stack, which is last.
    pub stack: Vec<Word>,
    pub depth: usize,
}

/// The name that was on top of a variable's stack when a load read it.
pub(super) struct Reading {
    pub variable: Word,
    pub name: Word,
}

impl Reading {
    pub fn phrase(&self) -> Phrase {
        phrase![self.variable, " is ", self.name]
    }
}

struct Variable {
    name: Word,
    counter: usize,
    stack: Vec<Word>,
}

pub(super) struct Names<'a> {
    pub language: &'a dyn Language,
    /// The values that the pass adds and removes again, but for pieces and the φs of variables.
    temporaries: FxHashMap<Value, Word>,
    /// By slot.
    variables: FxHashMap<Value, Variable>,
    /// By φ or store.
    definitions: FxHashMap<Value, Definition>,
    /// By load.
    readings: FxHashMap<Value, Reading>,
    phi_inputs: FxHashMap<(Value, Block), Word>,
}

impl<'a> Names<'a> {
    pub fn new(events: &[Seen], language: &'a dyn Language) -> Self {
        let (temporaries, variables, definitions, readings, phi_inputs) = Default::default();
        let mut names =
            Self { language, temporaries, variables, definitions, readings, phi_inputs };
        names.replay_renaming(events);
        names.name_temporaries();
        names
    }

    fn name_temporaries(&mut self) {
        let model = self.language.output();
        let is_nameless = |&value: &Value| {
            model.block(value).is_some()
                && model.ty(value) != Type::VOID
                && self.language.value(value).is_none()
                && !self.definitions.contains_key(&value)
        };
        let numbered = |(value, number)| (value, Word::value(format!("#{number}")));
        self.temporaries = model.values().filter(is_nameless).zip(1..).map(numbered).collect();
    }

    fn replay_renaming(&mut self, events: &[Seen]) {
        // For each open block, the slots that it has pushed a name for.
        let mut pushed: Vec<Vec<Value>> = Vec::new();
        for seen in events {
            match *seen {
                Seen::Variable { slot, .. } => {
                    let name = self.language.variable(slot);
                    self.variables.insert(slot, Variable { name, counter: 0, stack: Vec::new() });
                }
                Seen::Enter(_) => pushed.push(Vec::new()),
                Seen::Leave(_) => {
                    for slot in pushed.pop().unwrap_or_default() {
                        self.state(slot).stack.pop();
                    }
                }
                Seen::Define { slot, by } => {
                    let Variable { name, counter, .. } = &self.variables[&slot];
                    if let Some(name) = self.language.definition(by, name, *counter) {
                        pushed.last_mut().expect("a definition is in a block").push(slot);
                        self.define(slot, by, name);
                    }
                }
                Seen::Use { slot, load, .. } => {
                    let reading = Reading { variable: self.variable(slot), name: self.top(slot) };
                    self.readings.insert(load, reading);
                }
                Seen::PhiInput { slot, phi, from } => {
                    self.phi_inputs.insert((phi, from), self.top(slot));
                }
                _ => {}
            }
        }
    }

    fn define(&mut self, slot: Value, by: Value, name: Word) {
        let Variable { name: variable, counter, stack } = self.state(slot);
        *counter += 1;
        stack.push(name.clone());
        let definition = Definition {
            variable: variable.clone(),
            name,
            counter: *counter,
            stack: stack[stack.len().saturating_sub(STACK_SHOWN)..].to_vec(),
            depth: stack.len(),
        };
        self.definitions.insert(by, definition);
    }

    fn state(&mut self, slot: Value) -> &mut Variable {
        self.variables.get_mut(&slot).expect("only variables are renamed")
    }

    fn top(&self, slot: Value) -> Word {
        self.variables[&slot].stack.last().cloned().unwrap_or_else(undefined)
    }

    pub fn block(&self, block: Block) -> Word {
        self.language.block(block)
    }

    /// A φ that the pass placed goes by its subscript, and all else by the language's name for it.
    pub fn value(&self, value: Value) -> Word {
        (self.definition(value).map(|definition| definition.name.clone()))
            .or_else(|| self.language.value(value))
            .or_else(|| self.temporaries.get(&value).cloned())
            .unwrap_or_else(undefined)
    }

    /// The same, but `None` for an instruction that has no result.
    pub fn result(&self, instruction: Value) -> Option<Word> {
        (self.language.output().ty(instruction) != Type::VOID).then(|| self.value(instruction))
    }

    /// The instruction on whose line the reader sees this one.
    pub fn whole(&self, instruction: Value) -> Value {
        if let Part::Of(whole) = self.language.part(instruction) { whole } else { instruction }
    }

    /// Whether it is news to the reader that `old` is replaced. Of the parts of a line, that holds
    /// only for a branch's test that is decided.
    pub fn shows_replacement(&self, old: Value, new: Option<Value>) -> bool {
        let model = self.language.output();
        match self.language.part(old) {
            Part::Whole => true,
            Part::Of(whole) => {
                let is_decided = new.is_some_and(|new| model.as_integer(new).is_some());
                is_decided
                    && matches!(model.op(old), Op::Compare(_))
                    && self.result(whole).is_none()
            }
            Part::Unseen => false,
        }
    }

    pub fn phi_input(&self, phi: Value, from: Block) -> Word {
        self.phi_inputs.get(&(phi, from)).cloned().unwrap_or_else(undefined)
    }

    pub fn variable(&self, slot: Value) -> Word {
        self.variables[&slot].name.clone()
    }

    /// The variable's counter once renaming has ended.
    pub fn counter(&self, slot: Value) -> usize {
        self.variables[&slot].counter
    }

    /// The new name, if this is a φ or a store that has given a variable one.
    pub fn definition(&self, by: Value) -> Option<&Definition> {
        self.definitions.get(&by)
    }

    /// What it has read, if this is a load of a variable.
    pub fn reading(&self, load: Value) -> Option<&Reading> {
        self.readings.get(&load)
    }
}

pub(super) fn undefined() -> Word {
    Word::plain("undef")
}
