//! Placement and renaming against their slower definitions.

use std::collections::{BTreeMap, BTreeSet};

use crate::random::{accesses, functions, reached, stores_to};
use crate::{
    Block, Cfg, Event, Flags, Form, Function, Liveness, Op, Pass, ReachingDefinitions, Type, Value,
    Workspace,
};

#[derive(Default)]
struct Observed {
    /// Each φ, by its slot and block.
    phis: BTreeMap<(Value, Block), Value>,
    /// The value of each load.
    uses: BTreeMap<Value, Value>,
    /// The value that a φ gets from a predecessor.
    inputs: BTreeMap<(Value, Block), Value>,
}

impl Observed {
    fn new(function: &Function, form: Form, workspace: &mut Workspace) -> Self {
        let (mut seen, mut current) = (Self::default(), Block::ENTRY);
        let mut observer = |event: Event| match event {
            Event::PhiPlaced { phi, slot, block, .. } => _ = seen.phis.insert((slot, block), phi),
            Event::EnterBlock(block) => current = block,
            Event::Use { load, value, .. } => _ = seen.uses.insert(load, value),
            Event::PhiInput { phi, value, .. } => _ = seen.inputs.insert((phi, current), value),
            _ => {}
        };
        workspace
            .transform(&[Pass::ToSsa(form)], &mut function.clone(), &mut (), &mut observer)
            .unwrap();
        seen
    }

    fn sites(&self, slot: Value) -> BTreeSet<Block> {
        self.phis.keys().filter(|key| key.0 == slot).map(|key| key.1).collect()
    }
}

/// Whether non-empty paths from two different `sources` first meet at `join`. By Menger's theorem
/// they do unless one block lies on every way there.
fn paths_converge(function: &Function, sources: &BTreeSet<Block>, join: Block) -> bool {
    function.blocks().all(|cut| {
        let exits = sources.iter().filter(|&&source| source != cut);
        let starts: Vec<Block> =
            exits.flat_map(|&from| function.successors(from)).copied().collect();
        reached(function, &starts, |block| block != cut).contains(&join)
    })
}

#[test]
fn minimal_form_is_the_fixed_point_of_path_convergence() {
    let workspace = &mut Workspace::default();
    for (seed, function, slots) in functions() {
        let seen = Observed::new(&function, Form::Minimal, workspace);
        let reachable = reached(&function, &[Block::ENTRY], |_| true);
        for slot in slots {
            let defines =
                |&block: &Block| block == Block::ENTRY || stores_to(&function, block, slot);
            let mut sources: BTreeSet<Block> = reachable.iter().copied().filter(defines).collect();
            let mut joins = BTreeSet::new();
            while let Some(&join) = (reachable.iter())
                .find(|join| !joins.contains(*join) && paths_converge(&function, &sources, **join))
            {
                joins.insert(join);
                sources.insert(join);
            }
            assert_eq!(seen.sites(slot), joins, "seed {seed}");
        }
    }
}

#[test]
fn each_form_is_a_subset_of_the_last_and_pruned_is_minimal_where_live() {
    let workspace = &mut Workspace::default();
    let mut totals = [0; 4];
    for (seed, function, slots) in functions() {
        let forms = Form::ALL.map(|form| Observed::new(&function, form, workspace));
        let liveness = Liveness::new(&function, &Cfg::new(&function));
        for slot in slots {
            let sites = forms.each_ref().map(|seen| seen.sites(slot));
            assert!(sites.is_sorted_by(|wide, narrow| narrow.is_subset(wide)), "seed {seed}");
            let live: BTreeSet<Block> = liveness.live_in(slot).iter().copied().collect();
            assert_eq!(sites[3], &sites[1] & &live, "seed {seed}");
            (0..4).for_each(|form| totals[form] += sites[form].len());
        }
    }
    assert!(totals.is_sorted_by(|wide, narrow| wide > narrow), "{totals:?}");
}

/// The basic construction: each φ is one more store, of itself, at the top of its block, and each
/// φ input one more load, at the end of a predecessor. Then one store reaches each load.
#[test]
fn renaming_agrees_with_reaching_definitions() {
    let workspace = &mut Workspace::default();
    let (int, none) = (Type::integer(0, 32), Flags::empty());
    for (seed, function, slots) in functions() {
        let seen = Observed::new(&function, Form::ALL[seed as usize % 4], workspace);
        let mut basic = Function::default();
        let (mut names, mut renamed) = (BTreeMap::new(), Vec::new());
        let (mut copies, anything) = (Vec::new(), basic.input(int));
        for block in function.blocks() {
            basic.add_block();
            basic.set_successors(block, function.successors(block).iter().copied());
            copies.resize_with(slots.len(), || basic.append(Op::Slot(int), int, none, &[]));
            for (&slot, &copy) in slots.iter().zip(&copies) {
                let mut store = |basic: &mut Function, name: Value| {
                    names
                        .insert(basic.append(Op::Store, Type::VOID, none, &[anything, copy]), name);
                };
                let mut load = |basic: &mut Function, name: Option<&Value>| {
                    renamed.push((basic.append(Op::Load, int, none, &[copy]), name.copied()));
                };
                seen.phis.get(&(slot, block)).into_iter().for_each(|&phi| store(&mut basic, phi));
                for access in accesses(&function, block, slot) {
                    match function.op(access) {
                        Op::Store => store(&mut basic, function.operands(access)[0]),
                        _ => load(&mut basic, seen.uses.get(&access)),
                    }
                }
                let phis = function.successors(block).iter().map(|&to| seen.phis.get(&(slot, to)));
                phis.flatten().for_each(|&phi| load(&mut basic, seen.inputs.get(&(phi, block))));
            }
        }
        let cfg = Cfg::new(&basic);
        let reaching = ReachingDefinitions::new(&basic, &cfg);
        for (load, name) in renamed {
            assert_eq!(name.is_some(), cfg.is_reachable(basic.block_of(load)), "seed {seed}");
            let expected: Vec<Value> = reaching.of(load).iter().map(|store| names[store]).collect();
            // The only name that no store gives is `undef`.
            let defined = name.filter(|name| names.values().any(|given| given == name));
            assert_eq!(defined.as_slice(), expected, "seed {seed}");
        }
    }
}
