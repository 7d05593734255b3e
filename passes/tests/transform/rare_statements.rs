//! The rarer random statements: stores of poison, temporaries that are copied, calls whose attributes
//! the host knows, and C's idioms.

use ssa_passes::BinaryOp::*;
use ssa_passes::Predicate::{self, *};
use ssa_passes::{Op, Type, Value};

use crate::statements::{Writer, int};
use crate::target::{self, Callee, OBJECT_SIZE, integer};

impl Writer {
    pub fn rare_statement(&mut self) {
        match self.rng.u8(..8) {
            0..3 => self.through_temporary(),
            3 => {
                let (callee, address) =
                    (self.pick(&[Callee::Peek, Callee::Poke]), self.bytes_at(8));
                self.call(callee, Type::VOID, &[address]);
            }
            4 => self.library_call(),
            _ => {
                let value = self.idiom();
                self.print(value);
            }
        }
    }

    pub fn store_poison(&mut self) {
        let (address, ty) = self.field();
        self.store_poison_at(address, ty);
    }

    /// Poisons a scalar, or all lanes of a vector but one. A shift may be by too much.
    pub fn store_poison_at(&mut self, address: Value, ty: Type) {
        let (operand, poison) = (self.operand(), self.function.poison(ty));
        let value = if ty == target::vector() {
            let (lane, index) = (self.resize(operand, integer(16)), self.rng.u32(..4));
            self.compute(Op::Insert(index), ty, &[poison, lane])
        } else if ty.bits().is_some() && self.rng.bool() {
            let shifted = self.binary(Shl, operand, self.arguments[1]);
            self.resize(shifted, ty)
        } else {
            poison
        };
        self.store(value, address);
    }

    /// Fills a slot of its own, and reads that back after some other statement.
    fn through_temporary(&mut self) {
        let Some(temporary) = self.temporaries.pop() else { return };
        let (size, object) = (self.number(OBJECT_SIZE), self.object());
        let source = self.pick(&[object, object, self.target.read_only]);
        self.act(Op::LifetimeStart, &[temporary]);
        match self.rng.u8(..6) {
            0 | 1 => _ = self.call(Callee::Make, Type::VOID, &[temporary, source]),
            2 => {
                let byte = self.function.integer(integer(8), 7);
                self.act(Op::FillBytes, &[temporary, byte, size]);
            }
            _ => self.act(Op::CopyBytes, &[temporary, source, size]),
        }
        (0..self.rng.usize(..5) / 2).for_each(|_| self.statement());
        match self.rng.u8(..5) {
            0 => _ = self.call(Callee::Take, Type::VOID, &[temporary]),
            1 => {
                let (operand, mask) = (self.operand(), self.number(3));
                let index = self.binary(And, operand, mask);
                let element = self.index_words([temporary, index]);
                let value = self.load(element, int());
                self.print(value);
            }
            _ => {
                let other = self.pick(&[object, self.outside[0], self.outside[1], self.kept]);
                self.act(Op::CopyBytes, &[other, temporary, size]);
            }
        }
        self.act(Op::LifetimeEnd, &[temporary]);
    }

    fn library_call(&mut self) {
        let (length, room) = (self.pick(&[0, 1, 2, 3, 4, 8]), self.pick(&[3, 8, u32::MAX]));
        let (left, right) = (self.bytes_at(0), self.bytes_at(8));
        let (length, room) = (self.number(length), self.number(room));
        if self.rng.bool() {
            self.call(Callee::CheckedMemcpy, target::address(), &[left, right, length, room]);
        } else {
            let (order, zero) =
                (self.call(Callee::Memcmp, int(), &[left, right, length]), self.number(0));
            let predicate = self.pick(&[Eq, Ne, Slt]);
            let answer = self.compare(predicate, order, zero);
            self.print(answer);
        }
    }

    fn idiom(&mut self) -> Value {
        let (x, y, limit) = (self.operand(), self.operand(), self.pick(&[0, 2, 8]));
        let (predicate, limit) = (self.pick(&[Slt, Sgt, Ule, Uge]), self.number(limit));
        let (condition, arms) = match self.rng.u8(..5) {
            0 => (self.compare(predicate, x, y), [x, y]),
            1 => (self.compare(predicate, x, limit), [limit, x]),
            2 => (self.compare(predicate, x, limit), [self.binary(Sub, limit, x), x]),
            3 => {
                let (op, divisor) = (self.pick(&[SDiv, SRem]), self.number(4));
                return self.binary(op, x, divisor);
            }
            _ => {
                let (condition, addresses) =
                    (self.condition(), [self.bytes_at(4), self.variable()]);
                let chosen = self.compute(
                    Op::Select,
                    target::address(),
                    &[condition, addresses[0], addresses[1]],
                );
                return self.load(chosen, int());
            }
        };
        self.compute(Op::Select, int(), &[condition, arms[0], arms[1]])
    }

    pub fn compare(&mut self, predicate: Predicate, left: Value, right: Value) -> Value {
        self.compute(Op::Compare(predicate), integer(1), &[left, right])
    }

    pub fn call(&mut self, callee: Callee, ty: Type, arguments: &[Value]) -> Value {
        let name = self.function.constant(target::address());
        self.target.callees.insert(name, callee);
        self.compute(Op::Call, ty, &[arguments, &[name]].concat())
    }
}
