//! Adding instructions, and simplifying them on the way.

use std::cmp::Ordering;

use super::instruction::simplify;
use crate::ir::{BinaryOp, Cast, Function, Host, Op, Type, Value};

/// Adds instructions before another, whose place in the source they take.
pub(crate) struct Builder<'a> {
    pub function: &'a mut Function,
    pub host: &'a mut dyn Host,
    pub before: Value,
}

/// An address, with what it is a multiple of.
pub(crate) type Aligned = (Value, u32);

impl Builder<'_> {
    pub fn add(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        self.function.insert(self.before, (op, ty), operands, Some(self.before))
    }

    /// The result of an instruction without an effect, which is added only if it is needed.
    pub fn compute(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        let instruction = self.add(op, ty, operands);
        self.simplified(instruction)
    }

    pub fn with_constant(&mut self, op: BinaryOp, value: Value, bits: u128) -> Value {
        let ty = self.function.ty(value);
        let constant = self.function.integer(ty, bits);
        self.compute(Op::Binary(op), ty, &[value, constant])
    }

    /// Truncates an integer, or extends it with zeros.
    pub fn resize(&mut self, integer: Value, ty: Type) -> Value {
        match self.function.ty(integer).bits().cmp(&ty.bits()) {
            Ordering::Equal => integer,
            Ordering::Less => self.compute(Op::Cast(Cast::ZeroExtend), ty, &[integer]),
            Ordering::Greater => self.compute(Op::Cast(Cast::Truncate), ty, &[integer]),
        }
    }

    pub fn offset(&mut self, address: Value, bytes: u32) -> Value {
        self.compute(Op::ByteOffset(bytes), self.function.ty(address), &[address])
    }

    /// A load of a constant is that constant.
    pub fn load(&mut self, ty: Type, (address, alignment): Aligned) -> Value {
        let load = self.add(Op::Load, ty, &[address]);
        self.function.set_alignment(load, 0, alignment);
        self.simplified(load)
    }

    pub fn store(&mut self, value: Value, (address, alignment): Aligned) {
        let store = self.add(Op::Store, Type::VOID, &[value, address]);
        self.function.set_alignment(store, 1, alignment);
    }

    /// The two ranges must not overlap.
    pub fn copy_bytes(&mut self, to: Aligned, from: Aligned, length: Value) {
        let copy = self.add(Op::CopyBytes, Type::VOID, &[to.0, from.0, length]);
        self.function.set_alignment(copy, 0, to.1);
        self.function.set_alignment(copy, 1, from.1);
    }

    pub fn fill_bytes(&mut self, (to, alignment): Aligned, byte: Value, length: Value) {
        let fill = self.add(Op::FillBytes, Type::VOID, &[to, byte, length]);
        self.function.set_alignment(fill, 0, alignment);
    }

    /// The integer type of so many bytes.
    pub fn integer_type(&mut self, size: u32) -> Type {
        self.function.integer_type(8 * size)
    }

    fn simplified(&mut self, instruction: Value) -> Value {
        let Some((simpler, _)) = simplify(self.function, self.host, instruction) else {
            return instruction;
        };
        self.function.remove(instruction);
        simpler
    }
}
