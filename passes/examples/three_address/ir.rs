//! A small three-address IR. Every value is an integer, and an address is one of 64 bits.

use std::fmt;

use ssa_passes::{BinaryOp, Cast, Predicate};

/// An index into [`Program::values`].
pub type Name = usize;
/// An index into [`Program::blocks`].
pub type Label = usize;

pub const OPERATORS: [(&str, BinaryOp); 6] = [
    ("+", BinaryOp::Add),
    ("-", BinaryOp::Sub),
    ("*", BinaryOp::Mul),
    ("&", BinaryOp::And),
    ("|", BinaryOp::Or),
    ("^", BinaryOp::Xor),
];
pub const RELATIONS: [(&str, Predicate); 4] =
    [("==", Predicate::Eq), ("!=", Predicate::Ne), ("<", Predicate::Ult), (">=", Predicate::Uge)];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Argument(usize),
    Number(u64),
    Undefined,
    /// The address of a variable.
    Variable(String),
    /// `[address]`
    Load,
    /// `[value, address]`
    Store,
    Binary(BinaryOp),
    Compare(Predicate),
    Cast(Cast),
    /// `[condition, if true, if false]`
    Select,
    Copy,
    /// An operand for each label.
    Phi,
    Print,
    Jump,
    /// `[condition]`: to the first label if it holds, and else to the second.
    Branch,
    /// `[selector, cases…]`: the first label is the default.
    Switch,
    Return,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: Kind,
    /// The width of the result, or of a variable's contents. 0 if there is no result.
    pub bits: u32,
    pub operands: Vec<Name>,
    /// A φ's predecessors, or a terminator's successors.
    pub labels: Vec<Label>,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub values: Vec<Definition>,
    /// The instructions of each block, φs first and a terminator last.
    pub blocks: Vec<Vec<Name>>,
}

impl Program {
    /// A new value, in no block yet.
    pub fn define(&mut self, kind: Kind, bits: u32, operands: &[Name]) -> Name {
        self.values.push(Definition {
            kind,
            bits,
            operands: operands.to_vec(),
            labels: Vec::new(),
        });
        self.values.len() - 1
    }

    pub fn remove(&mut self, instruction: Name) {
        self.blocks.iter_mut().for_each(|block| block.retain(|&name| name != instruction));
    }

    /// A real compiler would follow its use lists.
    pub fn replace_uses(&mut self, old: Name, new: Name) {
        let operands = self.values.iter_mut().flat_map(|user| &mut user.operands);
        operands.filter(|operand| **operand == old).for_each(|operand| *operand = new);
    }

    /// Deletes a block that no instruction refers to. Later blocks get the next lower label.
    pub fn remove_block(&mut self, removed: Label) {
        self.blocks.remove(removed);
        let labels = self.values.iter_mut().flat_map(|user| &mut user.labels);
        labels.filter(|label| **label > removed).for_each(|label| *label -= 1);
    }

    fn show(&self, name: Name) -> String {
        match &self.values[name].kind {
            Kind::Argument(index) => format!("${index}"),
            Kind::Number(number) => number.to_string(),
            Kind::Undefined => "?".to_owned(),
            Kind::Variable(variable) => format!("&{variable}"),
            _ => format!("t{name}"),
        }
    }

    fn show_instruction(&self, name: Name) -> String {
        let Definition { kind, operands, labels, .. } = &self.values[name];
        let operands: Vec<String> = operands.iter().map(|&operand| self.show(operand)).collect();
        let infix = |symbol: String| format!("t{name} = {} {symbol} {}", operands[0], operands[1]);
        match (kind, &operands[..]) {
            (Kind::Variable(variable), _) => format!("var {variable}"),
            (Kind::Load, [address]) => format!("t{name} = *{address}").replace("*&", ""),
            (Kind::Store, [value, address]) => format!("*{address} = {value}").replace("*&", ""),
            (Kind::Binary(op), _) => infix(find_symbol(&OPERATORS, op)),
            (Kind::Compare(predicate), _) => infix(find_symbol(&RELATIONS, predicate)),
            (Kind::Phi, inputs) => format!("t{name} = φ({})", inputs.join(", ")),
            (Kind::Print, [value]) => format!("print {value}"),
            (Kind::Jump, _) => format!("goto {}", labels[0]),
            (Kind::Branch, [test]) => format!("if {test} goto {} {}", labels[0], labels[1]),
            (Kind::Switch, _) => format!("switch {} goto {labels:?}", operands.join(", ")),
            (Kind::Return, _) => "return".to_owned(),
            _ => format!("t{name} = {kind:?} {}", operands.join(", ")),
        }
    }
}

/// The passes also create operators that the source language has no symbol for.
fn find_symbol<T: PartialEq + fmt::Debug>(table: &[(&str, T)], operator: &T) -> String {
    let row = table.iter().find(|(_, candidate)| candidate == operator);
    row.map_or_else(|| format!("{operator:?}"), |(symbol, _)| symbol.to_string())
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, block) in self.blocks.iter().enumerate() {
            writeln!(out, "{label}:")?;
            block
                .iter()
                .try_for_each(|&name| writeln!(out, "  {}", self.show_instruction(name)))?;
        }
        Ok(())
    }
}
