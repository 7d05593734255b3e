//! Computing in the preheader what a loop will do: how often it runs, and what a value is in its first
//! or its last iteration.

use rustc_hash::FxHashMap;

use super::loop_simplify::SimplifiedLoop;
use crate::analysis::{AffineExpr, ExitTest, Increment, Induction, InductionVariable};
use crate::context::FunctionContext;
use crate::ir::{AddressMode, BinaryOp, Op, Predicate, Shape, Type, Value};
use crate::simplify::Builder;

/// How many operations deep a value is followed to the counters.
const DEPTH: u32 = 6;

/// Whether `value` follows from invariants and counters alone, so that it is known for each iteration.
pub(super) fn is_predictable(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    induction: &Induction,
    value: Value,
) -> bool {
    follows_from_counters(context, body, induction, value, DEPTH)
}

fn follows_from_counters(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    induction: &Induction,
    value: Value,
    depth: u32,
) -> bool {
    let op = context.function.op(value);
    if body.is_invariant(context.function, value) {
        true
    } else if induction.variable(value).is_some() {
        matches!(
            context.function.shape(context.function.ty(value)),
            Shape::Integer | Shape::Pointer
        )
    } else {
        depth > 0
            && (op.is_offset()
                || matches!(op, Op::Binary(_) | Op::Cast(_) | Op::Compare(_) | Op::Select))
            && (0..context.function.operands(value).len()).all(|at| {
                follows_from_counters(
                    context,
                    body,
                    induction,
                    context.function.operand(value, at),
                    depth - 1,
                )
            })
    }
}

/// A predictable address as a sum, and how many bytes it moves in each iteration.
pub(super) fn progression(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    induction: &Induction,
    address: Value,
) -> Option<(AffineExpr, i128)> {
    is_predictable(context, body, induction, address).then_some(())?;
    let sum = AffineExpr::of(context.function, address, None);
    let mut stride = 0_i128;
    for term in sum.terms.iter().filter(|term| !body.is_invariant(context.function, term.value)) {
        let counter = induction.variable(term.value)?;
        let Increment::Constant(step) = counter.increment else { return None };
        term.extension
            .is_none_or(|cast| counter.can_be_extended(context.function, cast))
            .then_some(())?;
        stride = stride.checked_add(step.checked_mul(term.factor)?)?;
    }
    Some((sum, stride))
}

/// The test of a loop that can be left only at its latch, if it tells how often the loop runs.
pub(super) fn counting_test(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    induction: &Induction,
) -> Option<ExitTest> {
    let test = induction.test.filter(|test| Some(test.block) == body.latch)?;
    let is_counted = induction.back_edges.is_some() || test.is_countable(context.function);
    (is_counted
        && body.exit_edges(context.function).nth(1).is_none()
        && is_predictable(context, body, induction, test.counter.phi))
    .then_some(test)
}

/// Adds instructions at the end of a loop's preheader.
pub(super) struct Expander<'a> {
    pub builder: Builder<'a>,
    body: &'a SimplifiedLoop,
    induction: &'a Induction,
}

impl<'a> Expander<'a> {
    pub fn new(
        context: &'a mut FunctionContext,
        body: &'a SimplifiedLoop,
        induction: &'a Induction,
    ) -> Self {
        Self { builder: body.builder(context), body, induction }
    }

    /// The type of an integer, or the integer type that is as wide as an address.
    pub fn integer_type(&mut self, value: Value) -> Type {
        let ty = self.builder.function.ty(value);
        match self.builder.function.size_of(ty).filter(|_| ty.bits().is_none()) {
            Some(size) => self.builder.integer_type(size),
            None => ty,
        }
    }

    /// How often the back edge is taken. The number of iterations is one more, and may not fit the type.
    pub fn back_edges(&mut self, test: &ExitTest) -> Value {
        let (ty, builder) = (self.integer_type(test.bound), &mut self.builder);
        if let Some(count) = self.induction.back_edges {
            return builder.function.integer(ty, count);
        }
        let [start, bound] =
            [test.counter.start, test.bound].map(|value| match builder.function.ty(value) == ty {
                true => value,
                false => builder.compute(Op::PtrToInt, ty, &[value]),
            });
        let first = builder.with_constant(
            BinaryOp::Add,
            start,
            if test.tests_next { test.step as u128 } else { 0 },
        );
        let ends = if test.step > 0 { [bound, first] } else { [first, bound] };
        let distance = builder.compute(Op::Binary(BinaryOp::Sub), ty, &ends);
        if test.predicate == Predicate::Ne {
            return builder.with_constant(BinaryOp::UDiv, distance, test.step.unsigned_abs());
        }
        // If the first test holds, the others that do are as many as whole steps fit in what is left.
        let left = builder.with_constant(BinaryOp::Sub, distance, test.is_strict().into());
        let others = builder.with_constant(BinaryOp::UDiv, left, test.step.unsigned_abs());
        let count = builder.with_constant(BinaryOp::Add, others, 1);
        let bit = builder
            .function
            .ty(builder.function.operand(builder.function.terminator(test.block), 0));
        let holds = builder.compute(Op::Compare(test.predicate), bit, &[first, bound]);
        let zero = builder.function.integer(ty, 0);
        builder.compute(Op::Select, ty, &[holds, count, zero])
    }

    /// What a [predictable](is_predictable) value is in the iteration with this number, from zero.
    pub fn in_iteration(&mut self, value: Value, iteration: Value) -> Value {
        self.evaluate(value, iteration, &mut FxHashMap::default())
    }

    fn evaluate(
        &mut self,
        value: Value,
        iteration: Value,
        known: &mut FxHashMap<Value, Value>,
    ) -> Value {
        if self.body.is_invariant(self.builder.function, value) {
            return value;
        }
        if let Some(&result) = known.get(&value) {
            return result;
        }
        let result = match self.induction.variable(value) {
            Some(counter) => self.advance(counter, iteration),
            None => {
                let mut operands = self.builder.function.operands(value).to_vec();
                operands
                    .iter_mut()
                    .for_each(|operand| *operand = self.evaluate(*operand, iteration, known));
                self.builder.function.copy(value, self.builder.before, &operands)
            }
        };
        *known.entry(value).or_insert(result)
    }

    /// `start + iteration × increment`, which wraps as the counter would.
    fn advance(&mut self, counter: &InductionVariable, iteration: Value) -> Value {
        let (ty, builder) = (self.integer_type(counter.phi), &mut self.builder);
        let own = builder.function.ty(counter.phi);
        let (op, amount) = match counter.increment {
            Increment::Constant(step) => {
                (BinaryOp::Add, builder.function.integer(ty, step as u128))
            }
            // In the first iteration the counter does not depend on these, even if they are poison.
            Increment::Plus(amount) => (BinaryOp::Add, builder.compute(Op::Freeze, ty, &[amount])),
            Increment::Minus(amount) => (BinaryOp::Sub, builder.compute(Op::Freeze, ty, &[amount])),
        };
        let iteration = builder.resize(iteration, ty);
        let distance = builder.compute(Op::Binary(BinaryOp::Mul), ty, &[iteration, amount]);
        if builder.function.as_integer(distance) == Some(0) {
            return counter.start;
        }
        let op = if own == ty {
            Op::Binary(op)
        } else {
            builder.function.offset_op(AddressMode::array(1))
        };
        builder.compute(op, own, &[counter.start, distance])
    }
}
