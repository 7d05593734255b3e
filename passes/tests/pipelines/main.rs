//! Random programs print the same after every pipeline, in a client that applies `Changes` to its own
//! IR. The example's interpreter is the oracle.

#[path = "../../examples/three_address/bridge.rs"]
mod bridge;
#[path = "../../examples/three_address/interpret.rs"]
mod interpret;
#[path = "../../examples/three_address/ir.rs"]
mod ir;
#[path = "../../examples/three_address/parse.rs"]
mod parse;

use std::collections::HashSet;

use fastrand::Rng;
use ir::{Kind, Name, OPERATORS, Program, RELATIONS};
use ssa_passes::{Change, Form, Pass, Scope, Workspace};

/// The order that the documentation of [`Change`] states. Those joined by `|` come mixed.
const CHANGE_ORDER: &str = "AddBlock Create Describe DescribeLikePhi Undescribe SkipBlock AppendBlock \
    Place|Move|PlaceTerminator Speculate Unscope SetSuccessors SetPhiInputs ScaleWeights CopyLoopHints \
    SetOperand Merge|Weaken Replace DescribeStoredPhi Remove RemoveBlock";

/// Any graph, irreducible or partly unreachable, over variables with up to two levels of pointers.
fn random_program(seed: u64) -> Program {
    let rng = &mut Rng::with_seed(seed);
    let pick = |rng: &mut Rng, words: &[&'static str]| words[rng.usize(..words.len())];
    let places = &["a", "b", "c", "d", "a", "b", "*p", "*q", "**r"][..[6, 7, 9][rng.usize(..3)]];
    let operand = |rng: &mut Rng| match rng.u8(..4) {
        0 => pick(rng, &["0", "1", "2", "$0", "$1"]),
        _ => pick(rng, places),
    };
    let mut text =
        "0:\na = $0\nb = $1\nc = 1\nd = $0\np = &c\nq = &d\nr = &q\ni = 0\ngoto 1\n".to_owned();
    let blocks = rng.usize(2..12);
    for label in 1..=blocks {
        text += &format!("{label}:\n");
        for _ in 0..rng.usize(..5) {
            let (place, left, right) = (pick(rng, places), operand(rng), operand(rng));
            text += &match rng.u8(..24) {
                0 => format!("{} = {}\n", pick(rng, &["p", "*r"]), pick(rng, &["&b", "&c", "p"])),
                1..4 => format!("t = {place}\n{place} = b\nb = t\n"),
                4..9 => format!("{place} = {left}\n"),
                _ => format!("{place} = {left} {} {right}\n", OPERATORS[rng.usize(..6)].0),
            };
        }
        let (next, any) = ((label + 1).min(blocks), rng.usize(1..=blocks));
        if label < blocks && rng.u8(..4) == 0 {
            let bound = pick(rng, &["2", "3", "50"]);
            text += &format!("i = i + 1\nif i < {bound} goto {label} {next}\n");
            continue;
        }
        if label < blocks - 1 && rng.u8(..4) == 0 {
            let (left, case) = (pick(rng, &["a", "$0"]), rng.u8(..3));
            text += &format!("if {left} == {case} goto {} {next}\n", rng.usize(next..=blocks));
            continue;
        }
        // Every back edge of an endless loop follows a print, so it reaches the interpreter's limit.
        text += &format!("print {}\ni = 0\n", operand(rng));
        let (left, relation, right) = (operand(rng), RELATIONS[rng.usize(..4)].0, operand(rng));
        text += &match rng.u8(..12) {
            0 => "return\n".to_owned(),
            1..3 => format!("goto {any}\n"),
            3..8 => format!("if {left} {relation} {right} goto {next} {any}\n"),
            _ => format!("if {left} {relation} {right} goto {any} {next}\n"),
        };
    }
    parse::parse(&text).unwrap()
}

fn behaviour(program: &Program) -> [Vec<u64>; 4] {
    [[0, 0], [1, 2], [2, 1], [u64::MAX, 7]].map(|arguments| interpret::run(program, &arguments, 40))
}

fn after(passes: &[Pass], program: &Program, workspace: &mut Workspace) -> Program {
    let mut program = program.clone();
    passes.iter().for_each(|&pass| bridge::run(&[pass], &mut program, workspace).unwrap());
    program
}

fn instructions(program: &Program) -> HashSet<Name> {
    program.blocks.iter().flatten().copied().collect()
}

#[test]
fn every_pipeline_keeps_the_output() {
    let workspace = &mut Workspace::default();
    for seed in 0..150 {
        let source = random_program(seed);
        let expected = behaviour(&source);
        let form = Form::ALL[seed as usize % 4];
        let (passes, rng): (Vec<_>, _) = (Pass::all(form).collect(), &mut Rng::with_seed(seed));
        let pipelines = [
            vec![Pass::ToSsa(form), Pass::FromSsa, Pass::SsaGvn(form), Pass::FromSsa],
            vec![Pass::SsaOpt, Pass::Loops, Pass::FromSsa],
            vec![Pass::SsaGvn(Form::Pruned), Pass::SplitEdges, Pass::FromSsa],
            (0..6).map(|_| passes[rng.usize(..passes.len())]).collect(),
        ];
        for pipeline in pipelines {
            let mut program = source.clone();
            for &pass in &pipeline {
                let next = after(&[pass], &program, workspace);
                assert_eq!(behaviour(&next), expected, "seed {seed}, {pass}:\n{program}\n{next}");
                program = next;
            }
        }
    }
}

#[test]
fn the_example_applies_the_changes_of_all_passes_at_once() {
    let (workspace, mut kinds) = (&mut Workspace::default(), HashSet::new());
    for seed in 0..150 {
        let (source, rng) = (random_program(seed), &mut Rng::with_seed(seed));
        let mut passes: Vec<Pass> = Pass::all(Form::ALL[seed as usize % 4]).collect();
        rng.shuffle(&mut passes);
        let mut program = source.clone();
        for batch in passes.chunks(rng.usize(2..=passes.len())) {
            let mut function = bridge::describe(&program).0;
            let changes = workspace.transform(batch, &mut function, &mut (), &mut ()).unwrap();
            let mut previous_rank = 0;
            for (index, change) in changes.iter().enumerate() {
                let kind = format!("{change:?}").split(' ').next().unwrap().to_owned();
                let has_kind = |group: &str| group.split('|').any(|it| it == kind);
                let rank = CHANGE_ORDER.split(' ').position(has_kind).unwrap();
                assert!(
                    std::mem::replace(&mut previous_rank, rank) <= rank,
                    "seed {seed}: {kind} is late"
                );
                kinds.insert(kind);
                if let Change::PlaceTerminator { terminator } = change {
                    let expected =
                        Change::SetSuccessors { block: function.block(terminator).unwrap() };
                    assert!(
                        changes.iter().skip(index).any(|later| later == expected),
                        "seed {seed}"
                    );
                }
            }
            bridge::run(batch, &mut program, workspace).unwrap();
            assert_eq!(
                behaviour(&program),
                behaviour(&source),
                "seed {seed}, {batch:?}:\n{program}"
            );
        }
    }
    let expected = "AddBlock Create AppendBlock Place Move PlaceTerminator SetSuccessors SetPhiInputs \
                    SetOperand Replace Remove RemoveBlock";
    assert!(expected.split(' ').all(|kind| kinds.contains(kind)), "{kinds:?}");
    let counts = workspace.statistics();
    let loop_counts = [counts.loops_rotated, counts.loops_unrolled, counts.loops_removed];
    assert!(loop_counts.into_iter().all(|count| count > 0), "{loop_counts:?}");
}

#[test]
fn each_wider_scope_removes_what_the_narrower_one_does() {
    let workspace = &mut Workspace::default();
    let mut totals = [0; 3];
    for seed in 0..300 {
        let program = after(&[Pass::ToSsa(Form::Pruned)], &random_program(seed), workspace);
        let left = [Scope::Local, Scope::Superlocal, Scope::Dominator]
            .map(|scope| instructions(&after(&[Pass::Number(scope)], &program, workspace)).len());
        assert!(left[0] >= left[1] && left[1] >= left[2], "seed {seed}: {left:?}\n{program}");
        (0..3).for_each(|scope| totals[scope] += left[scope]);
    }
    assert!(totals[0] > totals[1] && totals[1] > totals[2], "{totals:?}");
}

#[test]
fn leaving_ssa_leaves_no_phi_and_splitting_no_critical_edge() {
    let workspace = &mut Workspace::default();
    for seed in 0..200 {
        let program = after(&[Pass::ToSsa(Form::Minimal)], &random_program(seed), workspace);
        let left = after(&[Pass::FromSsa], &program, workspace);
        let is_phi = |name: &Name| left.values[*name].kind == Kind::Phi;
        assert!(!instructions(&left).iter().any(is_phi), "seed {seed}");

        let split = after(&[Pass::SplitEdges], &program, workspace);
        let exits = split.blocks.iter().map(|block| &split.values[*block.last().unwrap()].labels);
        for target in exits.clone().filter(|labels| labels.len() > 1).flatten() {
            assert_eq!(
                exits.clone().flatten().filter(|&to| to == target).count(),
                1,
                "seed {seed}"
            );
        }
    }
}
