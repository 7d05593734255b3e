//! What the oracle does for calls and builtins.

use ssa_passes::{Builtin, FloatOp, Op, Type, Value};

use crate::floats;
use crate::interpret::Machine;
use crate::target::{self, Callee, OBJECT_SIZE};
use crate::word::{Word, signed};

impl Machine<'_> {
    /// `None` if the run ends here.
    pub fn call(&mut self, call: Value, callee: Callee, arguments: &[Word]) -> Option<Word> {
        match (callee, arguments) {
            (Callee::Take, &[address]) => self.show(address, OBJECT_SIZE),
            (Callee::Peek, &[address]) => self.show(address, 4),
            (Callee::Poke, &[address]) => {
                let before = Word { bits: address.bits - 4, ..address };
                self.bytes(before, 8).fill(Word::new(0x11));
            }
            // It reads while it writes, and so would notice if its result were anything else too.
            (Callee::Make, &[result, source]) => {
                self.bytes(result, OBJECT_SIZE).fill(Word::new(0x22));
                self.captured.into_iter().for_each(|captured| self.show(captured, 4));
                let half = self.bytes(source, OBJECT_SIZE / 2).to_vec();
                self.bytes(result, OBJECT_SIZE / 2).copy_from_slice(&half);
            }
            (Callee::Memcmp, &[left, right, length]) => {
                let [left, right] =
                    [left, right].map(|it| self.bytes(it, length.bits as u32).to_vec());
                let bits = |bytes: &[Word]| Vec::from_iter(bytes.iter().map(|byte| byte.bits));
                let order = bits(&left).cmp(&bits(&right)) as i128;
                return Some(Word::computed(order as u128, &[left, right].concat()));
            }
            (Callee::CheckedMemcpy, &[_, _, length, room]) if length.bits > room.bits => {
                self.trace.shown.push(Word::new(0xdead));
                return None;
            }
            (Callee::CheckedMemcpy, &[to, from, length, _]) => self.copy(to, from, length),
            (Callee::Strlen, &[string]) => {
                return Some(Word::new(self.read_string(string).len() as u128));
            }
            (Callee::Strcmp, &[left, right]) => {
                return Some(Word::new(
                    self.read_string(left).cmp(&self.read_string(right)) as i128 as u128,
                ));
            }
            (Callee::Strcpy, &[to, from]) => {
                let length = self.read_string(from).len() as u128;
                self.copy(to, from, Word::new(length + 1));
            }
            (Callee::Malloc, &[size]) => {
                return Some(
                    self.allocate(call, vec![Word::UNDEFINED.part(0, 8); size.bits as usize]),
                );
            }
            (Callee::Free, &[address]) => {
                self.bytes(address, OBJECT_SIZE).fill(Word::POISON.part(0, 8))
            }
            (Callee::Sqrt | Callee::Pow, &[x, ..]) => {
                let double = target::double();
                if callee == Callee::Sqrt && f64::from_bits(self.decide(x.frozen()) as u64) < 0.0 {
                    self.trace.shown.push(Word::new(0xed0));
                }
                let op =
                    Op::Float(if callee == Callee::Sqrt { FloatOp::Sqrt } else { FloatOp::FMul });
                return Some(Word::computed(
                    floats::evaluate(op, &[x, x], double, double).bits,
                    &[x],
                ));
            }
            (Callee::Setjmp, []) => return Some(self.run_setjmp(call)),
            (Callee::Longjmp, &[value]) => self.run_longjmp(value)?,
            (Callee::Itself, _) => {
                let caller_registers = self.registers.clone();
                for value in self.function.values() {
                    if let Op::Argument(number) = self.function.op(value) {
                        self.set(value, arguments[number as usize]);
                    }
                }
                let result = self.run_function();
                self.registers = caller_registers;
                return result;
            }
            (Callee::Sibling, &[first, second]) => {
                self.trace.shown.push(first);
                return Some(second);
            }
            _ => panic!("{callee:?} has {} arguments", arguments.len()),
        }
        Some(arguments[0])
    }

    pub fn builtin(
        &mut self,
        instruction: Value,
        builtin: Builtin,
        operands: &[Word],
        ty: Type,
    ) -> Word {
        let (width, x, y) =
            (self.width(ty), operands[0].bits, operands.get(1).map_or(0, |it| it.bits));
        let bits = match builtin {
            Builtin::SignedMin => signed(x, width).min(signed(y, width)) as u128,
            Builtin::SignedMax => signed(x, width).max(signed(y, width)) as u128,
            Builtin::UnsignedMin => x.min(y),
            Builtin::UnsignedMax => x.max(y),
            Builtin::Abs => signed(x, width).unsigned_abs(),
            Builtin::RotateLeft | Builtin::RotateRight => {
                let (width, distance) = (u128::from(width), y % u128::from(width));
                let left = if builtin == Builtin::RotateLeft {
                    distance
                } else {
                    (width - distance) % width
                };
                x << left | x >> ((width - left) % width)
            }
            Builtin::TableEntry => {
                return self.table_entry(instruction, operands[0], &operands[1..]);
            }
            _ => panic!("no program leads to {builtin:?}"),
        };
        Word::computed(bits, operands)
    }

    pub fn copy(&mut self, to: Word, from: Word, length: Word) {
        let copied = self.bytes(from, length.bits as u32).to_vec();
        self.bytes(to, length.bits as u32).copy_from_slice(&copied);
    }

    /// The bytes before the first zero. Any object counts as terminated after 8 bytes.
    fn read_string(&mut self, address: Word) -> Vec<u128> {
        let bytes = self.bytes(address, 8).to_vec();
        bytes
            .into_iter()
            .map(|byte| self.decide(byte.frozen()))
            .take_while(|&byte| byte != 0)
            .collect()
    }

    fn show(&mut self, address: Word, size: u32) {
        let contents = self.bytes(address, size).to_vec();
        self.trace.shown.extend(contents);
    }

    fn table_entry(&mut self, instruction: Value, index: Word, entries: &[Word]) -> Word {
        let ty = self.function.ty(self.function.operands(instruction)[1]);
        let size = target::size_of(self.function, ty) as usize;
        let start = self.allocate(instruction, vec![Word::new(0); size * entries.len()]);
        let address = |index: u128| start.bits + index * size as u128;
        (0..)
            .zip(entries)
            .for_each(|(index, &entry)| self.store(Word::new(address(index)), ty, entry));
        Word::computed(address(index.bits), &[index])
    }
}
