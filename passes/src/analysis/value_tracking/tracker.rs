//! The ranges of values, and the relations between them, at one point of a dominator-tree walk.
//!
//! Each integer gets a range where it is defined, which is narrowed below each branch that tests it.
//! A pointer has the range of its address, so it is not null if that excludes zero. A range says
//! nothing of a value that is poison.

use rustc_hash::FxHashMap;

use super::conditions::as_conjunction;
use super::outcomes::Outcomes;
use super::range::{Order, Range};
use super::signs::{MAX_VALUES, holds_by_induction, is_never_negative};
use crate::ir::{BinaryOp, Block, Cast, Edge, Flags, FloatPredicate, Function, Op, Value};
use crate::scoped_map::ScopedMap;

/// How many instructions back a condition is decomposed, and a range is recomputed.
const MAX_DEPTH: u32 = 3;

#[derive(Default)]
pub(crate) struct ValueTracker {
    /// Each value's range at its definition. It holds at every use.
    defined: FxHashMap<Value, Range>,
    /// What the assumptions of the open scopes add to that.
    assumed: ScopedMap<Value, Option<Range>>,
    /// The range that each predecessor gives to each φ.
    incoming: FxHashMap<(Value, Block), Range>,
    /// The outcomes that the assumptions leave to each pair of values, with the lower id first.
    compared: FxHashMap<[Value; 2], Outcomes>,
    /// For each open scope, the entries of `compared` as they were before.
    undo: Vec<Vec<([Value; 2], Outcomes)>>,
}

/// Recording facts.
impl ValueTracker {
    pub fn enter_scope(&mut self) {
        self.assumed.enter_scope();
        self.undo.push(Vec::new());
    }

    /// Forgets the assumptions since the matching [`enter_scope`](Self::enter_scope).
    pub fn leave_scope(&mut self) {
        self.assumed.leave_scope();
        self.compared.extend(self.undo.pop().into_iter().flatten().rev());
    }

    /// Records the range of an instruction at which the walk has arrived.
    pub fn define(&mut self, function: &Function, instruction: Value) {
        let range = match function.op(instruction) {
            Op::Phi => self.range_of_phi(function, instruction),
            _ => self.compute(function, instruction, 0),
        };
        self.defined.extend(range.filter(|it| !it.is_full()).map(|it| (instruction, it)));
    }

    /// Records what the φs get along `edge`. After `if (x > 9) x = 9;` the φ of `x` is at most 9.
    pub fn define_phi_inputs(&mut self, function: &Function, edge: Edge) {
        let from = function.graph().source(edge);
        for phi in function.phis(function.graph().target(edge)) {
            let range = self.lookup(function, function.phi_input(phi, edge));
            self.incoming.extend(range.filter(|it| !it.is_full()).map(|it| ((phi, from), it)));
        }
    }

    /// Assumes that the 1-bit `condition` is `answer`, until the scope is left.
    pub fn assume(&mut self, function: &Function, condition: Value, answer: bool) {
        self.assume_within(function, condition, answer, MAX_DEPTH);
    }

    fn assume_within(&mut self, function: &Function, condition: Value, answer: bool, depth: u32) {
        self.narrow(function, condition, Some(Range::single(answer.into(), 1)));
        if let Some(parts) = as_conjunction(function, condition, answer).filter(|_| depth > 0) {
            for (part, answer) in parts {
                self.assume_within(function, part, answer, depth - 1);
            }
        }
        let Some(([left, right], outcomes)) = as_comparison(function, condition) else { return };
        let (pair, outcomes) = match outcomes.giving(answer) {
            outcomes if left <= right => ([left, right], outcomes),
            outcomes => ([right, left], outcomes.swapped()),
        };
        let known = self.compared.entry(pair).or_insert(Outcomes::ALL);
        self.undo.last_mut().expect("a scope is open").push((pair, *known));
        *known = known.and(outcomes);

        let Op::Compare(predicate) = function.op(condition) else { return };
        let predicate = if answer { predicate } else { predicate.negated() };
        for (value, predicate, other) in
            [(left, predicate, right), (right, predicate.swapped(), left)]
        {
            let other = self.lookup(function, other);
            self.narrow(function, value, other.and_then(|it| Range::satisfying(predicate, it)));
        }
    }

    /// Assumes that `value` is in `range`, and what follows for the value that it was computed from.
    fn narrow(
        &mut self,
        function: &Function,
        mut value: Value,
        mut range: Option<Range>,
    ) -> Option<()> {
        for _ in 0..MAX_DEPTH {
            let narrowed = self.lookup(function, value)?.intersection(range?)?;
            self.assumed.push(value, Some(narrowed));
            (value, range) = match (function.op(value), function.operands(value)) {
                (Op::Cast(cast @ (Cast::ZeroExtend | Cast::SignExtend)), &[source]) => {
                    (source, narrowed.before_extension(cast, function.ty(source).bits()?))
                }
                (Op::Binary(BinaryOp::Add), &[source, step]) => {
                    (source, Some(narrowed.shifted(function.as_integer(step)?.wrapping_neg())))
                }
                (Op::PtrToInt, &[pointer]) if width_of(function, pointer)? == narrowed.width => {
                    (pointer, Some(narrowed))
                }
                _ => break,
            };
        }
        None
    }
}

/// Queries.
impl ValueTracker {
    /// The range that the assumptions give to `value`, if any is about it.
    pub fn assumed_range(&self, value: Value) -> Option<Range> {
        self.assumed.top(value)
    }

    /// The value of a 1-bit `condition`, if it is known.
    pub fn evaluate(&self, function: &Function, condition: Value) -> Option<bool> {
        let assumed = self.assumed.top(condition).and_then(Range::as_constant).map(|bit| bit == 1);
        assumed.or_else(|| self.compare(function, condition, as_comparison(function, condition)?.0))
    }

    /// The range of the operand that the terminator of `edge`'s target tests, if the block is entered by
    /// `edge`. The target must not dominate the source. The caller then leaves the scope.
    pub fn selector_after(&mut self, function: &Function, edge: Edge) -> Option<Range> {
        let block = function.graph().target(edge);
        for instruction in function.phis_and_body(block) {
            let range = match as_comparison(function, instruction) {
                _ if function.op(instruction) == Op::Phi => {
                    self.range(function, function.phi_input(instruction, edge), 1)
                }
                Some((pair, _)) => self
                    .compare(function, instruction, pair.map(|it| function.translate(it, edge)))
                    .map(|answer| Range::single(answer.into(), 1)),
                None => self.compute(function, instruction, 0),
            };
            self.assumed.push(instruction, range);
        }
        let selector = function.translate(function.operand(function.terminator(block), 0), edge);
        let answer =
            self.evaluate(function, selector).filter(|_| function.ty(selector).bits() == Some(1));
        answer.map(|it| Range::single(it.into(), 1)).or_else(|| self.lookup(function, selector))
    }

    /// Whether an integer is never negative, as the `seed` of `seed = 3125 * seed % 65536` is not if it
    /// starts positive.
    pub fn is_non_negative(&self, function: &Function, value: Value) -> bool {
        use BinaryOp::{AShr, Add, Mul, SDiv, SRem};
        let holds = |range: Option<&Range>| range.is_some_and(|it| it.is_non_negative());
        // Assumptions are about this iteration only, so the induction does not use them.
        let premises = |value: Value| {
            let operands = function.operands(value);
            let is_exact = function.flags(value).contains(Flags::NO_SIGNED_WRAP);
            Some(match function.op(value) {
                _ if holds(self.defined.get(&value)) => Vec::new(),
                Op::Integer(_) if holds(self.lookup(function, value).as_ref()) => Vec::new(),
                Op::Binary(Add | Mul) if is_exact => operands.to_vec(),
                Op::Binary(SDiv) | Op::Cast(Cast::SignExtend) => operands.to_vec(),
                Op::Binary(SRem | AShr) => operands[..1].to_vec(),
                Op::Select => operands[1..].to_vec(),
                Op::Phi if operands.len() <= MAX_VALUES => {
                    let inputs =
                        operands.iter().zip(function.predecessors(function.block_of(value)));
                    let open =
                        inputs.filter(|&(_, &from)| !holds(self.incoming.get(&(value, from))));
                    open.map(|(&input, _)| input).collect()
                }
                _ => return None,
            })
        };
        holds(self.range(function, value, 1).as_ref()) || holds_by_induction(value, premises)
    }

    /// The result of `comparison` with these operands, if it is known.
    fn compare(
        &self,
        function: &Function,
        comparison: Value,
        [left, right]: [Value; 2],
    ) -> Option<bool> {
        let outcomes = as_comparison(function, comparison)?.1;
        let known = |pair: [Value; 2]| self.compared.get(&pair).copied().unwrap_or(Outcomes::ALL);
        let possible = known([left, right])
            .and(float_outcomes(function, left, right))
            .and(known([right, left]).and(float_outcomes(function, right, left)).swapped());
        let by_outcomes = [true, false]
            .into_iter()
            .find(|&answer| outcomes.giving(!answer).and(possible) == Outcomes::NONE);
        by_outcomes.or_else(|| {
            let Op::Compare(predicate) = function.op(comparison) else { return None };
            let [left, right] = [left, right].map(|it| self.range(function, it, MAX_DEPTH - 1));
            left?.compare(predicate, right?)
        })
    }

    /// The recorded range. `None` for what is neither an integer nor a pointer.
    fn lookup(&self, function: &Function, value: Value) -> Option<Range> {
        let width = width_of(function, value)?;
        let constant = function.as_integer(value).or(function.is_null(value).then_some(0));
        let range = constant.map(|bits| Range::single(bits, width)).or(self.assumed.top(value));
        Some(range.or_else(|| self.defined.get(&value).copied()).unwrap_or_else(|| {
            if function.is_non_null(value) { Range::non_zero(width) } else { Range::full(width) }
        }))
    }

    /// The same, with what has been assumed of the value's operands since it was defined.
    fn range(&self, function: &Function, value: Value, depth: u32) -> Option<Range> {
        let known = self.lookup(function, value)?;
        let computed = depth.checked_sub(1).and_then(|depth| self.compute(function, value, depth));
        Some(computed.and_then(|computed| computed.intersection(known)).unwrap_or(known))
    }

    fn compute(&self, function: &Function, instruction: Value, depth: u32) -> Option<Range> {
        let of = |operand: Value| self.range(function, operand, depth);
        let width = width_of(function, instruction)?;
        let flags = function.flags(instruction);
        match (function.op(instruction), function.operands(instruction)) {
            (Op::Binary(op), &[x, y]) => Some(of(x)?.binary(op, flags, of(y)?)),
            (Op::Cast(cast), &[source]) => Some(of(source)?.cast(cast, width)),
            (Op::PtrToInt, &[pointer]) => of(pointer).filter(|it| it.width == width),
            (Op::Select, &[condition, yes, no]) => {
                match self.assumed.top(condition).and_then(Range::as_constant) {
                    Some(bit) => of(if bit == 1 { yes } else { no }),
                    None => Some(of(yes)?.union(of(no)?)),
                }
            }
            (Op::Builtin(builtin), &[x, y]) => of(x)?.extremum(builtin.picks_left_if()?, of(y)?),
            // An offset that stays in its object does not lead to null.
            (Op::Offset(_) | Op::ByteOffset(_), &[base, ..])
                if flags.contains(Flags::NO_SIGNED_WRAP) =>
            {
                (!of(base)?.contains(0)).then(|| Range::non_zero(width))
            }
            _ => None,
        }
    }

    /// The inputs that come round a loop have no range yet. But a counter that only goes up and does not
    /// wrap is never below its start, and a pointer that stays in its object never becomes null.
    fn range_of_phi(&self, function: &Function, phi: Value) -> Option<Range> {
        let width = width_of(function, phi)?;
        let is_step = |input: &Value| {
            function.flags(*input).contains(Flags::NO_SIGNED_WRAP)
                && match (function.op(*input), function.operands(*input)) {
                    (Op::Binary(BinaryOp::Add), &[counter, step]) => {
                        counter == phi
                            && self.lookup(function, step).is_some_and(Range::is_non_negative)
                    }
                    (op, operands) => op.is_offset() && operands[0] == phi,
                }
        };
        let inputs = function.operands(phi).iter().copied();
        let sources = function.predecessors(function.block_of(phi)).iter();
        let starts = inputs.clone().zip(sources).filter(|(input, _)| !is_step(input));
        let range_of = |(input, &from)| {
            self.incoming.get(&(phi, from)).copied().or_else(|| self.lookup(function, input))
        };
        let range = starts.filter_map(range_of).reduce(Range::union)?;
        if !inputs.into_iter().any(|input| is_step(&input)) {
            Some(range)
        } else if function.ty(phi).bits().is_some() {
            Some(Range::between(
                range.bounds(Order::Signed).0,
                Order::Signed.limits(width).1,
                width,
            ))
        } else {
            (!range.contains(0)).then(|| Range::non_zero(width))
        }
    }
}

/// The width of an integer, or of a pointer whose null is no object's address.
fn width_of(function: &Function, value: Value) -> Option<u32> {
    let ty = function.ty(value);
    ty.bits().or_else(|| {
        let layout = function.info.data_layout.filter(|_| function.info.null_is_invalid)?;
        function
            .size_of(ty)
            .filter(|&size| ty == layout.pointer_type && size <= 16)
            .map(|size| 8 * size)
    })
}

/// The two values that the instruction compares, and the outcomes for which it is true.
fn as_comparison(function: &Function, instruction: Value) -> Option<([Value; 2], Outcomes)> {
    let outcomes = match function.op(instruction) {
        Op::Compare(predicate) => Outcomes::of(predicate),
        Op::FloatCompare(FloatPredicate { less, equal, greater, unordered }) => {
            Outcomes::of_floats(less, equal, greater, unordered)
        }
        _ => return None,
    };
    Some((function.operands(instruction).try_into().ok()?, outcomes))
}

/// The outcomes that comparing `left` with `right` can have, if that is a floating-point constant.
fn float_outcomes(function: &Function, left: Value, right: Value) -> Outcomes {
    let Some(limit) = function.as_float(right) else { return Outcomes::ALL };
    let least = if is_never_negative(function, left) { 0.0 } else { f64::NEG_INFINITY };
    Outcomes::of_floats(least < limit, !limit.is_nan(), limit < f64::INFINITY, true)
}
