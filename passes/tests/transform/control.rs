//! Random control flow: nested branches, switches and loops, with jumps to anywhere and calls that
//! unwind. So the graph may be irreducible, and have double edges and unreachable parts.

use ssa_passes::{BinaryOp, Block, Flags, Function, Op, Predicate, Type, Value};

use crate::statements::{CALL_FLAGS, Writer, int};
use crate::target::{self, CALL, CAPTURE, Callee, EH_PAD, RETURN, Target, integer};

const MAX_DEPTH: usize = 3;

pub struct Generator {
    pub code: Writer,
    /// Two slots of eight bytes.
    relays: [Value; 2],
    /// A slot for an address.
    pub best: Value,
    /// A loop counter for each depth.
    pub counters: Vec<Value>,
    /// The blocks that any jump may lead to.
    labels: Vec<Block>,
    /// The blocks whose second successor is yet to be chosen: a label, or else a pad.
    gotos: Vec<Block>,
    invokes: Vec<Block>,
}

/// Seeds alternate between the byte orders, and between addresses of 8 and 4 bytes.
pub fn program(seed: u64, write: fn(&mut Generator)) -> (Function, Target) {
    let mut code = Writer::new(seed);
    let (counters, zero) = ([(); MAX_DEPTH].map(|()| code.slot(int())).to_vec(), code.number(0));
    counters.iter().for_each(|&counter| code.store(zero, counter));
    let (labels, gotos, invokes) = Default::default();
    let relays = [(); 2].map(|()| code.byte_array(8));
    let best = code.slot(target::address());
    let mut generator = Generator { code, relays, best, counters, labels, gotos, invokes };
    generator.fall_through();
    write(&mut generator);
    generator.finish()
}

impl Generator {
    pub fn anything(&mut self) {
        (0..self.code.rng.usize(4..16)).for_each(|_| self.construct(0));
    }

    fn finish(mut self) -> (Function, Target) {
        (0..4).for_each(|_| self.code.print_field());
        if self.code.rng.u8(..4) == 0 {
            self.copy_of_partial_poison();
        }
        for variable in self.code.variables.clone() {
            let value = self.code.load(variable, int());
            self.code.print(value);
        }
        self.code.call(Callee::Take, Type::VOID, &[self.code.kept]);
        self.code.act(RETURN, &self.code.outside.clone());
        let pads = [(); 2].map(|()| self.pad());
        for (sources, targets) in [(&self.gotos, &self.labels[..]), (&self.invokes, &pads)] {
            for &from in sources {
                let exits = [Block::new(from.index() + 1), self.code.pick(targets)];
                self.code.function.set_successors(from, exits);
            }
        }
        self.code.target.annotate(&mut self.code.function);
        (self.code.function, self.code.target)
    }

    /// Bytes of which some are poison go from one slot through another. The first can be split only
    /// once a dead call has gone, and by then the copy from it has become a load.
    fn copy_of_partial_poison(&mut self) {
        let ([source, relay], outside) = (self.relays, self.code.outside[1]);
        let (size, never) = (self.code.number(8), self.code.function.integer(integer(1), 0));
        let (first, ty) = (self.code.operand(), self.code.pick(&[integer(16), target::vector()]));
        let head = self.end(Op::Branch, &[never]);
        let arm = self.code.function.add_block();
        self.code.function.append(CAPTURE, Type::VOID, CALL_FLAGS, &[source]);
        self.end(Op::Jump, &[]);
        let join = self.code.function.add_block();
        self.code.function.set_successors(arm, [join]);
        self.code.function.set_successors(head, [arm, join]);
        if ty != target::vector() {
            let upper = self.code.compute(Op::ByteOffset(4), target::address(), &[source]);
            self.code.store(first, upper);
        }
        self.code.store_poison_at(source, ty);
        self.code.act(Op::CopyBytes, &[relay, source, size]);
        self.code.act(Op::CopyBytes, &[outside, relay, size]);
    }

    fn pad(&mut self) -> Block {
        let pad = self.code.function.add_block();
        self.code.function.append(EH_PAD, Type::VOID, Flags::EH_PAD | Flags::WRITES, &[]);
        self.code.statement();
        let label = self.code.pick(&self.labels);
        self.end(Op::Jump, &[]);
        self.code.function.set_successors(pad, [label]);
        pad
    }

    fn construct(&mut self, depth: usize) {
        match self.code.rng.u8(..if depth < MAX_DEPTH { 25 } else { 10 }) {
            0..8 => self.code.statement(),
            8 if self.code.rng.bool() => self.goto(),
            8 => self.invoke(),
            9 => self.guarded_division(),
            10..14 => self.branch(depth),
            14 => self.switch(depth),
            15 => self.chain_of_tests(depth),
            16 => self.counted_loop(depth),
            17 => self.while_loop(depth),
            18 | 19 => self.echo(depth),
            20 => self.switch_of_constants(depth),
            21 | 22 => self.two_tests(depth),
            _ => (0..3).for_each(|_| self.code.statement()),
        }
    }

    pub fn body(&mut self, depth: usize) {
        (0..self.code.rng.usize(..3)).for_each(|_| self.construct(depth + 1));
    }

    /// Returns the arm's first block and its last, whose jump leads nowhere yet.
    pub fn arm(&mut self, depth: usize) -> (Block, Block) {
        let first = self.label();
        self.body(depth);
        (first, self.end(Op::Jump, &[]))
    }

    pub fn join(&mut self, ends: impl IntoIterator<Item = Block>) -> Block {
        let join = self.label();
        ends.into_iter().for_each(|end| self.code.function.set_successors(end, [join]));
        join
    }

    fn branch(&mut self, depth: usize) {
        let condition = self.code.condition();
        let head = self.end(Op::Branch, &[condition]);
        let (yes, no) = (self.arm(depth), self.code.rng.bool().then(|| self.arm(depth)));
        let join = self.join([yes.1].into_iter().chain(no.map(|arm| arm.1)));
        self.code.function.set_successors(head, [yes.0, no.map_or(join, |arm| arm.0)]);
    }

    /// Both arms compute a value or access a field, and the join asks for it again. Other code
    /// comes between, which may make it stale.
    fn echo(&mut self, depth: usize) {
        let writes: [fn(&mut Writer); 3] =
            [Writer::print_expression, Writer::print_field, Writer::store_field];
        let (kind, seed) = (self.code.rng.usize(..3), self.code.rng.u64(..));
        let condition = self.code.condition();
        let head = self.end(Op::Branch, &[condition]);
        let arms = [(); 2].map(|()| {
            let first = self.label();
            self.body(depth);
            self.code.replay(seed, writes[kind]);
            self.body(MAX_DEPTH);
            (first, self.end(Op::Jump, &[]))
        });
        self.code.function.set_successors(head, arms.map(|arm| arm.0));
        self.join(arms.map(|arm| arm.1));
        self.code.replay(seed, writes[kind.min(1)]);
    }

    fn switch(&mut self, depth: usize) {
        let mut operands = vec![self.code.operand()];
        operands.extend([0, 1, 2, 7].map(|case| self.code.number(case)));
        let head = self.end(Op::Switch, &operands);
        let arms = [(); 2].map(|()| self.arm(depth));
        let targets = [arms[0].0, arms[1].0, self.join(arms.map(|arm| arm.1))];
        let exits: Vec<Block> = operands.iter().map(|_| self.code.pick(&targets)).collect();
        self.code.function.set_successors(head, exits);
    }

    /// Each case assigns a constant. So does the default, or else it does something of its own.
    fn switch_of_constants(&mut self, depth: usize) {
        let (variable, first) = (self.code.variable(), self.code.pick(&[0, 1, u32::MAX]));
        let cases = self.code.pick(&[[0, 1, 2], [2, 0, 1], [0, 2, 6]]);
        let mut operands = vec![self.code.operand()];
        operands.extend(cases.map(|case| self.code.number(first.wrapping_add(case))));
        let head = self.end(Op::Switch, &operands);
        let arms = [0, 1, 2, 3].map(|arm| {
            if arm == 0 && self.code.rng.bool() {
                return self.arm(depth);
            }
            let (block, bits) = (self.code.function.add_block(), self.code.rng.u32(..4));
            let constant = self.code.number(bits);
            self.code.store(constant, variable);
            (block, self.end(Op::Jump, &[]))
        });
        self.code.function.set_successors(head, arms.map(|arm| arm.0));
        self.join(arms.map(|arm| arm.1));
        let result = self.code.load(variable, int());
        self.code.print(result);
    }

    /// `if (x > 1 && x < 7)`, or the same with `||`. The first test may decide the second.
    fn two_tests(&mut self, depth: usize) {
        use Predicate::*;
        let variable = self.code.variable();
        let tests = [(); 2].map(|()| {
            let predicate = self.code.pick(&[Eq, Ne, Ult, Uge, Slt, Sle, Sgt]);
            let limit = self.code.pick(&[0, 1, 2, 7, u32::MAX]);
            (self.branch_on(variable, predicate, limit), self.code.function.add_block())
        });
        self.code.print_expression();
        self.body(depth);
        let end = self.end(Op::Jump, &[]);
        let join = self.join([end]);
        for (head, next) in tests {
            let exits = self.code.pick(&[[next, join], [join, next]]);
            self.code.function.set_successors(head, exits);
        }
    }

    /// `if (x == 1) … else if (x == 0) …`, where a constant may come twice.
    fn chain_of_tests(&mut self, depth: usize) {
        let (variable, mut ends) = (self.code.variable(), Vec::new());
        for _ in 0..3 {
            let case = self.code.rng.u32(..4);
            let head = self.branch_on(variable, Predicate::Eq, case);
            let (first, last) = self.arm(depth + 1);
            let next = self.label();
            self.code.function.set_successors(head, [first, next]);
            ends.push(last);
        }
        ends.push(self.end(Op::Jump, &[]));
        self.join(ends);
    }

    /// A variable counts along with the counter, unless the body assigns to it.
    fn counted_loop(&mut self, depth: usize) {
        let counters = [self.counters[depth], self.code.variable()];
        let (zero, one) = (self.code.number(0), self.code.number(1));
        counters.iter().for_each(|&counter| self.code.store(zero, counter));
        let header = self.fall_through();
        self.body(depth);
        for counter in counters {
            let count = self.code.load(counter, int());
            let next = self.code.binary(BinaryOp::Add, count, one);
            self.code.store(next, counter);
        }
        let latch = self.branch_on(counters[0], Predicate::Ult, 3);
        let exit = self.label();
        self.code.function.set_successors(latch, [header, exit]);
    }

    /// Its test comes first, and it runs a few times or never. Some only fill or copy bytes.
    fn while_loop(&mut self, depth: usize) {
        let (counter, start, step) =
            (self.counters[depth], self.code.rng.u32(..3), self.code.pick(&[1, 1, 2]));
        let [start, step, three] = [start, step, 3].map(|number| self.code.number(number));
        let unknown = self.code.operand();
        let bound = if self.code.rng.bool() {
            three
        } else {
            self.code.binary(BinaryOp::And, unknown, three)
        };
        self.code.store(start, counter);
        let (end, header) = (self.end(Op::Jump, &[]), self.code.function.add_block());
        let (count, predicate) =
            (self.code.load(counter, int()), self.code.pick(&[Predicate::Ult, Predicate::Sle]));
        let goes_on = self.code.compute(Op::Compare(predicate), integer(1), &[count, bound]);
        self.end(Op::Branch, &[goes_on]);
        // No jump may lead into it, past the bound's definition.
        let (first, label_count) = (self.code.function.add_block(), self.labels.len());
        match self.code.rng.u8(..3) {
            0 => self.write_element(count),
            _ => self.body(depth),
        }
        self.labels.truncate(label_count);
        let count = self.code.load(counter, int());
        let next = self.code.binary(BinaryOp::Add, count, step);
        self.code.store(next, counter);
        let (latch, exit) = (self.end(Op::Jump, &[]), self.label());
        self.code.function.set_successors(end, [header]);
        self.code.function.set_successors(header, [first, exit]);
        self.code.function.set_successors(latch, [header]);
        let count = self.code.load(counter, int());
        self.code.print(count);
    }

    /// `a[index] = 0`, or `a[index] = b[index]`.
    fn write_element(&mut self, index: Value) {
        let [to, from] = [(); 2].map(|()| {
            let object = self.code.pick(&self.code.outside.clone());
            self.code.index_words([object, index])
        });
        let value =
            if self.code.rng.bool() { self.code.number(0) } else { self.code.load(from, int()) };
        self.code.store(value, to);
    }

    /// It would end the run if it ran early. No jump may lead past its guard.
    fn guarded_division(&mut self) {
        let (variable, dividend) = (self.code.variable(), self.code.operand());
        let head = self.branch_on(variable, Predicate::Ne, 0);
        let arm = self.code.function.add_block();
        let divisor = self.code.load(variable, int());
        let quotient = self.code.binary(BinaryOp::UDiv, dividend, divisor);
        self.code.assign(quotient);
        self.end(Op::Jump, &[]);
        let join = self.join([arm]);
        self.code.function.set_successors(head, [arm, join]);
    }

    fn goto(&mut self) {
        let condition = self.code.condition();
        let block = self.end(Op::Branch, &[condition]);
        self.gotos.push(block);
        self.label();
    }

    fn invoke(&mut self) {
        let argument = self.code.operand();
        let result = self.code.function.append(CALL, int(), CALL_FLAGS, &[argument]);
        self.invokes.push(self.current());
        self.code.function.add_block();
        self.code.assign(result);
    }

    fn branch_on(&mut self, variable: Value, predicate: Predicate, number: u32) -> Block {
        let operands = [self.code.load(variable, int()), self.code.number(number)];
        let condition = self.code.compute(Op::Compare(predicate), integer(1), &operands);
        self.end(Op::Branch, &[condition])
    }

    pub fn fall_through(&mut self) -> Block {
        let end = self.end(Op::Jump, &[]);
        self.join([end])
    }

    pub fn label(&mut self) -> Block {
        let block = self.code.function.add_block();
        self.labels.push(block);
        block
    }

    pub fn end(&mut self, terminator: Op, operands: &[Value]) -> Block {
        self.code.act(terminator, operands);
        self.current()
    }

    fn current(&self) -> Block {
        self.code.function.blocks().next_back().unwrap()
    }
}
