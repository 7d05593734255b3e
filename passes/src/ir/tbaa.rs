//! Type-based alias analysis (TBAA): C's rule that an object is read only as its effective type.
//!
//! Types form a DAG. A struct leads to its members, and a scalar to the more general type, up through
//! `char` to the language's root. An access is the path that it takes through that graph:
//!
//! ```text
//! p->origin.y     (struct rectangle, 4) → (struct point, 4) → (int, 0) → (char, 0) → (root, 0)
//! ```

use std::sync::Arc;

/// One step of an access path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TbaaStep {
    /// The client's id for the type.
    pub type_id: u64,
    /// The offset of the access in that type, in bytes.
    pub offset: u64,
}

/// The type through which a load or a store accesses memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TbaaTag {
    /// From the outermost type to the root.
    pub path: Arc<[TbaaStep]>,
    /// The id of the scalar type that is accessed.
    pub access_type: u64,
}

impl TbaaTag {
    /// Whether a load with one of the tags may read what a store with the other has written.
    pub(crate) fn may_alias(&self, other: &Self) -> bool {
        match (self.overlaps_member(other), other.overlaps_member(self)) {
            // Types of two languages say nothing about each other.
            (None, None) => self.root().is_none() || self.root() != other.root(),
            (first, second) => first == Some(true) || second == Some(true),
        }
    }

    /// `None` unless this path passes through the outermost type of `inner`.
    fn overlaps_member(&self, inner: &Self) -> Option<bool> {
        let base = inner.path.first()?;
        let step = self.path.iter().find(|step| step.type_id == base.type_id)?;
        Some(
            step.offset == base.offset
                || [self.access_type, inner.access_type].contains(&base.type_id),
        )
    }

    fn root(&self) -> Option<u64> {
        self.path.last().map(|step| step.type_id)
    }
}
