//! Reaching definitions: follow each store forwards, for as long as its variable is live.

use super::accesses::Accesses;
use crate::budget::{Budget, Exhausted};
use crate::entity::{EntitySet, Lists, SecondaryMap};
use crate::ir::{Block, Function, Op, Value};
use crate::ssa::{Cfg, LiveBlocks, Variable};

/// For each load of a slot of the entry block, the stores whose value it may read.
///
/// With M stores and N loads of one slot, these def-use chains can have M×N links. As for
/// [`Liveness`](super::Liveness), only reachable loads and stores that name the slot count.
///
/// ```
/// use ssa_passes::{Block, Cfg, Flags, Function, Liveness, Op, ReachingDefinitions, Type};
///
/// // x = 0; do { load x; x = 1 } while (…)
/// let (int, address, none) = (Type::integer(0, 32), Type::opaque(1), Flags::empty());
/// let mut function = Function::default();
/// let (zero, one) = (function.integer(int, 0), function.integer(int, 1));
/// let entry = function.add_block();
/// let x = function.append(Op::Slot(int), address, none, &[]);
/// let first = function.append(Op::Store, Type::VOID, none, &[zero, x]);
/// let body = function.add_block();
/// let load = function.append(Op::Load, int, none, &[x]);
/// let second = function.append(Op::Store, Type::VOID, none, &[one, x]);
/// function.set_successors(entry, [body]);
/// function.set_successors(body, [body]);
///
/// let cfg = Cfg::new(&function);
/// assert_eq!(Liveness::new(&function, &cfg).live_in(x), [body]);
/// assert_eq!(ReachingDefinitions::new(&function, &cfg).of(load), [first, second]);
/// ```
#[derive(Clone, Debug)]
pub struct ReachingDefinitions {
    stores: Lists<Value, Value>,
}

impl ReachingDefinitions {
    /// The chains of every slot.
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let accesses = Accesses::new(function, cfg);
        let mut stores = Lists::default();
        let link = |store: Value, load: Value| stores.add(load, store);
        Budget::unlimited(|budget| {
            visit_links(function, cfg, &accesses, accesses.variables(), budget, link)
        });
        stores.group(function.value_count());
        Self { stores }
    }

    /// The stores that reach `load`, in the function's order.
    pub fn of(&self, load: Value) -> &[Value] {
        &self.stores[load]
    }
}

/// How many links the chains of `variables` have, unless counting takes more than `budget`.
pub(crate) fn count_links(
    function: &Function,
    cfg: &Cfg,
    accesses: &Accesses,
    variables: impl Iterator<Item = Variable>,
    mut budget: Budget,
) -> Option<u64> {
    let mut links = 0;
    visit_links(function, cfg, accesses, variables, &mut budget, |_, _| links += 1)
        .ok()
        .map(|()| links)
}

/// Calls `link` with every store of `variables`, and each load that it reaches.
fn visit_links(
    function: &Function,
    cfg: &Cfg,
    accesses: &Accesses,
    variables: impl Iterator<Item = Variable>,
    budget: &mut Budget,
    mut link: impl FnMut(Value, Value),
) -> Result<(), Exhausted> {
    let all_accesses = list_accesses(function, cfg, accesses);
    let (mut live, mut reached) = (LiveBlocks::default(), EntitySet::default());
    let mut in_block: SecondaryMap<Block, &[Value]> = SecondaryMap::default();

    for variable in variables {
        live.compute(cfg, accesses.occurrences(variable), budget)?;
        let runs =
            all_accesses[variable].chunk_by(|&a, &b| function.block_of(a) == function.block_of(b));
        runs.clone().for_each(|run| in_block[function.block_of(run[0])] = run);
        for run in runs.clone() {
            for (index, &store) in
                run.iter().enumerate().filter(|(_, access)| function.op(**access) == Op::Store)
            {
                reached.clear();
                let mut worklist = vec![(function.block_of(store), &run[index + 1..])];
                while let Some((block, remaining)) = worklist.pop() {
                    let loads = remaining
                        .iter()
                        .take_while(|&&access| function.op(access) == Op::Load)
                        .count();
                    budget.spend(loads + function.successors(block).len())?;
                    remaining[..loads].iter().for_each(|&load| link(store, load));
                    if loads == remaining.len() {
                        let successors = function.successors(block).iter().copied();
                        let unvisited =
                            successors.filter(|&next| live.contains(next) && reached.insert(next));
                        worklist.extend(unvisited.map(|next| (next, in_block[next])));
                    }
                }
            }
        }
        runs.for_each(|run| in_block[function.block_of(run[0])] = &[]);
    }
    Ok(())
}

/// Each variable's reachable loads and stores, in the function's order.
fn list_accesses(function: &Function, cfg: &Cfg, accesses: &Accesses) -> Lists<Variable, Value> {
    let mut lists = Lists::default();
    for instruction in
        function.all_instructions().filter(|&value| cfg.is_reachable(function.block_of(value)))
    {
        if let Some(variable) = accesses.accessed_by(instruction) {
            lists.add(variable, instruction);
        }
    }
    lists.group(accesses.count());
    lists
}
