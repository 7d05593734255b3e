//! Runs a program, as the manual says that it runs. It shares nothing with the passes.

use std::collections::HashMap;

use ssa_passes::{BinaryOp, Predicate};

use crate::tac::program::{Name, Operand, Operation, Program, Statement};

/// How many calls a run may make. Every endless loop of the tests' programs has one.
const MOST_CALLS: usize = 60;

#[derive(Default)]
struct Machine {
    variables: HashMap<Name, i64>,
    elements: HashMap<i64, i64>,
    unknowns: i64,
    /// The arguments of each call, and what is returned.
    output: Vec<Vec<i64>>,
}

pub fn run(program: &Program) -> Vec<Vec<i64>> {
    let mut machine = Machine::default();
    let (mut block, mut from) = (&program.blocks[0], None);
    while machine.output.len() < MOST_CALLS {
        let edges = program.blocks.iter().flat_map(|it| {
            it.targets().iter().filter(|to| **to == block.label).map(|_| Some(&it.label))
        });
        let entry = (block.label == program.blocks[0].label).then_some(None);
        let edge = entry.into_iter().chain(edges).position(|it| it == from).unwrap();
        let phis = block.phis().iter();
        let chosen =
            phis.map(|phi| (phi.result.clone().unwrap(), machine.get(&phi.operands[edge])));
        machine.variables.extend(chosen.collect::<Vec<_>>());

        let mut last = 0;
        for statement in &block.statements[block.phis().len()..] {
            last = machine.execute(statement);
            machine.variables.extend(statement.result.clone().map(|name| (name, last)));
        }
        let Some(target) = block.targets().get(last as usize) else { break };
        from = Some(&block.label);
        block = program.blocks.iter().find(|it| it.label == *target).unwrap();
    }
    machine.output.truncate(MOST_CALLS);
    machine.output
}

impl Machine {
    /// An input's value depends on its first letter, so that a subscript does not change it.
    fn get(&self, operand: &Operand) -> i64 {
        match operand {
            Operand::Name(name) => {
                self.variables.get(name).copied().unwrap_or(i64::from(name.as_bytes()[0] % 5))
            }
            Operand::Number(number) => *number,
            Operand::Undefined => 12345,
        }
    }

    /// The statement's value, or the index of the target that it takes.
    fn execute(&mut self, statement: &Statement) -> i64 {
        let values: Vec<i64> = statement.operands.iter().map(|it| self.get(it)).collect();
        match &statement.operation {
            Operation::Copy => values[0],
            Operation::Unknown => self.unknown(),
            Operation::Binary(op) => compute(*op, values[0], values[1]),
            Operation::Compare(predicate) => holds(*predicate, values[0], values[1]).into(),
            Operation::Select => values[if values[0] != 0 { 1 } else { 2 }],
            Operation::GetElement => self.elements.get(&values[1]).copied().unwrap_or(3),
            Operation::SetElement => self.elements.insert(values[1], values[2]).unwrap_or(0),
            Operation::Call(_) | Operation::Return => {
                self.output.extend((!values.is_empty()).then_some(values));
                0
            }
            Operation::Jump if statement.targets.len() == 1 => 0,
            Operation::Jump => self.unknown() % statement.targets.len() as i64,
            Operation::Branch(predicate) => (!holds(*predicate, values[0], values[1])).into(),
            Operation::Switch => {
                (1..values.len()).find(|&i| values[i] == values[0]).unwrap_or(0) as i64
            }
            Operation::Phi => unreachable!("the φs have been taken at once"),
        }
    }

    fn unknown(&mut self) -> i64 {
        self.unknowns += 1;
        self.unknowns * self.unknowns % 7
    }
}

fn compute(op: BinaryOp, a: i64, b: i64) -> i64 {
    match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::SDiv => a / b,
        BinaryOp::SRem => a % b,
        BinaryOp::UDiv => (a as u64 / b as u64) as i64,
        BinaryOp::URem => (a as u64 % b as u64) as i64,
        BinaryOp::Shl => a << b,
        BinaryOp::AShr => a >> b,
        BinaryOp::LShr => (a as u64 >> b) as i64,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
    }
}

fn holds(predicate: Predicate, a: i64, b: i64) -> bool {
    let (signed, unsigned) = (a.cmp(&b), (a as u64).cmp(&(b as u64)));
    match predicate {
        Predicate::Eq => signed.is_eq(),
        Predicate::Ne => signed.is_ne(),
        Predicate::Slt => signed.is_lt(),
        Predicate::Sle => signed.is_le(),
        Predicate::Sgt => signed.is_gt(),
        Predicate::Sge => signed.is_ge(),
        Predicate::Ult => unsigned.is_lt(),
        Predicate::Ule => unsigned.is_le(),
        Predicate::Ugt => unsigned.is_gt(),
        Predicate::Uge => unsigned.is_ge(),
    }
}
