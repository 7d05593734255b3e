//! Judges a whole candidate without building anything: by proof, and where that fails by runs.

use std::array;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};

use super::ir::graph::{Graph, Value};
use super::ir::snapshot::Snapshot;
use super::proof::obligation::Failure;
use super::references::{FEWEST_SLOTS, VARIANTS, promoted};
use super::report::{Finding, Kind, Report, Verdict};
use super::search::{self, Effort, Results, Suspect};
use super::smt::Solver;
use super::source::Source;
use super::{globals, proof, refinement, verdict};
use crate::llvm::inspect::Inspection;

/// What is asked of the candidate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standard {
    /// It does what mem2reg's result does, and promotes the same slots.
    Promotion,
    /// It does what mem2reg's result does.
    Mem2reg,
    /// It refines its input.
    Input(Effort),
}

/// The modules that a function is held against, or made ready with, each made when first needed.
struct Variants<'m> {
    input: &'m Source,
    candidate: &'m Source,
    /// The functions that they need to have.
    names: BTreeSet<&'m str>,
    has_lifetimes: bool,
    /// One for each of [`VARIANTS`], and last the candidate with its slots promoted.
    modules: &'m [OnceCell<Inspection>; VARIANTS.len() + 1],
    snapshots: &'m [OnceCell<Snapshot<'m>>; VARIANTS.len() + 1],
}

/// One version of a function, and how it has fared against the references so far.
struct Trial<'m> {
    candidate: &'m Graph<'m>,
    references: Vec<&'m Graph<'m>>,
    /// The most slots that a reference keeps which it agrees with.
    proved: Option<usize>,
    /// The failure that got furthest, of those against references that refine nothing.
    failure: Option<Failure>,
}

/// Adds to `report` the counts, and a verdict on each function of `candidate`.
pub(super) fn judge(
    input: &Source,
    candidate: &Source,
    standard: Standard,
    uses_solver: bool,
    report: &mut Report,
) -> Result<()> {
    let expected = input.after_llvm("mem2reg")?;
    (report.slots.mem2reg, report.phis.mem2reg) = expected.count_slots_and_phis();
    (report.slots.input, report.phis.input) = input.slots_and_phis;
    (report.slots.candidate, report.phis.candidate) = candidate.slots_and_phis;
    let has_lifetimes = expected.function_names().any(|name| name.starts_with("@llvm.lifetime."));
    let (expected, found) = (Inspection::new(expected), Inspection::new(candidate.module()?));
    let (expected, found) = (Snapshot::new(&expected), Snapshot::new(&found));
    let is_against_input = matches!(standard, Standard::Input(_));
    let changed = globals::compare(&expected, &found, is_against_input, report);

    let (mut suspects, mut open) = (BTreeMap::new(), BTreeMap::new());
    for (name, function) in &found.functions {
        match expected.functions.get(name) {
            // A proof takes each global to be what it was.
            Some(reference) if !(is_against_input && mentions(function, &changed)) => {
                if function.slot_count() <= reference.slot_count()
                    && proof::prove(reference, function).is_ok()
                {
                    report.functions.agree += 1;
                } else {
                    open.insert(&**name, (function, reference));
                }
            }
            _ if is_against_input => _ = suspects.insert(&**name, Suspect::default()),
            _ => {}
        }
    }

    let (modules, snapshots) =
        (array::from_fn(|_| OnceCell::new()), array::from_fn(|_| OnceCell::new()));
    let names = open.keys().copied().collect();
    let variants = Variants {
        input,
        candidate,
        names,
        has_lifetimes,
        modules: &modules,
        snapshots: &snapshots,
    };
    let needs_solver = uses_solver && !open.is_empty();
    let mut solver = needs_solver.then(Solver::start).transpose().context("cannot start z3")?;
    let (mut failures, mut reasons) = (BTreeMap::new(), BTreeMap::new());
    for (&name, &(function, mem2reg)) in &open {
        let (mut trial, mut is_complete) = variants.prove(function, mem2reg)?;
        let mut counterexample = None;
        if let (None, Some(solver)) = (trial.proved, &mut solver) {
            let result = refinement::prove([mem2reg, trial.candidate], [&expected, &found], solver);
            solver.check_status().context("the solver z3 failed")?;
            match result {
                Ok(()) => {
                    trial.proved = Some(mem2reg.slot_count());
                    is_complete = function.slot_count() <= mem2reg.slot_count();
                }
                Err(failure) => {
                    reasons.insert(name, failure.reason);
                    counterexample = failure.counterexample;
                }
            }
        }
        match (trial.proved, trial.failure) {
            (None, Some(failure)) => {
                let stands_alone = !is_against_input && failure.is_paired && failure.keeps_loads;
                suspects.insert(
                    name,
                    Suspect { is_paired: failure.is_paired, stands_alone, counterexample },
                );
                failures.insert(name, (trial.candidate, failure));
            }
            (Some(_), _) if is_complete || standard != Standard::Promotion => {
                report.functions.agree += 1
            }
            _ => {
                let reason = format!("{}; no wrong value found", slots_left(function, mem2reg));
                report.fail_function(
                    Finding::new(Verdict::Incomplete, Kind::Slots, reason).in_function(name),
                );
            }
        }
    }
    if suspects.is_empty() && (changed.is_empty() || !is_against_input) {
        return Ok(());
    }

    let original = Inspection::new(input.module()?);
    let original = Snapshot::new(&original);
    let effort = if let Standard::Input(effort) = standard { effort } else { Effort::Quick };
    let Results { faults, tested, unmodelled } =
        search::test([&original, &found], &suspects, effort);
    for name in
        suspects.keys().copied().chain(faults.keys().map(String::as_str)).collect::<BTreeSet<_>>()
    {
        let fault = faults.get(name);
        let tested = tested.get(name).copied().filter(|_| fault.is_none());
        let finding = match (failures.get(name), fault, tested) {
            (Some((promoted, failure)), ..) if !is_against_input => {
                let mut finding = verdict::on_proof(promoted, failure, fault);
                let (function, mem2reg) = open[name];
                if promoted.slot_count() > mem2reg.slot_count() && fault.is_none() {
                    let left = slots_left(function, mem2reg);
                    finding.reason +=
                        &format!(" ({left}; some cannot be promoted to compare their values)");
                } else if function.slot_count() > mem2reg.slot_count() {
                    finding.reason += " (seen after promoting the candidate's other slots)";
                }
                finding
            }
            (_, Some(fault), _) => verdict::on_fault(fault, name),
            _ if let Some(what) = unmodelled.get(name) => Finding::new(
                Verdict::Unjudged,
                Kind::Structure,
                format!("it is not proved, and the interpreter does not model {what}"),
            ),
            (_, _, Some(_)) => Finding::new(Verdict::Alike, Kind::Structure, "it is not proved"),
            _ => Finding::new(
                Verdict::Unjudged,
                Kind::Structure,
                "it is not proved, and no run of it could be compared",
            ),
        };
        // It was proved, but on the assumption that the rest of the module is right.
        report.functions.agree =
            report.functions.agree.saturating_sub(usize::from(!suspects.contains_key(name)));
        let inputs = fault.and_then(|fault| fault.inputs.clone());
        let unproved = reasons.remove(name).filter(|_| fault.is_none());
        report.fail_function(Finding { tested, inputs, unproved, ..finding.in_function(name) });
    }
    Ok(())
}

fn slots_left(function: &Graph, mem2reg: &Graph) -> String {
    format!(
        "slots left in memory: {}, where mem2reg leaves {}",
        function.slot_count(),
        mem2reg.slot_count()
    )
}

/// Whether an operand of the function is an address in one of these globals.
fn mentions(function: &Graph, globals: &BTreeSet<String>) -> bool {
    let mut operands = function.instructions.iter().flat_map(|it| &it.operands);
    !globals.is_empty()
        && operands.any(|operand| {
            let global =
                if let Value::Constant(constant) = operand { constant.as_global() } else { None };
            global.is_some_and(|(global, _)| globals.contains(&function.handle.text_of(global)))
        })
}

impl<'m> Variants<'m> {
    fn function(&self, index: usize, name: &str) -> Result<&'m Graph<'m>> {
        if self.modules[index].get().is_none() {
            let module = match VARIANTS.get(index) {
                Some(&options) => promoted(self.input, options, &self.names)?,
                None => promoted(self.candidate, FEWEST_SLOTS, &self.names)?,
            };
            self.snapshots[index]
                .get_or_init(|| Snapshot::new(self.modules[index].get_or_init(|| module)));
        }
        Ok(&self.snapshots[index].get().expect("it was just made").functions[name])
    }

    /// Also returns whether the function is proved as it is, and has promoted all that it should.
    fn prove(&self, function: &'m Graph<'m>, mem2reg: &Graph) -> Result<(Trial<'m>, bool)> {
        let try_all = |candidate| -> Result<Trial> {
            let mut trial =
                Trial { candidate, references: Vec::new(), proved: None, failure: None };
            for (index, options) in VARIANTS.iter().enumerate() {
                if !trial.is_complete(mem2reg) && (options.lifetimes || self.has_lifetimes) {
                    trial.hold_against(self.function(index, &function.name)?, options.lifetimes);
                }
            }
            Ok(trial)
        };
        let trial = try_all(function)?;
        let is_complete = trial.is_complete(mem2reg);
        // Its values can be compared only once the slots that it has left are promoted too.
        if trial.proved.is_none() && function.slot_count() > mem2reg.slot_count() {
            return Ok((try_all(self.function(VARIANTS.len(), &function.name)?)?, false));
        }
        Ok((trial, is_complete))
    }
}

impl<'m> Trial<'m> {
    fn is_complete(&self, mem2reg: &Graph) -> bool {
        self.proved
            .is_some_and(|kept| self.candidate.slot_count() <= kept.max(mem2reg.slot_count()))
    }

    fn hold_against(&mut self, reference: &'m Graph<'m>, refines_nothing: bool) {
        if self.references.iter().any(|earlier| earlier.reads_like(reference)) {
            return;
        }
        self.references.push(reference);
        match proof::prove(reference, self.candidate) {
            Ok(()) => self.proved = self.proved.max(Some(reference.slot_count())),
            Err(failure) => {
                let is_further =
                    self.failure.as_ref().is_none_or(|best| failure.progress > best.progress);
                if refines_nothing && is_further {
                    self.failure = Some(failure);
                }
            }
        }
    }
}
