//! What every operation of one version has at hand: memory, its promises, and the record of the run.

use std::ops::Range;

use fastrand::Rng;

use super::address::Region;
use super::environment::hash_key;
use super::lane::{Field, Kind, Lane, Provenance, Source, State, Stop};
use super::memory::Memory;
use super::monitor::{AccessKind, Monitor};
use super::program::Site;
use crate::check::proof::REFERENCE;
use crate::llvm::inspect::{Instruction, MemoryOrdering, ValueAttributes};

/// What the candidate's `undef` turns out to be, when it computes with it.
const UNDEF_PATTERN: u64 = 0x2b2b_2b2b_2b2b_2b2b;
/// A longer run gives the search nothing new to try.
const MAX_DECISIONS: usize = 1000;

/// Makes the choices that the Language Reference leaves open: where slots lie, the bits of a NaN,
/// how fast-math rounds. Without a seed, each gets the plainest answer, which is zero.
pub(in crate::check) struct Nondeterminism(Option<Rng>);

/// A test of a value that depends on an input.
#[derive(Clone, Copy)]
pub(in crate::check) struct Decision {
    pub site: Site,
    pub source: Source,
    pub value: u64,
    /// A value at or near which the outcome changes.
    pub target: u64,
    pub outcome: u32,
}

/// A volatile access to an object that is not local.
pub(in crate::check) struct VolatileAccess {
    pub address: u64,
    pub field: Field,
    pub stored: Option<Lane>,
}

/// An atomic access to an object that other threads can reach, or a fence.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) struct AtomicAccess {
    /// A fence has none.
    pub address: Option<u64>,
    pub ordering: MemoryOrdering,
}

/// An access by an instruction that has alias scopes.
pub(super) type ScopedAccess<'m> = (Instruction<'m>, Range<u64>, AccessKind);

pub(in crate::check) struct Context<'r, 'm> {
    pub memory: Memory<'r, 'm>,
    pub nondeterminism: Nondeterminism,
    /// The instruction that is running.
    pub site: Site,
    pub steps: usize,
    pub max_steps: usize,
    pub decisions: Vec<Decision>,
    /// There is no list after a volatile copy, which a pass may cut up as it likes.
    pub volatile_accesses: Option<Vec<VolatileAccess>>,
    pub atomic_accesses: Vec<AtomicAccess>,
    pub monitor: Monitor,
    /// The claim broken by the last load that gave poison for that reason.
    pub read_violation: Option<&'static str>,
    /// The running instruction, if it has alias scopes.
    pub(super) scoped_instruction: Option<Instruction<'m>>,
    /// Those of the running function since it last took a back edge.
    pub(super) scoped_accesses: Vec<ScopedAccess<'m>>,
}

impl Nondeterminism {
    pub fn new(seed: u64, side: usize) -> Self {
        Self((seed != 0).then(|| Rng::with_seed(hash_key((seed, side)))))
    }

    pub fn choose(&mut self) -> u64 {
        self.0.as_mut().map_or(0, |rng| rng.u64(..))
    }
}

impl<'r, 'm> Context<'r, 'm> {
    pub fn new(memory: Memory<'r, 'm>, nondeterminism: Nondeterminism) -> Self {
        let (site, steps, max_steps, decisions) = Default::default();
        Self {
            memory,
            nondeterminism,
            site,
            steps,
            max_steps,
            decisions,
            volatile_accesses: Some(Vec::new()),
            atomic_accesses: Vec::new(),
            monitor: Monitor::default(),
            read_violation: None,
            scoped_instruction: None,
            scoped_accesses: Vec::new(),
        }
    }

    pub fn is_reference(&self) -> bool {
        self.memory.side == REFERENCE
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.max_steps { Err(Stop::OutOfSteps) } else { Ok(()) }
    }

    /// An operand to compute with. The candidate must be right for every value of an `undef`, so
    /// one will do. The reference allows them all, and keeps its `undef`.
    pub fn operand(&self, lane: Lane) -> Lane {
        if lane.undef == 0 || self.is_reference() {
            return lane;
        }
        Lane { bits: lane.bits | u128::from(UNDEF_PATTERN & lane.undef), undef: 0, ..lane }
    }

    /// Gives a computed value its provenance and its source. Runs differ in which operand they take
    /// the source from.
    pub fn derive_result(&self, result: Lane, operands: &[Lane]) -> Lane {
        let mut sources = operands.iter().filter_map(|operand| operand.source);
        let source = match (sources.next(), sources.next_back()) {
            (Some(_), Some(last)) if self.prefers_last_source() => Some(last),
            (first, _) => first,
        };
        Lane { source, provenance: Provenance::derive_from(operands), ..result }
    }

    /// Records that the result of the running instruction is only approximated.
    pub fn note_unmodelled(&self) {
        self.memory.outside.borrow_mut().unmodelled.get_or_insert(self.site);
    }

    fn prefers_last_source(&self) -> bool {
        let environment = &self.memory.outside.borrow().environment;
        (environment.seed as usize + environment.chosen.len() + self.site.instruction)
            .is_multiple_of(2)
    }

    pub fn decide(&mut self, tested: Lane, target: u128, outcome: u32) {
        if tested.source.is_some() && self.decisions.len() < MAX_DECISIONS {
            let (site, value, target) = (self.site, tested.bits as u64, target as u64);
            self.decisions.push(Decision { site, source: tested.source, value, target, outcome });
        }
    }

    /// The value after attributes or metadata have had their say.
    pub(super) fn admit(
        &mut self,
        lane: Lane,
        field: Field,
        attributes: &ValueAttributes,
    ) -> Result<Lane, Stop> {
        let [low, high] = attributes.range;
        let has_limits =
            attributes.non_null || attributes.alignment > 1 || attributes.no_float_classes != 0;
        let admitted = match lane.known() {
            Some(_) => self.limit(lane, field, attributes),
            None if lane.undef != 0 && (has_limits || low != high) && !attributes.no_undef => {
                Lane::UNKNOWN
            }
            None => lane,
        };
        if attributes.no_undef && (admitted.state != State::Unknown || self.is_reference()) {
            admitted.required()?;
        }
        if attributes.dereferenceable > 0 && admitted.bits != 0 {
            let (address, object) =
                (admitted.bits as u64, self.memory.object(admitted.bits as u64));
            let end = address.saturating_add(attributes.dereferenceable);
            // A pass may shorten a lifetime, if no access follows.
            let object = object.filter(|it| it.is_alive || !self.is_reference());
            (object.filter(|it| it.bytes.start <= address && end <= it.bytes.end))
                .ok_or(Stop::Violation("dereferenceable"))?;
        }
        Ok(admitted)
    }

    pub fn apply_attributes(
        &mut self,
        lanes: &mut [Lane],
        fields: &[Field],
        attributes: &ValueAttributes,
    ) -> Result<(), Stop> {
        for (lane, &field) in lanes.iter_mut().zip(fields) {
            *lane = self.admit(*lane, field, attributes)?;
        }
        Ok(())
    }

    fn limit(&self, lane: Lane, field: Field, attributes: &ValueAttributes) -> Lane {
        let [low, high] = attributes.range.map(u128::from);
        let distance = |bits: u128| bits.wrapping_sub(low) & field.mask();
        let is_in_range = low != high && distance(lane.bits) < distance(high);
        let is_poison = match field.kind {
            Kind::Pointer => {
                attributes.non_null && lane.bits == 0
                    || !lane.bits.is_multiple_of(attributes.alignment.max(1).into())
            }
            Kind::Integer | Kind::Limb if attributes.has_other_ranges && !is_in_range => {
                return Lane::UNKNOWN;
            }
            Kind::Integer => low != high && !is_in_range,
            Kind::Float => attributes.no_float_classes & float_class(lane.bits, field) != 0,
            _ if attributes.no_float_classes != 0 => return Lane::UNKNOWN,
            _ => false,
        };
        if is_poison { Lane::POISON } else { lane }
    }

    pub fn callee(&mut self, pointer: Lane) -> Result<u64, Stop> {
        let address = pointer.word()?;
        let is_function = match Region::of(address) {
            Some((Region::Symbol, _)) => {
                self.memory.program.global_at(address).is_some_and(|it| it.is_function())
            }
            region => matches!(region, Some((Region::Outside, _))),
        };
        is_function
            .then_some(address)
            .ok_or(Stop::UndefinedBehaviour)
            .inspect_err(|_| self.note_bad_pointer(pointer))
    }

    /// The search can mend a null pointer, a number that is used as an address, or a large index.
    pub(super) fn note_bad_pointer(&mut self, pointer: Lane) {
        self.decide(pointer, Region::Outside.start(hash_key(self.steps)).into(), 0);
    }
}

/// The class of a `float` or a `double`, as a bit of the mask that `llvm.is.fpclass` takes.
pub(super) fn float_class(bits: u128, field: Field) -> u32 {
    let (number, fraction_bits) = (field.number(bits), if field.width == 32 { 23 } else { 52 });
    let magnitude = match (bits & field.mask() >> 1) >> fraction_bits {
        _ if number.is_nan() => return 1 << (bits >> (fraction_bits - 1) & 1),
        _ if number.is_infinite() => 3,
        _ if number == 0.0 => 0,
        0 => 1,
        _ => 2,
    };
    if number.is_sign_negative() { 1 << (5 - magnitude) } else { 1 << (6 + magnitude) }
}
