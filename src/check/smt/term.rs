//! A hash-consed graph of terms: equal expressions are the same [`Term`].

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

/// With more terms than this, the graph [is exhausted](Terms::is_exhausted).
const MAX_TERMS: usize = 300_000;

/// A bit vector of 1 to 128 bits. One of a single bit is a Boolean. A term is greater than its
/// operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::check) struct Term(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::check) enum Binary {
    Add,
    Mul,
    UDiv,
    SDiv,
    URem,
    SRem,
    Shl,
    LShr,
    AShr,
    And,
    Or,
    Xor,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Constant(u128),
    /// An uninterpreted function. A variable is one without operands.
    Function(Rc<str>),
    /// If-then-else. On Booleans it is a node of a decision diagram, whose condition is an atom.
    Select,
    Binary(Binary),
    Equal,
    UnsignedLess,
    SignedLess,
    /// The bits from this index upwards.
    Extract(u32),
    /// The first operand holds the high bits.
    Concat,
    SignExtend,
    /// See [`Terms::is_in_bounds`].
    InBounds,
    /// An SMT-LIB expression in which `$0`, `$1`, … stand for the operands.
    Expression {
        text: Rc<str>,
        is_expensive: bool,
    },
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub operator: Operator,
    pub width: u32,
    pub operands: Vec<Term>,
}

pub(in crate::check) struct Terms {
    /// Each with its [phase](Self::get_phase).
    nodes: RefCell<Vec<(Rc<Node>, u32)>>,
    interned: RefCell<FxHashMap<Rc<Node>, Term>>,
    variable_count: Cell<u32>,
    leaves: RefCell<FxHashMap<Term, Rc<[Term]>>>,
    pub(super) select_cache: RefCell<FxHashMap<[Term; 3], Term>>,
    pub(super) restrict_cache: RefCell<FxHashMap<[Term; 2], Term>>,
}

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

impl Terms {
    pub fn new() -> Self {
        let (nodes, interned, variable_count, leaves, select_cache, restrict_cache) =
            Default::default();
        let terms = Self { nodes, interned, variable_count, leaves, select_cache, restrict_cache };
        assert!([0, 1].map(|bit| terms.constant(1, bit)) == [Term::FALSE, Term::TRUE]);
        terms
    }

    /// Whether a size limit was hit. Terms built since are arbitrary, and prove nothing.
    pub fn is_exhausted(&self) -> bool {
        self.nodes.borrow().len() > MAX_TERMS || self.select_cache.borrow().len() > 4 * MAX_TERMS
    }

    /// All terms that are built later are greater than this one.
    pub fn get_latest(&self) -> Term {
        Term(self.nodes.borrow().len() as u32 - 1)
    }

    pub fn constant(&self, width: u32, bits: u128) -> Term {
        self.intern(Operator::Constant(bits & get_mask(width)), width, &[])
    }

    /// Applies the uninterpreted function `name`.
    pub fn function(&self, name: &str, width: u32, operands: &[Term]) -> Term {
        self.intern(Operator::Function(name.into()), width, operands)
    }

    /// See [`Operator::Expression`]. No operand may be a Boolean.
    pub fn expression(&self, text: &str, width: u32, operands: &[Term]) -> Term {
        self.intern(
            Operator::Expression { text: text.into(), is_expensive: false },
            width,
            operands,
        )
    }

    /// As [`Self::expression`], but the solver sees `text` only if a cheaper query fails.
    pub fn expensive_expression(&self, text: &str, width: u32, operands: &[Term]) -> Term {
        self.intern(Operator::Expression { text: text.into(), is_expensive: true }, width, operands)
    }

    pub fn create_variable(&self, width: u32) -> Term {
        let number = self.variable_count.replace(self.variable_count.get() + 1);
        self.function(&format!("variable {number}"), width, &[])
    }

    /// Creates a Boolean variable that begins a new [phase](Self::get_phase).
    pub fn create_phase_variable(&self) -> Term {
        let variable = self.create_variable(1);
        self.nodes.borrow_mut()[variable.0 as usize].1 = variable.0;
        variable
    }

    /// Orders terms by the latest phase variable that they depend on.
    pub fn get_phase(&self, term: Term) -> u32 {
        self.nodes.borrow()[term.0 as usize].1
    }

    pub fn get_width(&self, term: Term) -> u32 {
        self.nodes.borrow()[term.0 as usize].0.width
    }

    pub fn as_constant(&self, term: Term) -> Option<u128> {
        match self.nodes.borrow()[term.0 as usize].0.operator {
            Operator::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// The condition and the two arms of an if-then-else.
    pub fn as_select(&self, term: Term) -> Option<[Term; 3]> {
        let node = &self.nodes.borrow()[term.0 as usize].0;
        matches!(node.operator, Operator::Select)
            .then(|| [node.operands[0], node.operands[1], node.operands[2]])
    }

    /// The [opaque](Self::is_opaque) terms that `term` is computed from, in ascending order.
    pub fn get_leaves(&self, term: Term) -> Rc<[Term]> {
        let find_leaves = || {
            let mut leaves = self.collect(&[term], |term| !self.is_opaque(term));
            leaves.retain(|&term| self.is_opaque(term));
            leaves.sort();
            leaves.into()
        };
        self.leaves.borrow_mut().entry(term).or_insert_with(find_leaves).clone()
    }

    /// Whether an abstract query replaces `term` with a variable.
    pub(super) fn is_opaque(&self, term: Term) -> bool {
        let node = self.get_node(term);
        match node.operator {
            Operator::Function(_) => true,
            Operator::Expression { is_expensive, .. } => is_expensive,
            Operator::Binary(Binary::Mul) => self.as_constant(node.operands[1]).is_none(),
            Operator::Binary(Binary::UDiv | Binary::SDiv | Binary::URem | Binary::SRem) => true,
            _ => false,
        }
    }

    /// Lists `roots` and, for the terms that `should_descend` accepts, their operands, in postorder.
    pub(super) fn collect(
        &self,
        roots: &[Term],
        should_descend: impl Fn(Term) -> bool,
    ) -> Vec<Term> {
        let (mut order, mut visited) = (Vec::new(), FxHashSet::default());
        let mut worklist: Vec<_> = roots.iter().map(|&root| (root, false)).collect();
        while let Some((term, is_finished)) = worklist.pop() {
            if is_finished {
                order.push(term);
            } else if visited.insert(term) {
                worklist.push((term, true));
                if should_descend(term) {
                    worklist.extend(self.get_node(term).operands.iter().map(|&it| (it, false)));
                }
            }
        }
        order
    }

    pub(super) fn get_node(&self, term: Term) -> Rc<Node> {
        self.nodes.borrow()[term.0 as usize].0.clone()
    }

    pub(super) fn intern(&self, operator: Operator, width: u32, operands: &[Term]) -> Term {
        let node = Node { operator, width, operands: operands.to_vec() };
        if let Some(&term) = self.interned.borrow().get(&node) {
            return term;
        }
        let phase = operands.iter().map(|&operand| self.get_phase(operand)).max().unwrap_or(0);
        let node = Rc::new(node);
        self.nodes.borrow_mut().push((node.clone(), phase));
        self.interned.borrow_mut().insert(node, self.get_latest());
        self.get_latest()
    }
}

impl Operator {
    /// The value for constant `operands`, each a width and its bits. The caller masks it. There is
    /// none for an uninterpreted operator, or for a division by zero.
    pub(super) fn evaluate(&self, operands: &[(u32, u128)]) -> Option<u128> {
        Some(match (self, operands) {
            (&Self::Constant(bits), _) => bits,
            (Self::Select, &[(_, condition), (_, a), (_, b)]) => [b, a][condition as usize],
            (Self::Equal, &[(_, a), (_, b)]) => (a == b).into(),
            (Self::UnsignedLess, &[(_, a), (_, b)]) => (a < b).into(),
            (Self::SignedLess, &[(width, a), (_, b)]) => {
                (to_signed(a, width) < to_signed(b, width)).into()
            }
            (Self::Extract(low), &[(_, a)]) => a >> low,
            (Self::Concat, &[(_, high), (width, low)]) => high << width | low,
            (Self::SignExtend, &[(width, a)]) => to_signed(a, width).cast_unsigned(),
            (Self::Binary(operator), &[(width, a), (_, b)]) => match operator {
                Binary::Add => a.wrapping_add(b),
                Binary::Mul => a.wrapping_mul(b),
                Binary::UDiv => a.checked_div(b)?,
                Binary::URem => a.checked_rem(b)?,
                Binary::SDiv => to_signed(a, width).checked_div(to_signed(b, width))? as u128,
                Binary::SRem => to_signed(a, width).checked_rem(to_signed(b, width))? as u128,
                Binary::Shl | Binary::LShr if b >= width.into() => 0,
                Binary::Shl => a << b,
                Binary::LShr => a >> b,
                Binary::AShr => (to_signed(a, width) >> b.min(127)).cast_unsigned(),
                Binary::And => a & b,
                Binary::Or => a | b,
                Binary::Xor => a ^ b,
            },
            _ => return None,
        })
    }
}

/// The integer whose low `width` bits are set.
pub(in crate::check) fn get_mask(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

pub(in crate::check) fn to_signed(bits: u128, width: u32) -> i128 {
    (bits << (128 - width)).cast_signed() >> (128 - width)
}
