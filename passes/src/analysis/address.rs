//! Address decomposition.
//!
//! An address is a constant number of bytes past a *base*, and further GEPs derive the base from an
//! *underlying object*. For `&p->items[i].y`, the base is `&p->items[i]` and the underlying object is `p`.

use crate::ir::{AddressMode, Attributes, Function, Object, Op, Value, alignment_after};

/// Through how many GEPs an address is followed to its underlying object.
pub(super) const MAX_GEP_DEPTH: u32 = 16;
/// How many instructions back two addresses are compared.
const MAX_EXPRESSION_DEPTH: u32 = 3;
/// A larger sum may wrap around a 32-bit address space.
const OFFSET_LIMIT: u32 = 1 << 31;

/// The bytes that an access touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MemoryLocation {
    pub underlying_object: Value,
    pub base: Value,
    pub offset: u32,
    /// `None` for any number of bytes from the offset on.
    pub size: Option<u32>,
    /// Whether the underlying object is a global variable.
    pub is_global: bool,
}

impl MemoryLocation {
    /// The `size` bytes at `address`.
    #[inline]
    pub fn at(function: &Function, address: Value, size: Option<u32>) -> Self {
        let mut found =
            Self { underlying_object: address, base: address, offset: 0, size, is_global: false };
        for _ in 0..MAX_GEP_DEPTH {
            let (from, bytes) = match function.op(found.underlying_object) {
                Op::Offset(_) | Op::ByteOffset(_) => {
                    let is_constant_so_far = found.base == found.underlying_object;
                    let bytes = is_constant_so_far
                        .then(|| byte_offset(function, found.underlying_object))
                        .flatten();
                    (function.operand(found.underlying_object, 0), bytes)
                }
                Op::Phi => {
                    let Some(start) = find_induction_start(function, found.underlying_object)
                    else {
                        break;
                    };
                    (start, None)
                }
                Op::Constant if !found.is_global => {
                    let (variable, bytes) = match *function.attributes(found.underlying_object) {
                        Attributes::Object(_) => (found.underlying_object, 0),
                        Attributes::GlobalOffset { variable, offset } => (variable, offset),
                        _ => break,
                    };
                    found.is_global = true;
                    (variable, (found.base == found.underlying_object).then_some(bytes))
                }
                _ => break,
            };
            if let Some(further) = bytes.and_then(|bytes| found.further(bytes)) {
                found = Self { base: from, ..further };
            }
            found.underlying_object = from;
        }
        found
    }

    /// What a load or a store touches.
    #[inline]
    pub fn of(function: &Function, access: Value) -> Self {
        let (address, ty) = function.accessed(access);
        let size = function.size_of(ty);
        Self::at(function, address, size)
    }

    /// What a copy or a fill accesses through operand `position`.
    pub fn of_bulk_operand(function: &Function, bulk: Value, position: usize) -> Self {
        let length = function.as_integer(function.operand(bulk, 2));
        Self::at(
            function,
            function.operand(bulk, position),
            length.and_then(|it| it.try_into().ok()),
        )
    }

    /// Any bytes of the object that `address` points into.
    pub fn of_whole_object(function: &Function, address: Value) -> Self {
        let location = Self::at(function, address, None);
        Self { base: location.underlying_object, offset: 0, ..location }
    }

    /// What a store, a copy, a fill or a lifetime marker writes. `None` for other instructions.
    #[inline]
    pub fn written_by(function: &Function, instruction: Value) -> Option<Self> {
        match (function.op(instruction), function.operands(instruction)) {
            (Op::Store, _) => Some(Self::of(function, instruction)),
            (Op::CopyBytes | Op::FillBytes, _) => {
                Some(Self::of_bulk_operand(function, instruction, 0))
            }
            (Op::LifetimeStart | Op::LifetimeEnd, &[slot]) => Some(Self::at(function, slot, None)),
            _ => None,
        }
    }

    pub fn is_in_slot(self, function: &Function) -> bool {
        matches!(function.op(self.underlying_object), Op::Slot(_))
    }

    /// As many bytes, `bytes` further on.
    pub fn further(self, bytes: u32) -> Option<Self> {
        let offset = self.offset.checked_add(bytes).filter(|&sum| sum < OFFSET_LIMIT)?;
        Some(Self { offset, ..self })
    }

    /// Whether two locations that have one base share no byte.
    pub(super) fn is_disjoint_from(self, other: Self) -> bool {
        let lower = if self.offset < other.offset { self } else { other };
        lower.size.is_some_and(|size| size <= self.offset.abs_diff(other.offset))
    }
}

/// `start`, for `p = φ(start, p + n)`: a pointer induction variable stays in its object.
fn find_induction_start(function: &Function, phi: Value) -> Option<Value> {
    let is_further =
        |next: Value| function.op(next).is_offset() && function.operand(next, 0) == phi;
    match *function.operands(phi) {
        [start, next] | [next, start] if is_further(next) && !is_further(start) => Some(start),
        _ => None,
    }
}

/// How many bytes the instruction adds to an address, if that is a known constant.
#[inline]
pub(crate) fn byte_offset(function: &Function, instruction: Value) -> Option<u32> {
    let addressing = match function.op(instruction) {
        Op::ByteOffset(bytes) => return Some(bytes),
        Op::Offset(addressing) => addressing,
        _ => return None,
    };
    let AddressMode::Strided { mut offset, strides } = function.address_mode(addressing) else {
        return None;
    };
    for (&index, stride) in function.operands(instruction)[1..].iter().zip(strides) {
        let (bits, width) = (function.as_integer(index)?, function.ty(index).bits()?);
        // A negative index may leave the object on the way, and so be poison where the sum is not.
        let index = u32::try_from(bits).ok().filter(|_| bits >> (width - 1) == 0)?;
        offset = offset.checked_add(index.checked_mul(stride)?)?;
    }
    (offset < OFFSET_LIMIT).then_some(offset)
}

/// The part of its object from `location` on.
pub(crate) fn object_at(function: &Function, location: MemoryLocation) -> Object {
    let whole = function.object(location.base);
    let size = whole.size.saturating_sub(location.offset);
    Object { size, alignment: alignment_after(whole.alignment, location.offset), ..whole }
}

/// Whether two addresses are computed alike from the same values, though perhaps on two paths.
#[inline]
pub(crate) fn is_same_address(function: &Function, a: Value, b: Value) -> bool {
    a == b || is_same(function, a, b, MAX_EXPRESSION_DEPTH)
}

/// Whether `test` holds for `address`, or for all that [`is_same_address`] computes it from.
pub(crate) fn is_made_of(
    function: &Function,
    address: Value,
    test: &impl Fn(Value) -> bool,
) -> bool {
    all_leaves(function, address, test, MAX_EXPRESSION_DEPTH)
}

fn is_arithmetic(op: Op) -> bool {
    matches!(op, Op::Offset(_) | Op::ByteOffset(_) | Op::Binary(_) | Op::Cast(_))
}

fn is_same(function: &Function, a: Value, b: Value, depth: u32) -> bool {
    let kind =
        |value: Value| (function.op(value), function.ty(value), function.operands(value).len());
    let mut pairs = function.operands(a).iter().zip(function.operands(b));
    depth > 0
        && is_arithmetic(function.op(a))
        && kind(a) == kind(b)
        && pairs.all(|(&a, &b)| a == b || is_same(function, a, b, depth - 1))
}

fn all_leaves(
    function: &Function,
    value: Value,
    test: &impl Fn(Value) -> bool,
    depth: u32,
) -> bool {
    let holds = |&operand: &Value| all_leaves(function, operand, test, depth - 1);
    test(value)
        || (depth > 0
            && is_arithmetic(function.op(value))
            && function.operands(value).iter().all(holds))
}
