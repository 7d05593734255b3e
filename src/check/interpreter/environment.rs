//! All that a run gets from outside the module: arguments, memory, and what calls do.

use std::array;
use std::hash::{Hash, Hasher};
use std::num::NonZero;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::address::{Region, object_of};
use super::cell::{Cell, PAGE};
use super::lane::{Field, Kind, Lane};
use super::program::Site;
use crate::llvm::inspect::ValueAttributes;

/// One free choice of the environment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::check) enum Input {
    Argument {
        position: usize,
        lane: usize,
    },
    /// `call` counts the calls out of the module.
    Result {
        call: u32,
        lane: usize,
    },
    /// `key` stands for a callee that writes nothing, and its arguments.
    PureResult {
        key: u64,
        lane: usize,
    },
    Unwinds {
        call: u32,
    },
    /// `call` is the one that last wrote there, or zero.
    Memory {
        address: u64,
        call: u32,
    },
}

/// The seed decides all inputs that are not `chosen`.
#[derive(Clone, Default)]
pub(in crate::check) struct Environment {
    pub seed: u64,
    pub chosen: FxHashMap<Input, u64>,
    pub poisoned: Option<Input>,
}

/// An input that a run has asked for.
#[derive(Clone, Copy)]
pub(in crate::check) struct Drawn {
    pub input: Input,
    pub bits: u64,
    pub field: Field,
    /// Whether it is an argument without `noundef`.
    pub may_be_poison: bool,
}

/// An environment in the course of one run.
#[derive(Default)]
pub(in crate::check) struct EnvironmentState {
    pub environment: Environment,
    pub drawn: Vec<Drawn>,
    /// For each object that a call has written, the last such call.
    pub written: FxHashMap<u64, u32>,
    /// The objects that the input promises to reach through one pointer only.
    pub exclusive: FxHashSet<u64>,
    /// Whether the input promises that some memory does not change.
    pub has_invariant_memory: bool,
    /// Whether the input has met a NaN or an infinity that its fast-math flags exclude.
    pub has_broken_fast_math: bool,
    /// The first instruction of the run that the interpreter does not model.
    pub unmodelled: Option<Site>,
    /// The objects that a drawn pointer points into, and whether there is another way to them.
    is_aliased: FxHashMap<u64, bool>,
    /// For each page of pending bytes, its address and the call that wrote it.
    origins: Vec<(u64, u32)>,
    pages: FxHashMap<(u64, u32), u32>,
    pending: Vec<Option<Cell>>,
    pure_results: FxHashMap<Input, Lane>,
}

impl Environment {
    /// Whether exported variables still have their initial values, as when the program starts.
    pub fn is_at_start(&self) -> bool {
        self.seed.is_multiple_of(4)
    }

    /// Whether calls write all the memory that they may, and not just what they are given.
    pub fn calls_write(&self) -> bool {
        self.seed % 2 == 1
    }

    fn default_value(&self, input: Input, field: Field, attributes: &ValueAttributes) -> u64 {
        // Small numbers end loops soon, and large ones seldom agree by chance.
        let ranges = [(0, 5), (0, 2), (0, 100), (0, 16), (0, 1 << 15), (-3, 8), (1, 40)];
        let (least, count) = ranges[self.seed as usize % ranges.len()];
        // In some environments, numbers have all their bits.
        let is_rich = self.seed % 5 == 4;
        let null_odds = [u64::MAX, 8, 3][self.seed as usize % 3];
        let (random, [low, high]) = (hash_key((self.seed, input)), attributes.range);
        let small = least + (random % count).cast_signed();
        match field.kind {
            // In most environments no call throws, or few runs would get far.
            _ if matches!(input, Input::Unwinds { .. }) => {
                u64::from(self.seed % 8 == 6 && random % 4 == 1)
            }
            Kind::Pointer if random.is_multiple_of(null_odds) && !attributes.non_null => 0,
            Kind::Pointer => Region::Outside.start(random >> 32),
            Kind::Float if is_rich => {
                field.rounded(small as f64 + (random >> 11) as f64 / 7e15) as u64
            }
            Kind::Float => field.rounded(small as f64) as u64,
            _ if low == high && is_rich && random >> 63 == 1 => hash_key(random),
            _ if low == high => small.cast_unsigned(),
            _ => {
                let size = high.wrapping_sub(low) & field.mask() as u64;
                let is_allowed =
                    small.cast_unsigned().wrapping_sub(low) & (field.mask() as u64) < size;
                if is_allowed { small.cast_unsigned() } else { low.wrapping_add(random % size) }
            }
        }
    }
}

impl EnvironmentState {
    pub fn new(environment: Environment) -> Self {
        Self { environment, ..Self::default() }
    }

    /// Whether the environment has kept the input's promises about aliasing and invariant memory.
    pub fn keeps_promises(&self) -> bool {
        (self.written.is_empty() || !self.has_invariant_memory)
            && self.exclusive.iter().all(|object| self.is_aliased.get(object) != Some(&true))
    }

    /// Each input is drawn once in a run.
    pub fn draw(&mut self, input: Input, field: Field, attributes: &ValueAttributes) -> Lane {
        if matches!(field.kind, Kind::OtherFloat | Kind::Unsupported) {
            return Lane::UNKNOWN;
        }
        let chosen = self.environment.chosen.get(&input).copied();
        let mut bits =
            chosen.unwrap_or_else(|| self.environment.default_value(input, field, attributes));
        if field.kind != Kind::Pointer {
            bits &= field.mask() as u64;
        }
        if let Some((region, _)) = Region::of(bits) {
            let object = self.is_aliased.entry(object_of(bits));
            object.and_modify(|it| *it = true).or_insert(region != Region::Outside);
        }
        let may_be_poison = matches!(input, Input::Argument { .. }) && !attributes.no_undef;
        self.drawn.push(Drawn { input, bits, field, may_be_poison });
        let lane = if self.environment.poisoned == Some(input) {
            Lane::POISON
        } else if field.width > 64 {
            // A small number is sign-extended, and a large one gets arbitrary high bits.
            let is_small = i32::try_from(bits.cast_signed()).is_ok();
            let high =
                if is_small { (bits.cast_signed() >> 63).cast_unsigned() } else { hash_key(bits) };
            Lane::of((u128::from(high) << 64 | u128::from(bits)) & field.mask())
        } else {
            Lane::of(bits.into())
        };
        Lane { source: u16::try_from(self.drawn.len()).ok().and_then(NonZero::new), ..lane }
    }

    pub(super) fn pure_result(
        &mut self,
        (key, lane): (u64, usize),
        field: Field,
        attributes: &ValueAttributes,
    ) -> Lane {
        let input = Input::PureResult { key, lane };
        let result = self
            .pure_results
            .get(&input)
            .copied()
            .unwrap_or_else(|| self.draw(input, field, attributes));
        *self.pure_results.entry(input).or_insert(result)
    }

    /// The page at `address`, as `call` left it.
    pub(super) fn page(&mut self, address: u64, call: u32) -> [Cell; PAGE] {
        let first = *self.pages.entry((address, call)).or_insert_with(|| {
            self.origins.push((address, call));
            self.pending.extend([None; PAGE]);
            (self.pending.len() - PAGE) as u32
        });
        array::from_fn(|position| Cell::Pending(first + position as u32))
    }

    /// Gives values to the pending bytes among those of one load.
    pub(super) fn settle(
        &mut self,
        cells: &mut [Cell],
        field: Field,
        attributes: &ValueAttributes,
    ) {
        let is_open =
            |cell: &Cell| matches!(*cell, Cell::Pending(it) if self.pending[it as usize].is_none());
        let mut whole = None;
        if let (Cell::Pending(first), true) = (cells[0], cells.iter().all(is_open)) {
            whole = Some(self.draw(self.input_of(first), field, attributes));
        }
        for (position, cell) in cells.iter_mut().enumerate() {
            let Cell::Pending(number) = *cell else { continue };
            *cell = match (self.pending[number as usize], whole) {
                (Some(settled), _) => settled,
                (None, Some(lane)) => Cell::of(lane, position),
                (None, None) => Cell::of(
                    self.draw(self.input_of(number), Field::BYTE, &ValueAttributes::default()),
                    0,
                ),
            };
            self.pending[number as usize] = Some(*cell);
        }
    }

    fn input_of(&self, pending: u32) -> Input {
        let (page, call) = self.origins[pending as usize / PAGE];
        Input::Memory { address: page + u64::from(pending) % PAGE as u64, call }
    }
}

pub(in crate::check) fn hash_key(item: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    item.hash(&mut hasher);
    fastrand::Rng::with_seed(hasher.finish()).u64(..)
}
