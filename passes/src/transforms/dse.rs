//! Dead-store elimination (DSE): a store, a fill or a copy is dead if, on every path, each byte that
//! it writes is overwritten or deallocated before anything can read it.
//!
//! ```text
//! p[0] = 1; p[1] = 2; p[0] = 3      →      p[1] = 2; p[0] = 3
//! p->next = NULL; free(p)           →      free(p)
//! ```
//!
//! A bounded search goes forwards from each write, with the set of its bytes that are still live.

use std::ops::Range;

use crate::analysis::{AliasAnalysis, Cfg, Dependence, MemoryLocation, is_same_address};
use crate::budget::Budget;
use crate::context::FunctionContext;
use crate::entity::SecondaryMap;
use crate::ir::{Behaviour, Block, Flags, Function, LibraryFunction, Op, Shape, Value};
use crate::observer::Phase;

/// How many instructions with effects, and how many edges, the search from one write may visit.
const MAX_VISITED: usize = 64;

/// Returns whether any write was removed. Its operands are left for dead-code elimination.
pub(crate) fn eliminate_dead_stores(context: &mut FunctionContext) -> bool {
    context.checkpoint();
    let cfg = context.cfg();
    let Some(mut search) = Search::new(context.function, &cfg) else { return false };
    context.enter(Phase::Cleanup);
    let count_before = context.statistics.dead_stores_removed;
    // Backwards, since a dead copy may be the only reader of an earlier write.
    for index in (0..search.effects.len()).rev() {
        if search.is_dead(context.function, index) {
            context.remove_dead(search.effects[index].instruction);
            context.statistics.dead_stores_removed += 1;
        }
    }
    context.statistics.dead_stores_removed > count_before
}

/// An instruction that reads memory or has a side effect.
#[derive(Clone, Copy)]
struct Effect {
    instruction: Value,
    /// What it writes, if it is a store, a fill or a copy that is neither volatile nor atomic.
    written: Option<MemoryLocation>,
}

struct Search<'a> {
    cfg: &'a Cfg,
    aliases: AliasAnalysis,
    /// Those of the reachable blocks, in reverse postorder.
    effects: Vec<Effect>,
    /// The start and the end of each block's range in `effects`.
    ranges: SecondaryMap<Block, (usize, usize)>,
    /// Each path's block, the index of its next effect, and its live bytes.
    worklist: Vec<(Block, usize, LiveBytes)>,
    /// The blocks that have been queued, each with the mask of its live bytes.
    visited: Vec<(Block, u64)>,
}

impl<'a> Search<'a> {
    /// `None` if the function calls `setjmp`: `longjmp` adds paths to readers that the CFG does not show.
    fn new(function: &Function, cfg: &'a Cfg) -> Option<Self> {
        let (aliases, effects, ranges, worklist, visited) = Default::default();
        let mut search = Self { cfg, aliases, effects, ranges, worklist, visited };
        for &block in cfg.reverse_postorder() {
            let start = search.effects.len();
            for instruction in function.body(block) {
                let flags = function.flags(instruction);
                if flags.contains(Flags::RETURNS_TWICE) {
                    return None;
                } else if flags.intersects(Flags::READS | Flags::HAS_SIDE_EFFECTS) {
                    let is_removable = !flags.intersects(Flags::HAS_SIDE_EFFECTS - Flags::WRITES)
                        && !function.op(instruction).is_lifetime_marker();
                    let written =
                        MemoryLocation::written_by(function, instruction).filter(|_| is_removable);
                    search.effects.push(Effect { instruction, written });
                }
            }
            search.ranges[block] = (start, search.effects.len());
        }
        Some(search)
    }

    fn is_dead(&mut self, function: &Function, index: usize) -> bool {
        let Some(location) = self.effects[index].written else { return false };
        let object = location.underlying_object;
        if function.flags(object).contains(Flags::PINNED) {
            return false;
        }
        // The pointee of a `noalias` argument is local too, but the caller can read it afterwards.
        let is_private = (location.is_in_slot(function) || function.object(object).is_fresh)
            && self.aliases.is_uncaptured_local(function, object);
        self.is_unread(function, index, location, is_private)
            // Unlike a variable index into it, the whole object is the same in every iteration.
            || (is_private && location.base != object && {
                let whole = MemoryLocation::of_whole_object(function, object);
                self.is_unread(function, index, whole, is_private)
            })
    }

    /// Whether no path from the write at `index` can read what it left in `location`. With
    /// `is_private`, nothing can access the object once the function has returned or unwound.
    fn is_unread(
        &mut self,
        function: &Function,
        index: usize,
        location: MemoryLocation,
        is_private: bool,
    ) -> bool {
        let write = self.effects[index].instruction;
        let dependence = Dependence::ReadAfterWrite(write);
        // A variable address may differ in the next iteration. And a loop may never end, so that a
        // write to visible memory is never overwritten.
        let follows_back_edges = is_private && location.base == location.underlying_object;
        let mut budget = Budget::new(MAX_VISITED);
        self.visited.clear();
        self.worklist.clear();
        self.worklist.push((function.block_of(write), index + 1, LiveBytes::new(location)));
        'paths: while let Some((block, start, mut live)) = self.worklist.pop() {
            for &Effect { instruction, written } in &self.effects[start..self.ranges[block].1] {
                if budget.spend(1).is_err() {
                    return false;
                } else if function.is_removed(instruction) {
                    continue;
                } else if is_deallocation(function, instruction, location.underlying_object) {
                    continue 'paths;
                }
                // An exception handler or an `atexit` function may read any visible memory.
                if (!is_private && function.behaviour(instruction) == Behaviour::MayNotReturn)
                    || self.aliases.may_read(function, instruction, live.get_hull(), dependence)
                {
                    return false;
                }
                if let Some(written) = written
                    && is_same_address(function, written.base, location.base)
                    && writes_every_byte(function, instruction)
                {
                    live.remove(written);
                    if live.mask == 0 {
                        continue 'paths;
                    }
                }
            }
            let successors = function.successors(block);
            let frees_slot = location.is_in_slot(function)
                && function.op(function.terminator(block)) == Op::Return;
            if successors.is_empty() && !is_private && !frees_slot {
                return false;
            }
            for &successor in successors {
                if budget.spend(1).is_err()
                    || (!follows_back_edges && self.cfg.is_retreating_edge(block, successor))
                {
                    return false;
                }
                let covers = |&(at, mask): &(Block, u64)| at == successor && live.mask & !mask == 0;
                if !self.visited.iter().any(covers) {
                    self.visited.push((successor, live.mask));
                    self.worklist.push((successor, self.ranges[successor].0, live));
                }
            }
        }
        true
    }
}

/// Whether `instruction` discards the contents of all of `object`.
fn is_deallocation(function: &Function, instruction: Value, object: Value) -> bool {
    (function.op(instruction).is_lifetime_marker()
        || function.library_function(instruction) == Some(LibraryFunction::Free))
        && function.operand(instruction, 0) == object
}

/// A store of an aggregate skips its padding, and one of an opaque type such as `x86_fp80` may too.
fn writes_every_byte(function: &Function, write: Value) -> bool {
    function.op(write) != Op::Store
        || !matches!(function.shape(function.accessed(write).1), Shape::Aggregate | Shape::Opaque)
}

/// The bytes of a location that have not been overwritten. The location is divided into at most 64
/// equal chunks, and a chunk dies only when one write covers it.
#[derive(Clone, Copy)]
struct LiveBytes {
    location: MemoryLocation,
    chunk_size: u32,
    /// One bit for each chunk. A location of unknown size has one chunk, which no write covers.
    mask: u64,
}

impl LiveBytes {
    fn new(location: MemoryLocation) -> Self {
        let size = location.size.unwrap_or(1).max(1);
        let chunk_size = size.div_ceil(u64::BITS).next_power_of_two();
        Self { location, chunk_size, mask: make_mask(0..size.div_ceil(chunk_size)) }
    }

    /// `written` must have the same base as the location.
    fn remove(&mut self, written: MemoryLocation) {
        let (Some(size), Some(written_size)) = (self.location.size, written.size) else { return };
        let start = written.offset.saturating_sub(self.location.offset);
        let end = written.offset.saturating_add(written_size).saturating_sub(self.location.offset);
        // The last chunk may be shorter than the others.
        let end_chunk = if end >= size { u64::BITS } else { end / self.chunk_size };
        self.mask &= !make_mask(start.div_ceil(self.chunk_size)..end_chunk);
    }

    /// The smallest location that holds every live byte.
    fn get_hull(self) -> MemoryLocation {
        let Some(size) = self.location.size else { return self.location };
        let start = self.mask.trailing_zeros() * self.chunk_size;
        let end = (u64::BITS - self.mask.leading_zeros()).saturating_mul(self.chunk_size).min(size);
        let hull = self.location.further(start);
        hull.map_or(self.location, |hull| MemoryLocation { size: Some(end - start), ..hull })
    }
}

/// A mask with the bits in `range` set.
fn make_mask(range: Range<u32>) -> u64 {
    u64::MAX.unbounded_shl(range.start) & !u64::MAX.unbounded_shl(range.end)
}
