//! Where slots are cut: wherever an access ends. A copy can be cut anywhere, so cuts spread between
//! slots that are copied to each other.

use super::accesses::{Access, AccessKind, Bytes, Candidate, CopyEnds};
use crate::budget::{Budget, Exhausted};
use crate::ir::Shape;

/// A slot's copies and fills may be cut `FREE_CUTS` times, and this often more for each access.
/// Without a limit, a large struct that is copied often becomes fields × copies instructions.
const CUTS_PER_ACCESS: usize = 8;
const FREE_CUTS: usize = 128;
/// Each piece may need a φ input on every edge, so a huge array stays whole however it is copied.
const MAX_PIECES: usize = 256;
/// The budget counts looks at an access. Cutting a copy or a fill costs as much as this many.
const LOOKS_PER_CUT: usize = 8;

/// A slot while its cuts are being found.
struct CutSlot {
    /// The offsets at which it has been cut so far, in order.
    cuts: Vec<u32>,
    /// The values that must not be cut, in order, each with whether it is indivisible. If a cut falls
    /// in one that is, the slot is not split. If it falls in an address, which would lose its
    /// provenance, only that cut is left out.
    kept_whole: Vec<(Bytes, bool)>,
    /// The copies, fills and lifetime markers.
    range_accesses: Vec<Access>,
    budget: Budget,
}

/// The cuts of each candidate in order, or `None` if it cannot be split after all.
pub(super) fn find(candidates: &[Candidate], copies: &CopyEnds) -> Vec<Option<Vec<u32>>> {
    let mut slots: Vec<Option<CutSlot>> =
        candidates.iter().map(|at| CutSlot::new(at, copies)).collect();
    if spread(candidates, copies, &mut slots) {
        // The slots that were given up have spread cuts to others, which nothing needs now.
        for (slot, candidate) in slots.iter_mut().zip(candidates) {
            *slot = slot.take().and_then(|_| CutSlot::new(candidate, copies));
        }
        spread(candidates, copies, &mut slots);
    }
    slots.into_iter().map(|slot| Some(slot?.cuts)).collect()
}

/// Makes every cut. Returns whether some slot could not take one, and has been given up.
fn spread(candidates: &[Candidate], copies: &CopyEnds, slots: &mut [Option<CutSlot>]) -> bool {
    let mut worklist =
        Vec::with_capacity(2 * candidates.iter().map(|at| at.accesses.len()).sum::<usize>());
    for (index, candidate) in candidates.iter().enumerate() {
        let range_accesses =
            slots[index].iter().flat_map(|slot| &slot.range_accesses).map(|access| access.bytes);
        let ranges = candidate.scalars.iter().map(|scalar| scalar.bytes).chain(range_accesses);
        worklist.extend(ranges.flat_map(|bytes| [(index, bytes.start), (index, bytes.end)]));
    }
    // A slot's own cuts come first, so one that has too many spreads few.
    let (mut next, mut has_given_up) = (0, false);
    while let Some(&(index, offset)) = worklist.get(next) {
        next += 1;
        if let Some(slot) = &mut slots[index]
            && slot.cut(offset, copies, &mut worklist).is_err()
        {
            (slots[index], has_given_up) = (None, true);
        }
    }
    has_given_up
}

impl CutSlot {
    fn new(candidate: &Candidate, copies: &CopyEnds) -> Option<Self> {
        let spans_range =
            |access: &&Access| !matches!(access.kind, AccessKind::Load | AccessKind::Store);
        let range_accesses: Vec<Access> =
            candidate.accesses.iter().filter(spans_range).copied().collect();
        let whole =
            candidate.scalars.iter().filter(|at| at.shape == Shape::Pointer || at.is_indivisible());
        let mut kept_whole: Vec<_> =
            whole.map(|scalar| (scalar.bytes, scalar.is_indivisible())).collect();
        kept_whole.sort_unstable_by_key(|&(bytes, is_indivisible)| {
            (bytes.start, bytes.end, is_indivisible)
        });
        kept_whole.dedup();
        let overlaps_itself = |access: &Access| match copies.get(&access.instruction) {
            Some(&[Some((to, written)), Some((from, read))]) => {
                to == from && written != read && written.shared_with(read).is_some()
            }
            _ => false,
        };
        if kept_whole.windows(2).any(|pair| pair[0].0.end > pair[1].0.start)
            || range_accesses.iter().any(overlaps_itself)
        {
            return None;
        }
        let budget = FREE_CUTS + CUTS_PER_ACCESS * candidate.accesses.len();
        Some(Self {
            cuts: Vec::new(),
            kept_whole,
            range_accesses,
            budget: Budget::new(LOOKS_PER_CUT * budget),
        })
    }

    /// Cuts the slot. Where that falls within a copy, the slot at its other end is to be cut too.
    fn cut(
        &mut self,
        offset: u32,
        copies: &CopyEnds,
        worklist: &mut Vec<(usize, u32)>,
    ) -> Result<(), Exhausted> {
        let Err(rank) = self.cuts.binary_search(&offset) else { return Ok(()) };
        let around =
            self.kept_whole.get(self.kept_whole.partition_point(|(bytes, _)| bytes.end <= offset));
        if let Some(&(_, is_indivisible)) = around.filter(|(bytes, _)| bytes.is_cut_by(offset)) {
            return if is_indivisible { Err(Exhausted) } else { Ok(()) };
        }
        if self.cuts.len() > MAX_PIECES {
            return Err(Exhausted);
        }
        self.cuts.insert(rank, offset);
        self.budget.spend(self.range_accesses.len())?;
        for access in self.range_accesses.iter().filter(|access| access.bytes.is_cut_by(offset)) {
            if access.kind != AccessKind::Lifetime {
                self.budget.spend(LOOKS_PER_CUT)?;
            }
            if let AccessKind::Copy(side) = access.kind
                && let Some((other, bytes)) = copies[&access.instruction][1 - side]
            {
                worklist.push((other, bytes.start + (offset - access.bytes.start)));
            }
        }
        Ok(())
    }
}
