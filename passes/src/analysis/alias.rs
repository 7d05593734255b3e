//! Alias analysis: whether an instruction may read or write a memory location.
//!
//! Two locations do not alias if their ranges from one base are disjoint, or if their underlying
//! objects are distinct. For a read-after-write dependence, TBAA may rule the rest out.
//!
//! An object is *local* if no pointer from outside the function leads to it: a slot, a fresh
//! allocation, or the pointee of a `noalias` argument. One that is not [captured](super::escape) is
//! reached through no other underlying object, and by no call that is not passed its address.
//!
//! Both locations are taken to be computed from the same execution of any value that they share. A
//! client that crosses a back edge must φ-translate its location, or ask about the whole object.

use super::address::{MemoryLocation, is_same_address};
use super::escape::UseWalker;
use crate::entity::SecondaryMap;
use crate::ir::{Flags, Function, ModRef, Op, Passing, Value};

/// The size of C's `int`. A longer access cannot be of `errno`.
const ERRNO_SIZE: u32 = 4;
/// An instruction with one of these flags is ordered against every access.
const BARRIER_FLAGS: Flags = Flags::RETURNS_TWICE.union(Flags::VOLATILE).union(Flags::ATOMIC);

/// The dependence that a query tries to rule out.
///
/// A store may change the effective type of its memory. So TBAA says only that a store cannot feed a
/// later load of another type: it never lets a store pass an earlier load or another store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dependence {
    /// Holds the instruction that accesses the queried location, for its TBAA tag.
    ReadAfterWrite(Value),
    WriteAfterRead,
    WriteAfterWrite,
}

/// What is known of one underlying object.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ObjectKind {
    Unknown,
    /// A global variable whose address is never stored, passed or returned.
    UncapturedGlobal,
    CapturedLocal,
    /// It was not captured when the function had `value_count` values. A newer φ or `select` may
    /// merge pointers into it.
    UncapturedLocal {
        value_count: usize,
    },
}

/// Answers from the function as it is. It caches only which objects are captured.
#[derive(Default)]
pub(crate) struct AliasAnalysis {
    /// Whether to save the time of reading attributes. Then only slots are local, and any call captures them.
    pub ignores_attributes: bool,
    objects: SecondaryMap<Value, Option<ObjectKind>>,
    walker: UseWalker,
}

impl AliasAnalysis {
    /// Clears the cache: for another function, or once an address has been given a new user.
    pub fn clear(&mut self) {
        self.objects.clear();
    }

    /// Whether `writer`, which clobbers memory, may change `location`.
    pub fn may_write(
        &mut self,
        function: &Function,
        writer: Value,
        location: MemoryLocation,
        dependence: Dependence,
    ) -> bool {
        function.flags(writer).intersects(BARRIER_FLAGS)
            || match MemoryLocation::written_by(function, writer) {
                Some(written) => self.may_alias(function, (writer, written), location, dependence),
                None => self.may_call_access(function, writer, location, Effect::Write),
            }
    }

    /// Whether `reader` may read any byte of `location`.
    pub fn may_read(
        &mut self,
        function: &Function,
        reader: Value,
        location: MemoryLocation,
        dependence: Dependence,
    ) -> bool {
        let read = match function.op(reader) {
            _ if function.flags(reader).intersects(BARRIER_FLAGS) => return true,
            _ if !function.flags(reader).contains(Flags::READS) => return false,
            Op::Load => MemoryLocation::of(function, reader),
            Op::CopyBytes => MemoryLocation::of_bulk_operand(function, reader, 1),
            _ => return self.may_call_access(function, reader, location, Effect::Read),
        };
        self.may_alias(function, (reader, read), location, dependence)
    }

    /// Whether `dependence` may hold between `location` and what `instruction` accesses.
    fn may_alias(
        &mut self,
        function: &Function,
        (instruction, accessed): (Value, MemoryLocation),
        location: MemoryLocation,
        dependence: Dependence,
    ) -> bool {
        // TBAA is not applied to one base: programs pun types there although C forbids it, and
        // compilers let them.
        if is_same_address(function, accessed.base, location.base) {
            return !accessed.is_disjoint_from(location);
        }
        !self.are_distinct_objects(function, accessed, location)
            && match dependence {
                Dependence::ReadAfterWrite(access) => {
                    may_types_alias(function, access, instruction)
                }
                Dependence::WriteAfterRead | Dependence::WriteAfterWrite => true,
            }
    }

    /// Whether no byte is in both locations.
    pub fn is_no_alias(
        &mut self,
        function: &Function,
        a: MemoryLocation,
        b: MemoryLocation,
    ) -> bool {
        if is_same_address(function, a.base, b.base) {
            return a.is_disjoint_from(b);
        }
        self.are_distinct_objects(function, a, b)
    }

    /// The part of [`is_no_alias`](Self::is_no_alias) that needs no escape analysis.
    #[inline]
    pub fn is_trivially_no_alias(
        function: &Function,
        a: MemoryLocation,
        b: MemoryLocation,
    ) -> bool {
        if a.base == b.base {
            return a.is_disjoint_from(b);
        }
        let is_distinct_slot = |slot: Op, other: Op| {
            matches!(slot, Op::Slot(_)) && (matches!(other, Op::Slot(_)) || other.is_input())
        };
        let (a, b) = (function.op(a.base), function.op(b.base));
        is_distinct_slot(a, b) || is_distinct_slot(b, a)
    }

    /// Whether `call` can neither read nor write `object`, beyond getting a `byval` copy of it.
    pub fn is_inaccessible_to(&mut self, function: &Function, object: Value, call: Value) -> bool {
        self.is_uncaptured_local(function, object)
            && function.operands(call).iter().enumerate().all(|(position, &argument)| {
                MemoryLocation::at(function, argument, None).underlying_object != object
                    || matches!(function.passing(call, position), Passing::ByVal { .. })
            })
    }

    pub fn is_non_escaping_slot(&mut self, function: &Function, object: Value) -> bool {
        matches!(function.op(object), Op::Slot(_)) && self.is_uncaptured_local(function, object)
    }

    pub fn is_uncaptured_local(&mut self, function: &Function, object: Value) -> bool {
        matches!(self.classify_object(function, object), ObjectKind::UncapturedLocal { .. })
    }

    /// For a call, or another instruction whose accesses the IR does not show.
    fn may_call_access(
        &mut self,
        function: &Function,
        call: Value,
        location: MemoryLocation,
        effect: Effect,
    ) -> bool {
        let object = location.underlying_object;
        if call == object {
            return true;
        }
        let is_visible = !self.is_uncaptured_local(function, object);
        let is_known = function.op(call) == Op::Call && !self.ignores_attributes;
        let Some(memory) = function.operation(call).filter(|_| is_known).map(|it| it.memory) else {
            return is_visible;
        };
        let allows = |it: ModRef| if effect == Effect::Write { it.writes } else { it.reads };
        let may_be_errno = location.size.is_none_or(|size| size <= ERRNO_SIZE);
        if is_visible && (allows(memory.other) || (allows(memory.errno) && may_be_errno)) {
            return true;
        }
        // The last operand is the callee.
        (0..function.operands(call).len() - 1).any(|position| {
            let argument = function.operand(call, position);
            let has_effect = match function.passing(call, position) {
                // The copy is made before the callee's own effects begin.
                Passing::ByVal { .. } => effect == Effect::Read,
                Passing::ReadOnly => effect == Effect::Read && memory.arguments.reads,
                _ => allows(memory.arguments),
            };
            // The callee may use negative offsets too.
            has_effect
                && function.ty(argument).bits().is_none()
                && !self.are_distinct_objects(
                    function,
                    MemoryLocation::of_whole_object(function, argument),
                    location,
                )
        })
    }

    fn are_distinct_objects(
        &mut self,
        function: &Function,
        a: MemoryLocation,
        b: MemoryLocation,
    ) -> bool {
        a.underlying_object != b.underlying_object
            && ((a.is_global && b.is_global)
                || self.is_unreachable_from(function, a.underlying_object, b)
                || self.is_unreachable_from(function, b.underlying_object, a))
    }

    /// Whether `other`, whose underlying object is another value, cannot point into `object`.
    fn is_unreachable_from(
        &mut self,
        function: &Function,
        object: Value,
        other: MemoryLocation,
    ) -> bool {
        let other_op = function.op(other.underlying_object);
        // Any constant but a global may be an integer that the object's address was seen to equal.
        let is_from_outside = other_op.is_input() || other.is_global;
        let is_loaded_or_returned = matches!(other_op, Op::Load | Op::Call);
        if matches!(function.op(object), Op::Slot(_))
            && (is_from_outside || matches!(other_op, Op::Slot(_)))
        {
            return true;
        }
        match self.classify_object(function, object) {
            // The underlying-object search hit `MAX_GEP_DEPTH`; assume may-alias.
            _ if other_op.is_offset() => false,
            ObjectKind::Unknown => false,
            ObjectKind::UncapturedGlobal => other_op.is_input() || is_loaded_or_returned,
            ObjectKind::CapturedLocal => {
                is_from_outside
                    || self.classify_object(function, other.underlying_object)
                        == ObjectKind::CapturedLocal
            }
            ObjectKind::UncapturedLocal { value_count } => {
                other.underlying_object.index() < value_count || is_loaded_or_returned
            }
        }
    }

    fn classify_object(&mut self, function: &Function, object: Value) -> ObjectKind {
        let op = function.op(object);
        let may_be_identified = matches!(op, Op::Argument(_) | Op::Call | Op::Constant);
        if !matches!(op, Op::Slot(_)) && (self.ignores_attributes || !may_be_identified) {
            return ObjectKind::Unknown;
        }
        *self.objects[object].get_or_insert_with(|| {
            // A slot is unique, and so is a `noalias` argument.
            let is_unique = op != Op::Call && function.flags(object).contains(Flags::UNIQUE);
            let known = if is_unique { Default::default() } else { function.object(object) };
            if known.is_unescaped {
                ObjectKind::UncapturedGlobal
            } else if !is_unique && !known.is_fresh {
                ObjectKind::Unknown
            } else if function.flags(object).contains(Flags::PINNED)
                || self.walker.is_captured(function, object, !self.ignores_attributes)
            {
                ObjectKind::CapturedLocal
            } else {
                ObjectKind::UncapturedLocal { value_count: function.value_count() }
            }
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Read,
    Write,
}

/// TBAA, which applies only to two plain loads or stores.
fn may_types_alias(function: &Function, a: Value, b: Value) -> bool {
    let get_tag = |access: Value| {
        let is_plain = function.is_plain(access, Op::Load) || function.is_plain(access, Op::Store);
        function.access(access).filter(|_| is_plain)?.tbaa.as_ref()
    };
    get_tag(a).zip(get_tag(b)).is_none_or(|(a, b)| a.may_alias(b))
}
