//! Adding instructions that take values apart and put them together, in the target's byte order.

use super::accesses::Bytes;
use crate::ir::integer::all_ones;
use crate::ir::{BinaryOp, Op, Shape, Type, Value};
use crate::simplify::Builder;

impl Builder<'_> {
    pub(super) fn shape(&mut self, ty: Type) -> Shape {
        self.function.shape(ty)
    }

    pub(super) fn size(&mut self, ty: Type) -> u32 {
        self.function.size_of(ty).expect("only slots with accesses of known size are split")
    }

    /// What a load of `ty` gives where `value`, which is as large, was stored.
    pub(super) fn convert(&mut self, value: Value, ty: Type) -> Value {
        let from = self.function.ty(value);
        if from == ty {
            return value;
        }
        let value = self.freeze_lanes(value);
        if [from, ty]
            .iter()
            .all(|&ty| matches!(self.shape(ty), Shape::Vector | Shape::Float { .. }))
        {
            return self.compute(Op::Bitcast, ty, &[value]);
        }
        let bits = self.bits_of(value);
        self.value_of(bits, ty)
    }

    /// For a value that is held as another type: poison in one lane must not spread to the others.
    fn freeze_lanes(&mut self, value: Value) -> Value {
        if self.shape(self.function.ty(value)) == Shape::Vector {
            self.freeze(value)
        } else {
            value
        }
    }

    /// The value's bytes as one integer.
    pub(super) fn bits_of(&mut self, value: Value) -> Value {
        let from = self.function.ty(value);
        let size = self.size(from);
        let integer = self.integer_type(size);
        match self.shape(from) {
            Shape::Integer => self.resize(value, integer),
            Shape::Pointer => self.compute(Op::PtrToInt, integer, &[value]),
            _ => {
                let value = self.freeze_lanes(value);
                let bits = self.compute(Op::Bitcast, integer, &[value]);
                self.keep_integer(bits, from)
            }
        }
    }

    /// The reverse of [`bits_of`](Self::bits_of).
    pub(super) fn value_of(&mut self, bits: Value, ty: Type) -> Value {
        match self.shape(ty) {
            Shape::Integer => self.resize(bits, ty),
            Shape::Pointer => self.compute(Op::IntToPtr, ty, &[bits]),
            _ => {
                let bits = self.keep_integer(bits, ty);
                self.compute(Op::Bitcast, ty, &[bits])
            }
        }
    }

    /// A code generator may give a φ of integers the type that they are converted to or from. If
    /// that is a float which registers hold widened, a `freeze` hides the conversion from it.
    fn keep_integer(&mut self, bits: Value, other: Type) -> Value {
        match self.shape(other) {
            Shape::Float { keeps_bits: false } if self.size(other) <= 8 => self.freeze(bits),
            _ => bits,
        }
    }

    pub(super) fn freeze(&mut self, value: Value) -> Value {
        self.compute(Op::Freeze, self.function.ty(value), &[value])
    }

    /// The integer in `part` of the bytes that the integer `bits` fills.
    pub(super) fn extract(&mut self, bits: Value, whole: Bytes, part: Bytes) -> Value {
        let distance = self.distance(whole, part);
        let shifted = self.with_constant(BinaryOp::LShr, bits, distance.into());
        let narrow = self.integer_type(part.size());
        self.resize(shifted, narrow)
    }

    /// The integer that fills `whole` with `bits` in `part`, and zeros elsewhere.
    pub(super) fn widen(&mut self, bits: Value, whole: Bytes, part: Bytes) -> Value {
        let (wide, distance) = (self.integer_type(whole.size()), self.distance(whole, part));
        let extended = self.resize(bits, wide);
        self.with_constant(BinaryOp::Shl, extended, distance.into())
    }

    /// The integer `old`, which fills `whole`, with `bits` in `part`.
    pub(super) fn overwrite(
        &mut self,
        old: Value,
        bits: Value,
        whole: Bytes,
        part: Bytes,
    ) -> Value {
        // Poison in either must not spoil the bytes of the other.
        let (old, bits) = (self.freeze(old), self.freeze(bits));
        let mask = all_ones(8 * part.size()) << self.distance(whole, part);
        let (kept, new) =
            (self.with_constant(BinaryOp::And, old, !mask), self.widen(bits, whole, part));
        self.or(kept, new)
    }

    pub(super) fn or(&mut self, a: Value, b: Value) -> Value {
        self.compute(Op::Binary(BinaryOp::Or), self.function.ty(a), &[a, b])
    }

    /// The value of type `ty` whose bytes are all `byte`.
    pub(super) fn repeat(&mut self, byte: Value, ty: Type) -> Value {
        if self.shape(ty) == Shape::Vector {
            return self.repeat_in_lanes(byte, ty);
        }
        let size = self.size(ty);
        let integer = self.integer_type(size);
        let extended = self.resize(byte, integer);
        let bits = self.with_constant(BinaryOp::Mul, extended, u128::MAX / 0xff);
        self.value_of(bits, ty)
    }

    fn repeat_in_lanes(&mut self, byte: Value, ty: Type) -> Value {
        let (_, lane) = self.function.field(ty, 0).expect("a vector has lanes");
        let each = self.repeat(byte, lane);
        if let (Some(bits), Some(_)) = (self.function.as_integer(each), ty.bits()) {
            return self.function.integer(ty, bits);
        }
        let (poison, lanes) = (self.function.poison(ty), self.size(ty) / self.size(lane));
        (0..lanes).fold(poison, |vector, lane| self.compute(Op::Insert(lane), ty, &[vector, each]))
    }

    /// How many bits of the integer that fills `whole` are less significant than `part`.
    fn distance(&mut self, whole: Bytes, part: Bytes) -> u32 {
        8 * if self.function.info.data_layout.is_some_and(|it| it.is_big_endian) {
            whole.end - part.end
        } else {
            part.start - whole.start
        }
    }
}
