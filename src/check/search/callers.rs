//! Decides where a run may begin, and which calls it need not follow.
//!
//! A run gets much further if it begins at the function in question, and if the environment stands in for
//! the large functions that this calls. Both are fair only where the pass has not fitted caller and
//! callee to each other. Whatever shows a sign of that is run together.

use std::collections::{BTreeMap, VecDeque};
use std::iter;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::interpreter::program::Program;
use crate::check::ir::graph::{Graph, Instruction, Opcode, Value};
use crate::check::proof::{CANDIDATE, REFERENCE};

/// How many callers a function is run through, at most.
const MAX_ENTRIES: usize = 3;
/// A call is followed if the callee and all that it calls have no more instructions than this.
const SMALL: usize = 120;

pub(super) struct Callers<'p, 'm> {
    program: &'p Program<'m>,
    /// For each function, the candidate's direct calls of it, each with its caller.
    calls: FxHashMap<usize, Vec<(usize, &'m Instruction<'m>)>>,
}

/// The calls that one version of a function makes, each with its callee if that is known.
pub(super) fn calls_of<'m>(
    program: &Program<'m>,
    side: usize,
    function: usize,
) -> impl Iterator<Item = (Option<usize>, &'m Instruction<'m>)> {
    let instructions =
        program.globals[function].bodies[side].into_iter().flat_map(|it| &it.instructions);
    let calls = instructions.filter(|it| {
        matches!(it.opcode, Opcode::Call | Opcode::Invoke) && it.handle.intrinsic().is_none()
    });
    calls.filter_map(move |call| Some((program.number_in(side, *call.operands.last()?), call)))
}

impl<'p, 'm> Callers<'p, 'm> {
    pub fn new(program: &'p Program<'m>) -> Self {
        let mut calls = FxHashMap::<_, Vec<_>>::default();
        for caller in 0..program.globals.len() {
            for (callee, call) in calls_of(program, CANDIDATE, caller) {
                callee.into_iter().for_each(|it| calls.entry(it).or_default().push((caller, call)));
            }
        }
        Self { program, calls }
    }

    /// Whether a pass sees all calls of the function, and so may know what they pass.
    pub fn are_known(&self, function: usize) -> bool {
        let symbols = self.program.globals[function].symbols;
        symbols
            .iter()
            .any(|symbol| symbol.is_none_or(|it| it.traits.is_local && !it.traits.is_read))
    }

    /// Whether both versions must behave alike when the environment calls them.
    pub fn can_run_alone(&self, function: usize) -> bool {
        let [Some(old), Some(new)] = self.program.globals[function].bodies else { return false };
        let codes = [REFERENCE, CANDIDATE].map(|side| self.program.code(side, function));
        let [Some(expected), Some(found)] = codes else { return false };
        // A parameter goes unused once it is known, and is renamed if it now passes something else.
        let has_same_parameters = iter::zip(&expected.is_used, &found.is_used)
            .all(|(old, new)| old <= new)
            && iter::zip(&old.arguments, &new.arguments).all(|(old, new)| old.name == new.name);
        // A result that all callers know becomes poison.
        let returns =
            |graph| results(graph).any(|it| !matches!(it, [Value::Poison | Value::Undef]));
        let is_independent = self.calls.contains_key(&function)
            && has_same_parameters
            && returns(old) <= returns(new);
        expected.has_type_of(found) && (is_independent || !self.are_known(function))
    }

    /// For each call of a function whose callers are all known, its constant arguments.
    pub fn constant_arguments(&self, function: usize) -> Vec<Vec<Option<u64>>> {
        let calls = self.calls.get(&function).filter(|_| self.are_known(function));
        let constants = |call: &Instruction| call.operands.iter().map(|it| it.bits()).collect();
        calls.into_iter().flatten().map(|(_, call)| constants(call)).collect()
    }

    /// The nearest callers that can run alone.
    pub fn entries_to(&self, function: usize) -> Vec<usize> {
        let (mut seen, mut worklist) =
            (FxHashSet::from_iter([function]), VecDeque::from([function]));
        let mut entries = Vec::new();
        while let Some(callee) = worklist.pop_front().filter(|_| entries.len() < MAX_ENTRIES) {
            for &(caller, _) in
                self.calls.get(&callee).into_iter().flatten().filter(|it| seen.insert(it.0))
            {
                if self.can_run_alone(caller) {
                    entries.push(caller)
                } else {
                    worklist.push_back(caller)
                }
            }
        }
        entries.truncate(MAX_ENTRIES);
        entries
    }

    /// The functions of which the pass can have used nothing but their attributes.
    pub fn opaque_functions(&self) -> FxHashSet<usize> {
        let inlined = self.perhaps_inlined();
        let is_opaque = |&function: &usize| {
            !inlined.contains(&function)
                && self.can_run_alone(function)
                && !self.has_known_result(function)
                && self.is_large(function)
        };
        (0..self.program.globals.len()).filter(is_opaque).collect()
    }

    /// The functions that some caller calls less often than it did, and those that they call.
    fn perhaps_inlined(&self) -> FxHashSet<usize> {
        let (program, globals) = (self.program, &self.program.globals);
        let has_new_functions = globals.iter().any(|it| matches!(it.bodies, [None, Some(_)]));
        let is_pinned = |function: usize| {
            let symbol = globals[function].symbols[CANDIDATE];
            !has_new_functions && symbol.is_some_and(|it| it.traits.is_never_inlined)
        };
        let (mut lost, mut has_lost_indirect_call) = (FxHashSet::default(), false);
        for caller in 0..globals.len() {
            let mut counts = BTreeMap::<_, [usize; 2]>::new();
            for side in [REFERENCE, CANDIDATE] {
                calls_of(program, side, caller)
                    .for_each(|(callee, _)| counts.entry(callee).or_default()[side] += 1);
            }
            for (callee, [_, left]) in counts.into_iter().filter(|(_, [old, new])| new < old) {
                match callee {
                    // Calls may also be merged, or found dead. Recursion may become a loop.
                    Some(callee) if is_pinned(callee) && callee != caller && left > 0 => {}
                    Some(callee) => _ = lost.insert(callee),
                    None => has_lost_indirect_call = true,
                }
            }
        }
        let inner =
            lost.iter().flat_map(|&it| calls_of(program, REFERENCE, it)).filter_map(|it| it.0);
        let resolved = (0..globals.len())
            .filter(|&it| has_lost_indirect_call && globals[it].symbol(REFERENCE).traits.is_read);
        // To inline a recursive function leaves as many calls of it as there were.
        let is_recursive = |&it: &usize| {
            self.calls.get(&it).is_some_and(|calls| calls.iter().any(|call| call.0 == it))
        };
        let others = inner.chain(resolved).chain((0..globals.len()).filter(is_recursive));
        others.filter(|&it| !is_pinned(it)).chain(lost.iter().copied()).collect()
    }

    /// Whether the callers may have been given the result, or a part of it, as a constant.
    fn has_known_result(&self, function: usize) -> bool {
        let [Some(expected), Some(found)] =
            [REFERENCE, CANDIDATE].map(|side| self.program.code(side, function))
        else {
            return true;
        };
        let all: FxHashSet<Value> = results(found.graph)
            .flatten()
            .copied()
            .filter(|it| !matches!(it, Value::Poison | Value::Undef))
            .collect();
        let is_constant =
            all.len() <= 1 && !all.iter().any(|it| matches!(it, Value::Instruction(_)));
        expected.result_fields().len() > 1 || !expected.result_fields().is_empty() && is_constant
    }

    /// Whether it is large, and reads and writes memory. A pass can tell if it does not.
    fn is_large(&self, function: usize) -> bool {
        let (mut seen, mut worklist) = (FxHashSet::from_iter([function]), vec![function]);
        let (mut size, mut reads, mut writes) = (0, false, false);
        while let Some(next) = worklist.pop() {
            for instruction in
                self.program.globals[next].bodies[CANDIDATE].iter().flat_map(|it| &it.instructions)
            {
                size += 1;
                reads |= instruction.opcode == Opcode::Load;
                writes |= instruction.opcode == Opcode::Store;
            }
            if size > SMALL && reads && writes {
                let symbols = self.program.globals[function].symbols.into_iter().flatten();
                return symbols.flat_map(|it| &it.contract).all(|it| it.effects.writes_other);
            }
            worklist.extend(
                calls_of(self.program, CANDIDATE, next)
                    .filter_map(|it| it.0)
                    .filter(|&it| seen.insert(it)),
            );
        }
        false
    }

    /// Whether the function and all that it calls have kept their attributes.
    pub fn has_same_attributes(&self, function: usize) -> bool {
        let globals = &self.program.globals;
        let [old, new] = [REFERENCE, CANDIDATE].map(|side| {
            calls_of(self.program, side, function).filter_map(|it| it.0).collect::<FxHashSet<_>>()
        });
        iter::once(&function).chain(old.union(&new)).all(|&it| globals[it].is_unchanged)
    }
}

/// The operands of each `ret`.
fn results<'g, 'm>(function: &'g Graph<'m>) -> impl Iterator<Item = &'g [Value<'m>]> {
    function.instructions.iter().filter(|it| it.opcode == Opcode::Return).map(|it| &it.operands[..])
}
