//! Escape analysis (capture tracking): how each use treats a pointer, and a walk over the uses of a
//! pointer and of the pointers that are derived from it.

use super::address::{MAX_GEP_DEPTH, byte_offset};
use crate::ir::{AddressUse, Flags, Function, Op, Passing, Use, Value};

/// What one operand does with a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PointerUse {
    Load,
    StoreTarget,
    /// The pointer itself is written to memory.
    StoredValue,
    CopyTarget,
    CopySource,
    FillTarget,
    LifetimeMarker,
    /// The base of an `Op::Offset` or an `Op::ByteOffset`.
    Gep,
    /// The source of an `Op::Copy`, whose result is the same pointer.
    Alias,
    /// An operand of a φ, a `select` or a `freeze`, whose result may be another pointer.
    Merge,
    Compare,
    Returned,
    /// An operand of an `Op::Call`.
    Argument(Passing),
    /// Any other use. It may capture the pointer.
    Unknown,
}

#[inline(always)]
pub(crate) fn classify_use(function: &Function, Use { user, position }: Use) -> PointerUse {
    match (function.op(user), position) {
        (Op::Load, _) => PointerUse::Load,
        (Op::Store, 0) => PointerUse::StoredValue,
        (Op::Store, _) => PointerUse::StoreTarget,
        (Op::CopyBytes, 0) => PointerUse::CopyTarget,
        (Op::CopyBytes, 1) => PointerUse::CopySource,
        (Op::FillBytes, 0) => PointerUse::FillTarget,
        (Op::LifetimeStart | Op::LifetimeEnd, _) => PointerUse::LifetimeMarker,
        (Op::Offset(_) | Op::ByteOffset(_), 0) => PointerUse::Gep,
        (Op::Copy, _) => PointerUse::Alias,
        (Op::Phi | Op::Select | Op::Freeze, _) => PointerUse::Merge,
        (Op::Compare(_), _) => PointerUse::Compare,
        (Op::Return, _) => PointerUse::Returned,
        (Op::Call, _) => PointerUse::Argument(function.passing(user, position)),
        _ => PointerUse::Unknown,
    }
}

/// What an instruction that neither loads nor stores does with a slot's address. A cast is a marker
/// if only assumptions use it, and otherwise an escape.
pub(crate) fn address_use(function: &Function, user: Value) -> AddressUse {
    let stated = |it: Value| function.operation(it).map(|it| it.address_use).unwrap_or_default();
    let is_cast = function.op(user) == Op::Copy || byte_offset(function, user) == Some(0);
    match if is_cast { AddressUse::Cast } else { stated(user) } {
        AddressUse::Cast
            if function.uses(user).all(|it| stated(it.user) == AddressUse::Assumption) =>
        {
            AddressUse::Marker
        }
        AddressUse::Cast => AddressUse::Escapes,
        other => other,
    }
}

/// A use of an object's address, or of a pointer that GEPs and aliases derive from it.
#[derive(Clone, Copy)]
pub(crate) struct DerivedUse {
    pub user: Value,
    pub position: usize,
    pub kind: PointerUse,
    /// The used pointer's distance from the object's address in bytes, if that is constant.
    pub offset: Option<u32>,
    /// The number of GEPs and aliases between the object's address and the used pointer.
    pub depth: u32,
}

impl DerivedUse {
    pub fn is_volatile_or_atomic(self, function: &Function) -> bool {
        function.flags(self.user).intersects(Flags::VOLATILE | Flags::ATOMIC)
    }
}

/// The buffers of a walk over derived uses, which successive walks reuse.
#[derive(Default)]
pub(crate) struct UseWalker {
    /// Pointers whose uses are still to be visited, each with its offset and depth.
    worklist: Vec<(Value, Option<u32>, u32)>,
    uses: Vec<Use>,
}

impl UseWalker {
    /// Yields each GEP or alias before its own uses. Each has one pointer operand, so they form a
    /// tree below `object`, and no use is visited twice.
    #[inline]
    pub fn walk(&mut self, function: &Function, object: Value) -> impl Iterator<Item = DerivedUse> {
        self.worklist.clear();
        self.uses.clear();
        self.uses.extend(function.uses(object));
        let (mut offset, mut depth) = (Some(0_u32), 0);
        std::iter::from_fn(move || {
            while self.uses.is_empty() {
                let pointer;
                (pointer, offset, depth) = self.worklist.pop()?;
                self.uses.extend(function.uses(pointer));
            }
            let operand @ Use { user, position } = self.uses.pop()?;
            let kind = classify_use(function, operand);
            if kind == PointerUse::Alias {
                self.worklist.push((user, offset, depth + 1));
            } else if kind == PointerUse::Gep {
                let sum = offset.and_then(|it| it.checked_add(byte_offset(function, user)?));
                self.worklist.push((user, sum, depth + 1));
            }
            Some(DerivedUse { user, position, kind, offset, depth })
        })
    }

    /// Whether `object` may be reached through a pointer that has another underlying object. Without
    /// `trusts_attributes`, every call captures its arguments.
    pub fn is_captured(
        &mut self,
        function: &Function,
        object: Value,
        trusts_attributes: bool,
    ) -> bool {
        use PointerUse::*;
        self.walk(function, object).any(|derived| match derived.kind {
            Load | StoreTarget | CopyTarget | CopySource | FillTarget | LifetimeMarker => false,
            // A pointer that compares equal does not gain the object's provenance.
            Compare => false,
            // The search for an underlying object stops at this depth, and at an alias.
            Gep => derived.depth == MAX_GEP_DEPTH,
            Argument(Passing::NoCapture | Passing::ReadOnly | Passing::ByVal { .. }) => {
                !trusts_attributes
            }
            Alias | Merge | StoredValue | Returned | Argument(_) | Unknown => true,
        })
    }
}
