//! An address says which object it points into, so pointers need no more than their bits.
//!
//! From the top, it has ten bits that few other values have, two for the kind of object, 22 for
//! the object's number, and 30 for the offset. An object begins in the middle of its region.

const MARK: u64 = 0x1d3;
const OFFSET_BITS: u32 = 30;
/// How many objects of each kind there can be.
pub(in crate::check) const NUMBERS: u64 = 1 << 22;
/// The size of the largest object.
pub(in crate::check) const MAX_OBJECT_BYTES: u64 = 1 << (OFFSET_BITS - 2);

#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) enum Region {
    /// An object from outside the module. It has no bounds, and the same address in both versions.
    Outside,
    /// A function or a variable, numbered by its name.
    Symbol,
    /// A slot or an allocation. The versions have their own.
    Local,
    /// A block, for `indirectbr`.
    Label,
}

impl Region {
    /// The address at which the object with this number begins.
    pub fn start(self, number: u64) -> u64 {
        (((MARK << 2 | self as u64) * NUMBERS + number % NUMBERS) * 2 + 1) << (OFFSET_BITS - 1)
    }

    /// The kind and the number of the object, if these bits are an address.
    pub fn of(address: u64) -> Option<(Self, usize)> {
        let (top, number) = (object_of(address) / NUMBERS, object_of(address) % NUMBERS);
        let region = [Self::Outside, Self::Symbol, Self::Local, Self::Label][top as usize % 4];
        (top >> 2 == MARK).then_some((region, number as usize))
    }
}

/// A number that all addresses of one object share.
pub(in crate::check) fn object_of(address: u64) -> u64 {
    address >> OFFSET_BITS
}

/// The address of the block that has this identity.
pub(super) fn label(identity: usize) -> u64 {
    Region::Label.start(0) ^ identity as u64 & ((NUMBERS << OFFSET_BITS) - 1)
}

/// The address of `errno`, which is an object from outside the module.
pub(super) fn get_errno_address() -> u64 {
    Region::Outside.start(NUMBERS - 1)
}
