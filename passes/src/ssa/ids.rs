//! The ids of blocks, variables, accesses and φs.

use crate::entity::{Id, id};

id! {
    /// A basic block of one function.
    pub Block
}

id! {
    /// A variable of one function: a name that may be assigned more than once.
    pub Variable
}

id! {
    /// A use or a definition of a variable.
    pub Access
}

id! {
    /// A φ-function.
    pub Phi
}

impl Block {
    /// The first block. It must have no predecessor.
    pub const ENTRY: Self = Self(0);

    /// The block that was, or will be, added after `index` others.
    #[inline]
    pub fn new(index: usize) -> Self {
        Id::new(index)
    }

    /// Blocks are numbered from zero in the order added.
    #[inline]
    pub fn index(self) -> usize {
        Id::index(self)
    }
}

impl Variable {
    /// The variable that was, or will be, added after `index` others.
    #[inline]
    pub fn new(index: usize) -> Self {
        Id::new(index)
    }

    /// Variables are numbered from zero in the order added.
    #[inline]
    pub fn index(self) -> usize {
        Id::index(self)
    }
}

impl Access {
    /// The use or definition that was, or will be, added after `index` others.
    #[inline]
    pub fn new(index: usize) -> Self {
        Id::new(index)
    }

    /// Uses and definitions are numbered together, from zero, in the order added.
    #[inline]
    pub fn index(self) -> usize {
        Id::index(self)
    }
}

impl Phi {
    /// The φs of a function are numbered from zero.
    #[inline]
    pub fn index(self) -> usize {
        Id::index(self)
    }
}
