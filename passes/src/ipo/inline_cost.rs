//! Whether one call is worth inlining.
//!
//! Sizes are in units of about one machine instruction. Each costs build time, as the code generator
//! is most of a build, so the limits are highest where a call is likely to run often.

use super::frequency::Frequency;
use super::outline::{CallSite, Outline};
use super::program::Properties;
use super::size::Known;
use crate::analysis::cost::CALL_SIZE;

/// Recursion multiplies a caller's frame, so a large one stays with the callee.
const MAX_FRAME_SIZE: u64 = 1024;
const LARGE_FRAME: &str = "its stack frame is too large";
/// For a callee that does not compile unless it is inlined. This only stops a chain of doubling calls.
const MAX_SIZE_NEEDING_CONSTANTS: u32 = 2000;
/// For a callee that may have no definition to link with. `clang -O2` inlines no larger ones.
const MAX_INLINE_ONLY_SIZE: u32 = 100;
/// For a callee whose branches the arguments decide. That may remove a call that would not link.
const MAX_DECIDED_SIZE: u32 = 10;

/// How many units inlining one call may add to the program. Of each pair, the second is for a callee
/// that is declared `inline` or calls nothing.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For a call outside any loop.
    pub ordinary: [u32; 2],
    /// For a call in a loop.
    pub in_loop: [u32; 2],
    /// For the callee's last use. It is moved and not copied, so the program does not grow. But the
    /// code generator's time grows faster than a function does, and its register allocation gets worse.
    pub last_use: u32,
    /// In a function with a loop, a slot should leave memory if it is passed only to callees of no
    /// more than this size. Their calls then count as one step more frequent.
    pub freeing_slot: u32,
}

/// A function that is ready to be inlined.
pub(super) struct Callee<'a, Id> {
    pub properties: Properties,
    pub outline: &'a Outline<Id>,
    /// Whether it awaits a sanitizer, and so is several times the size that it will be.
    pub is_unoptimised: bool,
}

impl<Id> Callee<'_, Id> {
    /// The growth that is allowed anywhere, because the program may not build without it.
    pub fn essential_growth(&self) -> Option<u32> {
        if self.outline.needs_constants {
            Some(MAX_SIZE_NEEDING_CONSTANTS)
        } else {
            self.properties.contains(Properties::INLINE_ONLY).then_some(MAX_INLINE_ONLY_SIZE)
        }
    }

    /// Whether to inline a call even in a function that awaits a sanitizer, which checks calls and
    /// returns too. A call that only computes a constant has nothing to check, and may guard a call
    /// that would not link.
    pub fn goes_before_sanitizer(&self, site: &CallSite<Id>) -> bool {
        let is_integer = |argument: &Known| matches!(argument, Known::Integer(_));
        self.essential_growth().is_some()
            || (self.outline.is_self_contained && site.arguments.iter().all(is_integer))
    }
}

pub(super) struct Price {
    growth: u32,
    is_moved: bool,
    frame_bytes: u64,
}

/// How much more one caller may grow.
pub(super) struct Budget {
    limits: Limits,
    for_copies: u32,
    for_moves: u32,
    prefers_size: bool,
    is_coroutine: bool,
}

impl Budget {
    pub fn new(limits: Limits, caller: Properties, size: u32) -> Self {
        let prefers_size = caller.contains(Properties::PREFERS_SIZE);
        let is_coroutine = caller.contains(Properties::COROUTINE);
        Self {
            limits,
            is_coroutine,
            for_copies: 300 + 2 * size,
            for_moves: 10 * limits.last_use,
            prefers_size,
        }
    }

    /// What inlining the call would cost, or why it should stay a call. `frequency` is how often it
    /// counts as running.
    pub fn price<Id>(
        &self,
        site: &CallSite<Id>,
        frequency: Frequency,
        callee: &Callee<Id>,
    ) -> Result<Price, &'static str> {
        // If `unhandled_exception` is seen to throw, the final suspend may go as dead code. A frame
        // that is destroyed after that exception would then run its destructors again.
        if self.is_coroutine && site.has_handler && site.frequency == Frequency::Rare {
            return Err("it may end the coroutine");
        }
        let is_moved = callee.properties.contains(Properties::USED_ONCE)
            && (self.prefers_size || frequency != Frequency::Rare);
        let allowed = |is_favoured: bool| match (is_moved, self.prefers_size, frequency) {
            (true, ..) => self.limits.last_use,
            (_, true, _) | (.., Frequency::Rare) => 0,
            (.., Frequency::Ordinary) => self.limits.ordinary[usize::from(is_favoured)],
            (.., Frequency::InLoop) => self.limits.in_loop[usize::from(is_favoured)],
        };
        let (essential, saved) = (callee.essential_growth(), CALL_SIZE + site.call.arguments);
        let inflation = if callee.is_unoptimised { 4 } else { 1 };
        let most = allowed(true).max(essential.unwrap_or(MAX_DECIDED_SIZE));
        let copy = callee.outline.profile.estimate(&site.arguments, 2 * inflation * (most + saved));
        let frame_bytes = copy.size.frame_bytes;
        let units = copy.size.units / inflation;
        if essential.is_some_and(|allowed| units <= allowed + saved) {
            return Ok(Price { growth: 0, is_moved, frame_bytes });
        }
        // With no call left in the copy, the caller's values can stay in any register.
        let is_favoured =
            callee.properties.contains(Properties::INLINE_HINT) || copy.size.calls == 0;
        let for_decisions = if copy.decisions > 0 { MAX_DECIDED_SIZE } else { 0 };
        let allowed = allowed(is_favoured).max(for_decisions.min(self.limits.in_loop[0]));
        // A slot whose address is no longer passed becomes values. Its accesses go on both sides.
        let slots_freed =
            if self.prefers_size { 0 } else { (2 * copy.slot_accesses).min(allowed + saved) };
        let growth = units.saturating_sub(saved + slots_freed);
        if growth > allowed {
            return Err("it is too large");
        }
        if frame_bytes > MAX_FRAME_SIZE {
            return Err(LARGE_FRAME);
        }
        Ok(Price { growth, is_moved, frame_bytes })
    }

    /// `largest_frame` is the user's own limit.
    pub fn pay(&mut self, price: Price, largest_frame: u64) -> Result<(), &'static str> {
        if price.frame_bytes > largest_frame {
            return Err(LARGE_FRAME);
        }
        let left = if price.is_moved { &mut self.for_moves } else { &mut self.for_copies };
        *left = left.checked_sub(price.growth).ok_or("the caller has grown enough")?;
        Ok(())
    }
}
