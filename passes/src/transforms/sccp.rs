//! Sparse conditional constants, after Wegman and Zadeck's "Constant Propagation with Conditional
//! Branches".
//!
//! Each value starts as unknown, and can only fall. Each edge starts as not taken. A branch takes
//! only the edges that its condition allows, and a φ meets only the inputs of taken edges.

use crate::context::FunctionContext;
use crate::entity::{EntitySet, SecondaryMap};
use crate::ir::integer::all_ones;
use crate::ir::{BinaryOp, Block, Edge, Flags, Function, Op, Type, Use, Value};
use crate::observer::{Event, Phase, Rule};
use crate::simplify::fold;

/// An instruction that waits is evaluated again for each operand that falls, which is quadratic.
const MAX_WAITING_OPERANDS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Level {
    #[default]
    Unknown,
    /// `undef` or poison. That is no one value: a φ may take any integer for it, but to every
    /// other user it varies. Such a user stays at this level while its operand may still fall.
    Undefined,
    Constant(Value),
    Varying,
}

#[derive(Default)]
pub(crate) struct Constants {
    levels: SecondaryMap<Value, Level>,
    taken: EntitySet<Edge>,
    reached: EntitySet<Block>,
    /// The two worklists: edges that were taken, and values that fell.
    edges: Vec<Edge>,
    values: Vec<Value>,
    /// Instructions with an undefined operand, to be settled when the worklists are empty.
    waiting: Vec<Value>,
    uses: Vec<Use>,
    /// The values that have been constant at some time.
    constants: Vec<Value>,
    operands: Vec<Value>,
}

impl Constants {
    /// Replaces the values that are constant. Their branches are left for cleaning to fold.
    pub fn propagate(&mut self, context: &mut FunctionContext) {
        context.checkpoint();
        context.enter(Phase::Constants);
        self.solve(context);
        self.constants.sort_unstable_by_key(|&value| (context.function.block_of(value), value));
        for instruction in self.constants.drain(..) {
            if let Level::Constant(constant) = self.levels[instruction] {
                context.statistics.constants_found += 1;
                context.replace(instruction, constant, Rule::ConditionalConstant);
            }
        }
    }

    /// Runs the two worklists to a fixed point.
    fn solve(&mut self, context: &mut FunctionContext) {
        self.levels.reset(context.function.value_count());
        self.reached.clear();
        self.taken.clear();
        self.reach(context, Block::ENTRY);
        loop {
            if let Some(edge) = self.edges.pop() {
                let (block, position) = (
                    context.function.graph().target(edge),
                    context.function.graph().position(edge),
                );
                let mut phis = context.function.phi_cursor(block);
                while let Some(phi) = phis.next(context.function) {
                    self.meet_input(context, phi, position);
                }
                self.reach(context, block);
            } else if let Some(value) = self.values.pop() {
                self.uses.extend(context.function.uses(value));
                while let Some(operand) = self.uses.pop() {
                    self.revisit(context, operand);
                }
            } else if let Some(instruction) = self.waiting.pop() {
                let level = self.constant(context, instruction).unwrap_or(Level::Varying);
                self.lower(context, instruction, level);
            } else {
                break;
            }
        }
    }

    /// Evaluates a block's instructions when the first edge into it is taken.
    fn reach(&mut self, context: &mut FunctionContext, block: Block) {
        if self.reached.insert(block) {
            let (terminator, mut cursor) =
                (context.function.terminator(block), context.function.cursor(block));
            while let Some(instruction) =
                cursor.next(context.function).filter(|&at| at != terminator)
            {
                self.evaluate(context, instruction);
            }
            self.levels[terminator] = Level::Varying;
            self.take_edges(context, block);
        }
    }

    fn revisit(&mut self, context: &mut FunctionContext, Use { user, position }: Use) {
        let block = context.function.block_of(user);
        if !self.reached.contains(block) {
            return;
        }
        if context.function.op(user) == Op::Phi {
            if self.taken.contains(context.function.graph().in_edges(block)[position]) {
                self.meet_input(context, user, position);
            }
        } else if user == context.function.terminator(block) {
            self.take_edges(context, block);
        } else if self.levels[user] != Level::Varying {
            self.evaluate(context, user);
        }
    }

    fn take_edges(&mut self, context: &mut FunctionContext, from: Block) {
        let (function, terminator) = (&*context.function, context.function.terminator(from));
        let only = match function.operands(terminator).first().map(|&x| self.level(function, x)) {
            Some(Level::Constant(selector)) => function.successor_for(terminator, selector),
            _ => None,
        };
        for (index, edge) in context.function.graph().out_edges(from).enumerate() {
            if only.is_none_or(|only| only == index) && self.taken.insert(edge) {
                self.edges.push(edge);
                context
                    .observe(Event::EdgeTaken { from, to: context.function.graph().target(edge) });
            }
        }
    }

    /// Meets one input at a time, so that a φ with thousands is not quadratic.
    fn meet_input(&mut self, context: &mut FunctionContext, phi: Value, position: usize) {
        let input = context.function.operands(phi)[position];
        self.lower(context, phi, self.level(context.function, input));
    }

    #[inline]
    fn evaluate(&mut self, context: &mut FunctionContext, instruction: Value) {
        if self.is_sure_to_vary(context.function, instruction) {
            return self.lower(context, instruction, Level::Varying);
        }
        let level = self.constant(context, instruction).unwrap_or_else(|| {
            let may_fall = |&operand: &Value| self.levels[operand] == Level::Undefined;
            let operands = context.function.operands(instruction);
            if operands.len() > MAX_WAITING_OPERANDS || !operands.iter().any(may_fall) {
                return Level::Varying;
            }
            self.waiting.push(instruction);
            Level::Undefined
        });
        self.lower(context, instruction, level);
    }

    /// Nearly every instruction has an effect, or an operand that varies and that it cannot ignore.
    #[inline(always)]
    fn is_sure_to_vary(&self, function: &Function, instruction: Value) -> bool {
        let may_ignore_one = matches!(
            function.op(instruction),
            Op::Select | Op::Binary(BinaryOp::And | BinaryOp::Mul | BinaryOp::Or)
        );
        let varies = |&operand: &Value| self.levels[operand] == Level::Varying;
        function.flags(instruction).intersects(Flags::HAS_SIDE_EFFECTS | Flags::UNIQUE)
            || (!may_ignore_one && function.operands(instruction).iter().any(varies))
    }

    /// The instruction's level, if its operands' levels make it a constant.
    #[inline]
    fn constant(&mut self, context: &mut FunctionContext, instruction: Value) -> Option<Level> {
        let function = &*context.function;
        self.operands.clear();
        let mut has_constant = false;
        for &operand in function.operands(instruction) {
            let constant = match self.level(function, operand) {
                Level::Constant(constant) => Some(constant),
                _ => None,
            };
            has_constant |= constant.is_some();
            self.operands.push(constant.unwrap_or(operand));
        }
        let can_be_constant = has_constant && function.ty(instruction) != Type::VOID;
        let result = if can_be_constant { self.result(context, instruction) } else { None };
        let level = result.map(|result| self.level(context.function, result));
        level.filter(|level| matches!(level, Level::Constant(_)))
    }

    /// What the instruction equals, with the constants among `self.operands`.
    fn result(&self, context: &mut FunctionContext, instruction: Value) -> Option<Value> {
        let (function, operands) = (&mut *context.function, &self.operands[..]);
        let is_constant = |&x: &Value| matches!(function.op(x), Op::Integer(_) | Op::Constant);
        let with_bits =
            |bits: u128| operands.iter().find(|&&x| function.as_integer(x) == Some(bits));
        match (function.op(instruction), operands) {
            (Op::Copy, &[source]) => Some(source),
            _ if operands.iter().all(is_constant) && function.op(instruction) != Op::Select => {
                function.with_operands(instruction, operands, |function| {
                    fold(function, context.host, instruction)
                })
            }
            (Op::Select, &[condition, yes, no]) => match function.as_integer(condition) {
                Some(bit) => Some(if bit == 1 { yes } else { no }),
                None => (yes == no).then_some(yes),
            },
            (Op::Binary(BinaryOp::And | BinaryOp::Mul), _) => with_bits(0).copied(),
            (Op::Binary(BinaryOp::Or), _) => {
                with_bits(all_ones(function.ty(instruction).bits()?)).copied()
            }
            _ => None,
        }
    }

    /// Lowers the value's level to its meet with `other`.
    #[inline]
    fn lower(&mut self, context: &mut FunctionContext, value: Value, other: Level) {
        let old = self.levels[value];
        let new = match (old, other) {
            (Level::Unknown, level) | (level, Level::Unknown) => level,
            _ if old == other => old,
            // Another constant may be poison, which `undef` must not become.
            (Level::Undefined, Level::Constant(constant))
            | (Level::Constant(constant), Level::Undefined)
                if matches!(context.function.op(constant), Op::Integer(_)) =>
            {
                Level::Constant(constant)
            }
            _ => Level::Varying,
        };
        if new == old {
            return;
        }
        self.levels[value] = new;
        // The users of an unknown value come after it, so they have not been evaluated yet.
        if old != Level::Unknown {
            self.values.push(value);
        }
        match new {
            Level::Constant(constant) => {
                self.constants.push(value);
                context.observe(Event::Fell { value, constant: Some(constant) })
            }
            Level::Varying => context.observe(Event::Fell { value, constant: None }),
            Level::Unknown | Level::Undefined => {}
        }
    }

    #[inline]
    fn level(&self, function: &Function, value: Value) -> Level {
        match function.op(value) {
            Op::Integer(_) | Op::Constant => Level::Constant(value),
            Op::Undef | Op::Poison => Level::Undefined,
            _ if function.is_removed(value) || function.block(value).is_none() => Level::Varying,
            _ => self.levels[value],
        }
    }
}
