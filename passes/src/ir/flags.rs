//! Instruction flags.

bitflags::bitflags! {
    /// What an instruction does besides computing its result.
    ///
    /// Loads read and stores write without being told, and a block's last instruction always stays.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Flags: u16 {
        /// Its result depends on memory.
        const READS = 1 << 0;
        /// It may change memory, or order accesses to it. It is never merged or removed.
        const WRITES = 1 << 1;
        /// It stays even if its result is unused: it may throw, or never return.
        const KEEP = 1 << 2;
        /// It is never merged with another.
        const UNIQUE = 1 << 3;
        /// Its first two operands can be exchanged.
        const COMMUTES = 1 << 4;
        /// A load or store that must happen as written. Its slot is not promoted.
        const VOLATILE = 1 << 5;
        /// A load or store that other threads may observe. Its slot can still be promoted.
        const ATOMIC = 1 << 6;
        /// A slot that debug information describes. Its promotion gives `Describe…` edits.
        const HAS_DEBUG_INFO = 1 << 7;
        /// An exception-handling pad: only φs may precede it, and edges into its block cannot be
        /// split. If it also ends the block, the block has no room for anything else.
        const EH_PAD = 1 << 8;
        /// A terminator whose edges cannot be split or redirected, such as a computed jump.
        const INDIRECT = 1 << 9;
        /// Control may come back to it by a path that the CFG does not show, as after `setjmp`.
        const RETURNS_TWICE = 1 << 10;
        /// A slot that must stay in memory as it is, whatever its uses.
        const PINNED = 1 << 11;
        /// A terminator that says how likely each of its edges is. They stay apart.
        const WEIGHTED = 1 << 12;
        /// A terminator that closes a loop, and says something about that loop.
        const LOOP_HINTS = 1 << 13;
        /// An addition, subtraction, multiplication or left shift whose result is poison if it
        /// overflows as a signed integer (`nsw`), or an offset that stays in its object (`inbounds`).
        const NO_SIGNED_WRAP = 1 << 14;
        /// Arithmetic whose result is poison if it overflows as an unsigned integer (`nuw`).
        const NO_UNSIGNED_WRAP = 1 << 15;
    }
}

impl Flags {
    /// The instruction acts on memory, so what was known about memory before it no longer holds.
    pub(crate) const CLOBBERS: Self = Self::WRITES.union(Self::VOLATILE).union(Self::ATOMIC);
    /// The instruction stays whether or not anything uses it.
    pub(crate) const HAS_SIDE_EFFECTS: Self = Self::CLOBBERS.union(Self::KEEP).union(Self::EH_PAD);
    /// The flags that can make a result poison.
    pub(crate) const NO_WRAP: Self = Self::NO_SIGNED_WRAP.union(Self::NO_UNSIGNED_WRAP);

    /// Whether the instruction only computes a result from its operands.
    #[inline]
    pub(crate) fn is_pure(self) -> bool {
        (self - Self::COMMUTES - Self::NO_WRAP).is_empty()
    }
}
