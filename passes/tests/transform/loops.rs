//! The loop passes, on the random programs.

use ssa_passes::Pass;

use crate::control::Generator;
use crate::{Program, Tester, after_each_program, seeds};

#[test]
fn all_loop_passes() {
    let tester = after_each_program(200, &[Pass::SsaOpt, Pass::Loops]);
    tester.assert_has_seen("Rotated Hoisted KeptInRegister Idiom Removed FinalValue Unrolled");
}

#[test]
fn loops_over_arrays() {
    let mut tester = Tester::default();
    for seed in seeds(600) {
        tester.check(&Program::of(seed, Generator::array_loop), &[Pass::SsaOpt, Pass::Loops]);
    }
    let counts = tester.workspace.statistics();
    let each = [
        counts.loops_peeled,
        counts.arms_merged,
        counts.loads_carried,
        counts.locations_in_registers,
    ];
    assert!(each.into_iter().all(|count| count >= 10), "{each:?}");
}

/// Unclean code has more ways into and out of a loop, and still has its slots.
#[test]
fn loop_passes_on_unclean_code() {
    after_each_program(
        60,
        &[Pass::RotateLoops, Pass::HoistInvariants, Pass::SplitSlots, Pass::Loops],
    );
}
