//! Expressions with holes, in prefix notation: `(cmp (sum x a) b)`.
//!
//! | word | meaning |
//! |---|---|
//! | `c`, `u` `v`, `x` `y` `z`, `p` `q`, `B` | inputs of 1, 2, 3, 4 and 8 bits |
//! | `a` `b` `k`, or a number | a constant, of the type of the other operand |
//! | `d` | a constant of one bit |
//! | `op`, `sum`, `bit`, `shift`, `div`, `cmp` | any operation of that kind, with any wrap flags |
//! | `same` | the operation that was chosen last |
//! | `ext3`, `trunc2` | a cast to so many bits |

use std::collections::HashMap;

use fastrand::Rng;
use ssa_passes::BinaryOp::{self, *};
use ssa_passes::Predicate::*;
use ssa_passes::{Cast, Flags, Function, Op, Value};

const ALL: [BinaryOp; 13] = [Add, Sub, Mul, UDiv, SDiv, URem, SRem, Shl, LShr, AShr, And, Or, Xor];

#[derive(Clone, Copy)]
enum Operand {
    Value(Value),
    Constant(u128),
}

pub struct Filler {
    rng: Rng,
    last: BinaryOp,
    /// Each input and constant that has been met. An extension of an input is made once too.
    named: HashMap<String, Operand>,
    inputs: Vec<Value>,
}

impl Filler {
    pub fn new(rng: Rng) -> Self {
        Self { rng, last: Add, named: HashMap::new(), inputs: Vec::new() }
    }

    /// Appends the expression. Returns its value and its inputs.
    pub fn build(&mut self, function: &mut Function, text: &str) -> (Value, Vec<Value>) {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let Operand::Value(value) = self.operand(function, &mut spaced.split_whitespace()).unwrap()
        else {
            panic!("{text} is a constant");
        };
        (value, self.inputs.clone())
    }

    /// `None` at a closing bracket.
    fn operand(
        &mut self,
        function: &mut Function,
        words: &mut std::str::SplitWhitespace,
    ) -> Option<Operand> {
        let word = words.next().filter(|&word| word != ")")?;
        if word != "(" {
            return Some(
                self.named.get(word).copied().unwrap_or_else(|| self.leaf(function, word)),
            );
        }
        let (name, mut operands) = (words.next().unwrap(), Vec::new());
        let op = self.operation(name);
        while let Some(operand) = self.operand(function, words) {
            operands.push(operand);
        }
        let as_value = |operand: &Operand| {
            if let Operand::Value(value) = *operand { Some(value) } else { None }
        };
        let typed = operands.iter().skip(usize::from(op == Op::Select)).find_map(as_value);
        let operand_type = match typed {
            Some(value) => function.ty(value),
            None => function.integer_type(3),
        };
        let operands = Vec::from_iter(operands.into_iter().map(|operand| match operand {
            Operand::Value(value) => value,
            Operand::Constant(bits) => function.integer(operand_type, bits),
        }));
        let ty = match op {
            Op::Cast(_) => function.integer_type(name[name.len() - 1..].parse().unwrap()),
            Op::Compare(_) => function.integer_type(1),
            _ => operand_type,
        };
        let wraps = matches!(op, Op::Binary(Add | Sub | Mul | Shl));
        let flags = [Flags::NO_SIGNED_WRAP, Flags::NO_UNSIGNED_WRAP]
            .into_iter()
            .filter(|_| wraps && self.rng.u8(..3) == 0)
            .collect();
        let mut append = || Operand::Value(function.append(op, ty, flags, &operands));
        Some(match op {
            Op::Cast(_) => *self.named.entry(format!("{name} {operands:?}")).or_insert_with(append),
            _ => append(),
        })
    }

    fn leaf(&mut self, function: &mut Function, word: &str) -> Operand {
        let widths = [("c", 1), ("uv", 2), ("xyz", 3), ("pq", 4), ("B", 8)];
        let operand = match widths.into_iter().find(|(names, _)| names.contains(word)) {
            Some((_, bits)) => {
                let ty = function.integer_type(bits);
                self.inputs.push(function.input(ty));
                Operand::Value(self.inputs[self.inputs.len() - 1])
            }
            None if word == "d" => {
                let ty = function.integer_type(1);
                Operand::Value(function.integer(ty, self.rng.u128(..2)))
            }
            None => Operand::Constant(word.parse().unwrap_or_else(|_| {
                if self.rng.bool() { self.rng.u128(..8) } else { self.rng.u128(..) }
            })),
        };
        *self.named.entry(word.to_owned()).or_insert(operand)
    }

    fn operation(&mut self, name: &str) -> Op {
        let choices: &[BinaryOp] = match name {
            "select" => return Op::Select,
            "cmp" => {
                return Op::Compare(self.pick(&[Eq, Ne, Ult, Ule, Ugt, Uge, Slt, Sle, Sgt, Sge]));
            }
            _ if name.starts_with("trunc") => return Op::Cast(Cast::Truncate),
            _ if name.starts_with("ext") => {
                return Op::Cast(self.pick(&[Cast::ZeroExtend, Cast::SignExtend]));
            }
            "same" => return Op::Binary(self.last),
            "op" => &ALL,
            "sum" => &[Add, Sub],
            "bit" => &[And, Or, Xor],
            "shift" => &[Shl, LShr, AShr],
            "div" => &[UDiv, SDiv],
            _ => {
                &[ALL.into_iter().find(|op| format!("{op:?}").eq_ignore_ascii_case(name)).unwrap()]
            }
        };
        self.last = self.pick(choices);
        Op::Binary(self.last)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}
