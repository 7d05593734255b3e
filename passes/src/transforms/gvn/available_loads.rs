//! Loads whose value every path has loaded or stored already.
//!
//! The search goes back through memory SSA, past writes to other bytes. At a join it
//! goes on in each predecessor, with the address translated through the join's φs.

use rustc_hash::FxHashMap;

use crate::analysis::{
    AliasAnalysis, Dependence, MemoryDef, MemoryLocation, MemorySsa, is_made_of, is_same_address,
};
use crate::budget::Budget;
use crate::context::FunctionContext;
use crate::entity::{EntitySet, SecondaryMap};
use crate::ir::{Block, Function, Op, Type, Value};
use crate::observer::Rule;

/// How many writes, edges and earlier loads the search for one load may look at.
const MAX_LOOKED_AT: usize = 96;
/// A load is worth no more new φs than this.
const MAX_PHIS: usize = 2;

/// Where the value comes from on one path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LoadSource {
    Value(Value),
    /// The join with this index in the search.
    Join(usize),
}

struct Join {
    block: Block,
    location: MemoryLocation,
    /// Where its sources start in the search's list.
    first_source: usize,
    /// Itself if it needs a φ.
    stands_for: LoadSource,
}

#[derive(Default)]
pub(super) struct AvailableLoads {
    aliases: AliasAnalysis,
    memory: MemorySsa,
    /// The last visited load of each version, underlying object and offset, and the one before each load.
    newest: FxHashMap<(MemoryDef, Value, u32), Value>,
    older: SecondaryMap<Value, Option<Value>>,

    joins: Vec<Join>,
    sources: Vec<LoadSource>,
    /// The loads among the sources.
    reused: Vec<Value>,
}

impl AvailableLoads {
    pub fn prepare(&mut self, context: &mut FunctionContext, memory_joins: &EntitySet<Block>) {
        let (dominators, function) = (context.dominators(), &*context.function);
        self.aliases.clear();
        self.aliases.ignores_attributes = !context.asks_about_objects;
        self.newest.clear();
        self.newest.shrink_to(function.value_count());
        self.older.reset(function.value_count());
        self.memory.compute(function, &dominators, memory_joins);
    }

    pub fn visit(&mut self, context: &mut FunctionContext, load: Value) {
        let location = MemoryLocation::of(context.function, load);
        match self
            .search(context, load, location)
            .and_then(|source| self.build(context, load, source))
        {
            Some((value, rule)) => context.replace(load, value, rule),
            None => {
                let key =
                    (self.memory.get_def_before(load), location.underlying_object, location.offset);
                self.older[load] = self.newest.insert(key, load);
            }
        }
    }

    fn search(
        &mut self,
        context: &mut FunctionContext,
        load: Value,
        location: MemoryLocation,
    ) -> Option<LoadSource> {
        self.joins.clear();
        self.sources.clear();
        self.reused.clear();
        let budget = &mut Budget::new(MAX_LOOKED_AT);
        let start = (self.memory.get_def_before(load), context.function.block_of(load));
        let source = self.follow(context, load, location, start, budget)?;
        let mut next = 0;
        while let Some(&Join { block, location, .. }) = self.joins.get(next) {
            self.joins[next].first_source = self.sources.len();
            next += 1;
            for (position, &from) in context.cfg().predecessors(block).iter().enumerate() {
                let location = translate(context, location, block, position)?;
                let source = self.follow(
                    context,
                    load,
                    location,
                    (self.memory.get_def_at_end(from), from),
                    budget,
                )?;
                self.sources.push(source);
            }
        }
        Some(source)
    }

    /// Goes back from `version`, which is current in `block`, as far as the next join.
    fn follow(
        &mut self,
        context: &mut FunctionContext,
        load: Value,
        location: MemoryLocation,
        (mut version, block): (MemoryDef, Block),
        budget: &mut Budget,
    ) -> Option<LoadSource> {
        let ty = context.function.ty(load);
        loop {
            budget.spend(1).ok()?;
            let mut earlier =
                self.newest.get(&(version, location.underlying_object, location.offset)).copied();
            while let Some(candidate) = earlier {
                budget.spend(1).ok()?;
                if !context.function.is_removed(candidate)
                    && context.dominators().dominates(context.function.block_of(candidate), block)
                    && is_exact_access(context.function, candidate, location, ty)
                {
                    self.reused.push(candidate);
                    return Some(LoadSource::Value(candidate));
                }
                earlier = self.older[candidate];
            }
            let writer = match version {
                MemoryDef::LiveOnEntry => return None,
                MemoryDef::Phi(join) => return self.reach(join, location),
                MemoryDef::Clobber(writer) => writer,
            };
            let (function, dependence) = (&*context.function, Dependence::ReadAfterWrite(load));
            if self.aliases.may_write(function, writer, location, dependence) {
                let is_exact = function.is_plain(writer, Op::Store)
                    && is_exact_access(function, writer, location, ty);
                return is_exact
                    .then(|| LoadSource::Value(function.latest(function.operand(writer, 0))));
            }
            version = self.memory.get_def_before(writer);
        }
    }

    /// A join that is reached again, as round a loop, must be asked about the same bytes.
    fn reach(&mut self, block: Block, location: MemoryLocation) -> Option<LoadSource> {
        if let Some(index) = self.joins.iter().position(|join| join.block == block) {
            return (self.joins[index].location == location).then_some(LoadSource::Join(index));
        }
        let stands_for = LoadSource::Join(self.joins.len());
        self.joins.push(Join { block, location, first_source: 0, stands_for });
        Some(stands_for)
    }

    /// The value that `source` stands for, with φs where different ones meet.
    fn build(
        &mut self,
        context: &mut FunctionContext,
        load: Value,
        source: LoadSource,
    ) -> Option<(Value, Rule)> {
        while (0..self.joins.len()).rev().filter(|&join| self.see_through(context, join)).count()
            > 0
        {}
        if let LoadSource::Value(value) = self.stands_for(source) {
            self.reused.iter().for_each(|&earlier| context.function.merge(earlier, load));
            let rule = if self.reused.is_empty() { Rule::StoredValue } else { Rule::Redundant };
            return Some((value, rule));
        }
        let needs_phi = |&join: &usize| self.joins[join].stands_for == LoadSource::Join(join);
        let needed: Vec<usize> = (0..self.joins.len()).filter(needs_phi).collect();
        if needed.len() > MAX_PHIS || !context.function.can_store(context.function.ty(load)) {
            return None;
        }
        for &join in &needed {
            let (block, ty) = (self.joins[join].block, context.function.ty(load));
            self.joins[join].stands_for =
                LoadSource::Value(context.function.add_phi(block, ty, |_| load, load));
        }
        for &join in &needed {
            let phi = self.value(LoadSource::Join(join));
            for (position, &input) in self.sources_of(context, join).iter().enumerate() {
                context.function.set_operand(phi, position, self.value(input));
            }
        }
        self.reused.iter().for_each(|&earlier| context.function.merge(earlier, load));
        context.statistics.available_on_every_path += 1;
        Some((self.value(source), Rule::AvailableOnEveryPath))
    }

    /// Lets a join that merges just one source stand for that. Returns whether it does so now.
    fn see_through(&mut self, context: &FunctionContext, join: usize) -> bool {
        let itself = LoadSource::Join(join);
        let stands_fors =
            self.sources_of(context, join).iter().map(|&source| self.stands_for(source));
        let mut others = stands_fors.filter(|&stands_for| stands_for != itself);
        let only = others.next().filter(|&first| others.all(|other| other == first));
        let only = only.filter(|_| self.joins[join].stands_for == itself);
        only.inspect(|&only| self.joins[join].stands_for = only).is_some()
    }

    fn sources_of(&self, context: &FunctionContext, join: usize) -> &[LoadSource] {
        let Join { block, first_source, .. } = self.joins[join];
        &self.sources[first_source..][..context.function.predecessors(block).len()]
    }

    fn stands_for(&self, mut source: LoadSource) -> LoadSource {
        while let LoadSource::Join(join) = source
            && self.joins[join].stands_for != source
        {
            source = self.joins[join].stands_for;
        }
        source
    }

    fn value(&self, source: LoadSource) -> Value {
        let LoadSource::Value(value) = self.stands_for(source) else {
            unreachable!("the φs are built")
        };
        value
    }
}

/// Whether a load or a store is of exactly this location and type.
fn is_exact_access(function: &Function, access: Value, location: MemoryLocation, ty: Type) -> bool {
    let (address, accessed) = function.accessed(access);
    accessed == ty && {
        let other = MemoryLocation::at(function, function.latest(address), None);
        other.offset == location.offset && is_same_address(function, other.base, location.base)
    }
}

/// What the location is called on the edge into `join` that has this position.
fn translate(
    context: &mut FunctionContext,
    location: MemoryLocation,
    join: Block,
    position: usize,
) -> Option<MemoryLocation> {
    let MemoryLocation { base, offset, size, .. } = location;
    if context.function.op(base) == Op::Phi && context.function.block_of(base) == join {
        let input = context.function.operand(base, position);
        return MemoryLocation::at(context.function, input, size).further(offset);
    }
    let dominators = context.dominators();
    let is_older = |value: Value| {
        context
            .function
            .block(value)
            .is_none_or(|own| own != join && dominators.dominates(own, join))
    };
    is_made_of(context.function, base, &is_older).then_some(location)
}
