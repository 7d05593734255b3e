//! How large a function is, and how large a copy of it would be, given what a call passes.
//!
//! The inliner asks about a callee long after its IR has gone. So what it needs is kept: each
//! block's size and edges, and the few instructions that depend on nothing but the parameters.

use std::ops::{AddAssign, Range};

use rustc_hash::FxHashSet;

use super::context::Body;
use super::program::{CallFlags, Description, Program};
use crate::analysis::cost::{CALL_SIZE, code_size, is_constant_offset};
use crate::entity::SecondaryMap;
use crate::ir::integer::{all_ones, binary, compare, signed};
use crate::ir::{BinaryOp, Block, Cast, Function, Op, Predicate, Value};

/// Every term is evaluated for every call, so a function keeps only its first.
const MAX_TERMS: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Size {
    /// About one for each machine instruction.
    pub units: u32,
    /// Those that return. One that reports an error keeps no value out of a register.
    pub calls: u32,
    /// Calls that [do not compile](CallFlags::NEEDS_CONSTANTS) as they are.
    pub unfinished: u32,
    pub frame_bytes: u64,
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.units += other.units;
        self.calls += other.calls;
        self.unfinished += other.unfinished;
        self.frame_bytes = self.frame_bytes.saturating_add(other.frame_bytes);
    }
}

/// What is known of an argument, or of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    /// The null pointer counts as 0.
    Integer(u128),
    /// Some other constant.
    Constant,
    /// An address in a slot of the caller.
    Slot,
    Nothing,
}

impl Known {
    pub fn of(body: &Body<impl Program>, value: Value) -> Self {
        let value = without_constant_offsets(body.ir, value);
        match (body.ir.op(value), body.ir.as_integer(value)) {
            (_, Some(bits)) => Self::Integer(bits),
            (Op::Slot(_), _) => Self::Slot,
            (Op::Constant, _) => match body.program.describe(value) {
                Description::Null => Self::Integer(0),
                _ => Self::Constant,
            },
            _ => Self::Nothing,
        }
    }
}

/// The place of a term in [`Profile::terms`].
type TermId = u16;

/// A value that may be known once the arguments are. The `u32`s are widths.
#[derive(Clone, Copy)]
enum Term {
    Parameter(u32),
    Leaf(Known),
    Binary(BinaryOp, u32, TermId, TermId),
    Compare(Predicate, u32, TermId, TermId),
    Cast(Cast, [u32; 2], TermId),
    Offset(TermId),
    IsConstant(TermId),
    /// A load or a store at this address.
    Access(TermId),
    /// A call of this address.
    Callee(TermId),
}

#[derive(Clone, Default)]
struct BlockProfile {
    size: Size,
    /// The terms of its instructions, each with the units that go if its value is known.
    terms: Vec<(TermId, u32)>,
    /// What its branch or switch tests, and the units that go if that is known.
    selector: Option<(TermId, u32)>,
    edges: Range<usize>,
}

/// What the inliner keeps of a function's code.
#[derive(Default)]
pub(super) struct Profile {
    pub total: Size,
    tests_constants: bool,
    terms: Vec<Term>,
    blocks: SecondaryMap<Block, BlockProfile>,
    /// Each edge's target, and the selector's value that takes it. The default has none.
    edges: Vec<(Block, Option<u128>)>,
}

/// A copy of a function at one call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Estimate {
    pub size: Size,
    /// Loads and stores through arguments that are slots of the caller.
    pub slot_accesses: u32,
    /// Branches that the arguments decide, and indirect calls that they make direct.
    pub decisions: u32,
}

impl Profile {
    pub fn of(body: &Body<impl Program>) -> Self {
        let mut builder = Builder { body, profile: Self::default(), ids: SecondaryMap::default() };
        builder.ids.reset(body.ir.value_count());
        builder.profile.blocks.reset(body.cfg.block_count());
        for &block in body.cfg.reverse_postorder() {
            builder.add_block(block);
        }
        builder.profile
    }

    /// What is left of the function with these arguments. Counting stops soon after `limit` units.
    pub fn estimate(&self, arguments: &[Known], limit: u32) -> Estimate {
        if !self.tests_constants && arguments.iter().all(|&known| known == Known::Nothing) {
            return Estimate { size: self.total, ..Estimate::default() };
        }
        let mut known = Vec::with_capacity(self.terms.len());
        for &term in &self.terms {
            known.push(evaluate(term, arguments, &known));
        }
        let mut estimate = Estimate::default();
        let (mut work, mut reached) = (vec![Block::ENTRY], FxHashSet::default());
        while let Some(block) = work.pop().filter(|_| estimate.size.units <= limit) {
            if !reached.insert(block) {
                continue;
            }
            let block = &self.blocks[block];
            estimate.size += block.size;
            for &(id, units) in &block.terms {
                match (self.terms[id as usize], known[id as usize]) {
                    (Term::Access(_), Known::Slot) => estimate.slot_accesses += 1,
                    (Term::Callee(_), Known::Constant) => estimate.decisions += 1,
                    (Term::Access(_) | Term::Callee(_), _) | (_, Known::Nothing) => {}
                    _ => estimate.size.units -= units,
                }
            }
            let edges = &self.edges[block.edges.clone()];
            match block.selector.map(|(id, units)| (known[id as usize], units)) {
                Some((Known::Integer(bits), units)) => {
                    estimate.size.units -= units;
                    estimate.decisions += 1;
                    let leads = |case| edges.iter().find(|&&(_, found)| found == case);
                    work.extend(leads(Some(bits)).or(leads(None)).map(|&(to, _)| to));
                }
                _ => work.extend(edges.iter().map(|&(to, _)| to)),
            }
        }
        estimate
    }
}

fn evaluate(term: Term, arguments: &[Known], known: &[Known]) -> Known {
    use Known::{Constant, Integer, Nothing, Slot};
    let of = |id: TermId| known[id as usize];
    match term {
        Term::Parameter(number) => arguments.get(number as usize).copied().unwrap_or(Nothing),
        Term::Leaf(known) => known,
        Term::Binary(op, width, left, right) => match (of(left), of(right)) {
            (Integer(left), Integer(right)) => binary(op, left, right, width)
                .map_or(Nothing, |bits| Integer(bits & all_ones(width))),
            _ => Nothing,
        },
        Term::Compare(predicate, width, left, right) => match (of(left), of(right)) {
            (Integer(left), Integer(right)) => {
                Integer(compare(predicate, left, right, width).into())
            }
            // An address is not null.
            (Slot | Constant, Integer(0)) => Integer(compare(predicate, 1, 0, width).into()),
            _ => Nothing,
        },
        Term::Cast(cast, [from, to], source) => match (cast, of(source)) {
            (Cast::SignExtend, Integer(bits)) => Integer(signed(bits, from) as u128 & all_ones(to)),
            (_, Integer(bits)) => Integer(bits & all_ones(to)),
            _ => Nothing,
        },
        Term::IsConstant(value) => Integer(matches!(of(value), Integer(_)).into()),
        Term::Offset(address) | Term::Access(address) | Term::Callee(address) => of(address),
    }
}

struct Builder<'a, P> {
    body: &'a Body<'a, P>,
    profile: Profile,
    ids: SecondaryMap<Value, Option<TermId>>,
}

impl<P: Program> Builder<'_, P> {
    fn add_block(&mut self, block: Block) {
        let ir = self.body.ir;
        let mut profile = BlockProfile::default();
        for instruction in ir.body(block) {
            let (size, term) = self.measure(instruction);
            profile.size += size;
            if let Some(id) = term.and_then(|term| self.add_term(instruction, term)) {
                profile.terms.push((id, size.units));
            }
        }
        let terminator = ir.terminator(block);
        let (op, operands) = (ir.op(terminator), ir.operands(terminator));
        if op == Op::Unreachable {
            profile.size.calls = 0;
        } else if matches!(op, Op::Branch | Op::Switch) {
            profile.selector = self.term_of(operands[0]).map(|id| (id, operands.len() as u32));
        }
        let case = |edge: usize| match (op, edge) {
            (Op::Branch, 0) => Some(1),
            (Op::Switch, 1..) => ir.as_integer(operands[edge]),
            _ => None,
        };
        let first_edge = self.profile.edges.len();
        let edges = ir.successors(block).iter().enumerate();
        self.profile.edges.extend(edges.map(|(edge, &to)| (to, case(edge))));
        profile.edges = first_edge..self.profile.edges.len();
        self.profile.total += profile.size;
        self.profile.blocks[block] = profile;
    }

    fn measure(&mut self, instruction: Value) -> (Size, Option<Term>) {
        let (body, ir) = (self.body, self.body.ir);
        let units = |units: u32| Size { units, ..Size::default() };
        let Some(call) = body.call(instruction) else {
            let size = match ir.op(instruction) {
                Op::Slot(_) => match body.program.describe(instruction) {
                    Description::Slot(frame_bytes) => Size { frame_bytes, ..Size::default() },
                    _ => Size::default(),
                },
                _ => units(code_size(ir, instruction)),
            };
            return (size, self.term(instruction));
        };
        let operands = ir.operands(instruction);
        if call.flags.contains(CallFlags::TESTS_CONSTANT) {
            self.profile.tests_constants = true;
            let known = self.term_of(operands[0]);
            (units(0), Some(known.map_or(Term::Leaf(Known::Integer(0)), Term::IsConstant)))
        } else if call.flags.intersects(CallFlags::FREE | CallFlags::INTRINSIC) {
            (units((!call.flags.contains(CallFlags::FREE)).into()), None)
        } else {
            let callee = operands.last().filter(|&&callee| ir.op(callee) != Op::Constant);
            let term = callee.and_then(|&callee| self.term_of(callee)).map(Term::Callee);
            let unfinished = call.flags.contains(CallFlags::NEEDS_CONSTANTS).into();
            (Size { calls: 1, unfinished, ..units(CALL_SIZE + call.arguments) }, term)
        }
    }

    fn term(&mut self, instruction: Value) -> Option<Term> {
        let ir = self.body.ir;
        let width = |value: Value| ir.ty(value).bits();
        Some(match (ir.op(instruction), ir.operands(instruction)) {
            (Op::Binary(op), &[left, right]) => {
                Term::Binary(op, width(left)?, self.term_of(left)?, self.term_of(right)?)
            }
            (Op::Compare(predicate), &[left, right]) => {
                let width = width(left).unwrap_or(u64::BITS);
                Term::Compare(predicate, width, self.term_of(left)?, self.term_of(right)?)
            }
            (Op::Cast(cast), &[source]) => {
                Term::Cast(cast, [width(source)?, width(instruction)?], self.term_of(source)?)
            }
            (Op::Load | Op::Store, &[.., address]) => Term::Access(self.term_of(address)?),
            (_, &[address, ..]) if is_constant_offset(ir, instruction) => {
                Term::Offset(self.term_of(address)?)
            }
            _ => return None,
        })
    }

    /// The term of an operand. A parameter or a constant gets one on first sight.
    fn term_of(&mut self, value: Value) -> Option<TermId> {
        if self.ids[value].is_some() || self.body.ir.block(value).is_some() {
            return self.ids[value];
        }
        let term = match self.body.ir.op(value) {
            Op::Argument(number) => Term::Parameter(number),
            _ => Term::Leaf(Known::of(self.body, value)),
        };
        self.add_term(value, term)
    }

    fn add_term(&mut self, value: Value, term: Term) -> Option<TermId> {
        let id = self.profile.terms.len();
        (id < MAX_TERMS).then(|| {
            self.profile.terms.push(term);
            // These two are about an operand, and not about the instruction's result.
            let is_result = !matches!(term, Term::Access(_) | Term::Callee(_));
            self.ids[value] = is_result.then_some(id as TermId);
            id as TermId
        })
    }
}

pub(super) fn without_constant_offsets(ir: &Function, mut address: Value) -> Value {
    while is_constant_offset(ir, address) {
        address = ir.operands(address)[0];
    }
    address
}
