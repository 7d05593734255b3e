//! Floating point: the oracle's arithmetic, and programs that compute in `double` as C does.

use ssa_passes::FloatOp::{self, *};
use ssa_passes::{Event, FloatPredicate, Op, Pass, Rule, Type, Value};

use crate::control::Generator;
use crate::statements::Writer;
use crate::target::{Callee, double, float, integer};
use crate::word::{Word, signed};
use crate::{Program, Tester, seeds};

/// Every NaN has the same bits, since a pass need not preserve its sign or payload.
pub fn encode(number: f64, ty: Type) -> Word {
    let number = if number.is_nan() { f64::NAN } else { number };
    Word::new(if ty == float() {
        (number as f32).to_bits().into()
    } else {
        number.to_bits().into()
    })
}

pub fn evaluate(op: Op, operands: &[Word], operand_type: Type, result_type: Type) -> Word {
    let decode = |word: &Word| match operand_type == float() {
        true => f32::from_bits(word.bits as u32).into(),
        false => f64::from_bits(word.bits as u64),
    };
    let (x, y) = (decode(&operands[0]), operands.get(1).map_or(0.0, decode));
    // Rounding one of these operations to `double` first does not change its `float` result.
    let result = match op {
        Op::FloatCompare(FloatPredicate { less, equal, greater, unordered }) => {
            let outcomes = [less, equal, greater];
            return Word::new(
                x.partial_cmp(&y).map_or(unordered, |it| outcomes[(it as i8 + 1) as usize]).into(),
            );
        }
        Op::Float(FAdd) => x + y,
        Op::Float(FSub) => x - y,
        Op::Float(FMul) => x * y,
        Op::Float(FDiv) => x / y,
        Op::Float(FNeg) => -x,
        Op::Float(FAbs) => x.abs(),
        Op::Float(Sqrt) => x.sqrt(),
        Op::Float(FpExt | FpTrunc) => x,
        Op::Float(SiToFp) => signed(operands[0].bits, 32) as f64,
        _ => panic!("no program leads to {op:?}"),
    };
    encode(result, result_type)
}

impl Writer {
    fn print_float(&mut self) {
        let x = self.emit_double(2);
        let result = match self.rng.u8(..6) {
            0..3 => self.compute(Op::Float(FpTrunc), float(), &[x]),
            3 => self.call(Callee::Sqrt, double(), &[x]),
            _ => {
                let [less, equal, greater, unordered] = [(); 4].map(|()| self.rng.bool());
                let op = Op::FloatCompare(FloatPredicate { less, equal, greater, unordered });
                let y = self.emit_double(1);
                self.compute(op, integer(1), &[x, y])
            }
        };
        self.print(result);
    }

    fn emit_double(&mut self, depth: u32) -> Value {
        let op: FloatOp = self.pick(&[FAdd, FSub, FMul, FDiv, FNeg, FAbs]);
        match self.rng.u8(..if depth == 0 { 4 } else { 11 }) {
            0 => {
                let number = self.pick(&[0.5, 0.1, -0.0, 0.0, -3.0, 1e300, 16_777_217.0]);
                self.function.float(double(), number)
            }
            1..4 => {
                let (operand, divisor) = (self.operand(), self.pick(&[3.0, -7.0, 1.0, 0.0]));
                let operands = [
                    self.compute(Op::Float(SiToFp), float(), &[operand]),
                    self.function.float(float(), divisor),
                ];
                let quotient = self.compute(Op::Float(FDiv), float(), &operands);
                self.compute(Op::Float(FpExt), double(), &[quotient])
            }
            4 => {
                let operands = [self.condition(), self.emit_double(depth - 1), self.emit_double(0)];
                self.compute(Op::Select, double(), &operands)
            }
            5 => {
                let arguments = [self.emit_double(depth - 1), self.function.float(double(), 2.0)];
                self.call(Callee::Pow, double(), &arguments)
            }
            _ => {
                let operands = [self.emit_double(depth - 1), self.emit_double(0)];
                self.compute(
                    Op::Float(op),
                    double(),
                    &operands[..if matches!(op, FNeg | FAbs) { 1 } else { 2 }],
                )
            }
        }
    }
}

#[test]
fn floats_are_narrowed_and_their_calls_folded() {
    let (mut tester, mut narrowed_count) = (Tester::default(), 0);
    for seed in seeds(40) {
        let write = |generator: &mut Generator| (0..8).for_each(|_| generator.code.print_float());
        let program = Program::of(seed, write);
        tester.check(&program, &[Pass::Scalar]);
        let mut observer = |event: Event| {
            let rule = if let Event::Replaced { rule, .. } = event { rule } else { return };
            narrowed_count +=
                u32::from(matches!(rule, Rule::Identity(name) if name.contains("as double")));
        };
        program.transformed(&mut Default::default(), &[Pass::Combine], &mut observer);
    }
    let folded_count = tester.workspace.statistics().library_calls_folded;
    assert!(narrowed_count >= 30 && folded_count >= 30, "{narrowed_count}, {folded_count}");
}
