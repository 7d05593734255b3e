//! Widening counters. An `int` that indexes an array is extended to the width of an address at each
//! use. If it cannot wrap, a wide counter has the same values, and the extensions go.
//!
//! ```text
//! i = φ(0, i +nsw 1);  a[sext(i +nsw k)]      →      w = φ(0, w +nsw 1);  a[w +nsw sext(k)]
//! ```

use rustc_hash::FxHashMap;

use super::loop_simplify::{SimplifiedLoop, simplify_loops};
use crate::analysis::{Increment, Induction, InductionVariable};
use crate::context::FunctionContext;
use crate::ir::integer::signed;
use crate::ir::{BinaryOp, Cast, Flags, Function, Op, Type, Use, Value};
use crate::observer::{LoopChange, Rule};

/// Through how many operations an extension is moved towards a counter.
const DEPTH: u32 = 5;

/// How a value is extended, and to which type.
type Extension = (Cast, Type);

const IS_WIDE: Rule = Rule::Identity("the counter is wide");

pub(crate) fn widen_counters(context: &mut FunctionContext) {
    for body in &simplify_loops(context) {
        let induction = body.induction(context);
        if induction.variables().is_empty() {
            continue;
        }
        replace_trailing_counters(context, body, &induction);
        let widener = |extension| Widener { body, counters: induction.variables(), extension };
        let (instructions, mut wide): (Vec<Value>, WideCounters) =
            (body.instructions(context.function).collect(), Default::default());
        for &cast in &instructions {
            if let Op::Cast(kind @ (Cast::SignExtend | Cast::ZeroExtend)) =
                context.function.op(cast)
                && context.function.uses(cast).any(|at| context.function.op(at.user).is_offset())
            {
                widener((kind, context.function.ty(cast))).widen_index(context, &mut wide, cast);
            }
        }
        let widened: Vec<_> =
            induction.variables().iter().filter_map(|at| Some((at, *wide.get(&at.phi)?))).collect();
        for &(counter, (extension, ..)) in &widened {
            let widener = Widener { counters: std::slice::from_ref(counter), ..widener(extension) };
            instructions
                .iter()
                .for_each(|&compare| widener.widen_comparison(context, &mut wide, compare));
        }
        for (counter, (extension, phi, next)) in widened {
            retire(context, body, extension, counter.next, next);
            retire(context, body, extension, counter.phi, phi);
        }
    }
}

/// Rotating `for (i = 0; i + 1 < n; i++)` leaves the counter `t = φ(1, t + 1)`, and `i = φ(0, t)`. That
/// is `t - 1`. The counter is never poison, since the test would have branched on it.
fn replace_trailing_counters(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    induction: &Induction,
) -> Option<()> {
    let test = induction.test.filter(|test| test.tests_next && Some(test.block) == body.latch)?;
    let (InductionVariable { phi: counter, start, no_wrap, .. }, step) = (test.counter, test.step);
    let (ty, width) = (context.function.ty(counter), context.function.ty(counter).bits()?);
    let first = signed(context.function.as_integer(start)?, width) - step;
    let edges = [body.preheader, test.block].map(|from| body.edge_from(context.function, from));
    for phi in Vec::from_iter(context.function.phis(body.header)) {
        let function = &mut *context.function;
        let [entering, next] = edges.map(|edge| function.phi_input(phi, edge));
        if next == counter
            && function.as_integer(entering).map(|it| signed(it, width)) == Some(first)
        {
            let operands = [counter, function.integer(ty, step as u128)];
            let (before, kind) =
                (function.first_in_body(body.header), (Op::Binary(BinaryOp::Sub), ty));
            let previous = function.insert(before, kind, &operands, Some(phi));
            function.add_flags(previous, no_wrap & Flags::NO_SIGNED_WRAP);
            context.replace(phi, previous, Rule::Identity("it is one step behind a counter"));
        }
    }
    Some(())
}

/// For each narrow φ: how it has been widened, and the wide φ with its next value.
type WideCounters = FxHashMap<Value, (Extension, Value, Value)>;

struct Widener<'a> {
    body: &'a SimplifiedLoop,
    counters: &'a [InductionVariable],
    extension: Extension,
}

impl Widener<'_> {
    fn widen_index(&self, context: &mut FunctionContext, wide: &mut WideCounters, cast: Value) {
        let narrow = context.function.operand(cast, 0);
        if !self.body.is_invariant(context.function, narrow)
            && self.can_extend(context.function, wide, narrow, DEPTH)
        {
            let value = self.extend(context, wide, narrow, cast);
            context.replace(cast, value, IS_WIDE);
        }
    }

    /// Sign extension keeps both the signed and the unsigned order, and zero extension the latter.
    fn widen_comparison(
        &self,
        context: &mut FunctionContext,
        wide: &mut WideCounters,
        compare: Value,
    ) {
        let function = &*context.function;
        let (op @ Op::Compare(predicate), &[left, right]) =
            (function.op(compare), function.operands(compare))
        else {
            return;
        };
        if !function.is_removed(compare)
            && (self.extension.0 == Cast::SignExtend || predicate.unsigned() == predicate)
            && ![left, right].iter().all(|&at| self.body.is_invariant(function, at))
            && [left, right].iter().all(|&at| self.can_extend(function, wide, at, DEPTH))
        {
            let operands =
                [left, right].map(|operand| self.extend(context, wide, operand, compare));
            let new = context.function.insert(
                compare,
                (op, context.function.ty(compare)),
                &operands,
                Some(compare),
            );
            context.replace(compare, new, IS_WIDE);
        }
    }

    fn counter(&self, value: Value) -> Option<&InductionVariable> {
        self.counters.iter().find(|counter| counter.phi == value || counter.next == value)
    }

    fn flag(&self) -> Flags {
        if self.extension.0 == Cast::SignExtend {
            Flags::NO_SIGNED_WRAP
        } else {
            Flags::NO_UNSIGNED_WRAP
        }
    }

    /// Whether `value` is made of counters and invariants, by operations that do not wrap.
    fn can_extend(
        &self,
        function: &Function,
        wide: &WideCounters,
        value: Value,
        depth: u32,
    ) -> bool {
        use BinaryOp::{Add, Mul, Shl, Sub};
        if let Some(counter) = self.counter(value) {
            return counter.can_be_extended(function, self.extension.0)
                && wide.get(&counter.phi).is_none_or(|known| known.0 == self.extension);
        }
        self.body.is_invariant(function, value)
            || (depth > 0
                && matches!(function.op(value), Op::Binary(Add | Sub | Mul | Shl))
                && function.flags(value).contains(self.flag())
                && function
                    .operands(value)
                    .iter()
                    .all(|&at| self.can_extend(function, wide, at, depth - 1)))
    }

    /// The extension of `value`, for use at `before`.
    fn extend(
        &self,
        context: &mut FunctionContext,
        wide: &mut WideCounters,
        value: Value,
        before: Value,
    ) -> Value {
        if let Some(counter) = self.counter(value) {
            let &mut (_, phi, next) =
                wide.entry(counter.phi).or_insert_with(|| self.add_counter(context, counter));
            return if value == counter.phi { phi } else { next };
        }
        if self.body.is_invariant(context.function, value) {
            return extend_invariant(context, self.body, self.extension, value);
        }
        let operands = [0, 1]
            .map(|at| self.extend(context, wide, context.function.operand(value, at), before));
        let result = context.function.insert(
            before,
            (context.function.op(value), self.extension.1),
            &operands,
            Some(value),
        );
        context.function.add_flags(result, self.flag());
        result
    }

    fn add_counter(
        &self,
        context: &mut FunctionContext,
        counter: &InductionVariable,
    ) -> (Extension, Value, Value) {
        let (body, ty) = (self.body, self.extension.1);
        let (op, amount) = match counter.increment {
            Increment::Constant(step) => {
                (BinaryOp::Add, context.function.integer(ty, step as u128))
            }
            Increment::Plus(amount) => {
                (BinaryOp::Add, extend_invariant(context, body, self.extension, amount))
            }
            Increment::Minus(amount) => {
                (BinaryOp::Sub, extend_invariant(context, body, self.extension, amount))
            }
        };
        let start = extend_invariant(context, body, self.extension, counter.start);
        let function = &mut *context.function;
        let phi = function.add_phi(body.header, ty, |_| start, counter.phi);
        let next =
            function.insert(counter.next, (Op::Binary(op), ty), &[phi, amount], Some(counter.next));
        // Its values fit the narrow type, so they are far from the ends of the wide one.
        function.add_flags(next, Flags::NO_SIGNED_WRAP);
        let back_edge = body.edge_from(function, body.latch.expect("it has counters"));
        function.set_phi_input(phi, back_edge, next);
        context.statistics.counters_widened += 1;
        body.report(context, LoopChange::Widened { counter: counter.phi, wide: phi });
        (self.extension, phi, next)
    }
}

fn extend_invariant(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    (cast, ty): Extension,
    value: Value,
) -> Value {
    body.builder(context).compute(Op::Cast(cast), ty, &[value])
}

/// Lets the other users of `narrow` have `wide`, so that the loop needs only one counter.
fn retire(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    extension: Extension,
    narrow: Value,
    wide: Value,
) {
    for Use { user, .. } in context.function.uses(narrow).collect::<Vec<_>>() {
        if (context.function.op(user), context.function.ty(user))
            == (Op::Cast(extension.0), extension.1)
        {
            context.replace(user, wide, IS_WIDE);
        }
    }
    let function = &mut *context.function;
    let before =
        if function.op(narrow) == Op::Phi { function.first_in_body(body.header) } else { narrow };
    let low_bits = function.insert(
        before,
        (Op::Cast(Cast::Truncate), function.ty(narrow)),
        &[wide],
        Some(narrow),
    );
    function.replace(narrow, low_bits);
}
