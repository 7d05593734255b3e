//! Running a program, in SSA form or out of it.

use std::cmp::Ordering;

use ssa_passes::{BinaryOp, Cast, Predicate};

use crate::ir::{Kind, Program};

/// What the program prints, up to `limit` numbers.
///
/// # Panics
/// If it uses a name before the definition has run, which no pass may cause.
pub fn run(program: &Program, arguments: &[u64], limit: usize) -> Vec<u64> {
    let mut registers: Vec<Option<u64>> = vec![None; program.values.len()];
    // A variable's name is as good an address as any.
    let mut memory = vec![0; program.values.len()];
    let mut printed = Vec::new();
    let (mut previous, mut label) = (0, 0);
    'run: while printed.len() < limit {
        // The φs of a block act at once, so they all read these.
        let on_entry = registers.clone();
        for &name in &program.blocks[label] {
            let definition = &program.values[name];
            let read = |index: usize, registers: &[Option<u64>]| {
                let operand = definition.operands[index];
                match program.values[operand].kind {
                    Kind::Argument(index) => arguments[index],
                    Kind::Number(number) => number,
                    Kind::Undefined => 0,
                    _ => registers[operand].expect("a definition runs before its uses"),
                }
            };
            let operand = |index: usize| read(index, &registers);
            let signed = |index: usize| {
                let padding = 64 - program.values[definition.operands[index]].bits;
                (operand(index) << padding).cast_signed() >> padding
            };
            let result = match &definition.kind {
                Kind::Load => memory[operand(0) as usize],
                Kind::Binary(op) => compute(*op, [0, 1].map(operand), [0, 1].map(signed)),
                Kind::Compare(predicate) => {
                    compare(*predicate, operand(0).cmp(&operand(1)), signed(0).cmp(&signed(1)))
                        .into()
                }
                Kind::Cast(Cast::SignExtend) => signed(0).cast_unsigned(),
                Kind::Cast(_) | Kind::Copy => operand(0),
                Kind::Select => operand(if operand(0) != 0 { 1 } else { 2 }),
                Kind::Phi => {
                    let edge = definition.labels.iter().position(|&from| from == previous);
                    read(edge.expect("a φ has an input for each edge"), &on_entry)
                }
                Kind::Store => {
                    memory[operand(1) as usize] = operand(0);
                    continue;
                }
                Kind::Print => {
                    printed.push(operand(0));
                    continue;
                }
                Kind::Return => break 'run,
                kind @ (Kind::Jump | Kind::Branch | Kind::Switch) => {
                    let successor = match kind {
                        Kind::Branch => usize::from(operand(0) == 0),
                        _ => (1..definition.operands.len())
                            .find(|&case| operand(case) == operand(0))
                            .unwrap_or(0),
                    };
                    (previous, label) = (label, definition.labels[successor]);
                    continue;
                }
                _ => {
                    registers[name] = Some(name as u64);
                    continue;
                }
            };
            registers[name] = Some(result & (u64::MAX >> (64 - definition.bits)));
        }
    }
    printed.truncate(limit);
    printed
}

/// The operands are given zero-extended and sign-extended. The language has no division, and the
/// passes create none that can trap.
fn compute(op: BinaryOp, [left, right]: [u64; 2], signed: [i64; 2]) -> u64 {
    match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::UDiv => left / right,
        BinaryOp::URem => left % right,
        BinaryOp::SDiv => (signed[0] / signed[1]).cast_unsigned(),
        BinaryOp::SRem => (signed[0] % signed[1]).cast_unsigned(),
        BinaryOp::Shl => left.wrapping_shl(right as u32),
        BinaryOp::LShr => left.wrapping_shr(right as u32),
        BinaryOp::AShr => signed[0].wrapping_shr(right as u32).cast_unsigned(),
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
    }
}

fn compare(predicate: Predicate, unsigned: Ordering, signed: Ordering) -> bool {
    match predicate {
        Predicate::Eq => unsigned.is_eq(),
        Predicate::Ne => unsigned.is_ne(),
        Predicate::Ult => unsigned.is_lt(),
        Predicate::Ule => unsigned.is_le(),
        Predicate::Ugt => unsigned.is_gt(),
        Predicate::Uge => unsigned.is_ge(),
        Predicate::Slt => signed.is_lt(),
        Predicate::Sle => signed.is_le(),
        Predicate::Sgt => signed.is_gt(),
        Predicate::Sge => signed.is_ge(),
    }
}
