//! What a function does with the result of a call on its way from there to a return.
//!
//! The way may lead through φs, and take the result apart and put it together again:
//!
//! ```text
//! r = call f; a = r.0; b = r.1; jump end
//! end: x = φ(a, …); y = φ(b, …); return {x, y}      returns r
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Cfg;
use crate::ir::integer::all_ones;
use crate::ir::{BinaryOp, Block, Builtin, Cast, Flags, Function, Op, Predicate, Type, Value};

/// How many instructions are followed from one call.
const MAX_PATH_LENGTH: usize = 100;

/// `result = result op operand`
pub(super) type Accumulation = (Op, Value);

/// What the function returns after a call.
pub(super) enum Outcome {
    Nothing,
    Result,
    /// What these steps make of the result, if the call is recursive. There may be none, where the
    /// function computes again what it is known to return.
    IfRecursive(Vec<Accumulation>),
}

impl Outcome {
    pub fn into_steps(self) -> Vec<Accumulation> {
        if let Self::IfRecursive(steps) = self { steps } else { Vec::new() }
    }
}

/// What a value on the way is.
#[derive(Clone, PartialEq)]
enum Term {
    Result,
    /// A field, or a field of a field: each step is the type that holds it, and its number there.
    Field(Vec<(Type, u32)>),
    /// `(result >> shift) & mask`
    Bits {
        shift: u32,
        mask: u128,
    },
    /// `result != 0`, as an integer of any width.
    IsNonZero,
    /// What these steps make of the result. In a wider integer, that is only the low bits.
    Accumulated(Vec<Accumulation>),
    /// A value that can be had without making the call.
    Independent(Value),
    Unknown,
}

impl Term {
    fn field_path(&self) -> Option<&[(Type, u32)]> {
        match self {
            Self::Result => Some(&[]),
            Self::Field(path) => Some(path),
            _ => None,
        }
    }
}

/// The call that a block makes last, if all after it is free of effects.
pub(crate) fn last_call(function: &Function, block: Block) -> Option<Value> {
    let end = function.terminator(block);
    let before = std::iter::successors(function.previous(end), |&at| function.previous(at));
    let is_harmless = |&at: &Value| is_skippable(function, at) || function.is_plain(at, Op::Load);
    let last = before.take(MAX_PATH_LENGTH).find(|at| !is_harmless(at))?;
    let goes_straight_on = matches!(function.op(end), Op::Jump | Op::Return);
    (goes_straight_on && function.op(last) == Op::Call).then_some(last)
}

/// Whether this is a load that would run, and read the same, if it came before the call.
fn can_precede(function: &Function, load: Value, call: Value) -> bool {
    function.is_plain(load, Op::Load)
        && function.block_of(load) == function.block_of(call)
        && !function.flags(call).intersects(Flags::HAS_SIDE_EFFECTS)
}

/// Whether it makes no difference if the instruction runs, with whatever operands, or does not.
fn is_skippable(function: &Function, instruction: Value) -> bool {
    match function.op(instruction) {
        Op::Binary(op) => !op.divides(),
        Op::Compare(_) | Op::Cast(_) | Op::Select | Op::Extract(_) | Op::Insert(_) => true,
        op => {
            is_extreme(op)
                || op.is_offset()
                || matches!(op, Op::Copy | Op::Freeze | Op::LifetimeEnd)
        }
    }
}

/// What holds of all that a function returns.
pub(super) struct Returns {
    /// The constant or the argument that every return gives.
    always: Option<Value>,
    /// The bits that can be set, if it returns an integer.
    possible_bits: u128,
}

impl Returns {
    pub fn of(function: &Function, cfg: &Cfg) -> Self {
        let ends = cfg.reverse_postorder().iter().map(|&block| function.terminator(block));
        let returns = ends.filter(|&end| function.op(end) == Op::Return);
        let values: Vec<Value> = returns.flat_map(|end| function.operands(end)).copied().collect();
        let is_fixed = |&first: &Value| {
            (function.op(first).is_constant() || parameter_number(function, first).is_some())
                && values.iter().all(|&value| value == first)
        };
        let always = values.first().copied().filter(is_fixed);
        Self { always, possible_bits: possible_bits(function, values) }
    }

    /// `None` unless only skippable instructions and decided branches lead from a [`last_call`] to a return.
    pub fn outcome(&self, function: &Function, call: Value) -> Option<Outcome> {
        let mut path = Path { function, call, terms: FxHashMap::default() };
        let Some(&returned) = function.operands(path.follow()?).first() else {
            return Some(Outcome::Nothing);
        };
        let stays_the_same = |value: Value| {
            parameter_number(function, value)
                .is_none_or(|number| function.operands(call).get(number as usize) == Some(&value))
        };
        match path.term(returned) {
            Term::Result => Some(Outcome::Result),
            Term::Accumulated(steps) => Some(Outcome::IfRecursive(steps)),
            Term::IsNonZero if self.possible_bits <= 1 => Some(Outcome::IfRecursive(Vec::new())),
            Term::Bits { shift: 0, mask } if self.possible_bits & !mask == 0 => {
                Some(Outcome::IfRecursive(Vec::new()))
            }
            _ if self.always.is_some_and(stays_the_same) => Some(Outcome::IfRecursive(Vec::new())),
            _ => None,
        }
    }
}

/// Of a parameter, or of the φ that will stand for it in the loop.
fn parameter_number(function: &Function, value: Value) -> Option<u32> {
    let source = match (function.op(value), function.operands(value)) {
        (Op::Phi, &[only]) => only,
        _ => value,
    };
    if let Op::Argument(number) = function.op(source) { Some(number) } else { None }
}

/// The bits that may be set in any of the values.
fn possible_bits(function: &Function, values: Vec<Value>) -> u128 {
    let mut shifted: Vec<(Value, u32)> = values.into_iter().map(|value| (value, 0)).collect();
    let (mut bits, mut seen) = (0, FxHashSet::default());
    while let Some((value, shift)) = shifted.pop() {
        let Some(width) = function.ty(value).bits() else { return u128::MAX };
        let amount = |by: Value| function.as_integer(by).filter(|&by| by < width.into());
        match (function.op(value), function.operands(value)) {
            _ if shift >= u128::BITS || !seen.insert((value, shift)) => {}
            (Op::Phi | Op::Binary(BinaryOp::Or) | Op::Cast(Cast::ZeroExtend), parts)
            | (Op::Select, [_, parts @ ..]) => {
                shifted.extend(parts.iter().map(|&part| (part, shift)))
            }
            (Op::Binary(BinaryOp::Shl), &[source, by]) if amount(by).is_some() => {
                shifted.extend(amount(by).map(|by| (source, shift + by as u32)));
            }
            _ => bits |= function.as_integer(value).unwrap_or(all_ones(width)) << shift,
        }
    }
    bits
}

struct Path<'a> {
    function: &'a Function,
    call: Value,
    terms: FxHashMap<Value, Term>,
}

impl Path<'_> {
    /// Finds the term of each instruction on the way, and returns the return.
    fn follow(&mut self) -> Option<Value> {
        let function = self.function;
        self.terms.insert(self.call, Term::Result);
        let mut at = function.next(self.call)?;
        for _ in 0..MAX_PATH_LENGTH {
            match function.op(at) {
                Op::Return => return Some(at),
                Op::Jump | Op::Branch | Op::Switch => {
                    let (block, exit) = (function.block_of(at), self.exit_taken(at)?);
                    let (edge, next) =
                        (function.exit(block, exit), function.successors(block)[exit]);
                    let input = |phi| (phi, self.term(function.phi_input(phi, edge)));
                    let inputs: Vec<_> =
                        function.phis(next).take(MAX_PATH_LENGTH).map(input).collect();
                    if inputs.len() == MAX_PATH_LENGTH {
                        return None;
                    }
                    self.terms.extend(inputs);
                    at = function.first_in_body(next);
                }
                _ if is_skippable(function, at) || can_precede(function, at, self.call) => {
                    self.terms.insert(at, self.evaluate(at));
                    at = function.next(at)?;
                }
                _ => return None,
            }
        }
        None
    }

    /// On leaving a scope, clang's code switches on a constant that says where to go on.
    fn exit_taken(&self, terminator: Value) -> Option<usize> {
        match self.function.operands(terminator).first().map(|&selector| self.term(selector)) {
            None => Some(0),
            Some(Term::Independent(selector)) => self.function.successor_for(terminator, selector),
            Some(_) => None,
        }
    }

    fn term(&self, value: Value) -> Term {
        self.terms.get(&value).cloned().unwrap_or(Term::Independent(value))
    }

    fn evaluate(&self, instruction: Value) -> Term {
        use Term::*;
        let function = self.function;
        let terms: Vec<_> =
            function.operands(instruction).iter().map(|&it| self.term(it)).collect();
        let is_like_result = function.ty(instruction) == function.ty(self.call);
        let is_zero = |value: Value| function.as_integer(value) == Some(0);
        let term = match (function.op(instruction), &terms[..]) {
            // Only the call's own block still runs once the call has become a jump.
            _ if terms.iter().all(|term| matches!(term, Independent(_))) => {
                let stays = function.block_of(instruction) == function.block_of(self.call);
                if stays { Independent(instruction) } else { Unknown }
            }
            (Op::Extract(field), [whole]) => {
                let step = (function.ty(function.operand(instruction, 0)), field);
                whole.field_path().map_or(Unknown, |path| Field([path, &[step]].concat()))
            }
            (Op::Insert(field), [rest, Field(path)]) => {
                let (&step, whole) = path.split_last().expect("a field has a step");
                // The fields that are left out are poison, which the result's own may stand for.
                let is_rest_right = rest.field_path() == Some(whole)
                    || matches!(rest, Independent(rest) if function.op(*rest) == Op::Poison);
                match whole {
                    _ if !is_rest_right || step != (function.ty(instruction), field) => Unknown,
                    [] => Result,
                    _ => Field(whole.to_vec()),
                }
            }
            (Op::Compare(Predicate::Ne), [Result, Independent(zero)]) if is_zero(*zero) => {
                IsNonZero
            }
            // A `bool` that has been promoted to an `int`.
            (Op::Compare(Predicate::Ne), [Bits { shift: 0, mask: 1 }, Independent(zero)])
                if is_like_result && is_zero(*zero) =>
            {
                Result
            }
            (Op::Cast(Cast::ZeroExtend), [IsNonZero]) => IsNonZero,
            (Op::Cast(Cast::SignExtend), [Result]) => Accumulated(Vec::new()),
            (Op::Cast(_), [Accumulated(steps)])
                if function.ty(instruction).bits() >= function.ty(self.call).bits() =>
            {
                Accumulated(steps.clone())
            }
            _ => self.bits(instruction, &terms).unwrap_or(Unknown),
        };
        match term {
            Bits { shift: 0, mask } if is_like_result && Some(mask) == self.all_bits() => Result,
            Accumulated(steps) if steps.is_empty() && is_like_result => Result,
            Unknown => self.accumulated(instruction, &terms).unwrap_or(Unknown),
            term => term,
        }
    }

    fn all_bits(&self) -> Option<u128> {
        self.function.ty(self.call).bits().map(all_ones)
    }

    /// A small struct is returned as one integer, and taken apart with shifts.
    fn bits(&self, instruction: Value, terms: &[Term]) -> Option<Term> {
        let width = self.function.ty(instruction).bits()?;
        let bits = |term: &Term| match *term {
            Term::Result => Some((0, self.all_bits()?)),
            Term::Bits { shift, mask } => Some((shift, mask)),
            _ => None,
        };
        let amount = || match terms[1] {
            Term::Independent(amount) => {
                u32::try_from(self.function.as_integer(amount)?).ok().filter(|&by| by < width)
            }
            _ => None,
        };
        let (shift, mask) = bits(terms.first()?)?;
        let (shift, mask) = match self.function.op(instruction) {
            Op::Cast(Cast::Truncate | Cast::ZeroExtend) => (shift, mask),
            Op::Binary(BinaryOp::LShr) => (shift + amount()?, mask >> amount()?),
            Op::Binary(BinaryOp::Shl) => (shift.checked_sub(amount()?)?, mask << amount()?),
            Op::Binary(BinaryOp::Or) => {
                (shift, mask | bits(&terms[1]).filter(|other| other.0 == shift)?.1)
            }
            _ => return None,
        };
        Some(Term::Bits { shift, mask: mask & all_ones(width) })
    }

    /// The order of such steps does not matter, so they can be taken before the call.
    fn accumulated(&self, instruction: Value, terms: &[Term]) -> Option<Term> {
        let op = self.function.op(instruction);
        self.all_bits()?;
        let is_whole = self.function.ty(instruction) == self.function.ty(self.call);
        let commutes = match op {
            Op::Binary(op) => op.commutes(),
            // Unlike a sum's, the low bits of a maximum depend on the high ones.
            _ => is_extreme(op) && is_whole,
        };
        let (earlier, operand) = match terms {
            [earlier, Term::Independent(operand)]
                if commutes || op == Op::Binary(BinaryOp::Sub) =>
            {
                (earlier, operand)
            }
            [Term::Independent(operand), earlier] if commutes => (earlier, operand),
            _ => return None,
        };
        let mut steps = match earlier {
            Term::Result => Vec::new(),
            &Term::Bits { shift: 0, mask } if Some(mask) == self.all_bits() => Vec::new(),
            Term::Accumulated(steps) if steps.iter().all(|step| family(step.0) == family(op)) => {
                steps.clone()
            }
            _ => return None,
        };
        steps.push((op, *operand));
        Some(Term::Accumulated(steps))
    }
}

/// The associative and commutative operation that a step belongs to.
pub(super) fn family(op: Op) -> Op {
    if op == Op::Binary(BinaryOp::Sub) { Op::Binary(BinaryOp::Add) } else { op }
}

fn is_extreme(op: Op) -> bool {
    use Builtin::*;
    matches!(op, Op::Builtin(SignedMin | SignedMax | UnsignedMin | UnsignedMax))
}
