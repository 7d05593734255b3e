//! Splitting slots from start to end.

use super::accesses::{self, Collector, Verdict};
use super::pieces::Plan;
use super::{cuts, pieces, rewrite};
use crate::context::FunctionContext;
use crate::ir::Value;
use crate::observer::Phase;

#[derive(Default)]
pub(crate) struct Splitting {
    collector: Collector,
    /// Whether the last run left a slot that the next might split, once the pieces are promoted.
    pub has_more_to_try: bool,
}

impl Splitting {
    /// Replaces slots with their pieces, and removes those that are never read. Returns whether any.
    pub fn run(&mut self, context: &mut FunctionContext) -> bool {
        let slots: Vec<Value> = context.function.slots().collect();
        if slots.is_empty() || context.function.info.data_layout.is_none() {
            return false;
        }
        context.checkpoint();
        context.enter(Phase::Splitting);

        // Collect the byte range of each access.
        let (mut candidates, mut unread, mut has_changed) = (Vec::new(), Vec::new(), false);
        self.has_more_to_try = false;
        for slot in slots {
            match self.collector.collect(context, slot) {
                Verdict::Splittable(candidate) => match candidate.only_scalar() {
                    Some(scalar) => {
                        rewrite::apply_to_scalar(context, candidate, scalar);
                        has_changed = true;
                    }
                    None => candidates.push(candidate.clone()),
                },
                Verdict::Unread(instructions) => unread.extend(instructions),
                Verdict::NotYetSplittable => self.has_more_to_try = true,
                Verdict::NeverSplittable => {}
            }
        }
        unread.iter().for_each(|&instruction| context.remove_dead(instruction));
        has_changed |= !unread.is_empty();
        if candidates.is_empty() {
            return has_changed;
        }
        for candidate in &mut candidates {
            candidate.accesses.retain(|access| !context.function.is_removed(access.instruction));
        }

        // Cut the slots where ranges end, give each piece a type, and make it a slot.
        let copies = accesses::pair_copies(&candidates);
        let cuts = cuts::find(&candidates, &copies);
        let mut plans = pieces::plan(context, &candidates, &copies, cuts);
        rewrite::apply(context, &candidates, &copies, &mut plans);
        let is_all_values = |plan: &Plan| plan.iter().all(|piece| piece.ty.is_some());
        self.has_more_to_try |= !plans.iter().all(|plan| plan.as_ref().is_some_and(is_all_values));
        has_changed || plans.iter().any(Option::is_some)
    }
}
