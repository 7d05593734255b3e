//! Programs that call the C library's functions on strings, and its allocator.

use ssa_passes::Predicate::{Eq, Ne, Sgt, Slt};
use ssa_passes::{Attributes, Op, Pass, Type, Value};

use crate::control::Generator;
use crate::statements::{Writer, int};
use crate::target::{Callee, OBJECT_SIZE, address};
use crate::{Program, Tester, instructions, seeds};

impl Writer {
    fn add_string(&mut self) -> Value {
        let mut bytes = self.pick(&[&b""[..], b"a", b"ab", b"ab\0c", b"abcdefg", b"\xff"]).to_vec();
        bytes.resize(OBJECT_SIZE as usize, 0);
        let string = self.function.constant(address());
        self.target.strings.insert(string, bytes);
        string
    }

    fn call_string_function(&mut self) {
        let (buffer, source) = (self.object(), self.add_string());
        let copy = self.call(Callee::Strcpy, address(), &[buffer, source]);
        (0..self.rng.usize(..2)).for_each(|_| self.statement());
        let strings = [buffer, copy, source, self.add_string()];
        let (left, right, zero) = (self.pick(&strings), self.pick(&strings), self.number(0));
        let result = match self.rng.u8(..4) {
            0 => self.call(Callee::Strlen, int(), &[left]),
            1 => {
                let length = self.call(Callee::Strlen, int(), &[left]);
                self.compare(Eq, length, zero)
            }
            // Only the sign of the result is specified.
            _ => {
                let (order, predicate) =
                    (self.call(Callee::Strcmp, int(), &[left, right]), self.pick(&[Eq, Slt, Sgt]));
                self.compare(predicate, order, zero)
            }
        };
        self.print(result);
    }

    /// The allocation is written, perhaps read in one of several ways, and freed.
    fn use_allocation(&mut self) {
        let (size, null) = (self.number(OBJECT_SIZE), self.function.constant(address()));
        self.function.annotate(null, Attributes::Null);
        let (allocation, predicate) =
            (self.call(Callee::Malloc, address(), &[size]), self.pick(&[Eq, Ne]));
        let test = self.compare(predicate, allocation, null);
        self.print(test);
        let (source, value) = (self.object(), self.operand());
        self.act(Op::CopyBytes, &[allocation, source, size]);
        let field = self.compute(Op::ByteOffset(4), address(), &[allocation]);
        self.store(value, field);
        self.statement();
        match self.rng.u8(..6) {
            0 => _ = self.call(Callee::Peek, Type::VOID, &[field]),
            1 => self.act(Op::CopyBytes, &[self.outside[0], allocation, size]),
            2 | 3 => {
                let read = self.pick(&[allocation, field]);
                let loaded = self.load(read, int());
                self.print(loaded);
            }
            _ => {}
        }
        self.call(Callee::Free, Type::VOID, &[allocation]);
    }
}

/// Asserts that the passes remove some calls of each of `callees`, and returns how many of each stay.
fn check_calls<const N: usize>(write: fn(&mut Generator), callees: [Callee; N]) -> [usize; N] {
    let (mut tester, mut counts) = (Tester::default(), [[0; N]; 2]);
    for seed in seeds(40) {
        let program = Program::of(seed, write);
        tester.check(&program, &[Pass::Library]);
        let result = tester.check(&program, &[Pass::Scalar, Pass::Loops]);
        for (function, counts) in [&program.function, &result].into_iter().zip(&mut counts) {
            for call in instructions(function).filter(|&it| function.op(it) == Op::Call) {
                let callee = program.target.callees[function.operands(call).last().unwrap()];
                callees
                    .iter()
                    .position(|&it| it == callee)
                    .into_iter()
                    .for_each(|index| counts[index] += 1);
            }
        }
    }
    let [before, after] = counts;
    assert!(
        (0..N).all(|index| after[index] + 20 <= before[index]),
        "{callees:?}: {before:?} to {after:?}"
    );
    after
}

#[test]
fn string_functions_are_folded() {
    let write = |generator: &mut Generator| {
        for _ in 0..4 {
            generator.body(2);
            generator.code.call_string_function();
        }
    };
    let [_, strlen_count, strcmp_count] =
        check_calls(write, [Callee::Strcpy, Callee::Strlen, Callee::Strcmp]);
    assert!(strlen_count > 0 && strcmp_count > 0, "no string is unknown");
}

#[test]
fn unread_allocations_are_removed() {
    let write = |generator: &mut Generator| {
        for _ in 0..3 {
            generator.body(2);
            generator.code.use_allocation();
        }
    };
    let [malloc_count, _] = check_calls(write, [Callee::Malloc, Callee::Free]);
    assert!(malloc_count > 0, "no allocation is read");
}
