//! Every identity and every fold, on all values of three bits, against plain arithmetic.

use std::collections::BTreeSet;

use super::identities::{self, Simpler};
use crate::BinaryOp::{self, *};
use crate::Predicate::{self, *};
use crate::ir::integer;
use crate::{Cast, Flags, Function, Op, Type, Value};

pub(crate) const BINARY: [BinaryOp; 13] =
    [Add, Sub, Mul, UDiv, SDiv, URem, SRem, Shl, LShr, AShr, And, Or, Xor];
pub(crate) const PREDICATES: [Predicate; 10] = [Eq, Ne, Ult, Ule, Ugt, Uge, Slt, Sle, Sgt, Sge];

fn int(bits: u32) -> Type {
    Type::integer(bits as usize, bits)
}

/// `None` where the result is undefined. `inputs` go by the index of the value.
fn evaluate(function: &Function, value: Value, inputs: &[i64]) -> Option<i64> {
    let width = |value: Value| i64::from(function.ty(value).bits().unwrap());
    let operands = function.operands(value);
    let unsigned = |index: usize| evaluate(function, operands[index], inputs);
    let signed = |index: usize| {
        let (bits, range) = (unsigned(index)?, 1 << width(operands[index]));
        Some(if bits >= range / 2 { bits - range } else { bits })
    };
    let fits = |quotient: &i64| *quotient < 1 << (width(value) - 1);
    let result = match function.op(value) {
        Op::Input => inputs[value.index()],
        Op::Integer(_) => function.as_integer(value)? as i64,
        Op::Binary(op) => {
            let (a, b, signed_a, signed_b) = (unsigned(0)?, unsigned(1)?, signed(0)?, signed(1)?);
            match op {
                Add => a + b,
                Sub => a - b,
                Mul => a * b,
                UDiv => a.checked_div(b)?,
                URem => a.checked_rem(b)?,
                SDiv => signed_a.checked_div(signed_b).filter(fits)?,
                SRem => signed_a - signed_b * signed_a.checked_div(signed_b).filter(fits)?,
                Shl | LShr | AShr if b >= width(value) => return None,
                Shl => a << b,
                LShr => a >> b,
                AShr => signed_a >> b,
                And => a & b,
                Or => a | b,
                Xor => a ^ b,
            }
        }
        Op::Compare(predicate) => {
            let is_signed = matches!(predicate, Slt | Sle | Sgt | Sge);
            let (a, b) =
                if is_signed { (signed(0)?, signed(1)?) } else { (unsigned(0)?, unsigned(1)?) };
            i64::from(match predicate {
                Eq => a == b,
                Ne => a != b,
                Ult | Slt => a < b,
                Ule | Sle => a <= b,
                Ugt | Sgt => a > b,
                Uge | Sge => a >= b,
            })
        }
        Op::Cast(Cast::SignExtend) => signed(0)?,
        Op::Cast(_) | Op::Offset(_) => (0..operands.len()).map(unsigned).sum::<Option<i64>>()?,
        Op::Select => unsigned(2 - unsigned(0)? as usize)?,
        op => panic!("no expression has {op:?}"),
    };
    Some(result.rem_euclid(1 << width(value)))
}

/// Expressions of up to four levels over the inputs `x`, `y` and the bit `c`, and all constants.
fn expressions() -> Function {
    let mut function = Function::default();
    let [x, y, c] = [3, 3, 1].map(|bits| function.input(int(bits)));
    function.add_block();
    let bits = [c, function.integer(int(1), 0), function.integer(int(1), 1)];
    let mut leaves = vec![x, y];
    leaves.extend((0..8).map(|number| function.integer(int(3), number)));
    let mut add =
        |op, bits, operands: &[Value]| function.append(op, int(bits), Flags::empty(), operands);

    let extensions = [Cast::ZeroExtend, Cast::SignExtend].map(Op::Cast);
    let mut inner = leaves.clone();
    for op in BINARY.map(Op::Binary) {
        inner.extend(leaves.iter().map(|&leaf| add(op, 3, &[x, leaf])));
        inner.push(add(op, 3, &[y, x]));
    }
    for (bit, extension) in bits.into_iter().flat_map(|bit| extensions.map(|op| (bit, op))) {
        for narrow in [bit, add(extension, 2, &[bit]), add(Op::Cast(Cast::Truncate), 2, &[x])] {
            for wide in extensions.map(|op| add(op, 3, &[narrow])) {
                inner.extend([wide, add(Op::Binary(Or), 3, &[wide, leaves[4]])]);
            }
        }
    }
    for (bit, yes) in bits.into_iter().flat_map(|bit| (0..5).map(move |yes| (bit, yes))) {
        inner.extend(leaves[..5].iter().map(|&no| add(Op::Select, 3, &[bit, leaves[yes], no])));
        bits.iter().for_each(|&no| _ = add(Op::Select, 1, &[bit, bits[yes % 3], no]));
    }
    let word = BINARY
        .map(|op| (Op::Binary(op), 3))
        .into_iter()
        .chain([(Op::Offset(Default::default()), 3)]);
    for (op, width) in word.chain(PREDICATES.map(|predicate| (Op::Compare(predicate), 1))) {
        for (&a, &b) in inner.iter().flat_map(|a| leaves.iter().map(move |b| (a, b))) {
            add(op, width, &[a, b]);
            add(op, width, &[b, a]);
        }
        (0..9).for_each(|pair| _ = add(op, 1, &[bits[pair / 3], bits[pair % 3]]));
    }
    inner
        .iter()
        .for_each(|&wide| (1..3).for_each(|to| _ = add(Op::Cast(Cast::Truncate), to, &[wide])));
    function
}

#[test]
fn identities_and_folds_hold_for_all_values() {
    let function = expressions();
    let mut checked = BTreeSet::new();
    for expression in function.all_instructions() {
        let range = 1 << function.ty(expression).bits().unwrap();
        if let Some(bits) = integer::fold(&function, expression) {
            assert_eq!(Some((bits % range) as i64), evaluate(&function, expression, &[]));
        }
        let Some((simpler, identity)) = identities::find(&function, expression) else { continue };
        checked.insert(identity);
        for inputs in (0..128).map(|all| [all % 8, all / 8 % 8, all / 64]) {
            let Some(expected) = evaluate(&function, expression, &inputs) else { continue };
            let actual = match simpler {
                Simpler::Integer(bits) => Some((bits % range) as i64),
                Simpler::Value(value) => {
                    assert_eq!(function.ty(value), function.ty(expression), "{identity}");
                    evaluate(&function, value, &inputs)
                }
            };
            assert_eq!(actual, Some(expected), "{identity} on {inputs:?}");
        }
    }
    assert_eq!(checked.len(), 41, "every identity on integers must be reached: {checked:#?}");
}
