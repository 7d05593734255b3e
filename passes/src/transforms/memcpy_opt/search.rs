//! The memory queries that the rules on copies share.

use crate::analysis::{AliasAnalysis, MemoryLocation, MemorySsa};
use crate::context::FunctionContext;
use crate::ir::{Function, Value};
use crate::observer::Event;

pub(super) struct MemoryAnalyses {
    pub aliases: AliasAnalysis,
    pub ssa: MemorySsa,
}

impl MemoryAnalyses {
    /// Whether every path to one of `readers` passes through `copy`, and does not write `source` after that.
    pub fn is_source_unchanged(
        &mut self,
        function: &Function,
        source: MemoryLocation,
        copy: Value,
        readers: &[Value],
    ) -> bool {
        // `llvm.stackrestore` frees a variable-length array, which does not count as a write of it.
        let is_variable_length =
            source.is_in_slot(function) && function.object(source.underlying_object).size == 0;
        !is_variable_length
            && self.ssa.is_unclobbered_between(function, &mut self.aliases, source, copy, readers)
    }
}

/// The bytes that a copy or a fill accesses through operand `position`, if its length is constant.
pub(super) fn bulk_location(
    context: &FunctionContext,
    bulk: Value,
    position: usize,
) -> Option<MemoryLocation> {
    Some(MemoryLocation::of_bulk_operand(context.function, bulk, position))
        .filter(|location| location.size.is_some())
}

/// Counts a copy that some access no longer needs, and tells the observer.
pub(super) fn note_forwarded(context: &mut FunctionContext, copy: Value) {
    context.statistics.copies_forwarded += 1;
    context.observe(Event::CopyForwarded(copy));
}
