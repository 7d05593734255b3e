//! The scan that makes each slot of the entry block a variable, and finds its loads and stores.

use crate::entity::{PrimaryMap, SecondaryMap};
use crate::ir::{Block, Flags, Function, Op, Type, Value};
use crate::ssa::{Cfg, OccurrenceTable, Occurrences, Variable};

/// An operand that is the address of a variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    pub variable: Variable,
    pub user: Value,
    pub position: u32,
}

#[derive(Clone, Copy, Debug)]
struct VariableData {
    slot: Value,
    allocated_type: Type,
    is_included: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Accesses {
    data: PrimaryMap<Variable, VariableData>,
    variables: SecondaryMap<Value, Option<Variable>>,
    accessed: SecondaryMap<Value, Option<Variable>>,
    stores: Vec<(Variable, Value)>,
    other_mentions: Vec<Mention>,
    occurrences: OccurrenceTable,
}

impl Accesses {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut accesses = Self::default();
        accesses.scan(cfg, function);
        accesses
    }

    /// Makes each slot of the entry block a variable, and finds its reads and writes.
    pub fn scan(&mut self, cfg: &Cfg, function: &Function) {
        self.list_variables(function);
        let variable_count = self.count();
        self.accessed.reset(function.value_count());
        self.stores.clear();
        self.other_mentions.clear();
        self.occurrences.reset(variable_count);
        for block in function.blocks().filter(|_| variable_count > 0) {
            for phi in function.phis(block) {
                self.record_operands(function, phi);
            }
            let reachable_block = cfg.is_reachable(block).then_some(block);
            for user in function.body(block) {
                self.record_instruction(function, reachable_block, user);
            }
        }
        self.occurrences.finish(variable_count);
    }

    fn list_variables(&mut self, function: &Function) {
        self.data.clear();
        // Most values are not slots, and looking one up should not depend on where the table ends.
        self.variables.reset(function.value_count());
        for slot in function.slots() {
            if let (Op::Slot(allocated_type), Block::ENTRY) =
                (function.op(slot), function.block_of(slot))
            {
                let data = VariableData { slot, allocated_type, is_included: true };
                self.variables[slot] = Some(self.data.push(data));
            }
        }
    }

    /// `block` is that of the instruction, unless it cannot be reached.
    #[inline(always)]
    fn record_instruction(&mut self, function: &Function, block: Option<Block>, user: Value) {
        let (address, position, ty) = match (function.op(user), function.operands(user)) {
            (Op::Load, &[address]) => (address, 0, Some(function.ty(user))),
            (Op::Store, &[value, address]) => {
                self.record_operand(value, user, 0);
                (address, 1, Some(function.ty(value)))
            }
            // A lifetime marker writes `undef`.
            (Op::LifetimeStart | Op::LifetimeEnd, &[slot]) => (slot, 0, None),
            (_, []) => return,
            _ => return self.record_operands(function, user),
        };
        let Some(variable) = self.variable(address) else { return };
        let data = &self.data[variable];
        if ty.is_some_and(|ty| ty != data.allocated_type)
            || function.flags(user).contains(Flags::VOLATILE)
        {
            self.other_mentions.push(Mention { variable, user, position });
        }
        self.accessed[user] = Some(variable);
        if position == 1 {
            self.stores.push((variable, user));
        }
        match (block, function.op(user)) {
            (None, _) => {}
            (Some(block), Op::Load) => self.occurrences.add_use(variable, block),
            (Some(block), _) => self.occurrences.add_definition(variable, block),
        }
    }

    #[inline(always)]
    fn record_operands(&mut self, function: &Function, user: Value) {
        for (position, &operand) in (0..).zip(function.operands(user)) {
            self.record_operand(operand, user, position);
        }
    }

    #[inline(always)]
    fn record_operand(&mut self, operand: Value, user: Value, position: u32) {
        if let Some(variable) = self.variable(operand) {
            self.other_mentions.push(Mention { variable, user, position });
        }
    }

    /// All but lifetime markers, and loads and stores of a whole variable that are not volatile.
    /// There are few, and they are in the function's order.
    pub fn other_mentions(&self) -> &[Mention] {
        &self.other_mentions
    }

    /// Hides the variable's accesses from now on.
    pub fn exclude(&mut self, variable: Variable) {
        self.data[variable].is_included = false;
    }

    /// Each store with the variable that it writes, in the function's order.
    pub fn stores(&self) -> impl Iterator<Item = (Variable, Value)> {
        self.stores.iter().copied().filter(|&(variable, _)| self.data[variable].is_included)
    }

    pub fn count(&self) -> usize {
        self.data.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        self.data.ids()
    }

    #[inline]
    pub fn slot(&self, variable: Variable) -> Value {
        self.data[variable].slot
    }

    /// The variable whose address `value` is.
    #[inline]
    pub fn variable(&self, value: Value) -> Option<Variable> {
        self.variables[value]
    }

    /// The variable that `instruction` reads or writes.
    #[inline]
    pub fn accessed_by(&self, instruction: Value) -> Option<Variable> {
        self.accessed[instruction].filter(|&variable| self.data[variable].is_included)
    }

    #[inline]
    pub fn occurrences(&self, variable: Variable) -> Occurrences<'_> {
        self.occurrences.get(variable)
    }
}
