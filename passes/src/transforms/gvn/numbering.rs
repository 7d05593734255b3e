//! The walk that numbers values: [`Dbgvn`], with two extensions that the textbook leaves out.
//! [`Facts`] knows what dominating branches have decided, and [`Memory`] handles loads and stores.

use super::dbgvn::{Dbgvn, is_expression, reuse};
use super::facts::Facts;
use super::memory::Memory;
use super::value_table::Key;
use crate::analysis::ChildOrder;
use crate::context::FunctionContext;
use crate::entity::EntitySet;
use crate::ir::{Block, Op, Value};
use crate::options::Scope;
use crate::simplify::simplify;
use crate::walk::Visitor;

pub(crate) struct Numbering {
    scope: Scope,
    dbgvn: Dbgvn,
    facts: Facts,
    memory: Memory,
    phis: Vec<Value>,
    operands: Vec<Value>,
}

impl Default for Numbering {
    fn default() -> Self {
        let (dbgvn, facts, memory, phis, operands) = Default::default();
        Self { scope: Scope::Dominator, dbgvn, facts, memory, phis, operands }
    }
}

impl Visitor for Numbering {
    #[inline]
    fn enter(&mut self, context: &mut FunctionContext, block: Block) {
        self.enter_with(context, block, |_, _| true);
    }

    #[inline]
    fn visit(&mut self, context: &mut FunctionContext, instruction: Value) {
        if context.function.is_plain(instruction, Op::Store) {
            return self.memory.visit_store(
                context,
                instruction,
                &mut self.dbgvn.table,
                &self.facts,
            );
        }
        if is_expression(context.function, instruction) {
            let memory = self.memory.read_by(context, instruction);
            if self.facts.decide_operand_of(context.function, instruction) {
                self.apply_facts(context, instruction, memory);
            }
            if !context.function.is_removed(instruction) {
                self.dbgvn.number(context, instruction, memory);
            }
        } else {
            self.facts.apply(context.function, instruction);
        }
        self.memory.note_effects(context.function, instruction);
    }

    #[inline]
    fn finish(&mut self, _: &mut FunctionContext, block: Block) {
        self.memory.finish(block);
    }

    #[inline]
    fn leave(&mut self) {
        self.dbgvn.leave();
        self.facts.leave_scope();
    }
}

impl Numbering {
    /// The order in which the walk must take a block's children.
    pub const ORDER: ChildOrder = ChildOrder::ReversePostorder;

    /// Gets ready for a walk.
    pub fn prepare(&mut self, context: &mut FunctionContext, scope: Scope) {
        context.dominators_in(Self::ORDER);
        self.scope = scope;
        self.dbgvn.table.reset(context.function.value_count());
        self.facts.clear();
        self.memory.prepare(context);
    }

    /// The blocks where different states of memory may meet.
    pub(super) fn memory_joins(&self) -> &EntitySet<Block> {
        &self.memory.joins
    }

    /// Enters `block`, and numbers those of its φs that `should_number` selects.
    #[inline]
    pub fn enter_with(
        &mut self,
        context: &mut FunctionContext,
        block: Block,
        should_number: impl Fn(&FunctionContext, Value) -> bool,
    ) {
        let inherits = self.dbgvn.enter(context, block, self.scope);
        self.facts.enter_scope(inherits);
        self.memory.enter(context, block);
        if context.function.has_phis(block) {
            self.phis
                .extend(context.function.phis(block).filter(|&phi| should_number(context, phi)));
            // Of two equal φs the first survives, and a new one has no flags to lose.
            self.phis.sort_by_key(|&phi| !context.function.is_new(phi));
            self.phis.drain(..).for_each(|phi| self.dbgvn.number_phi(context, phi));
        }
        if inherits {
            self.facts.learn_from_edge(context, block, &mut self.dbgvn.table);
        }
    }

    /// Puts in the constants, unless the expression can go as it is written: under `if (x == 1)`,
    /// an `x + y` from before the branch would not be found as `1 + y`.
    fn apply_facts(
        &mut self,
        context: &mut FunctionContext,
        expression: Value,
        memory: Option<Value>,
    ) {
        if let Some((simpler, rule)) = simplify(context.function, context.host, expression) {
            return context.replace(expression, simpler, rule);
        }
        let key = Key::of(context.function, expression, memory, &mut self.operands);
        if !reuse(context, &self.dbgvn.table, key, expression) {
            self.facts.apply(context.function, expression);
        }
    }
}
