//! Induction variables and trip counts, after Cooper, Simpson and Vick, "Operator Strength
//! Reduction" (2001).
//!
//! An *induction variable*, or counter, is a cycle in the SSA graph, through a φ of the loop's
//! header, that only adds an invariant. If the test that ends the loop compares one with an
//! invariant, the number of iterations follows.

use super::affine::{AffineExpr, constant, signed_low_bits};
use super::loops::{Loop, Loops};
use crate::ir::{BinaryOp, Block, Cast, Flags, Function, Op, Predicate, Value};
use crate::ssa::Cfg;

/// What each iteration adds to an [`InductionVariable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Increment {
    /// This number. For an address, it counts bytes.
    Constant(i128),
    /// A value from outside the loop.
    Plus(Value),
    /// The negative of such a value.
    Minus(Value),
}

/// An integer or an address that changes by the same amount in each iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InductionVariable {
    /// Its value during an iteration: a φ of the header.
    pub phi: Value,
    /// Its value in the first iteration.
    pub start: Value,
    /// Its value for the next iteration.
    pub next: Value,
    /// `next − phi`.
    pub increment: Increment,
    /// The ways in which it is known not to wrap.
    pub(crate) no_wrap: Flags,
}

/// The loop goes on for as long as `counter predicate bound` holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExitTest {
    /// The header, or the latch.
    pub block: Block,
    pub counter: InductionVariable,
    pub step: i128,
    /// Whether it is the counter's `next` that is compared, and not its φ.
    pub tests_next: bool,
    pub predicate: Predicate,
    pub bound: Value,
}

/// The induction variables of one loop, and how often it runs.
///
/// ```
/// use ssa_passes::*;
///
/// // i = 3; do i += 2; while (i < 10);
/// let (int, void, none) = (Type::integer(0, 32), Type::VOID, Flags::empty());
/// let [entry, body, end] = [0, 1, 2].map(Block::new);
/// let mut function = Function::default();
/// let [two, three, ten] = [2, 3, 10].map(|bits| function.integer(int, bits));
/// function.add_block();
/// function.append(Op::Jump, void, none, &[]);
/// function.set_successors(entry, [body]);
/// function.add_block();
/// let i = function.append(Op::Phi, int, none, &[]);
/// let next = function.append(Op::Binary(BinaryOp::Add), int, none, &[i, two]);
/// let test = function.append(Op::Compare(Predicate::Slt), Type::integer(1, 1), none, &[next, ten]);
/// function.append(Op::Branch, void, none, &[test]);
/// function.set_successors(body, [body, end]);
/// function.set_phi_inputs(i, &mut [(entry, three), (body, next)]);
/// function.add_block();
/// function.append(Op::Return, void, none, &[]);
///
/// let cfg = Cfg::new(&function);
/// let loops = Loops::new(&cfg, &Dominators::new(&cfg));
/// let induction = Induction::new(&function, &cfg, &loops, loops.innermost(body).unwrap());
/// let [counter] = induction.variables() else { panic!("there is one") };
/// assert_eq!((counter.start, counter.increment), (three, Increment::Constant(2)));
/// assert_eq!(induction.trip_count(), Some(4));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Induction {
    variables: Vec<InductionVariable>,
    pub(crate) test: Option<ExitTest>,
    /// How often the back edge is taken before the test fails, if that is a constant.
    pub(crate) back_edges: Option<u128>,
    trip_count: Option<u128>,
}

impl Induction {
    /// Looks at a loop that has one way in and one latch; in any other it finds nothing.
    pub fn new(function: &Function, cfg: &Cfg, loops: &Loops, of: Loop) -> Self {
        Self::find(function, cfg.predecessors(loops.header(of)), loops, of)
    }

    /// The counters, in the order of their φs.
    pub fn variables(&self) -> &[InductionVariable] {
        &self.variables
    }

    /// How many times the loop's body runs, if that is a constant and the loop has no other exit.
    pub fn trip_count(&self) -> Option<u128> {
        self.trip_count
    }

    pub(crate) fn variable(&self, phi: Value) -> Option<&InductionVariable> {
        self.variables.iter().find(|variable| variable.phi == phi)
    }

    /// `sources` are the header's predecessors.
    pub(crate) fn find(function: &Function, sources: &[Block], loops: &Loops, of: Loop) -> Self {
        /// More are no counters that a person wrote, and looking each up would be quadratic.
        const MAX_VARIABLES: usize = 32;
        let header = loops.header(of);
        let is_inside = |block: Block| loops.contains(of, block);
        let is_invariant = |value: Value| !function.block(value).is_some_and(is_inside);
        let (entry, back) = match *sources {
            [a, b] if is_inside(a) != is_inside(b) => {
                (usize::from(is_inside(a)), usize::from(is_inside(b)))
            }
            _ => return Self::default(),
        };
        let variable = |phi: Value| {
            let [start, next] = [entry, back].map(|position| function.operand(phi, position));
            let (increment, no_wrap) = increment(function, phi, next, &is_invariant)?;
            Some(InductionVariable { phi, start, next, increment, no_wrap })
        };
        let variables = function.phis(header).filter_map(variable).take(MAX_VARIABLES).collect();
        let mut found = Self { variables, ..Self::default() };

        let test_in = |block: Block| found.exit_test(function, block, &is_inside);
        let Some(test) = test_in(sources[back]).or_else(|| test_in(header)) else { return found };
        let leaves = |block: &&Block| !function.successors(**block).iter().copied().all(is_inside);
        (found.test, found.back_edges) = (Some(test), test.back_edges(function));
        if found.back_edges.is_some() && loops.blocks(of).iter().filter(leaves).nth(1).is_none() {
            found.trip_count =
                found.back_edges.map(|count| count + u128::from(test.block == sources[back]));
        }
        found
    }

    fn exit_test(
        &self,
        function: &Function,
        block: Block,
        is_inside: &impl Fn(Block) -> bool,
    ) -> Option<ExitTest> {
        let (branch, &[yes, no]) = (function.terminator(block), function.successors(block)) else {
            return None;
        };
        if function.op(branch) != Op::Branch || is_inside(yes) == is_inside(no) {
            return None;
        }
        let condition = function.operand(branch, 0);
        let (Op::Compare(holds), &[left, right]) =
            (function.op(condition), function.operands(condition))
        else {
            return None;
        };
        let goes_on = if is_inside(yes) { holds } else { holds.negated() };
        [(left, goes_on, right), (right, goes_on.swapped(), left)].into_iter().find_map(
            |(tested, predicate, bound)| {
                let &counter =
                    self.variables.iter().find(|at| at.phi == tested || at.next == tested)?;
                let Increment::Constant(step) = counter.increment else { return None };
                let test = ExitTest {
                    block,
                    counter,
                    step,
                    tests_next: tested == counter.next,
                    predicate,
                    bound,
                };
                (!function.block(bound).is_some_and(is_inside)).then_some(test)
            },
        )
    }
}

/// What the cycle from `phi` to `next` adds, and how it does not wrap.
fn increment(
    function: &Function,
    phi: Value,
    next: Value,
    is_invariant: &impl Fn(Value) -> bool,
) -> Option<(Increment, Flags)> {
    let sum = AffineExpr::of(function, next, None);
    let is_one_step = function.operands(next).contains(&phi);
    let mut no_wrap =
        if is_one_step { function.flags(next) & Flags::NO_WRAP } else { Flags::empty() };
    if matches!(sum.terms[..], [only] if (only.value, only.extension, only.factor) == (phi, None, 1))
    {
        let step = signed_low_bits(sum.constant, width(function, phi)?);
        // `nuw` speaks of adding or subtracting an unsigned number, which is the step only if that
        // is small: `i +nuw 255` in 8 bits does not count down.
        let is_down = function.op(next) == Op::Binary(BinaryOp::Sub);
        if (step < 0) != is_down {
            no_wrap -= Flags::NO_UNSIGNED_WRAP;
        }
        if step != sum.constant {
            no_wrap = Flags::empty();
        }
        // An address that stays in its object does not wrap around the address space.
        if function.op(next).is_offset() && !no_wrap.is_empty() {
            no_wrap = Flags::NO_UNSIGNED_WRAP;
        }
        return (step != 0).then_some((Increment::Constant(step), no_wrap));
    }
    let increment = match (function.op(next), function.operands(next)) {
        (Op::Binary(BinaryOp::Add), &[a, b]) if a == phi && is_invariant(b) => Increment::Plus(b),
        (Op::Binary(BinaryOp::Add), &[a, b]) if b == phi && is_invariant(a) => Increment::Plus(a),
        (Op::Binary(BinaryOp::Sub), &[a, b]) if a == phi && is_invariant(b) => Increment::Minus(b),
        _ => return None,
    };
    width(function, phi).map(|_| (increment, no_wrap))
}

/// Of an integer or an address, in bits, if that is at most 64.
fn width(function: &Function, value: Value) -> Option<u32> {
    let ty = function.ty(value);
    ty.bits().or_else(|| Some(8 * function.size_of(ty)?)).filter(|bits| (2..=64).contains(bits))
}

impl InductionVariable {
    /// Whether extending its value in each iteration gives a wider counter.
    pub(crate) fn can_be_extended(&self, function: &Function, extension: Cast) -> bool {
        let is_signed = self.no_wrap.contains(Flags::NO_SIGNED_WRAP);
        let rises_from_zero = matches!(self.increment, Increment::Constant(1..))
            && constant(function, self.start, None).is_some_and(|start| start >= 0);
        match extension {
            Cast::SignExtend => is_signed,
            _ => self.no_wrap.contains(Flags::NO_UNSIGNED_WRAP) || (is_signed && rises_from_zero),
        }
    }
}

impl ExitTest {
    /// How the two sides are read as numbers.
    fn extension(&self) -> Cast {
        if self.predicate.unsigned() == self.predicate {
            Cast::ZeroExtend
        } else {
            Cast::SignExtend
        }
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.predicate.unsigned(), Predicate::Ult | Predicate::Ugt | Predicate::Ne)
    }

    /// Whether the counter moves towards the bound, or the test is `≠`.
    fn approaches(&self) -> bool {
        match self.predicate.unsigned() {
            Predicate::Ult | Predicate::Ule => self.step > 0,
            Predicate::Ugt | Predicate::Uge => self.step < 0,
            predicate => predicate == Predicate::Ne,
        }
    }

    /// Whether the test fails before the counter wraps, so that the loop's length follows from the
    /// distance to the bound. A step of 2 can jump over a bound, and `i ≤ MAX` always holds.
    pub fn is_countable(&self, function: &Function) -> bool {
        let cannot_wrap = match self.predicate {
            Predicate::Ne => !self.counter.no_wrap.is_empty(),
            _ => self.counter.can_be_extended(function, self.extension()),
        };
        self.approaches() && (cannot_wrap || (self.step.abs() == 1 && self.is_strict()))
    }

    fn back_edges(&self, function: &Function) -> Option<u128> {
        let width = width(function, self.bound).filter(|_| self.approaches())?;
        let extension = (self.predicate != Predicate::Ne).then(|| self.extension());
        let [start, bound] =
            [self.counter.start, self.bound].map(|at| AffineExpr::of(function, at, extension));
        let skipped = if self.tests_next { self.step } else { 0 };
        let (distance, stride) = (
            bound.minus(&start)?.checked_sub(skipped)?.checked_mul(self.step.signum())?,
            self.step.abs(),
        );
        if self.predicate == Predicate::Ne {
            let distance = distance.rem_euclid(1 << width);
            return (distance % stride == 0).then_some((distance / stride) as u128);
        }
        let count = (distance.checked_add(stride - i128::from(self.is_strict()))? / stride).max(0);
        // With constants, the last value that is tested shows whether the counter wraps.
        let last =
            start.constant.checked_add(skipped)?.checked_add(count.checked_mul(self.step)?)?;
        let lowest = if extension == Some(Cast::SignExtend) { -1 << (width - 1) } else { 0 };
        let fits = start.terms.is_empty() && (lowest..lowest + (1 << width)).contains(&last);
        (fits || self.counter.can_be_extended(function, self.extension())).then_some(count as u128)
    }
}
