//! Correlated value propagation: deciding comparisons from the branches that lead to them, and from the
//! ranges of their operands.
//!
//! ```text
//! if (i > 0)                 i is in 1..=MAX
//!   if (i - 1 >= 0) …        i - 1 is in 0..=MAX-1, so this is true, and i / 4 is i >> 2
//! if (x < y)                 comparing x with y can only find "less"
//!   if (x > y) …             so this is false, for floats too
//! p = c ? &a[i] : NULL;
//! if (p) *p = 0;             the test is c, and below it p is &a[i]
//! ```

use super::jump_threading::{MAX_THREADS, Thread, find_thread};
use crate::analysis::value_tracking::{Order, Range, ValueTracker, dominating_condition};
use crate::context::FunctionContext;
use crate::ir::integer::signed;
use crate::ir::{AddressUse, BinaryOp, Block, Flags, Function, Op, Value};
use crate::observer::{Phase, Rule};

/// Returns the edges that decide the branch of their target, if `finds_threads`.
pub(crate) fn decide_comparisons(
    context: &mut FunctionContext,
    finds_threads: bool,
) -> Vec<Thread> {
    let mut prover = walk_once(context, finds_threads);
    // A counter's range is needed at its φ, before the walk finds that its increment cannot wrap.
    if prover.has_bounded_counter {
        prover = walk_once(context, finds_threads);
    }
    prover.threads.unwrap_or_default()
}

fn walk_once(context: &mut FunctionContext, finds_threads: bool) -> Prover {
    let (cfg, dominators, mut open) = (context.cfg(), context.dominators(), Vec::new());
    let mut prover = Prover { threads: finds_threads.then(Vec::new), ..Prover::default() };
    context.checkpoint();
    context.enter(Phase::Algebra);
    for &block in dominators.preorder() {
        while open.pop_if(|last| Some(*last) != dominators.idom(block)).is_some() {
            prover.tracker.leave_scope();
        }
        open.push(block);
        prover.tracker.enter_scope();
        let function = &*context.function;
        function.phis(block).for_each(|phi| prover.tracker.define(function, phi));
        if let Some((condition, answer)) = dominating_condition(function, &cfg, &dominators, block)
        {
            prover.tracker.assume(function, condition, answer);
        }
        let mut cursor = context.function.cursor(block);
        while let Some(instruction) = cursor.next(context.function) {
            prover.visit(context, instruction);
        }
        prover.visit_out_edges(context, block);
    }
    prover
}

#[derive(Default)]
struct Prover {
    tracker: ValueTracker,
    threads: Option<Vec<Thread>>,
    /// Whether a counter's increment has gained `nsw`.
    has_bounded_counter: bool,
}

impl Prover {
    fn visit(&mut self, context: &mut FunctionContext, instruction: Value) {
        for index in 0..context.function.operands(instruction).len() {
            if let Some(arm) =
                self.selected_arm(context.function, context.function.operand(instruction, index))
            {
                context.function.set_operand(instruction, index, arm);
            }
        }
        self.tracker.define(context.function, instruction);
        let function = &mut *context.function;
        let replacement = match function.op(instruction) {
            Op::Branch | Op::Select => {
                self.decide_condition(context, instruction);
                None
            }
            Op::Call => return self.visit_assumption(function, instruction),
            Op::Compare(_) | Op::FloatCompare(_) => {
                let result = self.decide_comparison(function, instruction);
                context.statistics.comparisons_decided += u64::from(result.is_some());
                result.map(|it| (it, Rule::Decided))
            }
            Op::Binary(BinaryOp::Add) => {
                let exact = self.as_nsw_increment(function, instruction);
                self.has_bounded_counter |= exact.is_some();
                exact.map(|it| (it, Rule::Identity("i < n, so i + 1 does not wrap")))
            }
            _ => self
                .as_unsigned_division(function, instruction)
                .map(|it| (it, Rule::Identity("x / y is unsigned if x, y >= 0"))),
        };
        if let Some((value, rule)) = replacement {
            context.replace(instruction, value, rule);
        }
    }

    fn visit_out_edges(&mut self, context: &mut FunctionContext, block: Block) {
        let (terminator, successors) =
            (context.function.terminator(block), context.function.successors(block));
        let op = context.function.op(terminator);
        let is_conditional = op == Op::Branch && successors[0] != successors[1];
        for index in 0..successors.len().min(1 + usize::from(is_conditional)) {
            let edge = context.function.exit(block, index);
            let to = context.function.graph().target(edge);
            if context.function.predecessors(to).len() == 1 && !context.function.has_phis(to) {
                continue;
            }
            self.tracker.enter_scope();
            if is_conditional {
                self.tracker.assume(
                    context.function,
                    context.function.operand(terminator, 0),
                    index == 0,
                );
            }
            // Two edges from one block must give a φ the same input.
            let is_only_edge = is_conditional || op == Op::Jump;
            let phis = context.function.phis(to).filter(|_| is_only_edge);
            let arm_of = |phi| {
                Some((
                    phi,
                    self.selected_arm(context.function, context.function.phi_input(phi, edge))?,
                ))
            };
            for (phi, arm) in Vec::from_iter(phis.filter_map(arm_of)) {
                context.function.set_phi_input(phi, edge, arm);
            }
            self.tracker.define_phi_inputs(context.function, edge);
            if let Some(threads) =
                self.threads.as_mut().filter(|it| is_only_edge && it.len() < MAX_THREADS)
            {
                threads.extend(find_thread(context, &mut self.tracker, edge));
            }
            self.tracker.leave_scope();
        }
    }

    /// The arm that `value` is at this point, if it is a `select` whose condition has been tested.
    fn selected_arm(&self, function: &Function, value: Value) -> Option<Value> {
        let condition = (function.op(value) == Op::Select).then(|| function.operand(value, 0))?;
        let bit = self.tracker.assumed_range(condition).and_then(Range::as_constant)?;
        Some(function.operand(value, if bit == 1 { 1 } else { 2 }))
    }

    /// `llvm.assume`: its condition holds from here on, and one that is `true` says nothing.
    fn visit_assumption(&mut self, function: &mut Function, call: Value) {
        if function.operation(call).is_some_and(|it| it.address_use == AddressUse::Assumption)
            && let &[condition, _callee] = function.operands(call)
            && function.ty(condition).bits() == Some(1)
            && function.next(call).is_some()
        {
            match function.as_integer(condition) {
                Some(1) => function.remove(call),
                _ => self.tracker.assume(function, condition, true),
            }
        }
    }

    /// A branch or a `select` may know more than was known where its condition was computed.
    fn decide_condition(&self, context: &mut FunctionContext, user: Value) -> Option<()> {
        let condition = context.function.operand(user, 0);
        let is_older = context.function.block(condition) != context.function.block(user);
        (is_older && !context.function.op(condition).is_constant()).then_some(())?;
        let answer = self.tracker.evaluate(context.function, condition)?;
        let answer = context.function.integer(context.function.ty(condition), answer.into());
        context.function.set_operand(user, 0, answer);
        context.statistics.comparisons_decided += 1;
        Some(())
    }

    /// A constant, or the condition of a `select` whose two arms decide the comparison.
    fn decide_comparison(&mut self, function: &mut Function, comparison: Value) -> Option<Value> {
        let ty = function.ty(comparison);
        if let Some(answer) = self.tracker.evaluate(function, comparison) {
            return Some(function.integer(ty, answer.into()));
        }
        let mut subject = function.operand(comparison, 0);
        if matches!(function.op(subject), Op::PtrToInt | Op::Cast(_)) {
            subject = function.operand(subject, 0);
        }
        let condition =
            (function.op(subject) == Op::Select).then(|| function.operand(subject, 0))?;
        (function.ty(condition) == ty).then_some(())?;
        let [if_true, if_false] = [true, false].map(|answer| {
            self.tracker.enter_scope();
            self.tracker.assume(function, condition, answer);
            let result = self.tracker.evaluate(function, comparison);
            self.tracker.leave_scope();
            result
        });
        Some(match (if_true?, if_false?) {
            (true, false) => condition,
            (false, true) => {
                let operands = [condition, function.integer(ty, 1)];
                function.insert(
                    comparison,
                    (Op::Binary(BinaryOp::Xor), ty),
                    &operands,
                    Some(comparison),
                )
            }
            (always, _) => function.integer(ty, always.into()),
        })
    }

    /// The increment of a signed counter with `nsw`, if the tests that dominate it rule out overflow.
    fn as_nsw_increment(&mut self, function: &mut Function, increment: Value) -> Option<Value> {
        let &[counter, step] = function.operands(increment) else { return None };
        let (flags, ty) = (function.flags(increment), function.ty(increment));
        let range = self
            .tracker
            .assumed_range(counter)
            .filter(|_| !flags.contains(Flags::NO_SIGNED_WRAP))?;
        let greatest = Order::Signed.limits(range.width).1;
        let limit = greatest.checked_sub(function.as_integer(step)?)?;
        let is_counter =
            function.op(counter) == Op::Phi && function.operands(counter).contains(&increment);
        (is_counter && signed(range.bounds(Order::Signed).1, range.width) <= limit as i128).then(
            || {
                let exact = function.insert(
                    increment,
                    (Op::Binary(BinaryOp::Add), ty),
                    &[counter, step],
                    Some(increment),
                );
                function.add_flags(exact, flags | Flags::NO_SIGNED_WRAP);
                exact
            },
        )
    }

    /// An unsigned division needs no correction for the sign, and by a power of two it is a shift.
    fn as_unsigned_division(&mut self, function: &mut Function, division: Value) -> Option<Value> {
        let op = match function.op(division) {
            Op::Binary(BinaryOp::SDiv) => BinaryOp::UDiv,
            Op::Binary(BinaryOp::SRem) => BinaryOp::URem,
            _ => return None,
        };
        let operands = [0, 1].map(|index| function.operand(division, index));
        operands.into_iter().all(|it| self.tracker.is_non_negative(function, it)).then(|| {
            let unsigned = function.insert(
                division,
                (Op::Binary(op), function.ty(division)),
                &operands,
                Some(division),
            );
            self.tracker.define(function, unsigned);
            unsigned
        })
    }
}
