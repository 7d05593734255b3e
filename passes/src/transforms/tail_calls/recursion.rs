//! A function's last call of itself is a jump to its start, where the parameters are φs.
//!
//! If an associative and commutative operation stands between the call and the return, it moves into
//! an accumulator:
//!
//! ```text
//! f(n): if n == 0 return 1        f(n): jump start
//!       return n * f(n - 1)   →   start: m = φ(n, m - 1); product = φ(1, product * m)
//!                                        if m == 0 return product * 1
//!                                        jump start
//! ```

use super::return_path::{Accumulation, family};
use crate::context::FunctionContext;
use crate::ir::integer::all_ones;
use crate::ir::{BinaryOp, Block, Builtin, Cast, Function, Op, Passing, Type, Use, Value};

/// Each call comes with what the function goes on to do to its result.
pub(super) fn turn_into_loop(
    context: &mut FunctionContext,
    mut calls: Vec<(Value, Vec<Accumulation>)>,
) {
    let function = &mut *context.function;
    let (Some(start), Some(&(first, _))) = (start_of(function), calls.first()) else { return };
    let operation = calls.iter().find_map(|(_, steps)| Some(family(steps.first()?.0)));
    calls.retain(|(_, steps)| steps.first().is_none_or(|step| Some(family(step.0)) == operation));

    let (mut copied, mut phis) = (Vec::new(), Vec::new());
    for value in function.values() {
        if let Op::Argument(number) = function.op(value) {
            match function.passing(first, number as usize) {
                Passing::ByVal { size, .. } => copied.push((value, number, size)),
                _ => phis.extend(
                    read_through_phi(function, start, value, first).map(|phi| (value, phi)),
                ),
            }
        }
    }
    let accumulator = operation.map(|op| {
        let width = function.ty(first).bits().expect("only integers are accumulated");
        let identity = function.integer(function.ty(first), identity_of(op, width));
        (op, function.add_phi(start, function.ty(first), |_| identity, first))
    });
    let on_entry = function.edge_inputs(function.exit(Block::ENTRY, 0));

    for (call, steps) in &calls {
        let (block, arguments) = (function.block_of(*call), function.operands(*call).to_vec());
        let end = function.terminator(block);
        let mut inputs = on_entry.clone();
        for input in &mut inputs {
            if let Op::Argument(number) = function.op(*input) {
                *input = arguments[number as usize];
            }
        }
        if let (Some((_, total)), Some(input)) = (accumulator, inputs.last_mut()) {
            *input = steps.iter().fold(total, |total, &(op, operand)| {
                let phi = phis.iter().find(|&&(parameter, _)| parameter == operand);
                let (mut operand, ty) = (phi.map_or(operand, |&(_, phi)| phi), function.ty(total));
                if function.ty(operand) != ty {
                    operand =
                        function.insert(end, (Op::Cast(Cast::Truncate), ty), &[operand], Some(end));
                }
                apply(function, end, op, [total, operand])
            });
        }
        copy_arguments(function, *call, &copied);
        function.set_terminator(block, (Op::Jump, &[]), &[(start, &inputs)], *call);
    }
    for &(call, _) in &calls {
        if function.ty(call) == Type::VOID {
            function.remove(call);
        } else {
            // Only what led to the return still uses it.
            let poison = function.poison(function.ty(call));
            function.replace(call, poison);
        }
    }
    if let Some((op, total)) = accumulator {
        let returns = function.all_instructions().filter(|&end| function.op(end) == Op::Return);
        for end in Vec::from_iter(returns) {
            let result = apply(function, end, op, [total, function.operand(end, 0)]);
            function.set_operand(end, 0, result);
        }
    }
    context.statistics.recursive_calls_removed += calls.len() as u64;
}

/// The block after the entry, if the entry only makes the frame and nothing else leads there.
fn start_of(function: &Function) -> Option<Block> {
    let makes_frame = |instruction: Value| {
        matches!(function.op(instruction), Op::Slot(_) | Op::Jump)
            && function.operands(instruction).iter().all(|&count| function.op(count).is_constant())
    };
    let &[start] = function.successors(Block::ENTRY) else { return None };
    let is_apart = function.phis_and_body(Block::ENTRY).all(makes_frame);
    (is_apart && function.predecessors(start).len() == 1).then_some(start)
}

/// Gives a parameter a φ in `start`, unless only the φs there read it already.
fn read_through_phi(
    function: &mut Function,
    start: Block,
    parameter: Value,
    origin: Value,
) -> Option<Value> {
    let is_direct = |at: &Use| function.block_of_use(*at) != Block::ENTRY;
    let uses: Vec<Use> = function.uses(parameter).filter(is_direct).collect();
    if uses.is_empty() {
        return None;
    }
    let phi = function.add_phi(start, function.ty(parameter), |_| parameter, origin);
    uses.into_iter().for_each(|at| function.set_operand(at.user, at.position, phi));
    Some(phi)
}

fn identity_of(op: Op, width: u32) -> u128 {
    match op {
        Op::Binary(BinaryOp::Mul) => 1,
        Op::Binary(BinaryOp::And) | Op::Builtin(Builtin::UnsignedMin) => all_ones(width),
        Op::Builtin(Builtin::SignedMin) => all_ones(width) >> 1,
        Op::Builtin(Builtin::SignedMax) => 1 << (width - 1),
        _ => 0,
    }
}

/// It has no wrap flags, since the partial results are not those that the program had.
fn apply(function: &mut Function, before: Value, op: Op, operands: [Value; 2]) -> Value {
    function.insert(before, (op, function.ty(operands[0])), &operands, Some(before))
}

/// Overwrites each parameter that is passed in memory, given with its number and size. The arguments
/// are read at the call, and written only at the end of its block, since all in between may still
/// read the parameters.
fn copy_arguments(function: &mut Function, call: Value, copied: &[(Value, u32, u32)]) {
    let end = function.terminator(function.block_of(call));
    for &(parameter, number, size) in copied {
        let argument = function.operand(call, number as usize);
        if argument != parameter {
            let (length_type, array) = (function.integer_type(32), function.byte_array_type(size));
            let length = function.integer(length_type, size.into());
            let slot = function.add_slot(array, function.ty(parameter), call);
            for (before, to, from) in [(call, slot, argument), (end, parameter, slot)] {
                let kind = (Op::CopyBytes, Type::VOID);
                let copy = function.insert(before, kind, &[to, from, length], Some(call));
                (0..2).for_each(|operand| function.set_alignment(copy, operand, 1));
            }
        }
    }
}
