//! The names of values and blocks.

use crate::entity::{Id, id};
pub use crate::ssa::Block;

id! {
    /// An instruction, an argument or a constant of one [`Function`](crate::Function).
    pub Value
}

impl Value {
    /// The value that was made after `index` others.
    #[inline]
    pub fn new(index: usize) -> Self {
        Id::new(index)
    }

    /// Values are numbered from zero in the order made, so clients can keep arrays beside them.
    #[inline]
    pub fn index(self) -> usize {
        Id::index(self)
    }
}
