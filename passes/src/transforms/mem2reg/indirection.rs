//! Promoting slots whose address is stored only in other promotable slots: `p = &x; *p = 1`.
//!
//! Each slot's address is propagated from the store, along the def-use chains of the slot that holds
//! it, to the loads that return it, and on to their users. The slot is promotable once every such
//! user is a plain access, and no φ on the way merges the address with another value. All its accesses
//! are then known, so the addresses stored in *it* are propagated next. Every store, φ and load is
//! visited once, however many levels of indirection there are.

use rustc_hash::FxHashMap;

use super::address_use::{Obstacles, UseKind, classify};
use crate::analysis::Accesses;
use crate::context::FunctionContext;
use crate::entity::{PrimaryMap, SecondaryMap};
use crate::ir::{Block, Op, Use, Value};
use crate::observer::Rule;
use crate::obstacle::Obstacle;
use crate::options::Form;
use crate::ssa::{NearestDominator, Occurrences, Variable};

/// A node of a def-use chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ChainNode {
    /// A store or a lifetime marker.
    Store(Value),
    Phi(Variable, Block),
    Load(Value),
}

#[derive(Default)]
struct PhiState {
    /// The slot whose address arrived first.
    first_address: Option<Variable>,
    /// Inputs other than `undef` that the address has not arrived on yet.
    unmatched_input_count: usize,
}

#[derive(Default)]
struct SlotState {
    /// Stores and φs that hold the address, and are not yet known not to capture it.
    unresolved_count: usize,
    obstacle: Option<(Obstacle, Value)>,
    is_promotable: bool,
    has_chains: bool,
    accesses: Vec<Value>,
    markers: Vec<Value>,
    /// The loads that return the slot's address.
    aliases: Vec<Value>,
}

struct Search<'a, 'b> {
    context: &'a mut FunctionContext<'b>,
    accesses: &'a Accesses,
    /// Each instruction's position in the function's order.
    positions: SecondaryMap<Value, u32>,
    slots: PrimaryMap<Variable, SlotState>,
    /// The slot that a store is known to write.
    targets: FxHashMap<Value, Variable>,
    /// The slot whose address a store holds, until the store's target is promotable.
    pending_stores: FxHashMap<Value, Variable>,
    users: FxHashMap<ChainNode, Vec<ChainNode>>,
    phis: FxHashMap<ChainNode, PhiState>,
    /// Nodes that a slot's address has reached, and must be propagated from.
    worklist: Vec<(Variable, ChainNode)>,
}

/// Clears the obstacles of the slots that become promotable, and makes their accesses direct.
pub(super) fn resolve_stored_addresses(
    context: &mut FunctionContext,
    accesses: &Accesses,
    obstacles: &mut Obstacles,
) {
    let mut positions = SecondaryMap::default();
    for (number, instruction) in (0..).zip(context.function.all_instructions()) {
        positions[instruction] = number;
    }
    let mut search = Search {
        context,
        accesses,
        positions,
        slots: PrimaryMap::default(),
        targets: FxHashMap::default(),
        pending_stores: FxHashMap::default(),
        users: FxHashMap::default(),
        phis: FxHashMap::default(),
        worklist: Vec::new(),
    };
    search.slots.refill(accesses.variables().map(|variable| SlotState {
        unresolved_count: 1,
        obstacle: obstacles[variable].filter(|&(obstacle, _)| obstacle == Obstacle::Pinned),
        ..SlotState::default()
    }));
    for variable in accesses.variables() {
        search.visit_users(variable, accesses.slot(variable));
        search.resolve_one(variable);
    }
    while let Some((variable, node)) = search.worklist.pop() {
        search.propagate(variable, node);
        search.resolve_one(variable);
    }
    for variable in accesses.variables() {
        search.apply_result(variable, obstacles);
    }
}

impl Search<'_, '_> {
    /// `address` is the address of `variable`.
    fn visit_users(&mut self, variable: Variable, address: Value) {
        let slot = self.accesses.slot(variable);
        let mut uses: Vec<Use> = self.context.function.uses(address).collect();
        uses.sort_unstable_by_key(|at| (self.positions[at.user], at.position));
        for Use { user, position } in uses {
            match classify(self.context.function, slot, user, position) {
                UseKind::Access => {
                    self.slots[variable].accesses.push(user);
                    self.targets.insert(user, variable);
                }
                UseKind::Marker => self.slots[variable].markers.push(user),
                UseKind::Assumption => {}
                UseKind::Obstacle(Obstacle::Stored) => {
                    self.slots[variable].unresolved_count += 1;
                    if self
                        .targets
                        .get(&user)
                        .is_some_and(|&target| self.slots[target].is_promotable)
                    {
                        self.worklist.push((variable, ChainNode::Store(user)));
                    } else {
                        self.pending_stores.insert(user, variable);
                    }
                }
                UseKind::Obstacle(obstacle) => {
                    self.slots[variable].obstacle.get_or_insert((obstacle, user));
                    return;
                }
            }
        }
    }

    fn resolve_one(&mut self, variable: Variable) {
        let state = &mut self.slots[variable];
        state.unresolved_count -= 1;
        if state.unresolved_count == 0 && state.obstacle.is_none() {
            state.is_promotable = true;
            let held = |&store: &Value| {
                Some((self.pending_stores.remove(&store)?, ChainNode::Store(store)))
            };
            self.worklist.extend(state.accesses.iter().filter_map(held));
        }
    }

    /// The address of `variable` has reached `node`. Propagates it to the users.
    fn propagate(&mut self, variable: Variable, node: ChainNode) {
        if let ChainNode::Store(store) = node {
            self.build_chains(self.targets[&store]);
        }
        for user in self.users.remove(&node).unwrap_or_default() {
            if let ChainNode::Load(load) = user {
                self.slots[variable].aliases.push(load);
                self.visit_users(variable, load);
                continue;
            }
            let (phi, state) = (self.phis.entry(user).or_default(), &mut self.slots[variable]);
            if phi.first_address != Some(variable) {
                // Unresolved until all its inputs are the address: for ever, if another arrived first.
                state.unresolved_count += 1;
            }
            if phi.first_address.is_none() {
                phi.first_address = Some(variable);
                state.unresolved_count += 1;
                self.worklist.push((variable, user));
            }
            if phi.first_address == Some(variable) {
                phi.unmatched_input_count -= 1;
                state.unresolved_count -= usize::from(phi.unmatched_input_count == 0);
            }
        }
    }

    /// Links each load and φ of a promotable variable to its definition, as pruned SSA would, in time
    /// that depends on the variable's accesses and not on the function.
    fn build_chains(&mut self, variable: Variable) {
        if std::mem::replace(&mut self.slots[variable].has_chains, true) {
            return;
        }
        let (cfg, dominators) = (&*self.context.cfg(), &*self.context.dominators());
        let function = &*self.context.function;
        let accesses = &mut self.slots[variable].accesses;
        accesses.sort_unstable_by_key(|&access| self.positions[access]);

        let mut uses: Vec<(ChainNode, ChainNode)> = Vec::new();
        let mut exposed_loads: Vec<Value> = Vec::new();
        let mut last_definition: FxHashMap<Block, ChainNode> = FxHashMap::default();
        for &access in
            accesses.iter().filter(|&&access| cfg.is_reachable(function.block_of(access)))
        {
            let block = function.block_of(access);
            match last_definition.get(&block) {
                _ if function.op(access) != Op::Load => {
                    last_definition.insert(block, ChainNode::Store(access));
                }
                Some(&store) => uses.push((store, ChainNode::Load(access))),
                None => exposed_loads.push(access),
            }
        }
        let definitions: Vec<Block> = last_definition.keys().copied().collect();
        let mut exposed_uses: Vec<Block> =
            exposed_loads.iter().map(|&load| function.block_of(load)).collect();
        exposed_uses.dedup();
        let occurrences = Occurrences { definitions: &definitions, exposed_uses: &exposed_uses };
        let (sites, function) =
            (&self.context.phi_sites(Form::Pruned, occurrences), &*self.context.function);
        for site in sites {
            let phi = ChainNode::Phi(variable, site.block);
            last_definition.entry(site.block).or_insert(phi);
            self.phis.insert(phi, PhiState::default());
        }

        let mut nearest = NearestDominator::default();
        nearest.build(dominators, last_definition.keys().copied());
        let at_end_of = |block: Block| Some(last_definition[&nearest.find(dominators, block)?]);
        for load in exposed_loads {
            let block = function.block_of(load);
            let phi =
                Some(ChainNode::Phi(variable, block)).filter(|phi| self.phis.contains_key(phi));
            let definition = phi.or_else(|| at_end_of(dominators.idom(block)?));
            uses.extend(definition.map(|definition| (definition, ChainNode::Load(load))));
        }
        let is_undefined = |node: &ChainNode| match *node {
            ChainNode::Store(store) => {
                function.op(store).is_lifetime_marker()
                    || matches!(function.op(function.operands(store)[0]), Op::Undef | Op::Poison)
            }
            _ => false,
        };
        for site in sites {
            let phi = ChainNode::Phi(variable, site.block);
            for input in cfg
                .reachable_predecessors(site.block)
                .filter_map(at_end_of)
                .filter(|node| !is_undefined(node))
            {
                uses.push((input, phi));
                self.phis.entry(phi).or_default().unmatched_input_count += 1;
            }
        }
        for (definition, user) in uses {
            self.users.entry(definition).or_default().push(user);
        }
    }

    fn apply_result(&mut self, variable: Variable, obstacles: &mut Obstacles) {
        let (state, slot) = (&self.slots[variable], self.accesses.slot(variable));
        if !state.is_promotable {
            obstacles[variable] = state.obstacle.or(obstacles[variable]);
            return;
        }
        obstacles[variable] = None;
        for &alias in &state.aliases {
            self.context.replace(alias, slot, Rule::KnownAddress);
        }
        state.markers.iter().for_each(|&marker| self.context.function.remove(marker));
    }
}
