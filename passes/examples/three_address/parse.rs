//! The front end. Like clang's, it keeps every variable in memory, and leaves SSA to the passes.
//!
//! A block starts with `N:`, counting from zero. Its lines are `x = a`, `x = a + b`, `print a`, and
//! at last `goto N`, `if a < b goto N M` or `return`. An operand is a number, an argument `$N`, a
//! variable `x`, its address `&x`, or what it points to, `*x`.

use std::collections::HashMap;

use crate::ir::{Kind, Name, OPERATORS, Program, RELATIONS};

#[derive(Default)]
struct Parser {
    program: Program,
    /// Variables, arguments and numbers, by their text.
    names: HashMap<String, Name>,
}

pub fn parse(text: &str) -> Result<Program, String> {
    let mut parser = Parser::default();
    for line in text.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        parser.line(&words).ok_or_else(|| format!("cannot read `{line}`"))?;
    }
    Ok(parser.program)
}

impl Parser {
    fn line(&mut self, words: &[&str]) -> Option<()> {
        match *words {
            [] => {}
            [label] if label == format!("{}:", self.program.blocks.len()) => {
                self.program.blocks.push(Vec::new());
            }
            ["return"] => self.end_block(Kind::Return, &[], &[])?,
            ["goto", to] => self.end_block(Kind::Jump, &[], &[to])?,
            ["if", left, relation, right, "goto", yes, no] => {
                let &(_, predicate) = RELATIONS.iter().find(|(symbol, _)| *symbol == relation)?;
                let condition = self.apply(Kind::Compare(predicate), &[left, right])?;
                self.end_block(Kind::Branch, &[condition], &[yes, no])?;
            }
            ["print", value] => _ = self.apply(Kind::Print, &[value])?,
            [destination, "=", ref expression @ ..] => {
                let operands = [self.expression(expression)?, self.address(destination)?];
                self.emit(Kind::Store, &operands)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn expression(&mut self, words: &[&str]) -> Option<Name> {
        match *words {
            [value] => self.operand(value),
            [left, operator, right] => {
                let &(_, op) = OPERATORS.iter().find(|(symbol, _)| *symbol == operator)?;
                self.apply(Kind::Binary(op), &[left, right])
            }
            _ => None,
        }
    }

    fn operand(&mut self, word: &str) -> Option<Name> {
        if let Some(variable) = word.strip_prefix('&') {
            self.address(variable)
        } else if let Some(index) = word.strip_prefix('$') {
            Some(self.named(word, Kind::Argument(index.parse().ok()?)))
        } else if let Ok(number) = word.parse() {
            Some(self.named(word, Kind::Number(number)))
        } else {
            let address = self.address(word)?;
            self.emit(Kind::Load, &[address])
        }
    }

    fn address(&mut self, destination: &str) -> Option<Name> {
        if let Some(pointer) = destination.strip_prefix('*') {
            return self.operand(pointer);
        }
        let is_new = !self.names.contains_key(destination);
        let variable = self.named(destination, Kind::Variable(destination.to_owned()));
        if is_new {
            self.program.blocks.first_mut()?.insert(0, variable);
        }
        Some(variable)
    }

    fn named(&mut self, word: &str, kind: Kind) -> Name {
        *self.names.entry(word.to_owned()).or_insert_with(|| self.program.define(kind, 64, &[]))
    }

    fn apply(&mut self, kind: Kind, words: &[&str]) -> Option<Name> {
        let operands: Option<Vec<Name>> = words.iter().map(|word| self.operand(word)).collect();
        self.emit(kind, &operands?)
    }

    fn end_block(&mut self, kind: Kind, operands: &[Name], labels: &[&str]) -> Option<()> {
        let terminator = self.emit(kind, operands)?;
        self.program.values[terminator].labels =
            labels.iter().map(|label| label.parse().ok()).collect::<Option<_>>()?;
        Some(())
    }

    fn emit(&mut self, kind: Kind, operands: &[Name]) -> Option<Name> {
        let bits = match kind {
            Kind::Load | Kind::Binary(_) => 64,
            Kind::Compare(_) => 1,
            _ => 0,
        };
        let name = self.program.define(kind, bits, operands);
        self.program.blocks.last_mut()?.push(name);
        Some(name)
    }
}
