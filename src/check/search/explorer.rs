//! Looks for an environment in which two versions differ, as a coverage-guided fuzzer does.
//!
//! It keeps each environment that reaches a new block or gives a comparison a new outcome. Then it picks
//! a comparison, and moves the input that this depends on by as much as turns the outcome.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lockstep::Experiment;
use super::run::{Difference, Run};
use crate::check::interpreter::address::Region;
use crate::check::interpreter::context::Decision;
use crate::check::interpreter::environment::{Drawn, Environment, Input, hash_key};
use crate::check::interpreter::lane::Kind;
use crate::check::interpreter::program::{Global, Site};

/// So many environments are tried as their seeds make them, before any is changed.
const FIRST_SEEDS: u64 = 8;

/// A search that goes on finding new paths may take this many times its budget.
const OVERTIME: usize = 3;

/// How many runs get a poison argument, at most.
const MAX_POISON_RUNS: usize = 48;
/// Just beyond what 8 and 16 bits can count.
const LONG_TRIP_COUNTS: [u64; 2] = [300, 70_000];

/// The runs in which a function of the candidate behaved as the input did.
#[derive(Default)]
pub(super) struct Coverage {
    /// A hash of the inputs of each.
    pub runs: FxHashSet<u64>,
    pub blocks: FxHashSet<usize>,
    /// An instruction that its runs met, and that the interpreter does not model.
    pub unmodelled: Option<Site>,
}

pub(super) struct Budget {
    /// The search ends after so many steps that reach nothing new.
    pub steps: usize,
    /// The search also ends after so many runs that reach nothing new.
    pub fruitless_runs: usize,
    /// Whether to try poison for an input that the candidate passes on in place of `undef`.
    pub tries_poison: bool,
    /// The steps that runs with long trip counts may take together.
    pub long_run_steps: usize,
}

pub(super) struct Witness {
    pub environment: Environment,
    pub difference: Difference,
    pub max_steps: usize,
    /// How many events were alike before.
    pub events: u32,
    /// The functions and blocks that the candidate ran.
    pub blocks: Vec<(usize, usize)>,
}

/// An environment that is worth changing.
struct Attempt {
    environment: Environment,
    drawn: Vec<Drawn>,
    decisions: Vec<Decision>,
    is_complete: bool,
}

pub(super) struct Explorer<'e, 'm> {
    experiment: Experiment<'e, 'm>,
    /// The functions whose blocks and comparisons count as progress.
    is_target: &'e dyn Fn(usize) -> bool,
    rng: Rng,
    corpus: Vec<Attempt>,
    features: FxHashSet<u64>,
    /// How often each comparison has been picked.
    picks: FxHashMap<Site, u32>,
    seeds: u64,
}

/// Adds a run that began at the function `entry` to the coverage of each function that it entered.
pub(super) fn record(run: &Run, entry: usize, coverage: &mut FxHashMap<usize, Coverage>) {
    if let Some(site) = run.unmodelled {
        for function in [entry, site.function] {
            coverage.entry(function).or_default().unmodelled.get_or_insert(site);
        }
    }
    let (blocks, compared) = &run.blocks;
    let inputs = hash_key(run.drawn.iter().map(|it| (it.input, it.bits)).collect::<Vec<_>>());
    for &(function, block) in blocks[..*compared].iter().filter(|_| run.events > 0) {
        let covered = coverage.entry(function).or_default();
        covered.blocks.insert(block);
        covered.runs.extend((block == 0).then_some(inputs));
    }
}

impl<'e, 'm> Explorer<'e, 'm> {
    pub fn new(experiment: Experiment<'e, 'm>, is_target: &'e dyn Fn(usize) -> bool) -> Self {
        let (corpus, features, picks, seeds) = Default::default();
        Self { experiment, is_target, rng: Rng::with_seed(0), corpus, features, picks, seeds }
    }

    pub fn explore(
        &mut self,
        budget: &Budget,
        coverage: &mut FxHashMap<usize, Coverage>,
    ) -> Option<Witness> {
        let (mut steps, mut fruitless, mut poisoned) = (0, 0, FxHashSet::default());
        let (mut last, mut queue, mut steps_at_find, mut has_ended) = (None, Vec::new(), 0, false);
        let mut step_limit = self.experiment.max_steps;
        while steps < OVERTIME * budget.steps
            && steps - steps_at_find < budget.steps
            && fruitless < budget.fruitless_runs
        {
            // Most runs are cut short, since most long ones only go round a loop.
            let is_long = !queue.is_empty() || self.rng.u8(..16) == 0;
            let max_steps = step_limit * if is_long { 8 } else { 1 };
            let environment = queue.pop().unwrap_or_else(|| self.next_environment(last.take()));
            let run = match self.try_environment(&environment, max_steps, coverage) {
                Ok(run) => run,
                Err(witness) => return Some(*witness),
            };
            steps += run.steps;
            if let Some(input) = run
                .stand_in
                .filter(|&it| budget.tries_poison && poisoned.insert((it, hash_key(&run.blocks))))
            {
                queue.push(Environment { poisoned: Some(input), ..environment.clone() });
            }
            let is_new = self.note_features(&run);
            has_ended |= run.is_complete;
            if run.is_cut_short && !has_ended {
                step_limit = step_limit.max((2 * step_limit).min(budget.steps / 8));
            }
            steps_at_find = if is_new { steps } else { steps_at_find };
            // A run without inputs is the same every time.
            fruitless = if is_new {
                0
            } else {
                fruitless
                    + if run.drawn.is_empty() && !run.is_cut_short {
                        budget.fruitless_runs / 4
                    } else {
                        1
                    }
            };
            let attempt = Attempt {
                environment,
                drawn: run.drawn,
                decisions: run.decisions,
                is_complete: run.is_complete,
            };
            if is_new { self.corpus.push(attempt) } else { last = Some(attempt) }
        }
        let result =
            self.try_poison(budget, coverage).and_then(|()| self.try_long_loops(budget, coverage));
        result.err().map(|witness| *witness)
    }

    fn try_environment(
        &self,
        environment: &Environment,
        max_steps: usize,
        coverage: &mut FxHashMap<usize, Coverage>,
    ) -> Result<Run, Box<Witness>> {
        let run = Experiment { max_steps, ..self.experiment }.run(environment);
        if let Some(difference) = run.difference {
            let (environment, events, blocks) = (environment.clone(), run.events, run.blocks.0);
            return Err(Box::new(Witness { environment, difference, max_steps, events, blocks }));
        }
        record(&run, self.experiment.function, coverage);
        Ok(run)
    }

    /// Repeats the runs of the corpus with each argument poison in turn. A pass that sees all
    /// callers may know that they pass none.
    fn try_poison(
        &self,
        budget: &Budget,
        coverage: &mut FxHashMap<usize, Coverage>,
    ) -> Result<(), Box<Witness>> {
        let attempts = self.corpus.iter().filter(|_| self.experiment.call_sites.is_empty());
        let environments = attempts.flat_map(|attempt| {
            let arguments = attempt.drawn.iter().filter(|it| it.may_be_poison);
            arguments
                .map(|it| Environment { poisoned: Some(it.input), ..attempt.environment.clone() })
        });
        let mut steps = 0;
        for environment in environments.take(MAX_POISON_RUNS) {
            steps += self.try_environment(&environment, self.experiment.max_steps, coverage)?.steps;
            if steps > budget.steps {
                break;
            }
        }
        Ok(())
    }

    /// Gives large values to the integer inputs that one comparison tests again and again, since
    /// those are likely to bound a loop.
    fn try_long_loops(
        &self,
        budget: &Budget,
        coverage: &mut FxHashMap<usize, Coverage>,
    ) -> Result<(), Box<Witness>> {
        let (mut seen, mut bounds) = (FxHashSet::default(), Vec::new());
        for attempt in self.corpus.iter().filter(|it| it.is_complete) {
            let mut tested = FxHashSet::default();
            for Decision { site, source, .. } in &attempt.decisions {
                let Some(drawn) = source.map(|it| attempt.drawn[it.get() as usize - 1]) else {
                    continue;
                };
                let is_count = drawn.field.kind == Kind::Integer && drawn.field.width > 8;
                if is_count && !tested.insert((site, source)) && seen.insert(drawn.input) {
                    bounds.push((&attempt.environment, drawn.input));
                }
            }
        }
        let mut remaining = budget.long_run_steps;
        for count in LONG_TRIP_COUNTS {
            // An iteration takes at least four steps.
            for &(environment, input) in &bounds {
                if remaining < 4 * count as usize {
                    break;
                }
                let mut environment = environment.clone();
                environment.chosen.insert(input, count);
                remaining = remaining
                    .saturating_sub(self.try_environment(&environment, remaining, coverage)?.steps);
            }
        }
        Ok(())
    }

    /// Returns whether the run did something new.
    fn note_features(&mut self, run: &Run) -> bool {
        let before = self.features.len();
        let (blocks, compared) = &run.blocks;
        for (position, block) in blocks.iter().enumerate().filter(|(_, it)| (self.is_target)(it.0))
        {
            self.features.insert(hash_key((block, position < *compared, run.is_complete)));
        }
        let mut counts = FxHashMap::<_, u32>::default();
        for decision in run.decisions.iter().filter(|it| (self.is_target)(it.site.function)) {
            *counts.entry((decision.site, decision.outcome)).or_default() += 1;
        }
        // Trip counts matter by their order of magnitude, but only in runs that get past the loop.
        let class = |count: u32| if run.is_complete { 1 + count.min(64).ilog2() } else { 0 };
        self.features
            .extend(counts.into_iter().map(|(test, count)| hash_key((test, class(count)))));
        self.features.len() > before
    }

    fn next_environment(&mut self, last: Option<Attempt>) -> Environment {
        if self.seeds >= FIRST_SEEDS && !self.corpus.is_empty() && self.rng.u8(..8) > 0 {
            // The latest finds are the deepest. Going on from the last run piles up changes.
            let count = self.corpus.len();
            let index = if self.rng.bool() {
                count - 1 - self.rng.usize(..count.min(4))
            } else {
                self.rng.usize(..count)
            };
            let last = last.filter(|_| self.rng.u8(..3) == 0);
            let attempt = last.as_ref().unwrap_or(&self.corpus[index]);
            let decision = pick_decision(attempt, &mut self.picks, &mut self.rng);
            if let Some((input, bits)) =
                change(attempt, decision, &mut self.rng).filter(|&(_, bits)| self.is_possible(bits))
            {
                let mut environment = Environment { poisoned: None, ..attempt.environment.clone() };
                environment.chosen.insert(input, bits);
                return environment;
            }
        }
        self.seeds += 1;
        Environment { seed: self.seeds - 1, ..Environment::default() }
    }

    /// The environment cannot know the address of an object that has not escaped.
    fn is_possible(&self, bits: u64) -> bool {
        let is_public = |it: &Global| {
            it.is_unchanged && !it.is_static()
                || it.is_function()
                    && it.symbols.iter().all(|it| it.is_some_and(|it| it.traits.is_read))
        };
        match Region::of(bits) {
            None | Some((Region::Outside, _)) => true,
            Some(_) => self.experiment.program.global_at(bits).is_some_and(is_public),
        }
    }
}

/// One that has seldom been picked, or one shortly before the run broke off.
fn pick_decision(
    attempt: &Attempt,
    picks: &mut FxHashMap<Site, u32>,
    rng: &mut Rng,
) -> Option<Decision> {
    let all = &attempt.decisions;
    if all.is_empty() || rng.u8(..6) == 0 {
        return None;
    } else if !attempt.is_complete && rng.bool() {
        return Some(all[all.len() - 1 - rng.usize(..all.len().min(6))]);
    }
    let sample = (0..6).map(|_| all[rng.usize(..all.len())]);
    let decision = sample.min_by_key(|it| picks.get(&it.site).copied().unwrap_or(0))?;
    *picks.entry(decision.site).or_default() += 1;
    Some(decision)
}

/// An input of the attempt, and a new value for it.
fn change(attempt: &Attempt, decision: Option<Decision>, rng: &mut Rng) -> Option<(Input, u64)> {
    let source = decision.and_then(|it| it.source).filter(|_| rng.u8(..8) > 0);
    let Drawn { input, bits: old, field, .. } = match source {
        Some(source) => attempt.drawn[source.get() as usize - 1],
        None => *rng.choice(&attempt.drawn)?,
    };
    let nudge = [0, 0, 1, u64::MAX][rng.usize(..4)];
    let steering = decision.filter(|_| source.is_some() && rng.u8(..4) > 0);
    let new = match (field.kind, steering) {
        (Kind::Float, Some(Decision { target, .. })) => {
            field.rounded(field.number(target.into()) + nudge.cast_signed() as f64) as u64
        }
        (Kind::Float, None) => {
            let special = [
                0.0,
                -0.0,
                f64::INFINITY,
                f64::NAN,
                1e30,
                rng.f64(),
                -100.0 * rng.f64(),
                100.0 * rng.f64(),
            ];
            field.rounded(special[rng.usize(..special.len())]) as u64
        }
        (Kind::Pointer, Some(Decision { value, target, .. })) => {
            let moved = old.wrapping_add(target.wrapping_sub(value));
            let count = [0, rng.i64(-3..0), rng.i64(-3..0), rng.i64(1..=12)][rng.usize(..4)];
            let elements = count << [0, 2, 2, 3][rng.usize(..4)];
            if moved == 0 { 0 } else { moved.wrapping_add_signed(elements) }
        }
        (Kind::Pointer, None) => {
            let others =
                attempt.drawn.iter().filter(|it| it.field.kind == Kind::Pointer && it.bits != 0);
            match rng.choice(others.collect::<Vec<_>>()).filter(|_| rng.u8(..3) > 0) {
                Some(other) if rng.bool() => other.bits,
                Some(other) => other.bits.wrapping_add_signed(rng.i64(-2..=2) << rng.u8(..4)),
                None if old == 0 => Region::Outside.start(rng.u64(..)),
                None => 0,
            }
        }
        (_, Some(Decision { value, target, .. })) => match rng.u8(..8) {
            0 => old.wrapping_sub(target.wrapping_sub(value)).wrapping_add(nudge),
            1 => old ^ target ^ value,
            2 => old ^ (target ^ value) << rng.u32(..field.width.min(32)),
            _ => old.wrapping_add(target.wrapping_sub(value)).wrapping_add(nudge),
        },
        (_, None) => match rng.u8(..7) {
            0 => u64::from(old == 0),
            1 => old.wrapping_add(nudge),
            2 => old ^ 1 << rng.u32(..field.width.min(64)),
            3 => rng.u64(..70),
            4 => (1_u64 << (field.width.min(64) - 1)).wrapping_sub(rng.u64(..2)),
            5 => rng.i64(-300..300).cast_unsigned(),
            _ => rng.u64(..),
        },
    };
    Some((input, new))
}
