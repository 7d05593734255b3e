//! Detects a loop that never ends, by Brent's algorithm: each state is compared with one that was
//! saved after a power of two of iterations.

use super::lane::Lane;

/// Most loops end sooner, and so cost nothing.
const FIRST_CHECKPOINT: u64 = 16;

/// A block, and the version of memory when it is entered.
type Position = (usize, u64);

/// For one frame.
#[derive(Default)]
pub(super) struct CycleDetector {
    back_edge_count: u64,
    checkpoint: Option<(Position, Vec<Lane>)>,
}

impl CycleDetector {
    /// Call it on each back edge. Returns whether the frame has been in this state before.
    pub fn has_seen(&mut self, position: Position, registers: &[Lane]) -> bool {
        if self.checkpoint.as_ref().is_some_and(|(at, saved)| *at == position && saved == registers)
        {
            return true;
        }
        self.back_edge_count += 1;
        if self.back_edge_count >= FIRST_CHECKPOINT && self.back_edge_count.is_power_of_two() {
            self.checkpoint = Some((position, registers.to_vec()));
        }
        false
    }
}
