//! Undoing C's integer promotions: what is extended only to be compared or truncated again is
//! computed in its own type.

use crate::context::FunctionContext;
use crate::ir::integer::{all_ones, signed};
use crate::ir::{BinaryOp, Cast, Function, Op, Predicate, Type, Value};
use crate::observer::{Phase, Rule};

/// How many operations deep an expression is rebuilt.
const DEPTH: u32 = 3;

/// What it replaces, it replaces with fewer instructions. The old ones are left as dead code.
pub(crate) fn narrow_integers(context: &mut FunctionContext) {
    context.checkpoint();
    context.enter(Phase::Narrowing);
    for &block in context.cfg().reverse_postorder() {
        let mut cursor = context.function.cursor(block);
        while let Some(instruction) = cursor.next(context.function) {
            let function = &mut *context.function;
            let found = match function.op(instruction) {
                Op::Compare(predicate) => comparison(function, instruction, predicate),
                Op::Cast(Cast::Truncate) => truncation(function, instruction),
                Op::Cast(outer) => extension(function, instruction, outer),
                _ => None,
            };
            if let Some((narrow, identity)) = found {
                context.replace(instruction, narrow, Rule::Identity(identity));
            }
        }
    }
}

/// The operand, if nothing else uses it, so that it goes when its user does.
#[inline]
fn own_operand(function: &Function, user: Value, position: usize) -> Option<Value> {
    let operand = function.operand(user, position);
    let can_be_narrowed = matches!(function.op(operand), Op::Cast(_) | Op::Binary(_));
    (can_be_narrowed && function.has_one_use(operand)).then_some(operand)
}

fn extension(function: &mut Function, wide: Value, outer: Cast) -> Found {
    let middle = own_operand(function, wide, 0)?;
    let Op::Cast(inner) = function.op(middle) else { return None };
    (inner == Cast::ZeroExtend || inner == outer).then(|| {
        let (source, kind) = (function.operand(middle, 0), (Op::Cast(inner), function.ty(wide)));
        (function.insert(wide, kind, &[source], Some(wide)), "ext(ext x) = ext x")
    })
}

fn truncation(function: &mut Function, narrow: Value) -> Found {
    let (wide, ty) = (own_operand(function, narrow, 0)?, function.ty(narrow));
    let is_operation = matches!(function.op(wide), Op::Binary(_));
    (is_operation && ty.bits()? >= 8 && can_truncate(function, wide, ty, DEPTH))
        .then(|| (truncate(function, wide, ty, narrow), "trunc(ext x op ext y) = x op y"))
}

fn comparison(function: &mut Function, compare: Value, predicate: Predicate) -> Found {
    let left = own_operand(function, compare, 0)?;
    let right = function.operand(compare, 1);
    let (cast, ty) = only_extension(function, left)?;
    let is_extended = |x: Value| is_extended(function, x, (cast, ty), DEPTH);
    if !is_extended(left) || !is_extended(right) {
        return None;
    }
    // Both are then at least zero.
    let predicate = if cast == Cast::ZeroExtend { predicate.unsigned() } else { predicate };
    let operands = [left, right].map(|x| truncate(function, x, ty, compare));
    let kind = (Op::Compare(predicate), function.ty(compare));
    Some((function.insert(compare, kind, &operands, Some(compare)), "ext x < ext y = x < y"))
}

/// The kind and the source type of the extension that `x` starts from, if that has one user.
fn only_extension(function: &Function, mut x: Value) -> Option<(Cast, Type)> {
    for _ in 0..DEPTH {
        match function.op(x) {
            Op::Cast(Cast::Truncate) => break,
            Op::Cast(cast) => return Some((cast, function.ty(function.operands(x)[0]))),
            Op::Binary(_) => x = own_operand(function, x, 0)?,
            _ => break,
        }
    }
    None
}

/// Whether `x` is the extension of what [`truncate`] makes of it.
fn is_extended(function: &Function, x: Value, kind @ (cast, ty): (Cast, Type), depth: u32) -> bool {
    let (Some(from), Some(to)) = (ty.bits(), function.ty(x).bits()) else { return false };
    match (function.op(x), function.as_integer(x)) {
        (_, Some(bits)) if cast == Cast::ZeroExtend => bits <= all_ones(from),
        (_, Some(bits)) => signed(bits, to) == signed(bits & all_ones(from), from),
        (Op::Cast(own), _) => own == cast && can_truncate(function, x, ty, depth),
        (Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor), _) => {
            can_truncate(function, x, ty, depth)
                && function
                    .operands(x)
                    .iter()
                    .all(|&operand| is_extended(function, operand, kind, depth - 1))
        }
        _ => false,
    }
}

/// Whether the low bits of `x` follow from values of type `ty`, by operations that only it uses.
fn can_truncate(function: &Function, x: Value, ty: Type, depth: u32) -> bool {
    use BinaryOp::{Add, And, Mul, Or, Sub, Xor};
    match (function.op(x), function.operands(x)) {
        (Op::Integer(_), _) => true,
        (Op::Cast(Cast::ZeroExtend | Cast::SignExtend), &[source]) => function.ty(source) == ty,
        (Op::Binary(Add | Sub | Mul | And | Or | Xor), operands) => {
            depth > 0
                && function.has_one_use(x)
                && operands.iter().all(|&operand| can_truncate(function, operand, ty, depth - 1))
        }
        _ => false,
    }
}

/// What stands for an instruction, and the identity that says so.
type Found = Option<(Value, &'static str)>;

/// Computes the low bits of `x` in type `ty`, just before `before`.
fn truncate(function: &mut Function, x: Value, ty: Type, before: Value) -> Value {
    match (function.op(x), function.as_integer(x)) {
        (_, Some(bits)) => function.integer(ty, bits),
        (Op::Cast(_), _) => function.operand(x, 0),
        (op, _) => {
            let operands =
                [0, 1].map(|at| truncate(function, function.operands(x)[at], ty, before));
            function.insert(before, (op, ty), &operands, Some(x))
        }
    }
}
