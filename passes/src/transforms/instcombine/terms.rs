//! The notation of the rules: patterns to match an instruction with, and methods to build its
//! replacement.
//!
//! A rule may use `undef` no more often than the expression did. What it builds has no flags unless
//! it adds them, so that is poison only if an operand is.

use crate::ir::BinaryOp::{self, Add, Sub};
use crate::ir::integer::all_ones;
use crate::ir::{Builtin, Cast, Flags, Function, Host, Op, Predicate, Type, Value};
use crate::simplify::simplify;

/// An operand. An `Int` has no type of its own, and takes that of the other operand or of the root.
/// So the result of building is always a `Var`, even if it folds to a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Int(u128),
    Var(Value),
}

/// How a term is computed. A constant is on the right wherever it can be, and `x - 1` is `x + -1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pattern {
    Binary(BinaryOp, Term, Term),
    Compare(Predicate, Term, Term),
    Extend(Cast, Term),
    Truncate(Term),
    Select(Term, Term, Term),
    /// A minimum or a maximum.
    Extremum(Builtin, Term, Term),
    Opaque,
}

/// The rule that applies, and what it makes of the instruction.
pub(super) type Found = Option<(&'static str, Term)>;

pub(super) struct Rewriter<'a> {
    pub function: &'a mut Function,
    pub host: &'a mut dyn Host,
    /// The instruction being rewritten. New ones go before it.
    pub root: Value,
    /// The instructions that have been added, oldest first.
    pub added: &'a mut Vec<Value>,
}

/// Matching.
impl Rewriter<'_> {
    pub fn term(&self, value: Value) -> Term {
        self.function.as_integer(value).map_or(Term::Var(value), Term::Int)
    }

    pub fn pattern(&self, term: Term) -> Pattern {
        use Term::{Int, Var};
        let Var(value) = term else { return Pattern::Opaque };
        let operand = |position: usize| self.term(self.function.operand(value, position));
        let pattern = match self.function.op(value) {
            // The rules hold integers in 128 bits.
            _ if self.function.ty(value).bits().is_none() => Pattern::Opaque,
            Op::Cast(_) if self.function.ty(self.function.operand(value, 0)).bits().is_none() => {
                Pattern::Opaque
            }
            Op::Binary(op) => Pattern::Binary(op, operand(0), operand(1)),
            Op::Compare(predicate) => Pattern::Compare(predicate, operand(0), operand(1)),
            Op::Cast(Cast::Truncate) => Pattern::Truncate(operand(0)),
            Op::Cast(cast) => Pattern::Extend(cast, operand(0)),
            Op::Select => Pattern::Select(operand(0), operand(1), operand(2)),
            Op::Builtin(it) if it.picks_left_if().is_some() => {
                Pattern::Extremum(it, operand(0), operand(1))
            }
            _ => Pattern::Opaque,
        };
        match pattern {
            Pattern::Binary(_, Int(_), Int(_)) | Pattern::Compare(_, Int(_), Int(_)) => {
                Pattern::Opaque
            }
            Pattern::Extend(_, Int(_)) | Pattern::Truncate(Int(_)) => Pattern::Opaque,
            Pattern::Select(Int(_), ..) | Pattern::Extremum(_, Int(_), Int(_)) => Pattern::Opaque,
            Pattern::Binary(Sub, x, Int(bits)) => {
                Pattern::Binary(Add, x, Int(bits.wrapping_neg() & all_ones(self.width(term))))
            }
            Pattern::Binary(op, left @ Int(_), x) if op.commutes() => Pattern::Binary(op, x, left),
            Pattern::Compare(it, left @ Int(_), x) => Pattern::Compare(it.swapped(), x, left),
            Pattern::Extremum(it, left @ Int(_), x) => Pattern::Extremum(it, x, left),
            _ => pattern,
        }
    }

    /// Whether the term goes when its user does.
    pub fn has_one_use(&self, term: Term) -> bool {
        matches!(term, Term::Var(value) if self.function.has_one_use(value))
    }

    /// The wrap flags that hold for the term's [pattern](Self::pattern).
    pub fn wrap_flags(&self, term: Term) -> Flags {
        let Term::Var(value) = term else { return Flags::empty() };
        let flags = self.function.flags(value) & Flags::NO_WRAP;
        match (self.function.op(value), self.pattern(term)) {
            // The least integer is its own negation.
            (Op::Binary(Sub), Pattern::Binary(Add, _, Term::Int(bits))) => {
                let is_least = bits == 1 << (self.width(term) - 1);
                if is_least { Flags::empty() } else { flags & Flags::NO_SIGNED_WRAP }
            }
            _ => flags,
        }
    }

    /// A constant counts as being of the root's type.
    pub fn ty(&self, term: Term) -> Type {
        self.function.ty(if let Term::Var(value) = term { value } else { self.root })
    }

    /// Zero for what is no integer.
    pub fn width(&self, term: Term) -> u32 {
        self.ty(term).bits().unwrap_or(0)
    }
}

/// Building.
impl Rewriter<'_> {
    pub fn binary(&mut self, op: BinaryOp, x: Term, y: Term) -> Term {
        self.binary_with(op, Flags::empty(), x, y)
    }

    pub fn binary_with(&mut self, op: BinaryOp, flags: Flags, x: Term, y: Term) -> Term {
        let ty = self.common_type(&[x, y]);
        let operands = [x, y].map(|term| self.value(term, ty));
        self.add((Op::Binary(op), ty), flags, &operands)
    }

    /// For a root that is a condition, or a `select`.
    pub fn compare(&mut self, predicate: Predicate, x: Term, y: Term) -> Term {
        assert!(!matches!((x, y), (Term::Int(_), Term::Int(_))), "compare: no operand has a type");
        let ty = self.common_type(&[x, y]);
        let operands = [x, y].map(|term| self.value(term, ty));
        self.add((Op::Compare(predicate), self.condition_type()), Flags::empty(), &operands)
    }

    /// Gives `x` the root's type. `extension` is the cast to use if that is wider.
    pub fn resize(&mut self, extension: Cast, x: Term) -> Term {
        let (ty, Term::Var(value)) = (self.function.ty(self.root), x) else { return x };
        let cast = match ty.bits().cmp(&Some(self.width(x))) {
            std::cmp::Ordering::Equal => return x,
            std::cmp::Ordering::Less => Cast::Truncate,
            std::cmp::Ordering::Greater => extension,
        };
        self.add((Op::Cast(cast), ty), Flags::empty(), &[value])
    }

    pub fn select(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        let ty = self.function.ty(self.root);
        let bit = if let Term::Var(bit) = condition {
            self.function.ty(bit)
        } else {
            self.condition_type()
        };
        let operands = [self.value(condition, bit), self.value(yes, ty), self.value(no, ty)];
        self.add((Op::Select, ty), Flags::empty(), &operands)
    }

    pub fn not(&mut self, condition: Term) -> Term {
        self.binary(BinaryOp::Xor, condition, Term::Int(1))
    }

    /// `None` if the client has no such operation. The first operand is no constant.
    pub fn builtin(&mut self, builtin: Builtin, operands: &[Term]) -> Option<Term> {
        let ty = self.common_type(operands);
        let operands: Vec<Value> = operands.iter().map(|&term| self.value(term, ty)).collect();
        let kind = (Op::Builtin(builtin), ty);
        self.host
            .can_create(Op::Builtin(builtin))
            .then(|| self.add(kind, Flags::empty(), &operands))
    }

    pub fn value(&mut self, term: Term, ty: Type) -> Value {
        match term {
            Term::Int(bits) => self.function.integer(ty, bits),
            Term::Var(value) => value,
        }
    }

    /// Adds an instruction, unless it equals a value that exists.
    pub fn add(&mut self, kind: (Op, Type), flags: Flags, operands: &[Value]) -> Term {
        let instruction = self.function.insert(self.root, kind, operands, Some(self.root));
        if let Some((simpler, _)) = simplify(self.function, self.host, instruction) {
            self.function.remove(instruction);
            return Term::Var(simpler);
        }
        self.function.add_flags(instruction, flags);
        self.added.push(instruction);
        Term::Var(instruction)
    }

    fn condition_type(&self) -> Type {
        let is_select = self.function.op(self.root) == Op::Select;
        self.function.ty(if is_select { self.function.operand(self.root, 0) } else { self.root })
    }

    fn common_type(&self, terms: &[Term]) -> Type {
        self.ty(terms.iter().copied().find(|term| matches!(term, Term::Var(_))).unwrap_or(terms[0]))
    }
}
