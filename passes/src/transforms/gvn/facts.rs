//! What a branch says about its condition, in the blocks that one of its edges dominates.

use super::value_table::{Key, ValueTable};
use crate::context::FunctionContext;
use crate::ir::{BinaryOp, Block, Function, Op, Predicate, Value};
use crate::observer::{Event, Rule};
use crate::scoped_map::ScopedMap;

/// How many values one edge may tell about. Conditions can nest to any depth.
const FACTS_PER_EDGE: usize = 8;

#[derive(Clone, Copy, Default)]
struct Fact {
    constant: Value,
    /// How many scopes were open when it was learnt; zero for no fact.
    depth: u32,
}

#[derive(Default)]
pub(super) struct Facts {
    known: ScopedMap<Value, Fact>,
    /// For each open scope: the depth of the oldest facts that it sees.
    floors: Vec<u32>,
    worklist: Vec<(Value, u128)>,
    operands: Vec<Value>,
}

impl Facts {
    pub fn clear(&mut self) {
        self.known.clear();
        self.floors.clear();
    }

    #[inline]
    pub fn enter_scope(&mut self, inherits: bool) {
        self.known.enter_scope();
        let own_depth = self.floors.len() as u32 + 1;
        self.floors.push(self.floors.last().copied().filter(|_| inherits).unwrap_or(own_depth));
    }

    #[inline]
    pub fn leave_scope(&mut self) {
        self.known.leave_scope();
        self.floors.pop();
    }

    /// Whether a dominating branch has decided an operand of the instruction.
    #[inline(always)]
    pub fn decide_operand_of(&self, function: &Function, instruction: Value) -> bool {
        function.operands(instruction).iter().any(|&operand| self.constant(operand).is_some())
    }

    /// Puts constants for the operands that dominating branches have decided.
    #[inline(always)]
    pub fn apply(&self, function: &mut Function, instruction: Value) {
        for position in 0..function.operands(instruction).len() {
            if let Some(constant) = self.constant(function.operand(instruction, position)) {
                function.set_operand(instruction, position, constant);
            }
        }
    }

    /// The constant that `value` is known to be here.
    #[inline]
    fn constant(&self, value: Value) -> Option<Value> {
        let fact = self.known.top(value);
        (fact.depth >= *self.floors.last()?).then_some(fact.constant)
    }

    /// If one edge is the only way into `block` from outside, learns what taking it means.
    pub fn learn_from_edge(
        &mut self,
        context: &mut FunctionContext,
        block: Block,
        table: &mut ValueTable,
    ) {
        let (cfg, dominators, graph) =
            (context.cfg(), context.dominators(), context.function.graph());
        let is_from_outside =
            |from: Block| cfg.is_reachable(from) && !dominators.dominates(block, from);
        let entries = graph.predecessors(block).iter().zip(graph.in_edges(block));
        let mut entries = entries.filter(|&(&from, _)| is_from_outside(from));
        let (Some((&from, &entry)), None) = (entries.next(), entries.next()) else { return };
        let (terminator, edge) = (context.function.terminator(from), graph.successor_index(entry));
        let operands = context.function.operands(terminator);
        let bits = match context.function.op(terminator) {
            Op::Branch => Some(u128::from(edge == 0)),
            Op::Switch if edge > 0 => context.function.as_integer(operands[edge]),
            _ => None,
        };
        self.worklist.clear();
        self.worklist.extend(bits.map(|bits| (operands[0], bits)));
        for _ in 0..FACTS_PER_EDGE {
            let Some((value, bits)) = self.worklist.pop() else { break };
            if !context.function.op(value).is_constant() {
                self.learn(context, table, value, bits);
            }
        }
    }

    fn learn(
        &mut self,
        context: &mut FunctionContext,
        table: &mut ValueTable,
        value: Value,
        bits: u128,
    ) {
        let ty = context.function.ty(value);
        let constant = context.function.integer(ty, bits);
        self.known.push(value, Fact { constant, depth: self.floors.len() as u32 });
        context.observe(Event::Fact { value, constant });

        let &[left, right] = context.function.operands(value) else { return };
        let is_bit = ty.bits() == Some(1);
        match context.function.op(value) {
            Op::Compare(predicate) => {
                // Only integers: a pointer that equals another may still not reach its memory.
                if predicate == if bits == 1 { Predicate::Eq } else { Predicate::Ne } {
                    self.worklist
                        .extend(context.function.as_integer(right).map(|bits| (left, bits)));
                    self.worklist
                        .extend(context.function.as_integer(left).map(|bits| (right, bits)));
                }
                let opposite = context.function.integer(ty, bits ^ 1);
                let mut key = Key::of(context.function, value, None, &mut self.operands);
                if let Op::Compare(predicate) = &mut key.op {
                    *predicate = predicate.negated();
                }
                table.insert(context, key, opposite, Rule::Branch);
            }
            Op::Binary(BinaryOp::And) if is_bit && bits == 1 => {
                self.worklist.extend([(left, 1), (right, 1)])
            }
            Op::Binary(BinaryOp::Or) if bits == 0 => self.worklist.extend([(left, 0), (right, 0)]),
            Op::Binary(BinaryOp::Xor) => self
                .worklist
                .extend(context.function.as_integer(right).map(|mask| (left, bits ^ mask))),
            _ => {}
        }
    }
}
