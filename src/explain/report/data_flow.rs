//! Liveness and reaching definitions, by the textbook's iteration over all variables at once.
//!
//! These are the only tables that no pass makes: the passes follow one variable at a time, which
//! gives the same sets and has no rounds to show.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;
use ssa_passes::{Block, Value};

use super::trace::Seen;
use super::view::View;
use crate::explain::phrase::{Phrase, Word};

/// The most members that the sets of all blocks could have together, for the tables to be made.
const MEMBER_LIMIT: usize = 250_000;

/// Of variables or of definitions, by their indices.
type Set = BTreeSet<usize>;

#[derive(Serialize)]
pub(in crate::explain) struct Live {
    pub block: Word,
    pub ue_var: Vec<Word>,
    pub var_kill: Vec<Word>,
    pub live_out: Vec<Word>,
    /// `live_out` after each round.
    pub rounds: Vec<Vec<Word>>,
    /// Its place in each round.
    #[serde(skip)]
    pub turn: usize,
    #[serde(skip)]
    pub successors: Vec<Word>,
}

#[derive(Serialize)]
pub(in crate::explain) struct Reaching {
    pub block: Word,
    pub de_def: Vec<Word>,
    pub def_kill: Vec<Word>,
    pub reaches: Vec<Word>,
}

/// One use of a variable, with the definitions that reach it.
#[derive(Serialize)]
pub(in crate::explain) struct Chain {
    pub block: Word,
    pub instruction: Phrase,
    pub variable: Word,
    pub definitions: Vec<Word>,
}

#[derive(Default)]
pub(in crate::explain) struct DataFlow {
    pub liveness: Vec<Live>,
    pub reaching: Vec<Reaching>,
    pub chains: Vec<Chain>,
}

#[derive(Clone, Copy)]
enum Access {
    Use { variable: usize, load: Value },
    Definition { variable: usize, index: usize },
}

struct Problem<'a> {
    view: &'a View<'a>,
    variables: Vec<Word>,
    /// Each definition's variable and name.
    definitions: Vec<(usize, Word)>,
    /// By block.
    accesses: Vec<Vec<Access>>,
}

/// A table that would be too large is empty.
pub(super) fn solve(events: &[Seen], view: &View) -> DataFlow {
    let problem = Problem::new(events, view);
    let fits = |members: usize| members > 0 && members * problem.accesses.len() <= MEMBER_LIMIT;
    let mut solution = DataFlow::default();
    if fits(problem.variables.len()) {
        solution.liveness = problem.liveness();
    }
    if fits(problem.definitions.len()) {
        (solution.reaching, solution.chains) = problem.reaching_definitions();
    }
    solution
}

/// Solves `X(n) = ⋃ gen(m) ∪ (X(m) − kill(m))` over the `neighbours` `m` of each block `n`.
/// Returns the sets after each round, the last of which has changed nothing.
fn iterate<'a>(
    order: &[Block],
    neighbours: impl Fn(Block) -> &'a [Block],
    (generated, killed): (&[Set], &[Set]),
) -> Vec<Vec<Set>> {
    let (mut sets, mut rounds) = (vec![Set::new(); generated.len()], Vec::new());
    let mut changed = true;
    while changed {
        changed = false;
        for &block in order {
            let mut set = Set::new();
            for neighbour in neighbours(block).iter().map(|block| block.index()) {
                set.extend(&generated[neighbour]);
                set.extend(sets[neighbour].difference(&killed[neighbour]));
            }
            changed |= set != sets[block.index()];
            sets[block.index()] = set;
        }
        rounds.push(sets.clone());
    }
    rounds
}

impl<'a> Problem<'a> {
    /// Renaming has seen every access in a block that can be reached, and named each definition.
    fn new(events: &[Seen], view: &'a View<'a>) -> Self {
        let accesses = vec![Vec::new(); view.before.blocks().len()];
        let mut problem = Self { view, variables: Vec::new(), definitions: Vec::new(), accesses };
        let mut indices = FxHashMap::default();
        let mut stores = Vec::new();
        for seen in events {
            match *seen {
                Seen::Variable { slot, .. } => {
                    indices.insert(slot, problem.variables.len());
                    problem.variables.push(view.names.variable(slot));
                }
                Seen::Use { slot, load, .. } => stores.push((indices[&slot], load, None)),
                // A φ that the stage places is not in the code yet.
                Seen::Define { slot, by } if by.index() < view.before.value_count() => {
                    let name = view.names.definition(by).map(|it| it.name.clone());
                    stores.extend(name.map(|name| (indices[&slot], by, Some(name))));
                }
                _ => {}
            }
        }
        for (variable, instruction, name) in stores {
            let access = match name {
                None => Access::Use { variable, load: instruction },
                Some(name) => {
                    problem.definitions.push((variable, name));
                    Access::Definition { variable, index: problem.definitions.len() - 1 }
                }
            };
            problem.accesses[view.block_of(instruction).index()].push(access);
        }
        problem
    }

    /// The blocks that get a row.
    fn blocks(&self) -> impl Iterator<Item = Block> {
        let View { cfg, names, before, .. } = self.view;
        before.blocks().filter(|&block| cfg.is_reachable(block) && !names.language.hides(block))
    }

    fn liveness(&self) -> Vec<Live> {
        let View { cfg, names, before, .. } = self.view;
        let [mut exposed, mut killed] = [(); 2].map(|()| vec![Set::new(); self.accesses.len()]);
        for (block, accesses) in self.accesses.iter().enumerate() {
            for &access in accesses {
                match access {
                    Access::Use { variable, .. } if killed[block].contains(&variable) => {}
                    Access::Use { variable, .. } => _ = exposed[block].insert(variable),
                    Access::Definition { variable, .. } => _ = killed[block].insert(variable),
                }
            }
        }
        let postorder = cfg.reverse_postorder().iter().rev().copied();
        let order: Vec<Block> = postorder.filter(|&block| !names.language.hides(block)).collect();
        let turns: FxHashMap<Block, usize> = order.iter().copied().zip(0..).collect();
        let rounds = iterate(&order, |block| before.successors(block), (&exposed, &killed));
        let words = |set: &Set| Vec::from_iter(set.iter().map(|&it| self.variables[it].clone()));
        let row = |block: Block| Live {
            block: names.block(block),
            ue_var: words(&exposed[block.index()]),
            var_kill: words(&killed[block.index()]),
            live_out: words(&rounds[rounds.len() - 1][block.index()]),
            rounds: rounds.iter().map(|sets| words(&sets[block.index()])).collect(),
            turn: turns[&block],
            successors: before.successors(block).iter().map(|&to| names.block(to)).collect(),
        };
        self.blocks().map(row).collect()
    }

    fn reaching_definitions(&self) -> (Vec<Reaching>, Vec<Chain>) {
        let View { cfg, names, .. } = self.view;
        let mut of_variable = vec![Set::new(); self.variables.len()];
        for (index, &(variable, _)) in self.definitions.iter().enumerate() {
            of_variable[variable].insert(index);
        }
        let (mut exposed, mut killed) = (Vec::new(), Vec::new());
        for accesses in &self.accesses {
            let last: FxHashMap<usize, usize> =
                accesses.iter().filter_map(Access::defined).collect();
            let own = Set::from_iter(last.values().copied());
            killed.push(
                last.keys().flat_map(|&it| of_variable[it].difference(&own)).copied().collect(),
            );
            exposed.push(own);
        }
        let rounds =
            iterate(cfg.reverse_postorder(), |it| cfg.predecessors(it), (&exposed, &killed));
        let reaches = &rounds[rounds.len() - 1];

        let words = |set: &Set| {
            let mut members = Vec::from_iter(set.iter().map(|&index| &self.definitions[index]));
            members.sort_by_key(|(variable, _)| variable);
            members.into_iter().map(|(_, name)| name.clone()).collect()
        };
        let (mut rows, mut chains) = (Vec::new(), Vec::new());
        for block in self.blocks() {
            let [de_def, def_kill, on_entry] =
                [&exposed, &killed, reaches].map(|it| &it[block.index()]);
            let mut latest = FxHashMap::default();
            for access in &self.accesses[block.index()] {
                latest.extend(access.defined());
                let &Access::Use { variable, load } = access else { continue };
                let local = latest.get(&variable).map(|&index| Set::from([index]));
                chains.push(Chain {
                    block: names.block(block),
                    instruction: self.view.use_before_renaming(load),
                    variable: self.variables[variable].clone(),
                    definitions: words(&local.unwrap_or_else(|| on_entry & &of_variable[variable])),
                });
            }
            let [de_def, def_kill, reaches] = [de_def, def_kill, on_entry].map(words);
            rows.push(Reaching { block: names.block(block), de_def, def_kill, reaches });
        }
        (rows, chains)
    }
}

impl Access {
    /// The variable and the index of a definition.
    fn defined(&self) -> Option<(usize, usize)> {
        match *self {
            Self::Definition { variable, index } => Some((variable, index)),
            Self::Use { .. } => None,
        }
    }
}
