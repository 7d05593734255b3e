//! Rules for addresses.

use super::terms::Pattern::Binary;
use super::terms::Term::{Int, Var};
use super::terms::{Found, Rewriter};
use crate::analysis::value_tracking::Order;
use crate::analysis::{MemoryLocation, object_at};
use crate::ir::integer::compare;
use crate::ir::{BinaryOp, Flags, Op, Predicate, Shape, Value};
use crate::simplify::Builder;

/// How many instructions back an earlier access of an address is sought.
const LOOK_BACK: usize = 16;
/// How deep the choices among addresses may be nested. `std::clamp` has two.
const MAX_CHOICES: u32 = 2;

impl Rewriter<'_> {
    /// For a root that compares or subtracts two addresses.
    pub(super) fn of_addresses(&mut self) -> Found {
        let &[left, right] = self.function.operands(self.root) else { return None };
        let address_in = |integer: Value| {
            (self.function.op(integer) == Op::PtrToInt).then(|| self.function.operand(integer, 0))
        };
        let (op, addresses) = match self.function.op(self.root) {
            op @ Op::Compare(_) if self.function.ty(left).bits().is_none() => (op, [left, right]),
            op @ Op::Binary(BinaryOp::Sub) => (op, [address_in(left)?, address_in(right)?]),
            _ => return None,
        };
        if self.function.shape(self.function.ty(addresses[0])) != Shape::Pointer {
            return None;
        }
        self.of_constant_offsets(op, addresses).or_else(|| self.of_indices(op, addresses))
    }

    fn of_constant_offsets(&mut self, op: Op, addresses: [Value; 2]) -> Found {
        let [a, b] = addresses.map(|it| MemoryLocation::at(self.function, it, Some(1)));
        let (first, second) = (u128::from(a.offset), u128::from(b.offset));
        let is_equality = matches!(op, Op::Compare(Predicate::Eq | Predicate::Ne));
        if a.base != b.base {
            let differ = is_equality && (self.differ(a, b) || self.differ(b, a));
            return differ
                .then_some(("&x == &y = false", Int((op == Op::Compare(Predicate::Ne)).into())));
        }
        // Offsets that stay in their object do not wrap around the address space.
        let is_exact = self.stays_inside(addresses[0], a) && self.stays_inside(addresses[1], b);
        match op {
            Op::Compare(it)
                if is_equality || (is_exact && Order::of_predicate(it) == Order::Unsigned) =>
            {
                Some(("p + a < p + b = a < b", Int(compare(it, first, second, u32::BITS).into())))
            }
            Op::Binary(_) if is_exact => {
                Some(("(p + a) - (p + b) = a - b", Int(first.wrapping_sub(second))))
            }
            _ => None,
        }
    }

    /// For `integer & mask`. The low bits of an address follow from its object's alignment, which is
    /// what a sanitizer tests.
    pub(super) fn low_bits_of_address(&mut self) -> Found {
        let Binary(BinaryOp::And, Var(integer), Int(mask)) = self.pattern(Var(self.root)) else {
            return None;
        };
        let address = (self.function.op(integer) == Op::PtrToInt)
            .then(|| self.function.operand(integer, 0))?;
        let location = MemoryLocation::at(self.function, address, None);
        let alignment = self.function.object(location.base).alignment;
        (mask < alignment.into()).then_some((
            "(&x + a) & m = a & m, if x is aligned",
            Int(u128::from(location.offset) & mask),
        ))
    }

    /// A load of `c ? p : q`, if both can be read. That is how `std::min` returns.
    pub(super) fn load_of_choice(&mut self) -> Found {
        let (choice, ty) = self.function.accessed(self.root);
        let (Op::Select, &[condition, yes, no]) =
            (self.function.op(choice), self.function.operands(choice))
        else {
            return None;
        };
        let size = self.function.size_of(ty).filter(|_| self.function.can_store(ty))?;
        let arms = [
            (yes, self.readable(yes, size, MAX_CHOICES)?),
            (no, self.readable(no, size, MAX_CHOICES)?),
        ];
        let mut builder = Builder { function: self.function, host: self.host, before: self.root };
        let loaded = arms.map(|arm| builder.load(ty, arm));
        self.added.extend(loaded.into_iter().filter(|&it| self.function.op(it) == Op::Load));
        let [yes, no] = loaded.map(|it| self.term(it));
        Some(("*(c ? p : q) = c ? *p : *q", self.select(Var(condition), yes, no)))
    }

    /// Whether the first is a byte of a slot, and the second is null or a byte of another variable.
    fn differ(&mut self, slot: MemoryLocation, other: MemoryLocation) -> bool {
        let is_slot = |location: MemoryLocation| location.is_in_slot(self.function);
        let (is_first_slot, is_variable) = (is_slot(slot), is_slot(other) || other.is_global);
        let is_constant = other.offset == 0 && self.function.op(other.base) == Op::Constant;
        is_first_slot
            && self.is_in_object(slot)
            && ((is_variable && self.is_in_object(other))
                || (is_constant && self.function.is_null(other.base)))
    }

    fn is_in_object(&mut self, location: MemoryLocation) -> bool {
        let size = object_at(self.function, location).size;
        location.size.is_some_and(|needed| needed <= size)
    }

    /// Whether the offsets that lead from the location's base to `address` stay in one object.
    fn stays_inside(&mut self, mut address: Value, location: MemoryLocation) -> bool {
        while address != location.base
            && self.function.flags(address).contains(Flags::NO_SIGNED_WRAP)
        {
            address = self.function.operand(address, 0);
        }
        address == location.base || self.is_in_object(location)
    }

    /// The address's alignment, if the root may load `size` bytes there whatever the condition is.
    fn readable(&mut self, address: Value, size: u32, depth: u32) -> Option<u32> {
        if let (Op::Select, &[_, yes, no]) =
            (self.function.op(address), self.function.operands(address))
        {
            let depth = depth.checked_sub(1)?;
            return Some(self.readable(yes, size, depth)?.min(self.readable(no, size, depth)?));
        }
        let location = MemoryLocation::at(self.function, address, Some(size));
        let object = object_at(self.function, location);
        if size <= object.size {
            return Some(object.alignment.max(1));
        }
        // Anything but an access may be what frees the memory.
        let function = &*self.function;
        let is_access =
            |it: Value| function.is_plain(it, Op::Load) || function.is_plain(it, Op::Store);
        let earlier =
            std::iter::successors(function.previous(self.root), |&it| function.previous(it));
        let keeps_memory = |&it: &Value| {
            is_access(it) || function.flags(it).is_pure() || function.op(it).is_lifetime_marker()
        };
        let mut accesses =
            earlier.take(LOOK_BACK).take_while(keeps_memory).filter(|&it| is_access(it));
        let access =
            accesses.find(|&it| function.accessed(it) == (address, function.ty(self.root)))?;
        Some(function.alignment(access, function.operands(access).len() - 1))
    }
}
