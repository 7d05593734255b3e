//! Loads and stores in the value table.
//!
//! Memory has versions: each instruction that writes makes one, and so does each join of different
//! ones. A load's key holds the version that it reads, so it is found again for as long as nothing
//! has written. It also looks past stores to other bytes of the same object, or to another slot.
//!
//! The versions are those of memory SSA, but are assigned during the walk: `ssa-gvn` promotes slots
//! in the same walk, and a store that is removed defines no version.

use super::facts::Facts;
use super::value_table::{Key, ValueTable};
use crate::analysis::{AliasAnalysis, MemoryLocation};
use crate::context::FunctionContext;
use crate::entity::{EntitySet, SecondaryMap};
use crate::ir::{Block, Flags, Function, Op, Type, Value};
use crate::observer::Rule;

/// How many stores one load looks past, so that a long run of them is not quadratic.
const STORES_SKIPPED: usize = 8;

#[derive(Default)]
pub(super) struct Memory {
    /// The blocks where memory would have a φ.
    pub joins: EntitySet<Block>,
    /// At the instruction being visited, and at the end of each block that has been.
    version: Value,
    at_end: SecondaryMap<Block, Option<Value>>,
    /// The last store of this block, if nothing since could have seen it.
    unread_store: Option<Value>,
    /// Each plain store that has been visited: the version that it changes, and where.
    stores: Vec<(Value, MemoryLocation)>,
    store_indices: SecondaryMap<Value, Option<u32>>,
}

impl Memory {
    pub fn prepare(&mut self, context: &mut FunctionContext) {
        context.place_memory_phis(&mut self.joins);
        self.version = context.function.input(Type::VOID);
        self.at_end.clear();
        self.stores.clear();
        self.store_indices.reset(context.function.value_count());
    }

    #[inline]
    pub fn enter(&mut self, context: &mut FunctionContext, block: Block) {
        self.unread_store = None;
        let inherited = match context.dominators().idom(block) {
            None => Some(self.version),
            Some(parent) if !self.joins.contains(block) => self.at_end[parent],
            // The writes that asked for a join may have been removed since.
            Some(_) => {
                let cfg = context.cfg();
                let mut versions = cfg.reachable_predecessors(block).map(|from| self.at_end[from]);
                versions.next().filter(|&first| versions.all(|other| other == first)).flatten()
            }
        };
        self.version = inherited.unwrap_or_else(|| context.function.add_memory_version(block));
    }

    #[inline]
    pub fn finish(&mut self, block: Block) {
        self.at_end[block] = Some(self.version);
    }

    /// The version that the instruction's result depends on, if any.
    #[inline]
    pub fn read_by(&self, context: &mut FunctionContext, instruction: Value) -> Option<Value> {
        if context.function.op(instruction) == Op::Load
            && self.store_indices[self.version].is_some()
        {
            let location = MemoryLocation::of(context.function, instruction);
            return Some(self.oldest_alike(context.function, location));
        }
        context.function.flags(instruction).contains(Flags::READS).then_some(self.version)
    }

    /// For an instruction other than a plain store.
    #[inline]
    pub fn note_effects(&mut self, function: &Function, instruction: Value) {
        let flags = function.flags(instruction);
        if flags.intersects(Flags::READS | Flags::HAS_SIDE_EFFECTS)
            && !function.is_removed(instruction)
        {
            self.unread_store = None;
            if flags.intersects(Flags::CLOBBERS) {
                self.version = instruction;
            }
        }
    }

    /// A store goes if memory holds its value already, or if the next overwrites it unread.
    pub fn visit_store(
        &mut self,
        context: &mut FunctionContext,
        store: Value,
        table: &mut ValueTable,
        facts: &Facts,
    ) {
        let (address, ty) = context.function.accessed(store);
        let operands = &[address];
        let load_in = |version: Value| Key { op: Op::Load, ty, context: Some(version), operands };
        let location = MemoryLocation::of(context.function, store);
        let version = self.oldest_alike(context.function, location);
        if let Some((held, rule)) = table.find(load_in(version))
            && held == context.function.operand(store, 0)
            && can_drop(context, store, if rule == Rule::StoredValue { version } else { held })
        {
            return context.remove_dead(store);
        }
        if let Some(earlier) = self.unread_store.replace(store)
            && context.function.accessed(earlier) == (address, ty)
        {
            context.remove_dead(earlier);
        }
        facts.apply(context.function, store);
        self.store_indices[store] = Some(self.stores.len() as u32);
        self.stores.push((std::mem::replace(&mut self.version, store), location));
        table.insert(
            context,
            load_in(store),
            context.function.operand(store, 0),
            Rule::StoredValue,
        );
    }

    /// The oldest version that holds the same at `location` as the current one.
    #[inline]
    fn oldest_alike(&self, function: &Function, location: MemoryLocation) -> Value {
        let mut version = self.version;
        for _ in 0..STORES_SKIPPED {
            match self.store_indices[version].map(|index| self.stores[index as usize]) {
                Some((before, stored))
                    if AliasAnalysis::is_trivially_no_alias(function, location, stored) =>
                {
                    version = before
                }
                _ => break,
            }
        }
        version
    }
}

/// Whether `store` can go, given that the `earlier` access shows its value to be in memory. It may still
/// change the object's effective type, or carry an annotation.
fn can_drop(context: &mut FunctionContext, store: Value, earlier: Value) -> bool {
    let function = &mut *context.function;
    let [first, second] =
        [store, earlier].map(|it| function.access(it).cloned().unwrap_or_default());
    let is_redundant =
        first.tbaa == second.tbaa && !first.has_annotations && !second.has_annotations;
    if is_redundant && function.offset_in_copy(earlier).is_some() {
        function.merge(earlier, store);
    }
    is_redundant
}
