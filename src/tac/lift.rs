//! From the model back to statements.
//!
//! A load is written as the name of its variable, and a comparison inside the statement that uses
//! it. Each gets a statement of its own only where that would be wrong or impossible.

use rustc_hash::{FxHashMap, FxHashSet};
use ssa_passes::{BinaryOp, Block, Cast, Cfg, Function, Op, Predicate, Value};

use super::lower::{Lowered, Opaque, WORD_BITS};
use super::names::Names;
use super::program::{BasicBlock, Operand, Operation, Program, Statement};

/// An instruction that three-address code has no statement for.
#[derive(Debug)]
pub(crate) struct Inexpressible(pub Op);

pub(crate) struct Lifter<'a> {
    pub function: &'a Function,
    lowered: &'a Lowered,
    names: &'a Names,
    /// The loads and comparisons that need a statement of their own.
    separate: FxHashSet<Value>,
}

impl<'a> Lifter<'a> {
    /// `function` is that of `lowered`, at any time of the pass that `names` are for.
    pub fn new(function: &'a Function, lowered: &'a Lowered, names: &'a Names) -> Self {
        let mut lifter = Self { function, lowered, names, separate: FxHashSet::default() };
        let mut load_users: FxHashMap<Value, Vec<(Block, usize)>> = FxHashMap::default();
        for block in function.blocks() {
            for (index, &user) in function.instructions(block).iter().enumerate() {
                let test = lifter.test_of(user);
                let compared = test.map_or(&[][..], |(_, compared)| compared);
                let others = &function.operands(user)[usize::from(test.is_some())..];
                for &operand in compared.iter().chain(others) {
                    match function.op(operand) {
                        Op::Compare(_) => _ = lifter.separate.insert(operand),
                        Op::Load if lifter.is_new(operand) => {
                            load_users.entry(operand).or_default().push((block, index));
                        }
                        _ => {}
                    }
                }
            }
        }
        let cfg = Cfg::new(function);
        for (load, users) in load_users {
            if is_overwritten(function, &cfg, load, users) {
                lifter.separate.insert(load);
            }
        }
        lifter
    }

    pub fn program(&self) -> Result<Program, Inexpressible> {
        let lift = |block: Block| {
            let instructions = self.function.instructions(block).iter();
            let statements = instructions.filter_map(|&it| self.statement(it).transpose());
            let label = self.names.block(block).clone();
            Ok(BasicBlock { label, statements: statements.collect::<Result<_, _>>()? })
        };
        Ok(Program { blocks: self.blocks().map(lift).collect::<Result<_, _>>()? })
    }

    /// The blocks that are left. Our entry is one of them only if a pass has given it work.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        let function = self.function;
        let blocks =
            || function.blocks().filter(move |&block| !function.instructions(block).is_empty());
        let is_idle =
            |&it: &Value| function.op(it) == Op::Jump || matches!(self.statement(it), Ok(None));
        let hides_entry = function.instructions(Block::ENTRY).iter().all(is_idle)
            && blocks().nth(1).as_slice() == function.successors(Block::ENTRY);
        blocks().skip(usize::from(hides_entry))
    }

    /// `None` for an instruction that is only a part of another's statement.
    pub fn statement(&self, instruction: Value) -> Result<Option<Statement>, Inexpressible> {
        let (function, op) = (self.function, self.function.op(instruction));
        let operands = function.operands(instruction);
        let mut result = self.names.value(instruction);
        let (operation, operands) = match op {
            Op::Slot(_) => return Ok(None),
            Op::Load | Op::Compare(_) if !self.has_statement(instruction) => return Ok(None),
            Op::Store if !self.is_new(instruction) => return Ok(None),
            Op::Store => {
                result = self.names.value(operands[1]);
                (Operation::Copy, vec![self.operand(operands[0])])
            }
            _ if self.only_reads_result(instruction) => {
                let Some(assignment) = self.replaced_result(instruction) else { return Ok(None) };
                result = self.names.value(assignment);
                (Operation::Copy, vec![self.operand(operands[0])])
            }
            _ => self.operation(instruction).ok_or(Inexpressible(op))?,
        };
        let mut statement = Statement::new(operation, operands);
        if let Some(block) = function.block(instruction).filter(|_| statement.ends_block()) {
            let targets = function.successors(block).iter();
            statement.targets = targets.map(|&to| self.names.block(to).clone()).collect();
        }
        Ok(Some(Statement { result: result.cloned(), line: self.line(instruction), ..statement }))
    }

    /// A truth value is 0 or 1, so only some of the model's arithmetic on one means the same here.
    fn operation(&self, instruction: Value) -> Option<(Operation, Vec<Operand>)> {
        use BinaryOp::{Add, And, Mul, Or, Sub, Xor};
        let function = self.function;
        let mut operands = self.operands(function.operands(instruction));
        let source_bits =
            function.operands(instruction).first().and_then(|&it| function.ty(it).bits());
        let (on_words, on_bits) = (source_bits == Some(WORD_BITS), source_bits == Some(1));
        let test = match self.test_of(instruction) {
            Some((predicate, compared)) => Some((predicate, self.operands(compared))),
            None => {
                operands.first().map(|it| (Predicate::Ne, vec![it.clone(), Operand::Number(0)]))
            }
        };
        let operation = match function.op(instruction) {
            Op::Phi => Operation::Phi,
            Op::Binary(op) if on_words || matches!(op, And | Or | Xor) => Operation::Binary(op),
            Op::Binary(Add | Sub) if on_bits => Operation::Binary(Xor),
            Op::Binary(Mul) if on_bits => Operation::Binary(And),
            Op::Compare(predicate) if on_words => Operation::Compare(predicate),
            Op::Compare(predicate) if on_bits => {
                // As a signed bit, true is −1 and so less than false.
                if matches!(
                    predicate,
                    Predicate::Slt | Predicate::Sle | Predicate::Sgt | Predicate::Sge
                ) {
                    operands.reverse();
                }
                Operation::Compare(predicate)
            }
            Op::Cast(Cast::ZeroExtend) if self.test_of(instruction).is_some() => {
                return test.map(|(predicate, compared)| (Operation::Compare(predicate), compared));
            }
            Op::Copy | Op::Load | Op::Freeze | Op::Cast(Cast::ZeroExtend) => Operation::Copy,
            Op::Cast(Cast::SignExtend) if on_bits => {
                operands.insert(0, Operand::Number(0));
                Operation::Binary(Sub)
            }
            Op::Cast(Cast::Truncate) if function.ty(instruction).bits() == Some(1) => {
                operands.push(Operand::Number(1));
                Operation::Binary(And)
            }
            Op::Select => {
                if let Some((_, mut compared)) = test {
                    operands[0] = compared.swap_remove(0);
                }
                Operation::Select
            }
            Op::Jump => Operation::Jump,
            Op::Switch => Operation::Switch,
            Op::Unreachable => Operation::Return,
            _ if self.is_branch(instruction) => {
                return test.map(|(predicate, compared)| (Operation::Branch(predicate), compared));
            }
            Op::Other(tag) => match &self.lowered.opaque[tag as usize] {
                Opaque::Statement(operation) => operation.clone(),
                Opaque::Result => return None,
            },
            _ => return None,
        };
        Some((operation, operands))
    }

    /// Whether a load or a comparison needs one of its own.
    fn has_statement(&self, instruction: Value) -> bool {
        self.separate.contains(&instruction)
    }

    pub fn only_reads_result(&self, instruction: Value) -> bool {
        let op = self.function.op(instruction);
        matches!(op, Op::Other(tag) if self.lowered.opaque[tag as usize] == Opaque::Result)
    }

    fn is_branch(&self, instruction: Value) -> bool {
        match self.function.op(instruction) {
            Op::Other(tag) => {
                matches!(self.lowered.opaque[tag as usize], Opaque::Statement(Operation::Branch(_)))
            }
            op => op == Op::Branch,
        }
    }

    /// The comparison that is the instruction's first operand, if its statement can hold that.
    fn test_of(&self, instruction: Value) -> Option<(Predicate, &'a [Value])> {
        let function = self.function;
        let &first = function.operands(instruction).first()?;
        let (Op::Compare(predicate), compared) = (function.op(first), function.operands(first))
        else {
            return None;
        };
        let can_hold = match function.op(instruction) {
            Op::Select => predicate == Predicate::Ne && function.as_integer(compared[1]) == Some(0),
            op => op == Op::Cast(Cast::ZeroExtend) || self.is_branch(instruction),
        };
        (can_hold && function.ty(compared[0]).bits() == Some(WORD_BITS))
            .then_some((predicate, compared))
    }

    /// The unread assignment that `reader` is for, if a pass has found its value to be an operand
    /// or a constant. It then stays as a copy. One that repeats another's expression goes.
    fn replaced_result(&self, reader: Value) -> Option<Value> {
        let assignment = self.lowered.origins.get(&reader)?.main;
        let is_replaced = self.function.operands(reader) != [assignment];
        (is_replaced && !self.names.redundant.contains(&assignment)).then_some(assignment)
    }

    fn operands(&self, values: &[Value]) -> Vec<Operand> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    /// A load that the pass promotes is written as what it reads.
    pub fn operand(&self, value: Value) -> Operand {
        if let Some(operand) = self.names.promoted_loads.get(&value) {
            return operand.clone();
        }
        let function = self.function;
        let is_variable = function.op(value) == Op::Load && !self.separate.contains(&value);
        self.names.operand(function, if is_variable { function.operands(value)[0] } else { value })
    }

    /// That of the statement which the instruction is part of, or was made from.
    pub fn line(&self, mut instruction: Value) -> Option<usize> {
        while self.is_new(instruction) {
            instruction = self.function.origin(instruction)?;
        }
        self.lowered.origins.get(&instruction)?.line
    }

    fn is_new(&self, value: Value) -> bool {
        value.index() >= self.lowered.function.value_count()
    }
}

/// Whether a store to the slot of `load` lies on some path from it to one of its `users`, each of
/// which is a block and an index into that. This is the lost-copy problem, and the swap problem.
fn is_overwritten(
    function: &Function,
    cfg: &Cfg,
    load: Value,
    mut users: Vec<(Block, usize)>,
) -> bool {
    let slot = function.operands(load)[0];
    let ends_search = |&&it: &&Value| {
        it == load || function.op(it) == Op::Store && function.operands(it)[1] == slot
    };
    let mut visited = FxHashSet::default();
    while let Some((block, index)) = users.pop() {
        match function.instructions(block)[..index].iter().rfind(ends_search) {
            Some(&found) if found == load => {}
            Some(_) => return true,
            None => {
                let unvisited =
                    cfg.predecessors(block).iter().filter(|&&from| visited.insert(from));
                users.extend(unvisited.map(|&from| (from, function.instructions(from).len())));
            }
        }
    }
    false
}
