//! Tests the functions that no proof covers, by interpreting the input and the candidate.
//!
//! `callers` decides where runs begin, and `explorer` in which environments. `lockstep` makes one run of
//! both versions, in which `calls`, `claims`, `ordering` and `compare` judge what the environment
//! sees. `annotations` finds the claims that no run can judge.

mod annotations;
mod callers;
mod calls;
mod claims;
mod compare;
mod explorer;
mod lockstep;
mod ordering;
mod replay;
mod run;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use callers::Callers;
use explorer::{Budget, Coverage, Explorer, Witness};
use lockstep::Experiment;

use super::interpreter::environment::Environment;
use super::interpreter::memory::Scope;
use super::interpreter::program::Program;
use super::ir::snapshot::Snapshot;
use super::proof::CANDIDATE;
use super::refinement::Counterexample;
use super::report::Tested;

/// The steps that all functions of a module are first given together, in a thorough search.
const MODULE_STEPS: usize = 30_000_000;
/// The least and the most steps for each instruction. A quick search takes the least.
const STEPS_PER_INSTRUCTION: [usize; 2] = [50, 4000];
/// The least and the most steps for a function.
const FUNCTION_STEPS: [usize; 2] = [10_000, 1_000_000];
/// How far the program is run from `main`.
const MAIN_STEPS: usize = 10_000_000;
/// How many functions are tried as the cause of a difference.
const MAX_CULPRITS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Quick,
    Thorough,
}

/// A function that is not proved.
#[derive(Clone, Default)]
pub(super) struct Suspect {
    /// Whether the proof failed only over some values. Then a fault is likely.
    pub is_paired: bool,
    /// Whether it must be right whatever its callers and callees do.
    pub stands_alone: bool,
    /// The solver's, which is run before any other input.
    pub counterexample: Option<Counterexample>,
}

/// What a run has shown.
pub(super) struct Fault {
    /// Where it showed, which may be in a caller or a callee.
    pub function: String,
    pub block: String,
    pub instruction: String,
    pub what: String,
    /// The labels of the faulty function's blocks that ran.
    pub path: BTreeSet<String>,
    /// The inputs of the run, if that replays a counterexample.
    pub inputs: Option<String>,
}

#[derive(Default)]
pub(super) struct Results {
    /// By the name of the function that is to blame.
    pub faults: BTreeMap<String, Fault>,
    pub tested: BTreeMap<String, Tested>,
    /// For a function that runs cannot judge, what it has that the interpreter does not model.
    pub unmodelled: BTreeMap<String, String>,
}

struct Search<'p, 'm> {
    program: &'p Program<'m>,
    callers: &'p Callers<'p, 'm>,
    opaque: &'p FxHashSet<usize>,
    suspects: BTreeMap<usize, Suspect>,
    steps_per_instruction: usize,
    /// See [`Budget::long_run_steps`].
    long_run_steps: usize,
    /// How many long searches have found nothing. A candidate with many is only hard to follow.
    failed_searches: usize,
    coverage: FxHashMap<usize, Coverage>,
    faults: BTreeMap<usize, Fault>,
}

/// `snapshots` are the input and the candidate, and `suspects` are functions of the candidate.
pub(super) fn test<'m>(
    snapshots: [&'m Snapshot<'m>; 2],
    suspects: &BTreeMap<&str, Suspect>,
    effort: Effort,
) -> Results {
    let Some(program) = &Program::new(snapshots) else { return Results::default() };
    let size: usize =
        suspects.keys().map(|&it| snapshots[CANDIDATE].functions[it].instructions.len()).sum();
    let [least, most] = STEPS_PER_INSTRUCTION;
    let callers = &Callers::new(program);
    let mut search = Search {
        program,
        callers,
        opaque: &callers.opaque_functions(),
        suspects: suspects
            .iter()
            .filter_map(|(name, it)| Some((program.number_of(name)?, it.clone())))
            .collect(),
        steps_per_instruction: if effort == Effort::Quick {
            least
        } else {
            (MODULE_STEPS / size.max(1)).clamp(least, most)
        },
        long_run_steps: if effort == Effort::Quick {
            0
        } else {
            (MODULE_STEPS / 4 / suspects.len().max(1)).min(FUNCTION_STEPS[1])
        },
        failed_searches: 0,
        coverage: FxHashMap::default(),
        faults: BTreeMap::new(),
    };
    let mut entries = BTreeMap::<usize, BTreeSet<usize>>::new();
    for (function, suspect) in search.suspects.clone() {
        if !search.test_alone(function, suspect) {
            for entry in search.callers.entries_to(function) {
                entries.entry(entry).or_default().insert(function);
            }
        }
    }
    for (entry, targets) in entries {
        search.test_through(entry, &targets);
    }
    if let Some(main) = program.number_of("@main").filter(|_| effort == Effort::Thorough) {
        search.run_program(main);
    }
    search.results()
}

impl<'p, 'm> Search<'p, 'm> {
    fn size(&self, function: usize) -> usize {
        self.program.globals[function]
            .bodies
            .iter()
            .flatten()
            .map(|it| it.instructions.len())
            .max()
            .unwrap_or(0)
    }

    fn budget(&self, size: usize, is_long: bool) -> Budget {
        let [least, most] = FUNCTION_STEPS;
        let usual = (size + 50) * self.steps_per_instruction;
        let extra = if is_long {
            (2 * STEPS_PER_INSTRUCTION[1] * size).clamp(most / 2, most) / (1 + self.failed_searches)
        } else {
            0
        };
        let steps = usual.max(extra).clamp(least, most);
        Budget {
            steps,
            fruitless_runs: (100 + 4 * size) * if is_long { 4 } else { 1 },
            tries_poison: false,
            long_run_steps: self.long_run_steps,
        }
    }

    fn experiment(&self, function: usize, scope: Scope) -> Experiment<'p, 'm> {
        let (program, opaque, max_steps) =
            (self.program, self.opaque, 600 + 5 * self.size(function));
        Experiment { program, function, scope, opaque, call_sites: &[], restored: None, max_steps }
    }

    /// Returns whether it found a difference.
    fn explore(
        &mut self,
        experiment: Experiment,
        budget: Budget,
        is_target: &dyn Fn(usize) -> bool,
    ) -> bool {
        let witness = Explorer::new(experiment, is_target).explore(&budget, &mut self.coverage);
        witness.map(|witness| self.blame(experiment, witness)).is_some()
    }

    /// Returns false if the function has to be run through its callers.
    fn test_alone(&mut self, function: usize, suspect: Suspect) -> bool {
        let mut budget = self.budget(self.size(function), suspect.is_paired);
        let call_sites = self.callers.constant_arguments(function);
        let experiment = if suspect.stands_alone && self.callers.has_same_attributes(function) {
            budget.tries_poison = true;
            self.experiment(function, Scope::Function)
        } else if self.callers.can_run_alone(function) {
            Experiment { call_sites: &call_sites, ..self.experiment(function, Scope::Module) }
        } else {
            return false;
        };
        let is_found = suspect.counterexample.is_some_and(|it| self.replay(experiment, &it))
            || self.explore(experiment, budget, &|it| it == function);
        self.failed_searches = if is_found {
            self.failed_searches / 2
        } else {
            self.failed_searches + usize::from(suspect.is_paired)
        };
        true
    }

    fn test_through(&mut self, entry: usize, targets: &BTreeSet<usize>) {
        let size: usize = targets.iter().map(|&it| self.size(it)).sum();
        let call_sites = self.callers.constant_arguments(entry);
        let mut experiment =
            Experiment { call_sites: &call_sites, ..self.experiment(entry, Scope::Module) };
        experiment.max_steps += 3 * size;
        self.explore(experiment, self.budget(size / 2, false), &|it| {
            it == entry || targets.contains(&it)
        });
    }

    /// One long run, with the program's own data.
    fn run_program(&mut self, main: usize) {
        let (opaque, max_steps) = (&FxHashSet::default(), MAIN_STEPS);
        let experiment = Experiment { opaque, max_steps, ..self.experiment(main, Scope::Module) };
        if self.callers.can_run_alone(main) {
            let (environment, run) =
                (Environment::default(), experiment.run(&Environment::default()));
            explorer::record(&run, main, &mut self.coverage);
            if let Some(difference) = run.difference {
                self.blame(
                    experiment,
                    Witness {
                        environment,
                        difference,
                        max_steps: MAIN_STEPS,
                        events: run.events,
                        blocks: run.blocks.0,
                    },
                );
            }
        }
    }

    /// The fault is in the function whose old code mends the run, or else in the first suspect that ran.
    fn blame(&mut self, experiment: Experiment, witness: Witness) {
        let entered = || witness.blocks.iter().filter(|&&(_, block)| block == 0).map(|&(it, _)| it);
        if entered().any(|it| self.faults.contains_key(&it)) {
            return;
        }
        let suspects: Vec<usize> = entered().filter(|it| self.suspects.contains_key(it)).collect();
        let experiment = Experiment { max_steps: witness.max_steps, ..experiment };
        let mut steps = 0;
        let mut mends = |&function: &usize| {
            steps < MODULE_STEPS && {
                let run =
                    Experiment { restored: Some(function), ..experiment }.run(&witness.environment);
                steps += run.steps;
                run.is_complete || run.difference.is_none() && run.events > witness.events
            }
        };
        let culprit = suspects
            .iter()
            .rev()
            .take(if suspects.len() > 1 { MAX_CULPRITS } else { 0 })
            .copied()
            .find(&mut mends);
        let culprit = culprit.or(suspects.first().copied()).unwrap_or(experiment.function);
        let (site, globals) = (witness.difference.site, &self.program.globals);
        let label = |function, block: usize| {
            Some(self.program.code(CANDIDATE, function)?.graph.blocks[block].label.clone())
        };
        let Some(instruction) = self.program.instruction(site) else { return };
        let path = witness
            .blocks
            .iter()
            .filter(|it| it.0 == culprit)
            .filter_map(|it| label(culprit, it.1));
        let fault = Fault {
            function: globals[site.function].name().to_owned(),
            block: label(site.function, instruction.block).unwrap_or_default(),
            instruction: instruction.text.clone(),
            what: witness.difference.what,
            path: path.collect(),
            inputs: None,
        };
        self.faults.insert(culprit, fault);
    }

    fn results(self) -> Results {
        let name = |function: usize| self.program.globals[function].name().to_owned();
        let tested = self.coverage.iter().filter(|(_, it)| !it.blocks.is_empty()).filter_map(
            |(&function, coverage)| {
                let blocks = self.program.globals[function].bodies[CANDIDATE]?.blocks.len();
                Some((
                    name(function),
                    Tested { runs: coverage.runs.len(), reached: coverage.blocks.len(), blocks },
                ))
            },
        );
        let unmodelled = self.suspects.keys().filter_map(|&function| {
            let site = self.coverage.get(&function).and_then(|it| it.unmodelled);
            let instruction = site.and_then(|site| self.program.instruction(site));
            let description = (instruction.map(|it| format!("`{}`", it.text)))
                .or_else(|| annotations::find_unchecked(self.program, self.callers, function))?;
            Some((name(function), description))
        });
        Results {
            unmodelled: unmodelled.collect(),
            tested: tested.collect(),
            faults: self.faults.into_iter().map(|(it, fault)| (name(it), fault)).collect(),
        }
    }
}
