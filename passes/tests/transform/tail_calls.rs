//! Recursive functions, whose calls are followed by arithmetic that may or may not be associative.

use fastrand::Rng;
use ssa_passes::BinaryOp::*;
use ssa_passes::{Block, Builtin, Flags, Function, Op, Pass, Type, Value};

use crate::statements::int;
use crate::target::{Callee, PRINT, Target, address};
use crate::{Program, Tester, seeds};

const OPERATORS: [Op; 10] = [
    Op::Binary(Add),
    Op::Binary(Sub),
    Op::Binary(Mul),
    Op::Binary(And),
    Op::Binary(Or),
    Op::Binary(Xor),
    Op::Builtin(Builtin::SignedMin),
    Op::Builtin(Builtin::SignedMax),
    Op::Builtin(Builtin::UnsignedMin),
    Op::Builtin(Builtin::UnsignedMax),
];

fn append(function: &mut Function, op: Op, ty: Type, operands: &[Value]) -> Value {
    let flags = if op == PRINT { Flags::KEEP } else { Flags::empty() };
    function.append(op, ty, flags, operands)
}

/// `f(n, x)` switches on `n & 7`. For 0 it returns, and each other arm calls `f(n - 1, …)` or a sibling.
/// An arm returns by itself, or through a φ in the last block.
fn create_program(seed: u64) -> Program {
    let (rng, mut target) =
        (&mut Rng::with_seed(seed), Target { address_size: 8, ..Target::default() });
    let mut owned = target.create_function();
    let function = &mut owned;
    let [n, x] = [0, 1].map(|number| function.argument(number, int(), Flags::empty()));
    let [zero, one, two, seven] = [0, 1, 2, 7].map(|bits| function.integer(int(), bits));
    let [global, itself, sibling] = [(); 3].map(|()| function.constant(address()));
    target.callees.extend([(itself, Callee::Itself), (sibling, Callee::Sibling)]);

    let (entry, [start, exit]) = (function.add_block(), [1, 6].map(Block::new));
    append(function, Op::Jump, Type::VOID, &[]);
    function.set_successors(entry, [start]);
    function.add_block();
    let depth = append(function, Op::Binary(And), int(), &[n, seven]);
    let old = append(function, Op::Load, int(), &[global]);
    let sum = append(function, Op::Binary(Add), int(), &[old, x]);
    append(function, Op::Store, Type::VOID, &[sum, global]);
    append(function, PRINT, Type::VOID, &[sum]);
    append(function, Op::Switch, Type::VOID, &[depth, zero, one, two]);
    function.set_successors(start, (2..6).map(Block::new));

    let (usual_op, mut inputs) = (rng.choice(OPERATORS).unwrap(), Vec::new());
    let leaves = [n, x, depth, sum, seven];
    for is_base_case in [false, true, false, false] {
        let (block, mut result) = (function.add_block(), rng.choice(leaves).unwrap());
        if !is_base_case {
            let next = append(function, Op::Binary(Sub), int(), &[n, one]);
            let callee = if rng.u8(..6) == 0 { sibling } else { itself };
            result = append(function, Op::Call, int(), &[next, result, callee]);
        }
        for _ in 0..rng.usize(..3) {
            let operand = match rng.u8(..12) {
                0 => append(function, Op::Load, int(), &[global]),
                1 => result,
                _ => rng.choice(leaves).unwrap(),
            };
            let op = if rng.u8(..4) == 0 { rng.choice(OPERATORS).unwrap() } else { usual_op };
            let mut flags = Flags::empty();
            flags.set(Flags::NO_SIGNED_WRAP, matches!(op, Op::Binary(Add | Sub)) && rng.bool());
            let operands = if rng.bool() { [result, operand] } else { [operand, result] };
            result = function.append(op, int(), flags, &operands);
        }
        match rng.u8(..12) {
            0 => _ = append(function, PRINT, Type::VOID, &[depth]),
            1 => result = x,
            _ => {}
        }
        if rng.bool() {
            append(function, Op::Return, Type::VOID, &[result]);
        } else {
            append(function, Op::Jump, Type::VOID, &[]);
            function.set_successors(block, [exit]);
            inputs.push((block, result));
        }
    }
    function.add_block();
    let phi = append(function, Op::Phi, int(), &[]);
    function.set_phi_inputs(phi, &mut inputs);
    append(function, Op::Return, Type::VOID, &[phi]);
    target.annotate(function);
    Program::from_function(seed, owned, target)
}

#[test]
fn recursion_becomes_a_loop() {
    let mut tester = Tester::default();
    for program in seeds(200).map(create_program) {
        tester.check(&program, &[Pass::TailCalls]);
        tester.check(&program, &[Pass::TailCalls, Pass::Scalar, Pass::Loops]);
    }
    tester.assert_has_seen("Phi Binary Builtin Return");
    let removed_count = tester.workspace.statistics().recursive_calls_removed;
    assert!(removed_count >= 1000, "only {removed_count} calls became jumps");
}
