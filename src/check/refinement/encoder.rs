//! The state of one proof, and the two ways in which a version's conditions enter it.

use std::fmt;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{Location, Memory, STATE_WIDTH};
use super::memory_refinement;
use super::objects::Objects;
use super::slots::Slots;
use super::value::{self, Field, Kind, Lanes, Scalar};
use crate::check::ir::graph::{Graph, Instruction};
use crate::check::ir::snapshot::Snapshot;
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::check::smt::{Limits, Prover, Sampler, Signature, Solver, Term, Terms};
use crate::llvm::inspect::{self, Attribute, Symbol};

/// The attributes that give a function a semantics which is not modelled.
const UNSUPPORTED_ATTRIBUTES: [&str; 7] = [
    "null_pointer_is_valid",
    "strictfp",
    "denormal-fp-math",
    "denormal-fp-math-f32",
    "presplitcoroutine",
    "naked",
    "returns_twice",
];

pub(super) struct Problem<'m> {
    pub graphs: [&'m Graph<'m>; 2],
    pub snapshots: [&'m Snapshot<'m>; 2],
    pub slots: Slots,
    /// Those of the function, which are the same in both versions.
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Each loop runs once, from an arbitrary iteration.
    Induction,
    /// Only the paths with at most this many back edges are followed, which proves nothing.
    Unroll(usize),
}

/// What could not be shown about an instruction.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Obligation {
    Support,
    Budget,
    DefinedBehavior,
    Access,
    Event,
    Loop,
    Attributes,
    Value,
    Memory,
}

pub(super) struct Unproved {
    pub obligation: Obligation,
    pub instruction: String,
    /// The condition under which the obligation is violated.
    pub goal: Term,
}

#[derive(Clone)]
pub(super) struct State {
    /// The condition under which execution gets here.
    pub reach: Term,
    /// Changes at each event that may allocate or free memory.
    pub epoch: Term,
    /// The shared memory, and then one for each slot, which only a private slot uses.
    pub memories: Vec<Term>,
}

/// An effect of the reference, or its entry into a loop.
pub(super) struct Event {
    /// For a loop, the first instruction of its header.
    pub instruction: usize,
    pub is_loop: bool,
    /// For a loop, the φs' initial values, as one operand.
    pub operands: Vec<Lanes>,
    pub before: State,
    /// For a loop, the φs' values in the current iteration.
    pub result: Lanes,
    pub after: State,
    /// Whether an `invoke` unwinds.
    pub unwinds: Term,
}

/// A return or a back edge, and the values that it passes on.
pub(super) struct Exit {
    pub state: State,
    pub values: Lanes,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AccessKind {
    Read,
    Write,
    /// Only the claim that the bytes could be read.
    Dereferenceable,
}

/// What an instruction claims beyond its operands' and its result's values.
#[derive(Clone, Default)]
pub(super) struct Claims {
    pub metadata: Vec<Rc<str>>,
    pub attributes: Vec<Attribute>,
    pub is_tail_call: bool,
}

pub(super) struct Access {
    pub kind: AccessKind,
    pub reach: Term,
    pub epoch: Term,
    pub location: Location,
    pub claims: Claims,
}

/// A load or a copy from `location` in the memory `state`.
pub(super) struct Read {
    pub reach: Term,
    pub state: Term,
    pub location: Location,
    /// What a load gets, and its kind.
    pub result: Option<(Scalar, Kind)>,
}

/// What the reference does.
#[derive(Default)]
pub(super) struct Trace {
    pub arguments: Vec<Lanes>,
    pub events: Vec<Rc<Event>>,
    /// The calls that have no effect.
    pub pure_calls: Vec<Rc<Event>>,
    pub accesses: Vec<Access>,
    pub reads: Vec<Read>,
    pub returns: Vec<Rc<Exit>>,
    /// By the loop's index among the events.
    pub back_edges: FxHashMap<usize, Vec<Rc<Exit>>>,
    /// By width and signature: where each value is computed, its bits and its poison.
    pub values: FxHashMap<(u32, Signature), Vec<[Term; 3]>>,
}

/// How a φ lane of the candidate is computed from the reference's φ lane at `source`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PhiPairing {
    pub header: usize,
    pub lane: usize,
    pub source: usize,
    pub is_signed: bool,
}

/// A loop that execution has entered.
pub(super) struct ActiveLoop {
    pub event: usize,
    pub pairings: Vec<PhiPairing>,
    /// The indices of the memories that both versions share at the header.
    pub shared_memories: Vec<usize>,
}

/// What belongs to one run of one version.
#[derive(Default)]
pub(super) struct Frame {
    pub side: usize,
    /// The instruction that is being executed.
    pub current: usize,
    pub values: Vec<Lanes>,
    /// How often each term has been frozen.
    pub freeze_counts: FxHashMap<Term, usize>,
    pub swept_atoms: FxHashSet<Term>,
    /// For an event of the reference, the condition under which the candidate has matched it.
    pub matched: FxHashMap<usize, Term>,
    /// By header.
    pub loops: FxHashMap<usize, Rc<ActiveLoop>>,
    /// The pairing that is the likeliest cause if the run fails.
    pub suspect_pairing: Option<PhiPairing>,
}

pub(super) struct Encoder<'e, 'm> {
    pub problem: &'e Problem<'m>,
    pub mode: Mode,
    pub terms: &'e Terms,
    pub prover: Prover<'e>,
    pub sampler: Sampler,
    pub memory: Memory<'e>,
    pub objects: Objects<'m>,
    /// The memory that holds each constant global, by its object.
    pub constant_memories: FxHashMap<Term, Term>,
    pub constants: FxHashMap<inspect::Value<'m>, Lanes>,
    pub trace: Trace,
    pub rejected_pairings: Vec<PhiPairing>,
    pub initial_state: State,
    pub state: State,
    pub frame: Frame,
}

impl<'m> Problem<'m> {
    /// Fails with the reason why the solver cannot compare the two.
    pub fn new(
        graphs: [&'m Graph<'m>; 2],
        snapshots: [&'m Snapshot<'m>; 2],
    ) -> Result<Self, &'static str> {
        let attributes = graphs[REFERENCE].handle.value().get_attributes();
        if graphs[REFERENCE].signature != graphs[CANDIDATE].signature {
            return Err("the signature or the attributes differ");
        } else if attributes.iter().any(|it| it.is_any(&UNSUPPORTED_ATTRIBUTES)) {
            return Err("an attribute of the function is not modelled");
        } else if !snapshots[REFERENCE].layout.is_little_endian() {
            return Err("big-endian memory is not modelled");
        }
        let slots = Slots::pair(graphs, snapshots.map(|it| it.layout))
            .ok_or("a stack slot has no counterpart in the reference, or no fixed size")?;
        Ok(Self { graphs, snapshots, slots, attributes })
    }

    /// The index and the reference's symbol for `global`, a global of the version `side`.
    pub fn find_symbol(
        &self,
        side: usize,
        global: inspect::Value,
    ) -> Option<(usize, &'m Symbol<'m>)> {
        let snapshot = self.snapshots[REFERENCE];
        let index = *snapshot.symbol_indices.get(&self.graphs[side].handle.text_of(global))?;
        Some((index, &snapshot.symbols[index]))
    }
}

impl<'e, 'm> Encoder<'e, 'm> {
    pub fn new(
        problem: &'e Problem<'m>,
        terms: &'e Terms,
        solver: &'e mut Solver,
        limits: Limits,
        mode: Mode,
    ) -> Self {
        let memory = Memory::new(terms);
        let mut memories = vec![memory.uninitialized; 1 + problem.slots.all.len()];
        memories[0] = terms.create_variable(STATE_WIDTH);
        let state = State { reach: Term::TRUE, epoch: memories[0], memories };
        Self {
            problem,
            mode,
            terms,
            prover: Prover::new(terms, solver, limits),
            sampler: Sampler::default(),
            memory,
            objects: Objects::default(),
            constant_memories: FxHashMap::default(),
            constants: FxHashMap::default(),
            trace: Trace::default(),
            rejected_pairings: Vec::new(),
            initial_state: state.clone(),
            state,
            frame: Frame::default(),
        }
    }

    pub fn is_reference(&self) -> bool {
        self.frame.side == REFERENCE
    }

    pub fn get_graph(&self) -> &'m Graph<'m> {
        self.problem.graphs[self.frame.side]
    }

    pub fn get_instruction(&self) -> &'m Instruction<'m> {
        &self.get_graph().instructions[self.frame.current]
    }

    /// The lanes of the type of `value`, which belongs to the version that is running.
    pub fn get_fields(&self, value: inspect::Value<'m>) -> Result<Vec<Field>, Unproved> {
        if value.ty() == inspect::Type::Void {
            return Ok(Vec::new());
        }
        let fields =
            value::get_fields(self.problem.snapshots[self.frame.side].layout.type_of(value));
        self.check_support(fields.filter(|_| value.get_address_space() == 0))
    }

    pub fn check_support<T>(&self, value: Option<T>) -> Result<T, Unproved> {
        value.ok_or_else(|| self.fail(Obligation::Support, Term::TRUE))
    }

    /// The error for a `claim` about the current instruction that could not be proved.
    pub fn fail(&self, obligation: Obligation, claim: Term) -> Unproved {
        Unproved {
            obligation: if self.prover.is_exhausted() { Obligation::Budget } else { obligation },
            instruction: self.get_instruction().text.clone(),
            goal: self.terms.and(self.state.reach, self.terms.not(claim)),
        }
    }

    /// Behaviour is undefined unless `condition` holds. That is a fact for the reference, and an
    /// obligation for the candidate.
    pub fn require(&mut self, condition: Term) -> Result<(), Unproved> {
        if self.is_reference() {
            self.prover.assume(self.state.reach, condition);
            return Ok(());
        }
        self.prove_all([condition], Obligation::DefinedBehavior)
    }

    /// Proves `claims` for the current position.
    pub fn prove_all(
        &mut self,
        claims: impl IntoIterator<Item = Term>,
        obligation: Obligation,
    ) -> Result<(), Unproved> {
        let unproved =
            claims.into_iter().find(|&claim| !self.prover.prove(self.state.reach, claim));
        unproved.map_or(Ok(()), |claim| Err(self.fail(obligation, claim)))
    }

    /// Proves that `values[1]` refines `values[0]`.
    pub fn prove_values(
        &mut self,
        fields: &[Field],
        values: [&[Scalar]; 2],
    ) -> Result<(), Unproved> {
        let [expected, found] = values.map(|lanes| self.resolve(lanes));
        let claims = value::get_refinement(self.terms, fields, [&expected, &found]);
        self.prove_all(claims, Obligation::Value)
    }

    /// Proves that `states[1]` refines `states[0]`, but for the locations that are irrelevant.
    pub fn prove_memory(
        &mut self,
        states: [Term; 2],
        is_irrelevant: &dyn Fn(Location) -> bool,
    ) -> Result<(), Unproved> {
        let (memory, reach) = (&mut self.memory, self.state.reach);
        let claims =
            memory_refinement::get_claims(self.terms, memory, states, reach, is_irrelevant);
        self.prove_all(claims, Obligation::Memory)
    }

    /// `lanes` without the selections that the current position decides.
    pub fn resolve(&self, lanes: &[Scalar]) -> Lanes {
        let resolve = |term| self.terms.resolve(term, self.state.reach);
        let resolve_lane = |lane: &Scalar| Scalar {
            bits: resolve(lane.bits),
            undef: resolve(lane.undef),
            object: lane.object.map(resolve),
            ..*lane
        };
        lanes.iter().map(resolve_lane).collect()
    }

    /// Prepares `lane` for an operation that looks at its bits. The reference may choose any bits
    /// for `undef`. The candidate must be right for all, so there it counts as poison.
    pub fn consume(&self, lane: Scalar) -> Scalar {
        let lane = if self.is_reference() { lane } else { lane.add_poison(self.terms, lane.undef) };
        Scalar { undef: Term::FALSE, ..lane }
    }
}

impl fmt::Display for Unproved {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let problem = match self.obligation {
            Obligation::Support => "is not modelled",
            Obligation::Budget => "is where the solver's resource limit was reached",
            Obligation::DefinedBehavior => "may have undefined behaviour",
            Obligation::Access => "matches no memory access of the reference",
            Obligation::Event => "matches no effect of the reference",
            Obligation::Loop => "is in a loop that matches none of the reference",
            Obligation::Attributes => "has other attributes or metadata than in the reference",
            Obligation::Value => "may get another value than in the reference",
            Obligation::Memory => "may see other memory than in the reference",
        };
        write!(formatter, "`{}` {problem}", self.instruction)
    }
}
