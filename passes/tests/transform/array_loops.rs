//! Random loops over arrays that may be the same, in the shapes that the loop passes look for.

use ssa_passes::BinaryOp::{Add, And, Sub};
use ssa_passes::Predicate::{Eq, Ne, Sgt, Slt, Ult};
use ssa_passes::{BinaryOp, Block, Flags, Op, Predicate, Value};

use crate::control::Generator;
use crate::statements::int;
use crate::target::{address, integer};

/// The slots of one loop's variables. The counter stays within 1 to 4, so that its neighbours are elements too.
struct Loop {
    counter: Value,
    /// Holds the address of an element.
    best: Value,
    /// The blocks whose second successor is the loop's exit.
    breaks: Vec<Block>,
}

impl Generator {
    pub fn array_loop(&mut self) {
        let mut own = Loop { counter: self.counters[0], best: self.best, breaks: Vec::new() };
        let [one, three] = [1, 3].map(|number| self.code.number(number));
        let (unknown, first) = (self.code.pick(&self.code.arguments.clone()), self.array());
        let bound = self.code.binary(And, unknown, three);
        // With this, the test is `i + 1 < n`.
        let lead = self.code.rng.u32(..2);
        let bound = self.offset_by(bound, Add, 2 + lead);
        self.code.store(one, own.counter);
        self.code.store(first, own.best);
        let header = self.fall_through();
        let tested = self.index(&own, lead as i32);
        own.breaks.push(self.branch_if(Slt, [tested, bound]));
        self.code.function.add_block();
        (0..self.code.rng.usize(1..3)).for_each(|_| self.array_statement(&mut own));
        let next = self.index(&own, 1);
        self.code.store(next, own.counter);
        let (latch, exit) = (self.end(Op::Jump, &[]), self.label());
        self.code.function.set_successors(latch, [header]);
        for block in own.breaks {
            self.code.function.set_successors(block, [Block::new(block.index() + 1), exit]);
        }
        let best = self.code.load(own.best, address());
        for place in [own.counter, best] {
            let value = self.code.load(place, int());
            self.code.print(value);
        }
    }

    fn array_statement(&mut self, own: &mut Loop) {
        match self.code.rng.u8(..9) {
            0..3 => self.update(own),
            3..6 => self.arms(own),
            6 => self.choose_best(own),
            7 => {
                let operands = [self.code.pick(&self.code.arguments.clone()), self.code.number(2)];
                own.breaks.push(self.branch_if(Ne, operands));
                self.code.function.add_block();
            }
            _ => {
                let (cell, element) = (self.array(), self.element(own));
                self.add_to(cell, element);
            }
        }
    }

    /// `a[i] += b[i - 1]`, and the like.
    fn update(&mut self, own: &Loop) {
        let (to, from) = (self.element(own), self.element(own));
        self.add_to(to, from);
    }

    fn add_to(&mut self, to: Value, from: Value) {
        let [old, addend] = [to, from].map(|element| self.code.load(element, int()));
        let sum = self.code.binary(Add, old, addend);
        self.code.store(sum, to);
    }

    /// Two arms that are mostly alike, with other code before and after what they share.
    fn arms(&mut self, own: &Loop) {
        let subject = match self.code.rng.bool() {
            true => self.index(own, 0),
            false => self.code.operand(),
        };
        let (predicate, one) = (self.code.pick(&[Eq, Ne, Sgt, Ult]), self.code.number(1));
        let (head, seed) = (self.branch_if(predicate, [subject, one]), self.code.rng.u64(..));
        let arms = [Add, Sub].map(|op| {
            let first = self.code.function.add_block();
            self.interfere();
            let rng = std::mem::replace(&mut self.code.rng, fastrand::Rng::with_seed(seed));
            let element = self.element(own);
            self.code.rng = rng;
            let old = self.code.load(element, int());
            let new = self.code.binary(op, old, one);
            self.code.store(new, element);
            self.interfere();
            (first, self.end(Op::Jump, &[]))
        });
        self.code.function.set_successors(head, arms.map(|arm| arm.0));
        self.join(arms.map(|arm| arm.1));
    }

    /// Now and then writes or reads an element that the counter may or may not be at.
    fn interfere(&mut self) {
        let (unknown, three) = (self.code.pick(&self.code.arguments.clone()), self.code.number(3));
        let operands = [self.array(), self.code.binary(And, unknown, three)];
        let (element, variable) = (self.code.index_words(operands), self.code.variable());
        match self.code.rng.u8(..5) {
            0 => self.add_to(element, variable),
            1 => self.add_to(variable, element),
            _ => {}
        }
    }

    /// `if (*best < a[i]) best = &a[i]`
    fn choose_best(&mut self, own: &Loop) {
        let places = [self.element(own), self.code.load(own.best, address())];
        let values = places.map(|place| self.code.load(place, int()));
        let is_better = self.code.compute(Op::Compare(Ult), integer(1), &values);
        let chosen = self.code.compute(Op::Select, address(), &[is_better, places[0], places[1]]);
        self.code.store(chosen, own.best);
    }

    /// One of the arrays is picked most often, so that accesses meet.
    fn array(&mut self) -> Value {
        let index = self.code.pick(&[0, 1, 1, 1, 1, 3]);
        self.code.outside[index]
    }

    fn element(&mut self, own: &Loop) -> Value {
        let distance = self.code.pick(&[-1, -1, 0, 0, 1]);
        let operands = [self.array(), self.index(own, distance)];
        self.code.index_words(operands)
    }

    fn index(&mut self, own: &Loop, distance: i32) -> Value {
        let count = self.code.load(own.counter, int());
        self.offset_by(count, if distance < 0 { Sub } else { Add }, distance.unsigned_abs())
    }

    fn offset_by(&mut self, value: Value, op: BinaryOp, amount: u32) -> Value {
        let operands = [value, self.code.number(amount)];
        self.code.function.append(Op::Binary(op), int(), Flags::NO_SIGNED_WRAP, &operands)
    }

    fn branch_if(&mut self, predicate: Predicate, operands: [Value; 2]) -> Block {
        let condition = self.code.compute(Op::Compare(predicate), integer(1), &operands);
        self.end(Op::Branch, &[condition])
    }
}
