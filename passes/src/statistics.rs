//! What the passes did, in numbers.

use crate::obstacle::Obstacle;

/// Defines a struct whose `counters` are public `u64` fields, each with its label for reports.
macro_rules! statistics {
    (
        $(#[$doc:meta])* pub struct $name:ident { $($fields:tt)* }
        counters { $($(#[$counter_doc:meta])* $counter:ident: $label:literal,)* }
    ) => {
        $(#[$doc])*
        #[non_exhaustive]
        pub struct $name {
            $($fields)*
            $($(#[$counter_doc])* pub $counter: u64,)*
        }

        impl $name {
            /// The optimisations' counters: each field's name, its label and its value.
            pub fn counters(&self) -> impl Iterator<Item = (&'static str, &'static str, u64)> + use<> {
                [$((stringify!($counter), $label, self.$counter),)*].into_iter()
            }
        }
    };
}
pub(crate) use statistics;

statistics! {
    /// Totals over every run of one [`Workspace`](crate::Workspace).
    #[derive(Clone, Debug, Default, PartialEq, Eq)]
    pub struct Statistics {
        /// Slots that became SSA values.
        pub slots_promoted: u64,
        pub(crate) slots_kept: [u64; Obstacle::ALL.len()],
        /// φs that placement asked for.
        pub phis_placed: u64,
        /// φs that were removed, whether just placed or already in the input.
        pub phis_removed: u64,
        /// Instructions other than φs that were removed, slots and their accesses included.
        pub instructions_removed: u64,
        /// Def-use links of the promoted variables before SSA: one from each store to each load that
        /// it reaches. Counted only [on request](crate::Workspace::count_links).
        pub links_before: u64,
        /// The same in SSA form: one for each use and each φ input.
        pub links_after: u64,
        /// Functions left out of both counts, because their chains are too long to follow.
        pub links_uncounted: u64,
        /// Edges that were given a block of their own.
        pub edges_split: u64,
        /// What leaving SSA would need with a slot for each φ and a copy for each input.
        pub without_coalescing: Copies,
        /// What leaving SSA did need.
        pub with_coalescing: Copies,
    }
    counters {
        /// Slots that were cut into pieces.
        slots_split: "slots split",
        /// The slots that those became.
        pieces: "  into pieces",
        /// Values that conditional constant propagation found to be constant.
        constants_found: "constants found",
        /// Instructions that became a φ of the values that each path had computed already.
        available_on_every_path: "values available on every path",
        /// Branches and switches that became jumps.
        branches_folded: "branches folded",
        /// Branches that became `select`s.
        selects_formed: "selects formed",
        /// Blocks that were removed, bypassed, or merged into another.
        blocks_removed: "blocks removed",
        /// Calls of a function by itself that became jumps to its start.
        recursive_calls_removed: "recursive calls removed",
        /// Comparisons that earlier branches or the ranges of their operands decided.
        comparisons_decided: "comparisons decided",
        /// Edges that got their own copy of a block whose branch they decide.
        jumps_threaded: "jumps threaded",
        /// Expressions that were rewritten into cheaper ones.
        expressions_combined: "expressions combined",
        /// Calls of the C library that were computed, or replaced with something cheaper.
        library_calls_folded: "library calls folded",
        /// Accesses that were moved to the other end of a copy.
        copies_forwarded: "copies forwarded",
        /// Switches that became look-ups.
        switch_tables: "switch tables",
        /// Stores, fills and copies whose bytes nothing could read.
        dead_stores_removed: "dead stores removed",
        /// Loops whose test was moved to their end.
        loops_rotated: "loops rotated",
        /// Moves of an invariant instruction out of a loop.
        invariants_hoisted: "invariants hoisted",
        /// Locations in memory that became a variable for the length of a loop.
        locations_in_registers: "locations in registers",
        /// Counters that got the width of an address.
        counters_widened: "counters widened",
        /// Stores in loops that became one `memset`, `memcpy` or `memmove`.
        loop_idioms: "loop idioms",
        /// Loops whose first iteration was peeled off.
        loops_peeled: "loops peeled",
        /// Instructions in loops that took the place of one in each arm of a branch.
        arms_merged: "arms merged",
        /// Loads in loops that became a value from the previous iteration.
        loads_carried: "loads carried",
        /// Loops that had no effect.
        loops_removed: "loops removed",
        /// Loops that were unrolled whole.
        loops_unrolled: "loops unrolled",
    }
}

impl Statistics {
    /// How many slots stayed in memory for this reason.
    pub fn slots_kept(&self, obstacle: Obstacle) -> u64 {
        self.slots_kept[obstacle as usize]
    }
}

/// The cost of leaving SSA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Copies {
    /// New slots.
    pub slots: u64,
    /// Copies into them.
    pub copies: u64,
    /// Those of the copies whose source is a φ.
    pub copies_between_phis: u64,
}

impl Copies {
    pub(crate) fn count_copy(&mut self, reads_phi: bool) {
        self.copies += 1;
        self.copies_between_phis += u64::from(reads_phi);
    }
}
