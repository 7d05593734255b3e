//! One call of a library function, and what the rules ask about it.

use crate::analysis::value_tracking::KnownBits;
use crate::ir::integer::all_ones;
use crate::ir::{BinaryOp, Builtin, Op, Predicate, Type, Use, Value};
use crate::simplify::Builder;

/// What a rule adds goes before the call, and the value that it gives takes the call's place.
pub(super) struct LibraryCall<'a> {
    pub builder: Builder<'a>,
}

impl LibraryCall<'_> {
    pub fn ty(&self) -> Type {
        self.builder.function.ty(self.builder.before)
    }

    pub fn result(&mut self, number: i64) -> Value {
        self.builder.function.integer(self.ty(), number as u128)
    }

    pub fn number(&self, argument: Value) -> Option<usize> {
        self.builder.function.as_integer(argument)?.try_into().ok()
    }

    /// The bytes from `address` to the end of its object, if that is a constant.
    pub fn bytes(&mut self, address: Value) -> Option<Vec<u8>> {
        let is_constant = self.builder.function.op(address) == Op::Constant;
        is_constant.then(|| self.builder.host.constant_bytes(address))?
    }

    /// The same as far as the first zero, without it.
    pub fn string(&mut self, address: Value) -> Option<Vec<u8>> {
        let mut bytes = self.bytes(address)?;
        bytes.truncate(bytes.iter().position(|&byte| byte == 0)?);
        Some(bytes)
    }

    /// Whether the program asks only if the result is zero.
    pub fn is_only_tested(&self) -> bool {
        let function = &*self.builder.function;
        function.uses(self.builder.before).all(|Use { user, position }| {
            matches!(function.op(user), Op::Compare(Predicate::Eq | Predicate::Ne))
                && function.as_integer(function.operand(user, 1 - position)) == Some(0)
        })
    }

    /// Lets those tests take `stand_in`, which is zero just when the result is. The result itself
    /// becomes poison, so that a debugger does not show the stand-in for it.
    pub fn answer_tests(&mut self, stand_in: Value) -> Value {
        let function = &mut *self.builder.function;
        for Use { user, position } in Vec::from_iter(function.uses(self.builder.before)) {
            function.set_operand(user, position, stand_in);
        }
        function.poison(function.ty(stand_in))
    }

    /// The byte at `address`, in the type of the result.
    pub fn first_byte(&mut self, address: Value) -> Value {
        let byte = self.builder.integer_type(1);
        let loaded = self.builder.load(byte, (address, 1));
        self.builder.resize(loaded, self.ty())
    }

    /// Adds a builtin that reads and writes memory, if the client has it.
    pub fn call_instead(
        &mut self,
        builtin: Builtin,
        ty: Type,
        arguments: &[Value],
    ) -> Option<Value> {
        self.builder
            .host
            .can_create(Op::Builtin(builtin))
            .then(|| self.builder.add(Op::Builtin(builtin), ty, arguments))
    }

    /// Whether `length <= capacity` always holds.
    pub fn fits(&self, length: Value, capacity: Value) -> bool {
        let function = &*self.builder.function;
        let max_length =
            function.ty(length).bits().map(|width| KnownBits::of(function, length, width).possible);
        length == capacity
            || max_length
                .zip(function.as_integer(capacity))
                .is_some_and(|(max_length, capacity)| max_length <= capacity)
    }

    /// `__builtin_object_size` gives `SIZE_MAX` for an unknown capacity.
    pub fn is_unknown(&self, capacity: Value) -> bool {
        self.builder.function.as_integer(capacity)
            == self.builder.function.ty(capacity).bits().map(all_ones)
    }

    pub fn difference_of_bytes(&mut self, left: Value, right: Value) -> Value {
        let bytes = [left, right].map(|address| self.first_byte(address));
        self.builder.compute(Op::Binary(BinaryOp::Sub), self.ty(), &bytes)
    }

    /// The result of a search from `start`: an address, or null.
    pub fn found_at(&mut self, start: Value, place: Option<usize>) -> Option<Value> {
        if let Some(place) = place {
            return Some(self.builder.offset(start, place.try_into().ok()?));
        }
        let byte = self.builder.integer_type(1);
        let zero = self.builder.function.integer(byte, 0);
        Some(self.builder.compute(Op::IntToPtr, self.ty(), &[zero]))
    }
}
