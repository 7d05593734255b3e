//! How each operator is spelt.

use ssa_passes::{BinaryOp, Predicate};

use super::program::Operation::{self, Binary, Compare};

/// The first spelling is the one that is printed.
pub(super) const OPERATORS: &[(Operation, &[&str])] = &[
    (Binary(BinaryOp::Add), &["+", "add"]),
    (Binary(BinaryOp::Sub), &["-", "−", "–", "sub"]),
    (Binary(BinaryOp::Mul), &["*", "×", "∗", "·", "mul", "mult"]),
    (Binary(BinaryOp::SDiv), &["/", "÷", "div"]),
    (Binary(BinaryOp::SRem), &["%", "mod", "rem"]),
    (Binary(BinaryOp::Shl), &["<<", "shl"]),
    (Binary(BinaryOp::AShr), &[">>", "shr"]),
    (Binary(BinaryOp::And), &["&", "and"]),
    (Binary(BinaryOp::Or), &["|", "or"]),
    (Binary(BinaryOp::Xor), &["^", "xor"]),
    (Binary(BinaryOp::UDiv), &["udiv"]),
    (Binary(BinaryOp::URem), &["urem"]),
    (Binary(BinaryOp::LShr), &["lshr"]),
    (Compare(Predicate::Eq), &["=="]),
    (Compare(Predicate::Ne), &["≠", "!=", "<>"]),
    (Compare(Predicate::Slt), &["<"]),
    (Compare(Predicate::Sle), &["≤", "<=", "⩽"]),
    (Compare(Predicate::Sgt), &[">"]),
    (Compare(Predicate::Sge), &["≥", ">=", "⩾"]),
    (Compare(Predicate::Ult), &["ult"]),
    (Compare(Predicate::Ule), &["ule"]),
    (Compare(Predicate::Ugt), &["ugt"]),
    (Compare(Predicate::Uge), &["uge"]),
];

/// The functions whose arguments need no brackets.
pub(super) const COMMANDS: [&str; 3] = ["print", "write", "param"];

pub(super) fn spelt(text: &str) -> Option<Operation> {
    let matches = |spelling: &&str| spelling.eq_ignore_ascii_case(text);
    OPERATORS.iter().find(|(_, spellings)| spellings.iter().any(matches)).map(|it| it.0.clone())
}

pub(super) fn sign(operation: &Operation) -> &'static str {
    let row = OPERATORS.iter().find(|(known, _)| known == operation);
    row.expect("every operator has a spelling").1[0]
}

pub(super) fn negated(predicate: Predicate) -> Predicate {
    use Predicate::*;
    let opposites = [[Eq, Ne], [Slt, Sge], [Sle, Sgt], [Ult, Uge], [Ule, Ugt]];
    let pair = opposites.into_iter().find(|pair| pair.contains(&predicate));
    let [one, other] = pair.expect("every predicate has an opposite");
    if predicate == one { other } else { one }
}
