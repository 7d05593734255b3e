//! Keeping a location in a register across a loop, after Cooper and Lu, "Register Promotion in C
//! Programs" (1997).
//!
//! If a loop touches some bytes only through one invariant address, they become a variable for the
//! length of the loop. This gives the variable a slot, and promotion does the rest.
//!
//! ```text
//! do { *sum += a[i]; } while (…)      →      t = *sum; do { t += a[i]; } while (…); *sum = t;
//! ```
//!
//! The store after the loop is allowed only if the loop was sure to store: otherwise the location may
//! be read-only, or another thread's. If not, the stores stay in the loop, and only the loads go.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{Direction, Effects};
use super::loop_simplify::{MAX_LEVELS, SimplifiedLoop, can_split, funnel, simplify_loops};
use crate::analysis::{AliasAnalysis, MemoryLocation, is_safe_to_speculate};
use crate::context::FunctionContext;
use crate::ir::{Block, Edge, Function, Op, Type, Value};
use crate::observer::LoopChange;

/// A loop's stores are not copied to more exits than this.
const MAX_EXITS: usize = 8;

/// All accesses of one location in a loop, in the loop's order.
struct Variable {
    accesses: Vec<Value>,
    /// The load to copy into the preheader. `None` if the first access is a store that is sure to run.
    first_load: Option<Value>,
    is_first_certain: bool,
    /// The store to copy to the exits. `None` if the stores stay.
    last_store: Option<Value>,
}

/// Returns whether there are slots to promote. A loop around one that has changed must wait for the
/// next call, since it has blocks that the loop forest does not know.
pub(crate) fn keep_in_registers(context: &mut FunctionContext) -> bool {
    let (memory, mut waiting) = (&mut AliasAnalysis::default(), FxHashSet::default());
    for body in &simplify_loops(context) {
        if waiting.contains(&body.id) {
            continue;
        }
        let variables = find_variables(context, memory, body);
        if variables.is_empty() {
            continue;
        }
        waiting.extend(body.loops.nest(body.id).take(MAX_LEVELS as usize));
        let has_stores_to_move = variables.iter().any(|variable| variable.last_store.is_some());
        let exits = if has_stores_to_move { dedicated_exits(context, body) } else { Vec::new() };
        variables.iter().for_each(|variable| rewrite(context, body, variable, &exits));
    }
    !waiting.is_empty()
}

fn find_variables(
    context: &mut FunctionContext,
    memory: &mut AliasAnalysis,
    body: &SimplifiedLoop,
) -> Vec<Variable> {
    let function = &*context.function;
    let is_candidate = |&at: &Value| {
        (function.is_plain(at, Op::Load) || function.is_plain(at, Op::Store))
            && body.is_invariant(function, function.accessed(at).0)
    };
    let (mut groups, mut indices) = (Vec::<Vec<Value>>::new(), FxHashMap::default());
    for access in body.instructions(function).filter(is_candidate) {
        let index = *indices.entry(function.accessed(access)).or_insert(groups.len());
        groups.resize(groups.len().max(index + 1), Vec::new());
        groups[index].push(access);
    }
    groups.retain(|accesses| accesses.iter().any(|&access| function.op(access) == Op::Store));
    if groups.is_empty() {
        return Vec::new();
    }
    let exits: Vec<Edge> = body.exit_edges(function).take(MAX_EXITS + 1).collect();
    let has_room_at_exits = (1..=MAX_EXITS).contains(&exits.len())
        && exits.iter().all(|&edge| can_split(function, edge));
    let effects = Effects::of(context, body);
    let can_move_stores = has_room_at_exits && !effects.may_not_return;
    groups
        .into_iter()
        .filter_map(|accesses| plan(context, memory, &effects, accesses, can_move_stores))
        .collect()
}

fn plan(
    context: &mut FunctionContext,
    memory: &mut AliasAnalysis,
    effects: &Effects,
    accesses: Vec<Value>,
    can_move_stores: bool,
) -> Option<Variable> {
    let (first, location) = (accesses[0], MemoryLocation::of(context.function, accesses[0]));
    let (loads, stores): (Vec<Value>, Vec<Value>) =
        accesses.iter().partition(|&&at| context.function.op(at) == Op::Load);
    if !context.function.can_store(context.function.accessed(first).1)
        || !accesses
            .iter()
            .all(|&at| effects.is_written_only_by(context, memory, (at, location), &stores))
    {
        return None;
    }
    let is_first_certain = effects.is_guaranteed_to_execute(first);
    let first_load = match is_first_certain {
        true => Some(first).filter(|first| loads.contains(first)),
        false => Some(*loads.iter().find(|&&load| is_safe_to_speculate(context.function, load))?),
    };
    // A debugger looks for a local variable in its slot, and would find an old value there.
    let can_move = can_move_stores
        && !location.is_in_slot(context.function)
        && stores.iter().all(|&at| {
            effects.can_move_store(context, memory, (at, location), Direction::Sink, &accesses)
        });
    let last_store =
        stores.iter().copied().find(|&store| can_move && effects.is_guaranteed_to_execute(store));
    (last_store.is_some() || !loads.is_empty()).then_some(Variable {
        accesses,
        first_load,
        is_first_certain,
        last_store,
    })
}

/// The blocks that the loop leaves to, once each has no predecessor outside it.
fn dedicated_exits(context: &mut FunctionContext, body: &SimplifiedLoop) -> Vec<Block> {
    let function = &mut *context.function;
    let mut exits: Vec<(Block, Edge)> =
        body.exit_edges(function).map(|edge| (function.graph().target(edge), edge)).collect();
    exits.sort_unstable();
    let block_for = |group: &[(Block, Edge)]| {
        let edges: Vec<Edge> = group.iter().map(|&(_, edge)| edge).collect();
        match function.predecessors(group[0].0).len() == edges.len() {
            true => group[0].0,
            false => funnel(function, &edges).expect("the edges can be split"),
        }
    };
    exits.chunk_by(|a, b| a.0 == b.0).map(block_for).collect()
}

fn rewrite(
    context: &mut FunctionContext,
    body: &SimplifiedLoop,
    variable: &Variable,
    exits: &[Block],
) {
    let Variable { ref accesses, first_load, last_store, .. } = *variable;
    let function = &mut *context.function;
    let (address, ty) = function.accessed(accesses[0]);
    let slot = function.add_slot(ty, function.ty(address), accesses[0]);
    let (load_slot, store_slot) = ((Op::Load, ty), (Op::Store, Type::VOID));
    if let Some(load) = first_load {
        let end = function.terminator(body.preheader);
        let value = function.copy(load, end, &[address]);
        if !variable.is_first_certain {
            function.mark_speculated(value);
        }
        merge_with_others(function, value, load, accesses);
        function.insert(end, store_slot, &[value, slot], None);
    }
    for (store, &exit) in
        last_store.iter().flat_map(|&store| exits.iter().map(move |exit| (store, exit)))
    {
        let start = function.first_in_body(exit);
        let value = function.insert(start, load_slot, &[slot], None);
        let copy = function.copy(store, start, &[value, address]);
        merge_with_others(function, copy, store, accesses);
    }
    for &access in accesses {
        if function.op(access) == Op::Load {
            let value = function.insert(access, load_slot, &[slot], None);
            function.replace(access, value);
        } else {
            function.insert(access, store_slot, &[function.operand(access, 0), slot], None);
            if last_store.is_some() {
                function.remove(access);
            }
        }
    }
    context.statistics.locations_in_registers += 1;
    body.report(context, LoopChange::KeptInRegister { address, stores_stay: last_store.is_none() });
}

/// `copy`, of one of the loads or the stores, stands for the others too.
fn merge_with_others(function: &mut Function, copy: Value, original: Value, accesses: &[Value]) {
    for &other in accesses {
        if other != original && function.op(other) == function.op(original) {
            function.merge(copy, other);
        }
    }
}
