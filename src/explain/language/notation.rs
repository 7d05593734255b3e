//! How a textbook writes an operation.

use ssa_passes::{Cast, Op};

use crate::explain::phrase::{Phrase, Word, phrase};

/// The operation on its operands: infix if it has a sign, else like a call.
pub(in crate::explain) fn apply(operation: &str, operands: &[Word]) -> Phrase {
    match operands {
        [left, right] if is_infix(operation) => {
            phrase![left, format!(" {} ", sign(operation)), right]
        }
        _ => phrase![sign(operation), "(", Phrase::list(operands), ")"],
    }
}

pub(in crate::explain) fn is_infix(operation: &str) -> bool {
    ![operation, "φ", "gep"].contains(&sign(operation))
}

/// How a textbook writes the operation. A `u` marks the unsigned ones.
pub(in crate::explain) fn sign(operation: &str) -> &str {
    match operation {
        "phi" => "φ",
        "getelementptr" => "gep",
        "add" | "fadd" => "+",
        "sub" | "fsub" => "−",
        "mul" | "fmul" => "×",
        "sdiv" | "fdiv" => "/",
        "udiv" => "/u",
        "srem" | "frem" => "rem",
        "urem" => "remu",
        "shl" => "<<",
        "ashr" => ">>",
        "lshr" => ">>u",
        "and" => "&",
        "or" => "|",
        "xor" => "^",
        "eq" => "==",
        "ne" => "≠",
        "slt" => "<",
        "sle" => "≤",
        "sgt" => ">",
        "sge" => "≥",
        "ult" => "<u",
        "ule" => "≤u",
        "ugt" => ">u",
        "uge" => "≥u",
        other => other,
    }
}

/// LLVM's word for an operation of the model: its opcode or, for a comparison, its predicate.
pub(in crate::explain) fn operation(op: Op) -> String {
    let word = match op {
        Op::Binary(binary) => &format!("{binary:?}"),
        Op::Compare(predicate) => &format!("{predicate:?}"),
        Op::Builtin(builtin) => &format!("{builtin:?}"),
        Op::Float(float) => &format!("{float:?}"),
        Op::FloatCompare(_) => "fcmp",
        Op::Slot(_) => "alloca",
        Op::Cast(Cast::Truncate) => "trunc",
        Op::Cast(Cast::ZeroExtend) => "zext",
        Op::Cast(Cast::SignExtend) => "sext",
        Op::Copy | Op::Bitcast => "bitcast",
        Op::PtrToInt => "ptrtoint",
        Op::IntToPtr => "inttoptr",
        Op::Offset(_) | Op::ByteOffset(_) => "getelementptr",
        Op::Extract(_) => "extract",
        Op::Insert(_) => "insert",
        Op::CopyBytes => "memcpy",
        Op::FillBytes => "memset",
        Op::LifetimeStart => "lifetime.start",
        Op::LifetimeEnd => "lifetime.end",
        Op::Jump | Op::Branch => "br",
        other => &format!("{other:?}"),
    };
    word.to_lowercase()
}

/// What an operation of the model holds besides its operands.
pub(in crate::explain) fn immediate(op: Op) -> Option<String> {
    match op {
        Op::ByteOffset(bytes) => Some(format!("+{bytes} bytes")),
        Op::Extract(field) | Op::Insert(field) => Some(format!("field {field}")),
        _ => None,
    }
}
