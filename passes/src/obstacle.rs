//! Why a slot is not promoted.

/// Why a slot stays in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Obstacle {
    /// Its address is passed to a call, or to another instruction that needs it.
    Passed,
    /// Its address is offset, as for a field or an element.
    Offset,
    /// Its address is stored somewhere that cannot be followed.
    Stored,
    /// Its address is compared.
    Compared,
    /// An access is volatile.
    Volatile,
    /// An access has another type than the slot.
    OtherType,
    /// It is outside the entry block, so it may be a new slot each time.
    NotInEntry,
    /// It is [pinned](crate::Flags::PINNED) to memory.
    Pinned,
}

impl Obstacle {
    /// Every obstacle.
    pub const ALL: &[Self] = &[
        Self::Passed,
        Self::Offset,
        Self::Stored,
        Self::Compared,
        Self::Volatile,
        Self::OtherType,
        Self::NotInEntry,
        Self::Pinned,
    ];

    /// A few words for a report.
    pub fn description(self) -> &'static str {
        match self {
            Self::Passed => "address passed",
            Self::Offset => "address offset",
            Self::Stored => "address stored",
            Self::Compared => "address compared",
            Self::Volatile => "volatile access",
            Self::OtherType => "access of another type",
            Self::NotInEntry => "outside the entry block",
            Self::Pinned => "pinned to memory",
        }
    }
}
