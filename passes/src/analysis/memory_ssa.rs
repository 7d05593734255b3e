//! Memory SSA: all of memory as one SSA variable, which every clobber defines. A walk up its use-def
//! chain finds the last write that may affect a location, and visits no other instruction.

use rustc_hash::FxHashSet;

use super::address::MemoryLocation;
use super::alias::{AliasAnalysis, Dependence};
use crate::budget::Budget;
use crate::entity::{EntitySet, SecondaryMap};
use crate::ir::{Block, Flags, Function, Op, Value};
use crate::ssa::{Cfg, Dominators};

/// How many definitions one query may visit.
const MAX_VISITED_DEFS: usize = 96;

/// Whether the instruction defines memory. A slot that is being promoted is no longer memory.
#[inline]
fn is_clobber(function: &Function, instruction: Value) -> bool {
    function.flags(instruction).intersects(Flags::CLOBBERS)
        && match (function.op(instruction), function.operands(instruction)) {
            (Op::Load | Op::Store | Op::LifetimeStart | Op::LifetimeEnd, &[.., address]) => {
                !function.is_removed(address)
            }
            _ => true,
        }
}

/// The reachable blocks that define memory.
pub(crate) fn find_clobbering_blocks(
    function: &Function,
    cfg: &Cfg,
) -> impl Iterator<Item = Block> {
    let has_clobber = |&block: &Block| function.body(block).any(|it| is_clobber(function, it));
    cfg.reverse_postorder().iter().copied().filter(has_clobber)
}

/// One definition of memory.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum MemoryDef {
    /// Also the conservative answer for unreachable code, and for an unregistered new instruction.
    #[default]
    LiveOnEntry,
    Phi(Block),
    Clobber(Value),
}

/// Valid until the CFG changes. A new clobber must be [registered](Self::register_inserted), and a
/// removed one stays in the chain.
#[derive(Default)]
pub(crate) struct MemorySsa {
    before: SecondaryMap<Value, MemoryDef>,
    at_end: SecondaryMap<Block, MemoryDef>,
}

impl MemorySsa {
    /// `phi_blocks` is the iterated dominance frontier of the clobbering blocks.
    pub fn compute(
        &mut self,
        function: &Function,
        dominators: &Dominators,
        phi_blocks: &EntitySet<Block>,
    ) {
        self.before.reset(function.value_count());
        self.at_end.clear();
        for &block in dominators.preorder() {
            let mut current = match dominators.idom(block) {
                _ if phi_blocks.contains(block) => MemoryDef::Phi(block),
                parent => parent.map_or(MemoryDef::LiveOnEntry, |parent| self.at_end[parent]),
            };
            for instruction in function.body(block) {
                self.before[instruction] = current;
                if is_clobber(function, instruction) {
                    current = MemoryDef::Clobber(instruction);
                }
            }
            self.at_end[block] = current;
        }
    }

    /// The definition that reaches `instruction`.
    #[inline]
    pub fn get_def_before(&self, instruction: Value) -> MemoryDef {
        self.before[instruction]
    }

    #[inline]
    pub fn get_def_at_end(&self, block: Block) -> MemoryDef {
        self.at_end[block]
    }

    /// Registers the values from index `first_new` on, which were inserted in order before `anchor`.
    /// If one is a clobber, `anchor` must be one too, so that later chains lead through both.
    pub fn register_inserted(&mut self, function: &Function, first_new: usize, anchor: Value) {
        for inserted in (first_new..function.value_count()).map(Value::new) {
            self.before[inserted] = self.before[anchor];
            if is_clobber(function, inserted) {
                self.before[anchor] = MemoryDef::Clobber(inserted);
            }
        }
    }

    /// The last instruction before `reader` that may write `location`. It dominates `reader`.
    /// `None` if the walk reaches a φ, the entry or its limit first.
    pub fn find_clobber(
        &self,
        function: &Function,
        aliases: &mut AliasAnalysis,
        reader: Value,
        location: MemoryLocation,
    ) -> Option<Value> {
        let get_previous = |&instruction: &Value| match self.before[instruction] {
            MemoryDef::Clobber(writer) => Some(writer),
            _ => None,
        };
        let dependence = Dependence::ReadAfterWrite(reader);
        std::iter::successors(get_previous(&reader), get_previous).take(MAX_VISITED_DEFS).find(
            |&it| !function.is_removed(it) && aliases.may_write(function, it, location, dependence),
        )
    }

    /// Whether every path to each of `ends` passes through the clobber `start`, and does not write
    /// `location` after that. A read of `location` can then move from `start` to them.
    pub fn is_unclobbered_between(
        &self,
        function: &Function,
        aliases: &mut AliasAnalysis,
        location: MemoryLocation,
        start: Value,
        ends: &[Value],
    ) -> bool {
        let mut worklist = Vec::from_iter(ends.iter().map(|&end| self.before[end]));
        let mut visited = FxHashSet::from_iter([MemoryDef::Clobber(start)]);
        let mut budget = Budget::new(MAX_VISITED_DEFS);
        while let Some(definition) = worklist.pop() {
            match definition {
                _ if !visited.insert(definition) => {}
                MemoryDef::LiveOnEntry => return false,
                MemoryDef::Phi(block) => {
                    let predecessors = function.predecessors(block);
                    if budget.spend(predecessors.len()).is_err() {
                        return false;
                    }
                    worklist.extend(predecessors.iter().map(|&from| self.at_end[from]));
                }
                MemoryDef::Clobber(writer) => {
                    let may_write = !function.is_removed(writer)
                        && aliases.may_write(
                            function,
                            writer,
                            location,
                            Dependence::WriteAfterRead,
                        );
                    if may_write || budget.spend(1).is_err() {
                        return false;
                    }
                    worklist.push(self.before[writer]);
                }
            }
        }
        true
    }
}
