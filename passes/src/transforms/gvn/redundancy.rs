//! What DBGVN leaves: values that every path has computed but no dominator has, loads past writes
//! to other memory, and φs that are equal around a loop. It goes ahead of DBGVN in the same walk.

use rustc_hash::FxHashMap;

use super::available_loads::AvailableLoads;
use super::loop_phis::LoopPhis;
use super::numbering::Numbering;
use crate::analysis::Dominators;
use crate::context::FunctionContext;
use crate::entity::SecondaryMap;
use crate::ir::{Block, Function, Op, Value};
use crate::observer::{Phase, Rule};
use crate::options::Scope;
use crate::transforms::trivial_phis;
use crate::walk::{Visitor, walk};

/// How many edges a join may have, and how many computations of an expression are looked through.
const MAX_SEARCHED: usize = 16;

type Expression = (Op, [Value; 2]);

#[derive(Default)]
pub(crate) struct Redundancy {
    loop_phis: LoopPhis,
    loads: AvailableLoads,
    /// The last instruction that computed each expression, in any block, and the one before each.
    newest: FxHashMap<Expression, Value>,
    older: SecondaryMap<Value, Option<Value>>,
    /// For each visited block: itself or its closest dominator with several predecessors.
    joins: SecondaryMap<Block, Option<Block>>,
    inputs: Vec<Value>,
}

/// Numbering sees what this has left of each instruction.
impl Visitor for (&mut Redundancy, &mut Numbering) {
    fn enter(&mut self, context: &mut FunctionContext, block: Block) {
        self.0.joins[block] = match context.function.predecessors(block) {
            [] => None,
            &[only] => self.0.joins[only],
            _ => Some(block),
        };
        self.0.loop_phis.merge_equal(context, block);
        self.1.enter(context, block);
    }

    #[inline]
    fn visit(&mut self, context: &mut FunctionContext, instruction: Value) {
        if context.function.is_plain(instruction, Op::Load) {
            self.0.loads.visit(context, instruction);
        } else if let Op::Binary(_) = context.function.op(instruction) {
            self.0.visit_arithmetic(context, instruction);
        }
        if !context.function.is_removed(instruction) {
            self.1.visit(context, instruction);
        }
    }

    fn finish(&mut self, context: &mut FunctionContext, block: Block) {
        self.1.finish(context, block);
    }

    fn leave(&mut self) {
        self.1.leave();
    }
}

impl Redundancy {
    pub fn run(&mut self, context: &mut FunctionContext, numbering: &mut Numbering) {
        context.dominators_in(Numbering::ORDER);
        context.checkpoint();
        numbering.prepare(context, Scope::Dominator);
        self.loads.prepare(context, numbering.memory_joins());
        self.newest.clear();
        self.newest.shrink_to(context.function.value_count());
        self.older.reset(context.function.value_count());
        self.joins.clear();
        walk(context, Numbering::ORDER, &mut (self, numbering));
        context.enter(Phase::Cleanup);
        trivial_phis::remove_all(context);
    }

    /// Addresses, casts and comparisons are left: they cost less than the register that a φ takes.
    fn visit_arithmetic(&mut self, context: &mut FunctionContext, instruction: Value) {
        let (op, block) =
            (context.function.op(instruction), context.function.block_of(instruction));
        let operands = [0, 1].map(|position| context.function.operand(instruction, position));
        let expression = expression(op, operands);
        if let Some(join) = self.joins[block]
            && self.find_in_predecessors(context, (op, operands), join).is_some()
            && self.find(&context.dominators(), context.function, expression, block).is_none()
        {
            self.inputs.iter().for_each(|&input| context.function.merge(input, instruction));
            let phi = find_or_add_phi(context.function, join, &self.inputs, instruction);
            context.statistics.available_on_every_path += 1;
            return context.replace(instruction, phi, Rule::AvailableOnEveryPath);
        }
        self.older[instruction] = self.newest.insert(expression, instruction);
    }

    /// Translates the expression through the join's φs, and looks it up in each predecessor.
    fn find_in_predecessors(
        &mut self,
        context: &mut FunctionContext,
        (op, operands): Expression,
        join: Block,
    ) -> Option<()> {
        let (dominators, function) = (&*context.dominators(), &*context.function);
        let is_phi = operands.map(|x| function.op(x) == Op::Phi && function.block_of(x) == join);
        let is_inside = |x: Value| {
            function.block(x).is_some_and(|defined_in| dominators.dominates(join, defined_in))
        };
        let sources = function.predecessors(join);
        if sources.len() > MAX_SEARCHED || (0..2).any(|at| !is_phi[at] && is_inside(operands[at])) {
            return None;
        }
        self.inputs.clear();
        for (position, &from) in sources.iter().enumerate() {
            let translated = [0, 1].map(|at| match is_phi[at] {
                true => function.operand(operands[at], position),
                false => operands[at],
            });
            self.inputs.push(self.find(dominators, function, expression(op, translated), from)?);
        }
        Some(())
    }

    /// A visited instruction that computes the expression, and dominates the end of `block`.
    fn find(
        &self,
        dominators: &Dominators,
        function: &Function,
        expression: Expression,
        block: Block,
    ) -> Option<Value> {
        let newest = self.newest.get(&expression).copied();
        std::iter::successors(newest, |&value| self.older[value]).take(MAX_SEARCHED).find(
            |&value| {
                !function.is_removed(value) && dominators.dominates(function.block_of(value), block)
            },
        )
    }
}

fn expression(op: Op, [left, right]: [Value; 2]) -> Expression {
    let commutes = matches!(op, Op::Binary(binary) if binary.commutes());
    (op, if commutes && left > right { [right, left] } else { [left, right] })
}

/// The φ of `block` that has these inputs, to stand in for `instruction`.
fn find_or_add_phi(
    function: &mut Function,
    block: Block,
    inputs: &[Value],
    instruction: Value,
) -> Value {
    let has_inputs = |&phi: &Value| function.operands(phi) == inputs;
    let existing = function.phis(block).take(MAX_SEARCHED).find(has_inputs);
    existing.unwrap_or_else(|| {
        let mut inputs = inputs.iter();
        let input = |_| *inputs.next().expect("there is one for each edge");
        function.add_phi(block, function.ty(instruction), input, instruction)
    })
}
