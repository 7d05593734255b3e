//! [`SsaBuilder`] through its public interface.

use std::collections::HashMap;

use fastrand::Rng;
use ssa_passes::ssa::{Access, Definition, SsaBuilder, SsaForm, Variable};
use ssa_passes::{Block, Error, Form};

const VARIABLE_COUNT: usize = 3;

struct RandomBlock {
    successors: Vec<Block>,
    /// Each with whether it is a definition.
    accesses: Vec<(Access, Variable, bool)>,
}

fn generate_function(rng: &mut Rng, builder: &mut SsaBuilder) -> Vec<RandomBlock> {
    builder.clear();
    let variables = [(); VARIABLE_COUNT].map(|()| builder.add_variable());
    variables.into_iter().for_each(|variable| builder.request_dead_joins(variable));
    let block_count = rng.usize(2..12);
    let generate_block = |_| {
        let successors: Vec<_> =
            (0..rng.usize(1..4)).map(|_| Block::new(rng.usize(1..block_count))).collect();
        builder.add_block(successors.iter().copied());
        let accesses =
            (0..rng.usize(..4)).map(|_| match (rng.choice(variables).unwrap(), rng.bool()) {
                (variable, true) => (builder.add_definition(variable), variable, true),
                (variable, false) => (builder.add_use(variable), variable, false),
            });
        RandomBlock { successors, accesses: accesses.collect() }
    };
    (0..block_count).map(generate_block).collect()
}

/// Executes a random path. Each use must see, through the φs, the definition that ran last.
fn assert_path_is_consistent(rng: &mut Rng, blocks: &[RandomBlock], ssa: &SsaForm) {
    let mut last_definitions = [Definition::Undefined; VARIABLE_COUNT];
    let (mut phi_values, mut block) = (HashMap::new(), Block::ENTRY);
    for _ in 0..40 {
        let evaluate = |definition| match definition {
            Definition::Phi(phi) => phi_values[&phi],
            _ => definition,
        };
        for &(access, variable, is_definition) in &blocks[block.index()].accesses {
            let last = &mut last_definitions[variable.index()];
            match is_definition {
                true => *last = Definition::Access(access),
                false => assert_eq!(evaluate(ssa.reaching_definition(access)), *last),
            }
        }
        let next = *rng.choice(&blocks[block.index()].successors).unwrap();
        let select_input = |phi| {
            let inputs: Vec<_> = ssa.phi_inputs(phi).filter(|&(from, _)| from == block).collect();
            (phi, evaluate(rng.choice(inputs).unwrap().1))
        };
        let incoming: Vec<_> = ssa.phis_in(next).map(select_input).collect();
        phi_values.extend(incoming);
        block = next;
    }
}

fn list_phi_blocks(ssa: &SsaForm, variable: Variable) -> Vec<Block> {
    let phis = ssa.phis().filter(|&phi| ssa.phi_variable(phi) == variable);
    phis.map(|phi| ssa.phi_block(phi)).collect()
}

#[test]
fn every_use_sees_the_last_executed_definition() {
    let mut builder = SsaBuilder::default();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let blocks = generate_function(rng, &mut builder);
        for form in Form::ALL {
            assert_path_is_consistent(rng, &blocks, builder.build(form).unwrap());
        }
    }
}

#[test]
fn dead_joins_are_the_phis_that_pruning_omits() {
    let (mut builder, mut dead_join_count) = (SsaBuilder::default(), 0);
    for seed in 0..300 {
        generate_function(&mut Rng::with_seed(seed), &mut builder);
        let variable = Variable::new(0);
        let minimal = list_phi_blocks(builder.build(Form::Minimal).unwrap(), variable);
        let pruned = builder.build(Form::Pruned).unwrap();
        let dead_joins = pruned.dead_joins(variable).unwrap();
        let mut joins = [dead_joins, &list_phi_blocks(pruned, variable)].concat();
        joins.sort();
        assert_eq!(joins, minimal, "seed {seed}");
        dead_join_count += dead_joins.len();
    }
    assert!(dead_join_count > 50, "only {dead_join_count} dead joins");
}

#[test]
fn invalid_input_is_an_error() {
    type Describe = fn(&mut SsaBuilder, Variable);
    let cases: [(Describe, &str); 8] = [
        (|_, _| {}, "is missing"),
        (|builder, _| builder.set_successors(Block::new(3), []), "block 3 is missing"),
        (|builder, _| builder.exclude_variable(Variable::new(1)), "names a variable"),
        (|builder, _| _ = builder.add_block([Block::ENTRY]), "leads to the entry"),
        (|builder, _| _ = builder.add_block([Block::new(usize::MAX)]), "does not exist"),
        (|builder, variable| _ = builder.add_use(variable), "before the first use"),
        (|builder, _| builder.request_dead_joins(Variable::new(1)), "names a variable"),
        (
            |builder, _| _ = (builder.add_block([]), builder.add_definition(Variable::new(1))),
            "names a variable",
        ),
    ];
    let mut builder = SsaBuilder::default();
    for (describe, expected) in cases {
        let variable = builder.add_variable();
        describe(&mut builder, variable);
        let error = builder.build(Form::Pruned).err().expect(expected).to_string();
        assert!(error.contains(expected), "{error}");
        builder.clear();
    }
    builder.add_block([]);
    assert_eq!(builder.build(Form::Pruned).unwrap().phis().len(), 0);
}

#[test]
fn a_quadratic_form_is_refused() {
    let mut builder = SsaBuilder::default();
    for index in 0..3_000 {
        builder.add_variable();
        builder.add_block([index + 1, index + 2].map(Block::new));
    }
    builder.add_block([]);
    builder.add_block([]);
    assert!(matches!(builder.build(Form::Maximal), Err(Error::TooManyPhis { .. })));
    assert_eq!(builder.build(Form::Pruned).unwrap().phis().len(), 0);
}

/// The example runs as a doctest of the module `ssa`.
#[test]
fn the_manual_shows_the_example() {
    let (_, code) = include_str!("../examples/ssa_only.rs").split_once("\n\n").unwrap();
    assert!(include_str!("../../docs/library.md").contains(code));
}
