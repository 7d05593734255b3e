//! `setjmp` and `longjmp`: what the oracle does for them, and programs that use them.

use ssa_passes::{Flags, Op, Pass, Predicate, Type, Value};

use crate::control::Generator;
use crate::interpret::{self, Machine, PartlyPoison};
use crate::statements::int;
use crate::target::{Callee, address};
use crate::word::Word;
use crate::{ARGUMENTS, MAX_BLOCKS, Program, Tester, seeds};

/// The machine's state at the last `setjmp`.
#[derive(Clone)]
pub struct JumpBuffer {
    call: Value,
    registers: Vec<Option<Word>>,
    objects: Vec<Vec<Word>>,
}

impl Machine<'_> {
    pub fn run_setjmp(&mut self, call: Value) -> Word {
        let (registers, objects) = (self.registers.clone(), self.objects.clone());
        self.jump_buffer = Some(JumpBuffer { call, registers, objects });
        Word::new(0)
    }

    /// `None` if it jumps.
    pub fn run_longjmp(&mut self, value: Word) -> Option<()> {
        if self.decide(value).is_multiple_of(2) {
            return Some(());
        }
        let JumpBuffer { call, registers, objects } = self.jump_buffer.clone().unwrap();
        self.registers = registers;
        let (function, is_original) = (self.function, self.partly_poison == PartlyPoison::Spreads);
        for value in function.values() {
            match function.op(value) {
                // In C, a local variable that has changed since `setjmp` is indeterminate.
                Op::Slot(_) if is_original => {
                    let pairs = self.objects[value.index()].iter_mut().zip(&objects[value.index()]);
                    for (byte, old) in pairs.filter(|(byte, old)| byte != old) {
                        (byte.undefined, byte.poison) = (0xff, byte.poison | old.poison);
                    }
                }
                Op::Slot(_) => {}
                _ if self.target.clobbers_registers && function.block(value).is_some() => {
                    self.registers[value.index()] = Some(Word::POISON);
                }
                _ => {}
            }
        }
        self.set(call, Word::new(1));
        self.resumption = Some(call);
        None
    }
}

impl Generator {
    /// `saved = …; if (setjmp()) { print saved; … } else { …; maybe_longjmp(); … }`
    fn try_and_catch(&mut self) {
        let code = &mut self.code;
        (0..3).for_each(|_| code.statement());
        let (saved, callee, zero) =
            (code.operand(), code.function.constant(address()), code.number(0));
        code.target.callees.insert(callee, Callee::Setjmp);
        let result = code.function.append(Op::Call, int(), Flags::RETURNS_TWICE, &[callee]);
        let has_jumped = code.compare(Predicate::Ne, result, zero);
        let head = self.end(Op::Branch, &[has_jumped]);

        let handler = self.code.function.add_block();
        self.code.print(saved);
        (0..2).for_each(|_| self.code.print_field());
        self.end(Op::Jump, &[]);

        let body = self.label();
        for _ in 0..2 {
            self.body(1);
            self.code.store_field();
            let value = self.code.operand();
            self.code.call(Callee::Longjmp, Type::VOID, &[value]);
            self.code.store_field();
        }
        let end = self.end(Op::Jump, &[]);
        self.join([handler, end]);
        self.code.function.set_successors(head, [handler, body]);
    }
}

#[test]
fn values_and_memory_survive_longjmp() {
    let (mut tester, mut broken_count) = (Tester::default(), 0);
    for seed in seeds(60) {
        let mut program = Program::of(seed, Generator::try_and_catch);
        tester.check(&program, &[Pass::Scalar, Pass::Loops, Pass::FromSsa]);
        program.target.clobbers_registers = true;
        tester.check(&program, &[Pass::SsaOpt, Pass::SeparateSlots]);

        let unsaved = program.transformed(&mut tester.workspace, &[Pass::SsaOpt], &mut ());
        let trace = interpret::run(
            &unsaved,
            &program.target,
            ARGUMENTS[2],
            MAX_BLOCKS,
            PartlyPoison::StaysInItsBytes,
        );
        let mut pairs = program.expected[2].iter().zip(trace.shown);
        broken_count += u32::from(pairs.any(|(expected, shown)| !expected.allows(shown)));
    }
    assert!(broken_count >= 5, "only {broken_count} programs need ssa-separate-slots");
}
