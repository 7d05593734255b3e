//! Random programs show the same after any list of passes. An interpreter of the model is the
//! oracle, and in a debug build the passes also verify the model after each step.
//!
//! `SSA_SEEDS=100000` tries more programs than the usual few.

mod array_loops;
mod builtins;
mod control;
mod floats;
mod interpret;
mod library_calls;
mod loops;
mod rare_statements;
mod setjmp;
mod statements;
mod tail_calls;
mod target;
mod well_formedness;
mod word;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use interpret::PartlyPoison::{Spreads, StaysInItsBytes};
use ssa_passes::{Event, Form, Function, Observer, Op, Pass, Value, Workspace};
use target::Target;
use word::Word;

const ARGUMENTS: [[u32; 2]; 3] = [[0, 1], [2, 7], [u32::MAX, 0x8000_1234]];
/// Where a run of the original is cut short. Leaving SSA may put a block on each of its edges.
const MAX_BLOCKS: usize = 100;

fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("SSA_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

struct Program {
    seed: u64,
    function: Function,
    target: Target,
    expected: [Vec<Word>; 3],
}

impl Program {
    fn new(seed: u64) -> Self {
        Self::of(seed, control::Generator::anything)
    }

    fn of(seed: u64, write: fn(&mut control::Generator)) -> Self {
        let (function, target) = control::program(seed, write);
        Self::from_function(seed, function, target)
    }

    fn from_function(seed: u64, function: Function, target: Target) -> Self {
        let run = |arguments| interpret::run(&function, &target, arguments, MAX_BLOCKS, Spreads);
        let expected = ARGUMENTS.map(|arguments| run(arguments).required().to_vec());
        Self { seed, function, target, expected }
    }

    fn transformed(
        &self,
        workspace: &mut Workspace,
        passes: &[Pass],
        observer: &mut impl Observer,
    ) -> Function {
        let (mut function, host) = (self.function.clone(), &mut self.target.clone());
        workspace.transform(passes, &mut function, host, observer).unwrap();
        function
    }

    fn assert_is_refined_by(&self, function: &Function, passes: &[Pass]) {
        let Self { seed, function: original, target, expected } = self;
        for (arguments, expected) in ARGUMENTS.into_iter().zip(expected) {
            let shown =
                interpret::run(function, target, arguments, 3 * MAX_BLOCKS, StaysInItsBytes).shown;
            let is_shown = |at: usize| shown.get(at).is_some_and(|&word| expected[at].allows(word));
            if let Some(at) = (0..expected.len()).find(|&at| !is_shown(at)) {
                let (wrong, right) = (shown.get(at), expected[at]);
                panic!(
                    "{original}\nbecomes\n{function}\nseed {seed}, {passes:?}, arguments {arguments:?}: \
                     word {at} is {wrong:x?}, not {right:x?}"
                );
            }
        }
    }
}

#[derive(Default)]
struct Tester {
    workspace: Workspace,
    /// The kinds of step that the passes have taken, and of instruction that they have added.
    seen: BTreeSet<String>,
}

impl Tester {
    /// Returns the transformed function, once it has been seen to behave. The passes run twice,
    /// since they take short cuts when nothing observes them.
    fn check(&mut self, program: &Program, passes: &[Pass]) -> Function {
        let seen = &mut self.seen;
        let mut observer = |event: Event| match event {
            Event::Replaced { rule, .. } => _ = seen.insert(variant(rule)),
            Event::Cleaned { how, .. } => _ = seen.insert(variant(how)),
            Event::LoopChanged { how, .. } => _ = seen.insert(variant(how)),
            _ => {}
        };
        let observed = program.transformed(&mut self.workspace, passes, &mut observer);
        let function = program.transformed(&mut self.workspace, passes, &mut ());
        let is_added = |at: &Value| at.index() >= program.function.value_count();
        seen.extend(instructions(&function).filter(is_added).map(|at| variant(function.op(at))));

        program.assert_is_refined_by(&function, passes);
        if observed.to_string() != function.to_string() {
            program.assert_is_refined_by(&observed, passes);
        }
        function
    }

    fn assert_has_seen(&self, names: &str) {
        let missing: Vec<_> = names.split(' ').filter(|&name| !self.seen.contains(name)).collect();
        assert!(missing.is_empty(), "no program led to {missing:?}, only to {:?}", self.seen);
    }
}

/// The name of an enum's variant, without its fields.
fn variant(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").split(['(', ' ']).next().unwrap().to_owned()
}

fn instructions(function: &Function) -> impl Iterator<Item = Value> {
    function.blocks().flat_map(|block| function.instructions(block)).copied()
}

fn after_each_program(usual_seeds: u64, passes: &[Pass]) -> Tester {
    let mut tester = Tester::default();
    seeds(usual_seeds).for_each(|seed| _ = tester.check(&Program::new(seed), passes));
    tester
}

#[test]
fn most_of_what_the_programs_show_is_defined() {
    let words: Vec<Word> = (0..50).flat_map(|seed| Program::new(seed).expected.concat()).collect();
    let defined = words.iter().filter(|word| word.undefined == 0).count();
    assert!(words.iter().filter(|word| word.poison != 0).count() > 50, "too few are poison");
    assert!(defined > 50 * 100 && defined > words.len() * 3 / 4, "{defined} of {}", words.len());
}

#[test]
fn the_oracle_notices_the_wrong_byte_order() {
    let is_noticed = |seed: u64| {
        let Program { mut function, target, expected, .. } = Program::new(seed);
        function.info.data_layout.as_mut().unwrap().is_big_endian ^= true;
        let mut workspace = Workspace::default();
        workspace
            .transform(&[Pass::SplitSlots], &mut function, &mut target.clone(), &mut ())
            .unwrap();
        let shown =
            interpret::run(&function, &target, ARGUMENTS[2], MAX_BLOCKS, StaysInItsBytes).shown;
        expected[2].iter().zip(shown).any(|(right, shown)| !right.allows(shown))
    };
    let noticed = (0..100).filter(|&seed| is_noticed(seed)).count();
    assert!(noticed >= 5, "only in {noticed} programs");
}

#[test]
fn each_pass_alone() {
    let mut tester = Tester::default();
    for seed in seeds(24) {
        let program = Program::new(seed);
        for pass in Pass::all(Form::ALL[seed as usize / 4 % 4]) {
            tester.check(&program, &[pass]);
        }
    }
}

#[test]
fn splitting_slots() {
    let tester = after_each_program(170, &[Pass::SplitSlots]);
    tester.assert_has_seen("Split Cast Binary Freeze Bitcast Extract Insert ByteOffset");
    tester.assert_has_seen("PtrToInt IntToPtr Slot CopyBytes FillBytes");
    let statistics = tester.workspace.statistics();
    assert!(statistics.slots_split > 120 && statistics.pieces > 2 * statistics.slots_split);
}

#[test]
fn conditional_constants() {
    let tester = after_each_program(100, &[Pass::ToSsa(Form::Pruned), Pass::Sccp]);
    tester.assert_has_seen("ConditionalConstant Folded Unreachable");
}

#[test]
fn full_numbering() {
    let tester = after_each_program(120, &[Pass::ToSsa(Form::Pruned), Pass::FullGvn]);
    tester.assert_has_seen("AvailableOnEveryPath EqualAroundLoop StoredValue");
}

#[test]
fn cleaning_the_cfg() {
    let tester = after_each_program(120, &[Pass::SsaGvn(Form::Pruned), Pass::CleanCfg]);
    tester.assert_has_seen("Unreachable Folded Bypassed Merged Threaded Selected Switched");
}

#[test]
fn everything_and_then_leaving_ssa() {
    let mut tester = Tester::default();
    for seed in seeds(100) {
        let function = tester.check(&Program::new(seed), &[Pass::SsaOpt, Pass::FromSsa]);
        assert!(instructions(&function).all(|at| function.op(at) != Op::Phi), "seed {seed}");
    }
    // Only narrowing adds a comparison.
    tester.assert_has_seen("Compare Select Switch");
    let statistics = tester.workspace.statistics();
    assert!(statistics.with_coalescing.slots < statistics.without_coalescing.slots);
}

#[test]
fn the_passes_beyond_ssa_opt() {
    let tester = after_each_program(100, &[Pass::Scalar]);
    tester.assert_has_seen("Decided Library Tabulated Builtin");
    let counts = tester.workspace.statistics();
    let each = [
        counts.comparisons_decided,
        counts.library_calls_folded,
        counts.copies_forwarded,
        counts.switch_tables,
    ];
    assert!(each.into_iter().all(|count| count >= 20), "{each:?}");
}

#[test]
fn dead_store_elimination() {
    for passes in [&[Pass::Dse][..], &[Pass::SsaOpt, Pass::Dse]] {
        let removed_count =
            after_each_program(120, passes).workspace.statistics().dead_stores_removed;
        assert!(removed_count >= 50, "{passes:?} removed {removed_count} stores");
    }
}

#[test]
fn passes_in_any_order() {
    let mut tester = Tester::default();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let all: Vec<Pass> = Pass::all(Form::ALL[rng.usize(..4)]).collect();
        let passes: Vec<Pass> = (0..rng.usize(2..7)).map(|_| all[rng.usize(..all.len())]).collect();
        tester.check(&Program::new(seed), &passes);
    }
}
