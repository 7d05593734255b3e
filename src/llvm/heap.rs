//! Making glibc's allocator consolidate freed instructions while they are in the cache.

use std::hint;

/// So many instructions still fit in the cache. Consolidating after each tiny function costs more.
const INSTRUCTIONS_PER_CONSOLIDATION: usize = 500;

/// glibc merges small freed chunks only at the next large request. If that comes much later, each
/// deleted instruction is a cache miss, which is a sixth of the time of a pass.
#[derive(Default)]
pub(super) struct HeapConsolidator {
    pending_count: usize,
}

impl HeapConsolidator {
    /// Notes that up to `instruction_count` instructions have been deleted.
    pub fn note_freed(&mut self, instruction_count: usize) {
        self.pending_count += instruction_count;
        if self.pending_count >= INSTRUCTIONS_PER_CONSOLIDATION {
            self.pending_count = 0;
            hint::black_box(Vec::<u8>::with_capacity(4096));
        }
    }
}
