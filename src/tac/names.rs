//! What the values and blocks of the model are called once a pass has run.
//!
//! The renamer keeps no counters, so the subscripts come from counting its definitions here.

use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::{Block, Event, Function, Op, Rule, Type, Value};

use super::lower::{Lowered, Variable};
use super::program::{FreshNames, Name, Operand};

/// As much of a pass's events as decides names.
#[derive(Default)]
pub(super) struct History {
    /// For each promoted slot, its stores and φs in the order that they were renamed.
    definitions: FxHashMap<Value, Vec<Value>>,
    /// What each load of a promoted slot reads.
    promoted_loads: FxHashMap<Value, Value>,
    /// The assignments whose expression another has computed.
    redundant: FxHashSet<Value>,
    /// The ends of the edge that each new block lies on.
    split_edges: FxHashMap<Block, (Block, Block)>,
}

impl History {
    pub fn note(&mut self, event: Event<'_>) {
        use Rule::{AvailableOnEveryPath, Redundant, RedundantPhi};
        match event {
            Event::Variable { slot, .. } => _ = self.definitions.entry(slot).or_default(),
            Event::Define { slot, by, .. } => self.definitions.entry(slot).or_default().push(by),
            Event::Use { load, value, .. } => _ = self.promoted_loads.insert(load, value),
            Event::Replaced {
                old, rule: Redundant | RedundantPhi | AvailableOnEveryPath, ..
            } => {
                self.redundant.insert(old);
            }
            Event::EdgeSplit { from, to, block } => _ = self.split_edges.insert(block, (from, to)),
            _ => {}
        }
    }
}

/// What a variable's value on entry is called, if its assignments have subscripts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InputName {
    /// `x0`
    Subscripted,
    /// `x`
    Plain,
}

pub(crate) struct Names {
    /// A store is called after the definition that it makes.
    values: FxHashMap<Value, Name>,
    labels: Vec<Name>,
    pub(super) promoted_loads: FxHashMap<Value, Operand>,
    pub(super) redundant: FxHashSet<Value>,
}

impl Names {
    /// The program's own.
    pub fn before_pass(lowered: &Lowered) -> Self {
        Self::new(lowered, &lowered.function, History::default(), InputName::Plain)
    }

    pub(super) fn new(
        lowered: &Lowered,
        after: &Function,
        history: History,
        input: InputName,
    ) -> Self {
        let History { definitions, promoted_loads, redundant, split_edges } = history;
        let labels = label_blocks(lowered, after, &split_edges);
        let mut names = Self {
            values: FxHashMap::default(),
            labels,
            promoted_loads: FxHashMap::default(),
            redundant,
        };
        for &main in &lowered.statements {
            names.values.extend(lowered.origins[&main].result.clone().map(|name| (main, name)));
        }
        for Variable { name, input, slot } in &lowered.variables {
            names.values.extend(input.iter().chain(slot).map(|&value| (value, name.clone())));
        }
        names.add_subscripts(lowered, definitions, input);
        names.name_new_values(lowered, after);
        let read = |(load, value)| (load, names.operand(after, value));
        names.promoted_loads = promoted_loads.into_iter().map(read).collect();
        names
    }

    /// A variable with one definition needs no subscript, and keeps its name.
    fn add_subscripts(
        &mut self,
        lowered: &Lowered,
        mut definitions: FxHashMap<Value, Vec<Value>>,
        input: InputName,
    ) {
        let before = &lowered.function;
        let is_store =
            |value: Value| value.index() < before.value_count() && before.op(value) == Op::Store;
        // The walk never comes to a block that cannot be reached.
        let renamed: FxHashSet<Value> = definitions.values().flatten().copied().collect();
        for store in before.values().filter(|&it| is_store(it) && !renamed.contains(&it)) {
            definitions.entry(before.operands(store)[1]).and_modify(|list| list.push(store));
        }
        let mut taken: FxHashSet<Name> =
            lowered.variables.iter().map(|it| it.name.clone()).collect();
        for Variable { name, input: on_entry, slot } in &lowered.variables {
            let Some(mut list) = slot.and_then(|slot| definitions.remove(&slot)) else { continue };
            let is_input_unread = on_entry.is_some() && !lowered.usage.inputs.contains(name);
            if is_input_unread && list.len() == 2 && is_store(list[1]) {
                list.remove(0);
            }
            let mut new_names = subscripted(name, list.len(), &taken);
            if list.len() == 1 || on_entry.is_some() && input == InputName::Plain {
                new_names[0] = name.clone();
            }
            for (definition, name) in list.into_iter().zip(new_names) {
                let stored = is_store(definition).then(|| before.operands(definition)[0]);
                self.values
                    .extend(stored.into_iter().chain([definition]).map(|it| (it, name.clone())));
                taken.insert(name);
            }
        }
    }

    /// The slot that takes a φ out of SSA gets that φ's name. All else gets a new one.
    fn name_new_values(&mut self, lowered: &Lowered, after: &Function) {
        let variables = lowered.variables.iter().map(|it| &it.name);
        let mut fresh = FreshNames::besides(self.values.values().chain(variables).cloned());
        let mut phis_with_slots = FxHashSet::default();
        let mut values = Vec::from_iter(after.values().filter(|&it| after.block(it).is_some()));
        // Most comparisons are printed inside a branch. A select's needs its name, and so goes first.
        let selects = values.iter().filter(|&&it| after.op(it) == Op::Select);
        let conditions: FxHashSet<Value> = selects.map(|&it| after.operands(it)[0]).collect();
        values
            .sort_by_key(|it| matches!(after.op(*it), Op::Compare(_)) && !conditions.contains(it));
        for value in values {
            let is_new = value.index() >= lowered.function.value_count();
            let origin = is_new.then(|| after.origin(value)).flatten();
            let inherited = origin.and_then(|origin| self.values.get(&origin));
            let name = match (after.op(value), inherited) {
                _ if self.values.contains_key(&value) => continue,
                (Op::Slot(_) | Op::Load, Some(phi)) if phis_with_slots.insert(origin) => {
                    phi.clone()
                }
                (Op::Load, _) if !is_new => continue,
                (Op::Load | Op::Slot(_), _) => fresh.like("tmp"),
                _ if after.ty(value) == Type::VOID => continue,
                (Op::Compare(_), _) => fresh.like("test"),
                (_, Some(name)) => fresh.like(name),
                (_, None) => fresh.like("tmp"),
            };
            self.values.insert(value, name);
        }
    }

    pub fn value(&self, value: Value) -> Option<&Name> {
        self.values.get(&value)
    }

    pub(super) fn operand(&self, function: &Function, value: Value) -> Operand {
        match function.as_integer(value) {
            Some(bits) => Operand::Number((bits as u64).cast_signed()),
            None => self.value(value).cloned().map_or(Operand::Undefined, Operand::Name),
        }
    }

    pub fn block(&self, block: Block) -> &Name {
        &self.labels[block.index()]
    }
}

/// `x0`, `x1` and so on. Underscores keep them apart from a digit of the name, and from other names.
fn subscripted(name: &str, count: usize, taken: &FxHashSet<Name>) -> Vec<Name> {
    let mut stem = name.to_owned();
    stem.extend(name.ends_with(|c: char| c.is_ascii_digit()).then_some('_'));
    loop {
        let names: Vec<Name> = (0..count).map(|number| format!("{stem}{number}").into()).collect();
        if !names.iter().any(|name| taken.contains(name)) {
            return names;
        }
        stem.push('_');
    }
}

fn label_blocks(
    lowered: &Lowered,
    after: &Function,
    split_edges: &FxHashMap<Block, (Block, Block)>,
) -> Vec<Name> {
    let mut fresh = FreshNames::besides(lowered.labels.iter().cloned());
    let mut labels = [&[fresh.like("start")], &lowered.labels[..]].concat();
    for block in after.blocks().skip(labels.len()) {
        labels.push(match split_edges.get(&block) {
            Some((from, to)) => {
                fresh.like(&format!("{}_{}", labels[from.index()], labels[to.index()]))
            }
            None => fresh.like("new"),
        });
    }
    labels
}
